"""The tables that put theory beside simulation: right errors, and failure when they disagree."""

import numpy as np
import pytest
from scipy import stats

from poissonbook import checks


def test_estimates_are_the_textbook_ones():
    x, y = np.random.default_rng(0).gamma(2, size=(2, 50))
    assert checks.mean("m", x, 2)[1:] == pytest.approx((2, x.mean(), stats.sem(x)))
    assert checks.variance("v", x, 2).simulated == pytest.approx(x.var(ddof=1))
    assert checks.covariance("c", x, y, 0).simulated == pytest.approx(np.cov(x, y)[0, 1])
    share = checks.proportion("p", x > 2, 0.4)
    assert share[2:] == pytest.approx((np.mean(x > 2), stats.binom(50, 0.4).std() / 50))


@pytest.mark.slow
@pytest.mark.parametrize(
    "row",
    [
        lambda x, y: checks.mean("", x, 3),
        lambda x, y: checks.variance("", x, 3),  # Normal theory would make this error 7% short.
        lambda x, y: checks.covariance("", x, x + y, 3),
        lambda x, y: checks.proportion("", x == 0, np.exp(-3)),
    ],
    ids=["mean", "variance", "covariance", "proportion"],
)
def test_stated_error_is_the_spread_of_the_estimate(row):
    rng = np.random.default_rng(1)
    rows = [row(*rng.poisson(3, (2, 500))) for _ in range(4000)]
    squares = np.array([(r.simulated - r.theory) ** 2 - r.stderr**2 for r in rows])
    assert abs(squares.mean()) < 4 * stats.sem(squares)
    too_short = np.array([(r.simulated - r.theory) ** 2 - (0.9 * r.stderr) ** 2 for r in rows])
    assert too_short.mean() > 4 * stats.sem(too_short)


def test_table_shows_two_digits_of_each_error(capsys):
    checks.agree(
        checks.Row("mean count", 60, 59.912, 0.171),
        checks.Row("variance", 60, 61.23, 1.94),
        checks.Row("carry", 0, -0.001, 0.0999),
        checks.Row("large", 5000, 5123.4, 250.2),
    )
    assert capsys.readouterr().out.splitlines() == [
        "             theory   simulated   std. error",
        "mean count    60.00       59.91         0.17",
        "variance       60.0        61.2          1.9",
        "carry          0.00        0.00         0.10",
        "large          5000        5123          250",
    ]


def test_rounding_error_is_neither_printed_nor_a_failure(capsys):
    checks.agree(checks.mean("exact", [0.1 + 0.2, 0.3, 0.3], theory=0.3))
    assert capsys.readouterr().out.split()[-3:] == ["0.300", "0.300", "0.000"]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_limit_is_four_standard_errors(sign, capsys):
    near, far = (
        checks.Row(name, 10, 10 + sign * z, 1) for name, z in [("near", 3.99), ("far", 4.01)]
    )
    checks.agree(near)
    with pytest.raises(AssertionError, match="^far: .*4 standard errors"):
        checks.agree(near, far)
    assert "far" in capsys.readouterr().out


@pytest.mark.parametrize(
    "values",
    [(np.nan, 1, 1), (1, np.nan, 1), (1, 1, np.nan), (1, 9, np.inf), (np.inf, 1, 1), (1, 2, 0)],
)
def test_row_that_proves_nothing_fails(values):
    with pytest.raises(AssertionError):
        checks.agree(checks.Row("row", *values))


@pytest.mark.parametrize(
    ("row", "advice"),
    [
        (("narrow", 0, 4.5, 1), "can be bad luck: try another seed"),
        (("wide", 0, 9, 1), "too far to be bad luck. If you changed a parameter"),
        (("flat", 1, 0, 0), "no spread"),
        (("lost", np.nan, 0, 1), "must be finite"),
    ],
)
def test_a_failure_says_what_may_have_caused_it(row, advice):
    with pytest.raises(AssertionError, match=advice):
        checks.agree(row)


def test_a_failure_names_every_row_that_is_out():
    with pytest.raises(AssertionError, match="^first: .*\nthird: "):
        checks.agree(("first", 0, 9, 1), ("second", 0, 1, 1), ("  third", 0, 9, 1))


def test_outcome_that_never_came_up_is_judged_by_its_probability():
    checks.agree(checks.proportion("rare", [False] * 1000, theory=0.001))
    with pytest.raises(AssertionError):
        checks.agree(checks.proportion("common", [False] * 1000, theory=0.1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: checks.mean("rare", [1], 1), "draws must hold two or more.*'rare'.*simulate more"),
        (lambda: checks.mean("", [1, np.nan], 1), r"draws\[1\] is nan"),
        (lambda: checks.variance("", [[1, 2]], 1), "draws must be 1-dimensional"),
        (lambda: checks.mean("", [1, 2], np.nan), "theory must be finite"),
        (lambda: checks.covariance("", [1, 2], [1, 2, 3], 0), "hold 2 and 3"),
        (lambda: checks.proportion("", [0, 2], 0.5), "outcomes must be true or false, got 2"),
        (lambda: checks.proportion("", [0, 1], 50), "theory must be a probability"),
        (checks.agree, "one or more rows"),
        (lambda: checks.agree([checks.Row("", 1, 1, 1)] * 4), r"agree\(\*rows\)"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
