"""Theory beside simulation, with the Monte Carlo error: a check that fails when they disagree.

Examples
--------
>>> counts = np.tile([1, 2, 3, 6], 100)
>>> pb.checks.agree(pb.checks.mean("mean count", counts, theory=3))
             theory   simulated   std. error
mean count    3.000       3.000        0.094
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._data.printing import table
from ._data.validate import Floats, finite_array, number

__all__ = ["Row", "agree", "covariance", "mean", "proportion", "variance"]

_LIMIT = 4  # Standard errors. A right theory is this far out about once in 16,000 rows.


class Row(NamedTuple):
    """One line of a check: what theory says, what simulation gave, and its standard error.

    Build one yourself where the draws are not independent, or the estimate is not an average.

    Examples
    --------
    >>> pb.checks.agree(pb.checks.Row("slope", theory=2, simulated=2.031, stderr=0.02))
            theory   simulated   std. error
    slope    2.000       2.031        0.020
    """

    label: str
    """What was measured."""
    theory: float
    """Its value in theory."""
    simulated: float
    """Its estimate from the simulation."""
    stderr: float
    """The standard error of that estimate."""


def mean(label: str, draws: ArrayLike, theory: float) -> Row:
    r"""Compare the mean of independent draws with theory. Its error is :math:`s/\sqrt{n}`.

    Examples
    --------
    >>> print(pb.checks.mean("mean", [1, 3], theory=2).stderr)
    1.0
    """
    x = _draws(label, "draws", draws)
    return Row(label, number("theory", theory), x.mean(), x.std(ddof=1) / np.sqrt(x.size))


def proportion(label: str, outcomes: ArrayLike, theory: float) -> Row:
    r"""Compare the share of independent outcomes that are true with its probability :math:`p`.

    The error is :math:`\sqrt{p(1-p)/n}`, so a rare outcome that never came up is judged fairly.

    Examples
    --------
    >>> print(pb.checks.proportion("heads", [True, False, True, True], theory=0.5).stderr)
    0.25
    """
    x, theory = _draws(label, "outcomes", outcomes), number("theory", theory)
    if (other := x[(x != 0) & (x != 1)]).size:
        raise ValueError(f"outcomes must be true or false, got {other[0]:g}; for numbers use mean")
    if not 0 <= theory <= 1:
        raise ValueError(f"theory must be a probability, between 0 and 1, got {theory:g}")
    return Row(label, theory, x.mean(), np.sqrt(theory * (1 - theory) / x.size))


def covariance(label: str, first: ArrayLike, second: ArrayLike, theory: float) -> Row:
    r"""Compare the covariance of independent pairs with theory.

    It is the mean of :math:`(x - \bar x)(y - \bar y)\,n/(n-1)`, and has that mean's error.

    Examples
    --------
    >>> print(pb.checks.covariance("covariance", [1, 2, 3], [6, 4, 2], theory=-2).simulated)
    -2.0
    """
    x, y = _draws(label, "first", first), _draws(label, "second", second)
    if x.size != y.size:
        raise ValueError(f"first and second must pair up, but hold {x.size} and {y.size} values")
    return mean(label, (x - x.mean()) * (y - y.mean()) * x.size / (x.size - 1), theory)


def variance(label: str, draws: ArrayLike, theory: float) -> Row:
    """Compare the variance of independent draws, their covariance with themselves, with theory.

    Examples
    --------
    >>> print(pb.checks.variance("variance", [1, 2, 3], theory=1).simulated)
    1.0
    """
    x = _draws(label, "draws", draws)
    return covariance(label, x, x, theory)


def agree(*rows: Row) -> None:
    """Print the rows, and raise AssertionError if one is more than four standard errors out.

    Examples
    --------
    >>> pb.checks.agree(pb.checks.proportion("heads", [True, False] * 50, theory=0.5))
            theory   simulated   std. error
    heads    0.500       0.500        0.050
    """
    if not rows or not all(isinstance(row, tuple) and len(row) == 4 for row in rows):
        raise TypeError(f"agree needs one or more rows, as agree(row, row) or agree(*rows): {rows}")
    lines = [["", "theory", "simulated", "std. error"]]
    for label, *values in rows:
        # An error that is only rounding would print digits that differ between machines.
        error = float(f"{values[2]:.1e}") if values[2] > 1e-12 * abs(values[0]) else 0
        decimals = max(0, 1 - int(np.floor(np.log10(error)))) if 0 < error < np.inf else 3
        lines.append([label, *(f"{value:z.{decimals}f}" for value in values)])
    print(table(lines))
    failed = [Row(*row) for row in rows if not _holds(Row(*row))]
    if failed:
        raise AssertionError("\n".join([*map(_finding, failed), _advice(failed)]))


def _holds(row: Row) -> bool:
    allowed = _LIMIT * row.stderr + 1e-12 * abs(row.theory)
    return abs(row.simulated - row.theory) <= allowed < np.inf


def _finding(row: Row) -> str:
    found = (
        f"{str(row.label).strip()}: simulation gave {row.simulated:.6g} and theory {row.theory:.6g}"
    )
    if not np.isfinite(row[1:]).all():
        return f"{found}, with a standard error of {row.stderr:.2g}. All three must be finite."
    return f"{found}, more than {_LIMIT} standard errors of {row.stderr:.2g} apart."


def _advice(failed: list[Row]) -> str:
    changed = (
        "If you changed a parameter or a formula, see that the theory has changed with it, and "
        "that the run is still long enough for the theory to hold."
    )
    if all(abs(row.simulated - row.theory) < (_LIMIT + 1) * row.stderr for row in failed):
        return f"So narrow a miss can be bad luck: try another seed. {changed}"
    if any(row.stderr == 0 for row in failed):
        return f"The draws show no spread, so you may need more of them. {changed}"
    return f"That is too far to be bad luck. {changed}"


def _draws(label: str, name: str, values: ArrayLike) -> Floats:
    x = finite_array(name, values, ndim=1)
    if x.size < 2:
        raise ValueError(
            f"{name} must hold two or more values, got {x.size} for {label!r}. If they are "
            "the runs in which something happened, it is now too rare: simulate more"
        )
    return x
