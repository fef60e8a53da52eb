"""The parametric bootstrap: simulate from a fit, fit again, and measure again."""

import warnings
from collections.abc import Callable
from math import isclose
from statistics import mode
from typing import TypeVar

import numpy as np

from .._data.events import Events, Trials, as_trials
from .._data.last_bits import at_least
from .._data.printing import progress
from .._data.validate import Seed, generator, whole
from .._models.base import Model, sample_from, sample_options, total_log_likelihood
from .._sampling.draws import TooManyEvents
from .results import Fit

T = TypeVar("T")
Use = Callable[[Fit, list[Events]], T]  # What is kept of a refit and its resample.
Measure = Callable[[Model, list[Events]], float]  # Of how badly a model suits some trials.


def fitted_to(fit: Fit, trials: list[Events]) -> bool:
    """Whether these are the events of the fit, going by their likelihood."""
    score = total_log_likelihood(fit.model, trials)
    return isclose(score, fit.log_likelihood, rel_tol=1e-8, abs_tol=1e-4)


def refits(
    fit: Fit, trials: list[Events], n: int, rng: np.random.Generator, use: Use[T], refusal: str
) -> tuple[list[T], list[str]]:
    """Return `use(refit, resample)` for `n` resamples, and the reasons for drawing any again.

    If most fail, the error is `refusal`. It may hold the numbers {failed} and {tried}, and the
    {commonest} reason or the {last} error.
    """
    # An explosive fit would otherwise spend minutes on records that look nothing like the data.
    limit = sample_options(fit.model, max_events=1000 + 20 * sum(map(len, trials)))
    results, failures = list[T](), list[str]()
    for done in progress(range(n), "bootstrap"):
        while len(results) == done:
            try:
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    resample = [sample_from(fit.model, e.window, rng=rng, **limit) for e in trials]
                    refit = fit.refit(resample if len(resample) > 1 else resample[0])
                    if not isinstance(refit, Fit):
                        raise TypeError(f"refit must return a Fit, got {type(refit).__name__}")
                    results.append(use(refit, resample))
            except ValueError as error:
                failures.append(_reason(error))
                if (failed := len(failures)) > 30 + 2 * done:
                    facts = {"failed": failed, "tried": failed + done, "commonest": mode(failures)}
                    raise ValueError(refusal.format(last=error, **facts)) from error
    return results, failures


def bootstrap(
    measure: Measure, fit: Fit, events: Trials, n_resamples: int, rng: Seed
) -> tuple[float, str, tuple[str, ...]]:
    """Return the p-value of a large `measure`, the name of the method, and notes.

    The observed record could be fitted and measured, so it is compared with resamples that can
    be too. Others are drawn again, and the notes say how many.
    """
    trials, n_resamples = as_trials(events), whole("n_resamples", n_resamples)
    if not fitted_to(fit, trials):
        raise ValueError(
            "this fit was made to other events; fit these, or pass fit.model to test it on data "
            "that it has not seen"
        )
    rng, observed = generator(rng), measure(fit.model, trials)

    def judge(refit: Fit, resample: list[Events]) -> tuple[bool, bool]:
        return at_least(measure(refit.model, resample), observed), not refit.converged

    refusal = (
        "the bootstrap gave up: {failed} of {tried} records simulated from the fit could not be "
        "used ({commonest}), so it does not describe data like these; try another model or a "
        "longer record"
    )
    verdicts, failures = refits(fit, trials, n_resamples, rng, judge, refusal)
    beyond, unconverged = map(sum, zip(*verdicts, strict=True))
    notes = []
    if failures:
        total = n_resamples + len(failures) + 1
        notes.append(
            f"Resamples drawn again ({mode(failures)}): {len(failures)}. However they "
            f"were counted, the p-value would lie between {(beyond + 1) / total:.3f} and "
            f"{(beyond + len(failures) + 1) / total:.3f}."
        )
    if unconverged:
        notes.append(f"{unconverged} refits did not converge, and were used as they stood.")
    if not fit.converged:
        notes.append("The fit itself did not converge.")
    return (beyond + 1) / (n_resamples + 1), f"bootstrap, {n_resamples} refits", tuple(notes)


def _reason(error: ValueError) -> str:
    if isinstance(error, TooManyEvents):
        return "over twenty times as many events as the data, as from an explosive model"
    return str(error).split(";")[0].split(":")[0]
