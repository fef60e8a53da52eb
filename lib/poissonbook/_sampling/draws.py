"""The elementary draws that all samplers share, and the limit on the size of a sample."""

from typing import Any

import numpy as np
from numpy.random import Generator

from .._data.last_bits import snap
from .._data.validate import Floats, positive
from .._data.windows import Interval

MAX_EVENTS = 20_000_000
CHUNK = 2**15  # Arrays of this many floats stay in the processor's cache.


class TooManyEvents(ValueError):
    """A sample would outgrow `max_events`. Forecasts and bootstraps count these as runaways."""


def require_within_limit(n: float, max_events: float, what: str = "events") -> None:
    """Refuse a sample of `n` points, rather than exhaust memory or cut it short."""
    if not n <= positive("max_events", max_events):
        raise TooManyEvents(
            f"the sample would need about {n:.3g} {what}, over the limit of {max_events:,.0f}; "
            "shorten the window, lower the rate, or raise max_events"
        )


def poisson_count(mean: float, rng: Generator, max_events: float, what: str = "events") -> int:
    """Draw a Poisson count, within the limit."""
    require_within_limit(mean, max_events, what)
    n = int(rng.poisson(snap(mean)))
    require_within_limit(n, max_events, what)
    return n


def sorted_uniforms(n: int, window: Interval, rng: Generator) -> Floats:
    """Draw `n` uniform times in order, as rescaled sums of exponential gaps: O(n), no sort."""
    start, end = window
    sums = rng.standard_exponential(n + 1)
    np.cumsum(sums, out=sums)
    times = sums[:-1]
    times *= (end - start) / sums[-1]
    times += start
    times[np.searchsorted(times, end) :] = end  # Rounding can overshoot by one unit.
    return times


def uniform_times(mean: float, window: Interval, rng: Generator, limit: float) -> Floats:
    """Draw a Poisson count with this mean, and that many uniform times in order."""
    return sorted_uniforms(poisson_count(mean, rng, limit), window, rng)


def unit_arrivals(length: float, rng: Generator, max_events: float) -> Floats:
    """Add up unit exponential gaps until they pass `length`; return the sums that did not."""
    require_within_limit(length, max_events)
    batches, reached = [], 0.0
    while reached <= length:
        left = length - reached
        sums = rng.standard_exponential(int(snap(left + 4 * np.sqrt(left))) + 4)
        sums[0] += reached
        batches.append(np.cumsum(sums, out=sums))
        reached = sums[-1]
    arrivals = joined(batches)
    arrivals = arrivals[: np.searchsorted(arrivals, length, side="right")]
    require_within_limit(arrivals.size, max_events)
    return arrivals


def joined(arrays: list[Any]) -> Any:
    """Concatenate any number of arrays. A lone one is not copied."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays or [np.empty(0)])


def is_new_kind(law: Any) -> bool:
    """Whether `law` is a scipy distribution like ``stats.Normal()``, not ``stats.norm()``."""
    return hasattr(law, "iccdf") and not isinstance(law, type)


def draw(law: Any, n: int, rng: Generator) -> Floats:
    """`n` values from a scipy distribution of either kind."""
    return law.sample(n, rng=rng) if is_new_kind(law) else law.rvs(size=n, random_state=rng)
