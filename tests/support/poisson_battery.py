"""One battery for anything that claims to be a Poisson process in time.

Times are carried through a cumulative intensity that the test writes out for itself. What is left
should be a unit-rate process, for which each statistic below has a known distribution.
"""

import numpy as np
from scipy import stats

FALSE_ALARM = 1e-4  # For the battery as a whole.


def failures(records, cumulative, window):
    """The names of the tests that independent `records`, each an array of times, fail."""
    origin, top = cumulative(np.array(window, dtype=float))
    total, n = top - origin, len(records)
    rescaled = [cumulative(times) - origin for times in records]
    joined = np.concatenate([s + k * total for k, s in enumerate(rescaled)])
    gaps, places = np.diff(joined, prepend=0), np.concatenate(rescaled) / total
    n_cells = 2 * max(1, round(total / 10))
    cells = np.array([np.histogram(s, n_cells, (0, total))[0] for s in rescaled])
    cell_scores = _normal_scores(cells, total / n_cells)
    gap_scores = stats.norm.isf(np.exp(-gaps).clip(1e-300, 1 - 1e-16))
    pvalues = {
        "mean count": 2 * stats.norm.sf(abs(_normal_scores(joined.size, n * total))),
        "spread of counts": _spread(_normal_scores([s.size for s in rescaled], total)),
        "locations": stats.chisquare(np.histogram(places, 20, (0, 1))[0]).pvalue,
        "drift in locations": _uniform(places),
        "spread in cells": _spread(cell_scores),
        "neighbouring cells": _correlation(cell_scores.ravel()),
        "gaps": _uniform(-np.expm1(-gaps)),
        "successive gaps": _correlation(gap_scores),
    }
    return {name for name, p in pvalues.items() if not p > FALSE_ALARM / len(pvalues)}


def _normal_scores(counts, mean):
    """Poisson counts as exactly standard normals, by spreading each over its step of the CDF."""
    within = np.random.default_rng(0).random(np.shape(counts))
    u = stats.poisson.cdf(counts, mean) - within * stats.poisson.pmf(counts, mean)
    return stats.norm.ppf(np.clip(u, 1e-16, 1 - 1e-16))


def _uniform(values):
    return stats.kstest(values, "uniform", method="asymp").pvalue


def _spread(scores):
    below = stats.chi2.cdf(np.sum(scores**2), scores.size)
    return 2 * min(below, 1 - below)


def _correlation(scores):
    """The sums and the differences of independent normal pairs are equally spread."""
    first, second = scores[: scores.size // 2 * 2].reshape(-1, 2).T
    ratio = np.sum((first + second) ** 2) / np.sum((first - second) ** 2)
    below = stats.f.cdf(ratio, first.size, first.size)
    return 2 * min(below, 1 - below)
