"""Sampling in space: top-down at a variable rate, and a hard-core process."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from .._data.geometry import ball_volume
from .._data.last_bits import snap
from .._data.pattern import Pattern
from .._data.surface import Surface
from .._data.validate import Floats, Seed, generator, nonnegative
from .._data.windows import Box, Region, require_region
from .._intensity.base import Rate, as_rate, place, rate_at
from .._intensity.spatial import Sweep, cell_masses
from .draws import MAX_EVENTS, TooManyEvents, poisson_count, require_within_limit

_MAX_DARTS = 10  # For each of max_events. Darts that miss cost time, but no memory.
# The mass of a rate, that of the board which covers it, and a way to throw darts and get the hits.
Darts = tuple[float, float, Callable[[int], Floats]]


def top_down(rate: Rate, window: Region, rng: np.random.Generator, max_events: float) -> Floats:
    """A Poisson number of independent points, with density proportional to `rate`."""
    if isinstance(rate, Surface):
        mass, board, throw = _darts_by_cell(rate, window, rng)
    elif callable(rate := as_rate(rate)):
        mass, board, throw = _darts_under_bound(rate, window, rng)
    else:
        return window.uniform(poisson_count(rate * window.volume, rng, max_events), rng=rng)
    n = poisson_count(mass, rng, max_events)
    darts_per_hit = n and board / mass
    if n * darts_per_hit > _MAX_DARTS * max_events:
        raise TooManyEvents(
            f"rate is so peaked that {n} points would take {n * darts_per_hit:.3g} tries, over "
            f"{_MAX_DARTS} times max_events; fit the window to the peak, or raise max_events"
        )
    hits, missing = [np.empty((0, window.ndim))], n
    while missing:
        hits.append(throw(min(round(snap(missing * darts_per_hit)) + 8, 2**18))[:missing])
        missing -= len(hits[-1])
    return np.concatenate(hits)


def _darts_by_cell(rate: Surface, window: Region, rng: np.random.Generator) -> Darts:
    """Pick a cell by its mass and a point in it, which misses if it is outside the window."""
    masses = cell_masses(rate, window)
    x, y = (np.clip(e, *side) for e, side in zip(rate.edges, window.bounds, strict=True))
    whole = np.cumsum(np.outer(np.diff(x), np.diff(y)) * rate.values * (masses > 0))

    def throw(size: int) -> Floats:
        i, j = np.divmod(np.searchsorted(whole, whole[-1] * (1 - rng.random(size))), y.size - 1)
        darts = np.column_stack([rng.uniform(x[i], x[i + 1]), rng.uniform(y[j], y[j + 1])])
        return darts[window.contains(darts)]

    return masses.sum(), whole[-1], throw


def _darts_under_bound(rate: Rate, window: Region, rng: np.random.Generator) -> Darts:
    """Rejection sampling. Integration has resolved the rate, and so has come close to its peak."""
    sweep = Sweep(rate, window)
    bound = 1.5 * sweep.peak

    def throw(size: int) -> Floats:
        darts = window.uniform(size, rng=rng)
        heights = rate_at(rate, *darts.T)
        if heights.max() > bound:
            raise ValueError(
                f"rate has a peak too narrow to integrate, reaching {heights.max():.6g} at "
                f"{place(tuple(darts.T), int(heights.argmax()))}; use sample_thinning"
            )
        return darts[bound * rng.random(size) < heights]

    return sweep.total, bound * window.volume, throw


def sample_hard_core(
    rate: float,
    window: Region,
    *,
    distance: float,
    rng: Seed = None,
    max_events: float = MAX_EVENTS,
) -> Pattern:
    r"""Sample Matérn's second hard-core process, in which no two points are within `distance`.

    Candidates form a Poisson process and have independent ages. One survives if no older
    candidate lies within `distance`. The survivors have intensity :math:`(1 - e^{-\lambda v})/v`,
    where :math:`v` is the volume of a ball of that radius. Candidates beyond the window compete
    too, so the intensity is the same up to the edge.

    Parameters
    ----------
    rate : float
        The intensity :math:`\lambda` of the candidates.
    window : Box, Disc or Polygon
    distance : float
    rng : int or numpy.random.Generator, optional
    max_events : int
        The limit on the candidates, and on the pairs of them that compete.

    Examples
    --------
    >>> trees = pb.sample_hard_core(200, pb.Box((0, 1), (0, 1)), distance=0.08, rng=0)
    >>> print(pb.nearest_neighbour_distances(trees).min() > 0.08)
    True
    """
    require_region(window)
    rate, distance = nonnegative("rate", rate), nonnegative("distance", distance)
    rng, around = generator(rng), Box(*(window.bounds + [-distance, distance]))
    n = poisson_count(rate * around.volume, rng, max_events, "candidates")
    pairs = n * rate * ball_volume(distance, window.ndim) / 2
    require_within_limit(pairs, max_events, "pairs of candidates")
    candidates = around.uniform(n, rng=rng)  # In random order, which serves as the order of age.
    younger = KDTree(candidates).query_pairs(distance, output_type="ndarray").max(axis=1)
    survivors = np.delete(candidates, younger, axis=0)
    return Pattern(survivors[window.contains(survivors)], window)
