"""Maximum likelihood for Hawkes processes and their networks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._data.events import Events, Trials, as_trials, require_events
from .._data.printing import warn
from .._data.validate import Floats, positive
from .._inference.entry import with_doubts
from .._inference.poisson.fit import estimate_rate
from .._inference.results import MAX_COVARIANCE, POSITIVE, Fit
from .exponential_sums import Pooled, require_sources, time_constants
from .model import Hawkes
from .network import HawkesNetwork
from .profile import Profile
from .tau_search import best_tau, ridge
from .varying import VaryingProfile

MAX_SOURCES = 200


@with_doubts
def fit_hawkes(
    events: Trials,
    *,
    tau: float | None = None,
    baseline: str | Callable[..., Any] = "constant",
    edges: ArrayLike | None = None,
    start: Mapping[str, float] | Sequence[float] | None = None,
) -> Fit:
    """Fit a `Hawkes` process by maximum likelihood. No starting values are needed.

    At each ``tau`` the log-likelihood is concave in the weight and a constant or stepped baseline.
    Any other baseline is climbed from its Poisson fit. There can be several peaks in ``tau``, so
    every scale from the shortest gap to the window is tried.

    Parameters
    ----------
    events : Events or list of Events
        One record, or independent trials. At least three events.
    tau : float, optional
        Holds the time constant fixed.
    baseline : str or function
        A family of `fit_poisson`: ``"constant"``, ``"loglinear"``, ``"omori"``, ``"piecewise"``,
        ``"periodic"`` or your own ``rate(t, a, b, ...)``. The weight absorbs any variation in
        rate that the baseline cannot follow.
    edges, start
        As in `fit_poisson`: the ends of up to 1,000 steps, and first guesses for your function.

    Returns
    -------
    Fit
        With parameters ``baseline`` (or those of its family), ``weight`` and, unless it was fixed,
        ``tau``. Its notes say if the data do not identify ``tau``. A weight of 1 or more also
        gives a warning.

    Examples
    --------
    >>> pb.fit_hawkes(pb.datasets.ridgecrest_quakes())
    Hawkes process
               estimate   std. error
    baseline      25.60          5.4
    weight       0.7864        0.052
    tau         0.03774       0.0067
    log-likelihood 3317.39, AIC -6628.78
    >>> inbox = pb.jitter(pb.datasets.email_arrivals(), 1 / 3600, rounding="down", rng=0)
    >>> day = np.arange(0, 25, 4)
    >>> pb.fit_hawkes(inbox, baseline="periodic", edges=day).params["rates"].shape
    (6,)
    """
    tau = None if tau is None else positive("tau", tau)
    constant = isinstance(baseline, str) and baseline == "constant"
    if constant and edges is None and start is None:
        family = None
    else:
        family = (baseline, deepcopy(edges), deepcopy(start))  # The fit keeps them, to refit.
    return _announced(_fit(events, tau, network=False, family=family))


@with_doubts
def fit_hawkes_network(events: Trials, *, tau: ArrayLike | None = None) -> Fit:
    """Fit a `HawkesNetwork` by maximum likelihood, in the manner of `fit_hawkes`.

    Parameters
    ----------
    events : Events or list of Events
        One record or independent trials, with at most 200 sources. Some may be silent.
    tau : float or array_like of shape (S, S), optional
        Holds the time constants fixed. Otherwise one shared value is estimated.

    Returns
    -------
    Fit
        With parameters ``baseline``, ``weights`` and, unless it was fixed, ``tau``. An estimate
        can be exactly zero, and then has no standard error. A spectral radius of 1 or more gives
        a warning.

    Examples
    --------
    >>> fit = pb.fit_hawkes_network(pb.datasets.ridgecrest_quakes(bands=True), tau=0.04)
    >>> fit.model.weights[0].round(2)
    array([0.08, 0.19, 0.35, 0.  ])
    """
    fixed = None if tau is None else time_constants(tau, require_sources(as_trials(events)))
    return _announced(_fit(events, fixed, network=True))


@np.errstate(over="ignore")  # An Omori scale that the data do not fix can have a variance of 1e400.
def _fit(events: Trials, tau: Any, *, network: bool, family: Any = None) -> Fit:
    """`family` is None for a constant baseline, and otherwise (baseline, edges, start)."""
    name, profile = _profile(as_trials(events), network, family)
    refit = partial(_fit, tau=tau, network=network, family=family)
    tau_is_free = tau is None
    notes: list[str] = []
    if tau_is_free:
        tau, notes = _search(profile)
    elif isinstance(profile, VaryingProfile):
        profile.polish(tau)
    peak = profile(tau)
    blocks = peak.covariances()

    # What is unknown about log tau passes to each other estimate along the ridge of the profile.
    if tau_is_free:
        spread, drift = ridge(profile, tau, peak)
    else:
        spread, drift = 0.0, np.zeros(peak.estimates.shape)
    errors = np.sqrt(blocks.diagonal(axis1=1, axis2=2) + drift**2)
    if np.isnan(spread) and not notes:
        notes.append("The likelihood has no peak in tau, so tau is not identified.")

    if network:
        model: Any = HawkesNetwork(peak.estimates[:, 0], peak.estimates[:, 1:].T, tau)
        params = {"baseline": model.baseline, "weights": model.weights}
        stderr = {"baseline": errors[:, 0], "weights": errors[:, 1:].T}
        if silent := np.flatnonzero(profile.data.counts == 0).tolist():
            notes.append(f"Sources {silent} are silent, so the weights out of them are unknown.")
    else:
        model = Hawkes(profile.rate(peak.estimates[0]), peak.estimates[0, -1], tau)
        params = profile.named(peak.estimates[0])
        stderr = profile.named(errors[0])
    if tau_is_free:
        params["tau"] = tau
        stderr["tau"] = tau * spread
    notes += _notes_on_errors(peak.estimates, errors, varying=family is not None)
    notes += _notes_on_stability(model)
    own_function = family is not None and callable(family[0])
    return Fit(
        name=name if tau_is_free else f"{name}, tau fixed",
        model=model,
        params=params,
        stderr=stderr,
        covariance=_covariance(blocks, drift, [tau * spread] if tau_is_free else []),
        log_likelihood=peak.log_likelihood,
        converged=peak.converged,
        notes=tuple(notes),
        refit=refit,
        positive=("weight", "tau") if own_function else POSITIVE,
    )


def _profile(trials: list[Events], network: bool, family: Any) -> tuple[str, Profile]:
    """The name of the model, and its greatest likelihood as a function of tau."""
    size = require_sources(trials) if network else 1
    if size > MAX_SOURCES:
        raise ValueError(
            f"events has {size:,} sources, over the limit of {MAX_SOURCES}; number the sources "
            "0, 1, 2, ... with none left out, or merge some"
        )
    require_events(trials, 3, "a Hawkes fit")
    name = "Hawkes network" if network else "Hawkes process"
    if family is None:
        return name, Profile(Pooled(trials, by_source=network))
    baseline, edges, start = family
    plain = estimate_rate(trials, baseline, edges, start, argument="baseline")
    return f"{name}, {plain.name.replace('rate', 'baseline')}", VaryingProfile(trials, plain)


def _search(profile: Profile) -> tuple[float, list[str]]:
    """The best tau, and notes on it. It is sought again if a better baseline turns up there."""
    if not isinstance(profile, VaryingProfile):
        return best_tau(profile, "a constant rate")
    tau, notes = best_tau(profile, "the baseline alone")
    if profile.polish(tau):
        return best_tau(profile, "the baseline alone")
    return tau, notes


def _notes_on_errors(estimates: Floats, errors: Floats, *, varying: bool) -> Iterator[str]:
    if (estimates == 0).any():
        yield "An estimate of 0 is on the boundary, and has no standard error."
    if np.isfinite(errors[estimates != 0]).all():
        return
    if varying:
        yield "An estimate at a bound, at a jump or along a ridge has no standard error."
    else:
        yield "Some causes cannot be told apart, so they have no standard errors."


def _notes_on_stability(model: Hawkes | HawkesNetwork) -> Iterator[str]:
    if isinstance(model, HawkesNetwork):
        measure, growth = "spectral radius", model.spectral_radius
    else:
        measure, growth = "weight", model.weight
    if growth >= 1:
        yield (
            f"The fitted process is unstable: its {measure} is {growth:.3g}. "
            "A rising baseline can look like this."
        )


def _covariance(blocks: Floats, drift: Floats, tau_error: list[float]) -> Floats | None:
    """Of the baselines, the weights row by row, then tau. Only tau links different targets."""
    along = np.append(drift.T, tau_error)
    size = len(blocks)
    if along.size > MAX_COVARIANCE:
        return None
    covariance = np.outer(along, along)
    for r, block in enumerate(blocks):
        covariance[r : drift.size : size, r : drift.size : size] += block
    return covariance


def _announced(fit: Fit) -> Fit:
    """Warn of a doubtful fit. Refits skip this, since a bootstrap makes hundreds of them."""
    for note in _notes_on_stability(fit.model):
        warn(note)
    if not fit.converged:
        warn("the fit did not converge")
    return fit
