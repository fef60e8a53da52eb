"""Counts to come, by simulating on from the end of a record."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize.elementwise import find_root

from .._data.calendar import date_text
from .._data.events import Events, one_record
from .._data.printing import progress, report
from .._data.validate import Floats, Seed, coverage, generator, positive, whole
from .._data.value import Value, set_frozen
from .._data.windows import Interval
from .._models.base import invert_compensator, sample_from, sample_options
from .._models.poisson import Poisson
from .._models.renewal import Renewal
from .._sampling.draws import TooManyEvents
from .bootstrap import fitted_to, refits
from .entry import with_doubts
from .results import Fit, as_model

_MAX_COUNTS = 20_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forecast(Value):
    """Simulated futures of a record. It prints as a table.

    Attributes
    ----------
    times : ndarray, shape (steps,)
        Evenly spaced, the last at the horizon.
    counts : ndarray, shape (n_paths, steps)
        In each future, the number of events from the end of the record up to each time.
    mean, median, lower, upper : ndarray, shape (steps,)
        Summaries of `counts`. Each interval, ends included, is for its own time alone.
    level : float
        The share of the futures that an interval holds, at least.
    notes : tuple of str
        Anything that bears on how far the intervals can be trusted.
    unit, origin
        Those of the events. With an origin, the table shows dates.
    """

    times: Floats
    counts: NDArray[np.int64]
    mean: Floats
    median: NDArray[np.int64]
    lower: NDArray[np.int64]
    upper: NDArray[np.int64]
    level: float
    notes: tuple[str, ...] = ()
    unit: str | None = None
    origin: datetime | None = None

    def __post_init__(self) -> None:
        set_frozen(self, **vars(self))

    def __repr__(self) -> str:
        until, span = "up to" if self.origin else "up to time", np.ptp(self.times)
        rows = [(until, "mean", "median", f"{100 * self.level:g}% interval")]
        for k in np.unique(np.ceil(np.arange(1, 5) * self.times.size / 4).astype(int) - 1):
            ends = f"{self.lower[k]} to {self.upper[k]}"
            digits = 4 + int(np.log10(1 + abs(self.times[k]) / (span or 1e-3)))
            time = f"{self.times[k]:.{digits}g}"
            if self.origin and self.unit:
                time = date_text(float(self.times[k]), self.origin, self.unit, span / 4)
            rows.append((time, f"{self.mean[k]:.1f}", str(self.median[k]), ends))
        title = f"Events to come ({len(self.counts)} simulated futures)"
        return report(title, rows, notes=self.notes)


@with_doubts
def forecast(
    model: Any,
    events: Events,
    horizon: float | timedelta,
    *,
    level: float = 0.95,
    steps: int = 20,
    n_paths: int = 1000,
    n_refits: int = 50,
    max_events: float = 1_000_000,
    rng: Seed = None,
) -> Forecast:
    """Forecast the number of events after the end of a record, given its history.

    A Hawkes process goes on from the excitation that `events` leave behind, and a renewal process
    from the age of the last of them. A network's sources are counted together.

    Parameters
    ----------
    model : Model or Fit
        A model is taken as known. A fit should be the fit to `events`: the futures are shared
        among refits to records simulated from it, so the intervals allow for its error too.
    events : Events
        The record so far.
    horizon : float or timedelta
        How far to look past the end of the window.
    level : float
        The coverage of the intervals.
    steps, n_paths, n_refits : int
        The numbers of times reported, of futures, and of refits.
    max_events : float
        A future with more events is counted as having this many, with a note. If such futures are
        enough to reach into the interval, that is an error.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Examples
    --------
    >>> ahead = pb.forecast(pb.Poisson(2.0), pb.Events([1, 2, 4], window=(0, 5)), 10, rng=0)
    >>> ahead.times[-1].item(), ahead.median[-1].item()
    (15.0, 20)
    """
    end, level = one_record(events).window[1], coverage(level)
    steps, n_paths = whole("steps", steps), whole("n_paths", n_paths)
    times = end + positive("horizon", horizon) * (np.arange(1, steps + 1) / steps)
    # A new count falls below the k-th smallest of n with probability at most k / (n + 1).
    rank = int((n_paths + 1) * (1 - level) / 2 + 1e-9)
    if rank < 1 or n_paths * steps > _MAX_COUNTS:
        raise ValueError(
            f"n_paths must be from {np.ceil(2 / (1 - level) - 1 - 1e-9):.0f} for level={level:g} "
            f"to {_MAX_COUNTS // steps} for steps={steps}, got {n_paths}"
        )
    rng, models, notes = generator(rng), [as_model(model)], tuple[str, ...]()
    if isinstance(model, Fit):
        models, notes = _refits(model, events, min(whole("n_refits", n_refits), n_paths), rng)
    shares = np.diff(np.linspace(0, n_paths, len(models) + 1).astype(int))
    plan = []  # For each future, its model and the time from which that is sampled.
    for one, n in zip(models, shares, strict=True):
        plan += [(one, start) for start in _starts(one, events, times, n, rng)]
    counts, runaways = np.zeros((n_paths, steps), np.int64), 0
    for k in progress(range(n_paths), "forecast"):
        one, start = plan[k]
        if isinstance(one, Renewal):  # It starts afresh at its first event.
            one, counts[k] = Renewal(one.gaps) if one.stationary else one, times >= start
        try:
            if start < times[-1]:
                future = _future(one, events, (start, times[-1]), rng, max_events)
                counts[k] += np.searchsorted(future, times, "right")
        except TooManyEvents:
            runaways += 1
            if runaways == rank:
                raise
            counts[k] = max_events
    if runaways:
        notes += (
            f"Futures that ran away, and are counted as {max_events:,.0f} events: {runaways}. Go "
            "by the median and the interval, and ignore the mean.",
        )
    lower, median, upper = np.sort(counts, axis=0)[[rank - 1, n_paths // 2, -rank]]
    summaries = {"mean": counts.mean(axis=0), "median": median, "lower": lower, "upper": upper}
    return Forecast(times=times, counts=counts, level=level, notes=notes, **summaries)


def _future(
    model: Any, events: Events, window: Interval, rng: np.random.Generator, max_events: float
) -> Floats:
    """The times in `window` of one continuation of `events`."""
    options = sample_options(model, max_events=max_events, history=events)
    if "history" not in options and not isinstance(model, Poisson | Renewal):
        return invert_compensator(model, events, *window, rng, max_events)
    return sample_from(model, window, rng=rng, **options).times


def _starts(model: Any, events: Events, times: Floats, n: int, rng: np.random.Generator) -> Floats:
    """Where each future's sampler takes over: for a renewal process, at its first new event."""
    end = events.window[1]
    if not isinstance(model, Renewal):
        return np.full(n, end)
    if len(events):  # Only the last event matters, and it renews the process.
        model, events = Renewal(model.gaps), Events([], (events.times[-1], times[-1]))
    if not np.isfinite(spent := model.compensator(end, events)):
        raise ValueError("events ends in a longer silence than model allows; choose other gaps")
    search = find_root(
        lambda t, target: np.minimum(model.compensator(t, events) - target, 1e3),
        (end, times[-1]),
        args=(spent + rng.exponential(size=n),),
    )
    return np.where(search.success, search.x, np.inf)  # No root: no event before the horizon.


def _refits(fit: Fit, events: Events, n: int, rng: np.random.Generator) -> tuple[list[Any], Any]:
    if not fitted_to(fit, [events]):
        raise ValueError("model was fitted to other events; fit these, or pass fit.model")
    refusal = (
        "most records simulated from the fit could not be refitted ({last}); "
        "pass fit.model to forecast as if its parameters were known"
    )
    models, failures = refits(fit, [events], n, rng, lambda refit, _: refit.model, refusal)
    note = f"{len(failures)} simulated records could not be refitted, and were drawn again."
    return models, (note,) if failures else ()
