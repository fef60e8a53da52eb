"""The compound process against closed forms. Every bound must hold, and must be narrow."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import poissonbook as pb
from poissonbook import checks
from reference import REFERENCE

UNIT, POINTS = (0, 1), 2**16


def holds(bounds, truth, *, within):
    assert np.all(bounds.low <= truth) and np.all(truth <= bounds.high), (bounds, truth)
    assert np.all(bounds.error <= within), bounds.error


def mixture(count, cdf_of_sum, x):
    """P(X <= x) by conditioning on the count, for a law whose sums are known."""
    n = np.arange(1, int(count + 10 * count**0.5 + 30))[:, None]
    return np.exp(-count) * (x >= 0) + (stats.poisson.pmf(n, count) * cdf_of_sum(x, n)).sum(axis=0)


SUMS = {
    "exponential": (stats.expon(), lambda x, n: stats.gamma.cdf(x, n)),
    "unbounded density": (stats.gamma(0.2), lambda x, n: stats.gamma.cdf(x, 0.2 * n)),
    "either sign": (
        stats.Normal(mu=-0.5, sigma=2),
        lambda x, n: special.ndtr((x / n + 0.5) * n**0.5 / 2),
    ),
    "no mean": (stats.levy(), lambda x, n: stats.levy.cdf(x, scale=n**2)),
    "negative, no mean": (stats.levy_l(), lambda x, n: stats.levy_l.cdf(x, scale=n**2)),
    "two heavy tails": (stats.cauchy(), lambda x, n: stats.cauchy.cdf(x, scale=n)),
}


@pytest.mark.parametrize("count", [0.3, 20])
@pytest.mark.parametrize("name", SUMS)
def test_distribution_of_the_total(name, count):
    jumps, cdf_of_sum = SUMS[name]
    model, x = pb.CompoundPoisson(count, jumps), np.array([-300, -20, -1, 0, 0.5, 4, 20, 40, 300])
    truth = mixture(count, cdf_of_sum, x)
    holds(model.cdf(x, UNIT, points=256), truth, within=0.5)
    holds(model.cdf(x[1:-1], UNIT, points=POINTS), truth[1:-1], within=0.03)


@pytest.mark.parametrize("p", [0.01, 0.995])
@pytest.mark.parametrize("name", SUMS)
def test_quantiles_of_the_total(name, p):
    jumps, cdf_of_sum = SUMS[name]
    bounds = pb.CompoundPoisson(10, jumps).quantile(p, UNIT, points=POINTS)
    below, above = mixture(10, cdf_of_sum, np.array(bounds))
    assert below <= p <= above
    assert bounds.error < 0.02 * abs(bounds.value)


def test_many_jumps():
    bounds = pb.CompoundPoisson(5000, stats.expon()).quantile(0.999, UNIT)
    below, above = mixture(5000, SUMS["exponential"][1], np.array(bounds))
    assert below <= 0.999 <= above and bounds.error < 6


@pytest.mark.parametrize(
    ("count", "jumps", "total"),
    [
        (7, [1], stats.poisson(7)),
        (1e6, [1], stats.poisson(1e6)),
        (8, [1, 1, 1, -1], stats.skellam(6, 2)),
        (8, stats.rv_discrete(values=([0, 2], [0.25, 0.75]))(loc=-1), stats.skellam(6, 2)),
        (8, stats.Binomial(n=1, p=0.25), stats.poisson(2)),
        (-3 * np.log(0.2), stats.logser(0.8), stats.nbinom(3, 0.2)),
    ],
)
def test_whole_jumps_are_exact(count, jumps, total):
    model, p = pb.CompoundPoisson(count, jumps), np.array([0.001, 0.5, 0.9999])
    x = total.ppf(p)
    holds(model.quantile(p, UNIT), x, within=0)
    holds(model.cdf(x, UNIT), total.cdf(x), within=1e-7)


def test_a_heavy_discrete_tail_matches_panjer():
    jumps, pmf = stats.zipf(1.8), [np.exp(-2.0)]
    for n in range(1, 201):
        k = np.arange(1, n + 1)
        pmf.append(2 / n * (k * jumps.pmf(k)) @ pmf[::-1])
    holds(pb.CompoundPoisson(2, jumps).cdf(np.arange(201), UNIT), np.cumsum(pmf), within=1e-9)


def test_atoms_off_the_lattice():
    x = np.arange(12) + 0.5
    for jumps, size in (([0.1], 0.1), (stats.randint(1, 2, loc=0.1), 1.1)):
        bounds = pb.CompoundPoisson(4, jumps).cdf(size * x, UNIT, points=POINTS)
        holds(bounds, stats.poisson.cdf(x, 4), within=1e-9)


def test_a_total_that_is_mostly_or_always_zero():
    holds(pb.CompoundPoisson(0.1, stats.expon()).quantile(0.5, UNIT, points=POINTS), 0, within=1e-9)
    for model in (pb.CompoundPoisson(0, stats.levy()), pb.CompoundPoisson(5, [0])):
        holds(model.cdf([-1, 0], UNIT, points=POINTS), [0, 1], within=1e-9)
        holds(model.ruin_probability(1, premium=0), 0, within=0)
        assert model.mean(UNIT) == model.variance(UNIT) == 0


@given(st.floats(-9, 9), st.sampled_from([0, 1.7e9]))
def test_bounds_hold_in_any_unit(power, start):
    unit, x = 10**power, np.array([0.5, 3, 12])
    model = pb.CompoundPoisson(0.5, stats.expon(scale=unit))
    bounds = model.cdf(unit * x, (start, start + 6), points=2**12)
    holds(bounds, mixture(3, SUMS["exponential"][1], x), within=0.02)
    bounds = model.ruin_probability(unit * x, premium=unit, points=2**12)
    holds(bounds, np.exp(-x / 2) / 2, within=0.01)


@pytest.mark.parametrize("load", [0.1, 0.8, 0.99])
def test_ruin_with_exponential_claims(load):
    capital = np.array([0, 0.1, 3, 20, 60])
    bounds = pb.CompoundPoisson(3, stats.expon(scale=2)).ruin_probability(capital, premium=6 / load)
    truth = load * np.exp(-(1 - load) * capital / 2)
    holds(bounds, truth, within=0.01 * truth + 1e-8)


@pytest.mark.parametrize("capital", [0.5, 1, 4.25])
def test_ruin_with_claims_of_one_size(capital):
    k = np.arange(int(capital) + 1)  # Erlang's formula, for the queue with fixed service times.
    terms = (0.7 * (k - capital)) ** k / special.factorial(k) * np.exp(0.7 * (capital - k))
    bounds = pb.CompoundPoisson(0.7, [1]).ruin_probability(capital, premium=1, points=POINTS)
    holds(bounds, 1 - 0.3 * terms.sum(), within=1e-3)


@pytest.mark.parametrize("capital", [1, 100, 1e4])
def test_ruin_with_claims_of_infinite_variance(capital):
    # The ladder heights of Lomax(1.5) claims are Lomax(0.5), and can be simulated directly.
    rng, n = np.random.default_rng(0), 400_000
    owners = np.repeat(np.arange(n), rng.geometric(0.4, n) - 1)
    deepest = np.bincount(owners, rng.pareto(0.5, owners.size), minlength=n)
    model = pb.CompoundPoisson(0.3, stats.lomax(1.5))
    bounds = model.ruin_probability(capital, premium=1)
    assert bounds.error < 0.03 * bounds.value
    checks.agree(checks.proportion("ruin", deepest > capital, bounds.value))


def test_ruin_is_certain_without_a_margin():
    for jumps in (stats.expon(), stats.pareto(0.9)):
        assert pb.CompoundPoisson(2, jumps).ruin_probability(1e6, premium=2) == (1, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rate", "window", "count"),
    [
        (2, (5, 8), 6),
        (lambda t: t, (2, 4), 6),
        (lambda x, y: 6 * x, pb.Box((0, 1), (0, 2)), 6),
    ],
)
def test_samples_have_the_stated_moments(rate, window, count):
    model, rng = pb.CompoundPoisson(rate, [-1, 2, 2, 5]), np.random.default_rng(0)
    assert model.mean(window) == pytest.approx(count * 2, rel=1e-5)
    assert model.variance(window) == pytest.approx(count * 8.5, rel=1e-5)
    totals = [model.sample(window, rng=rng).marks.sum() for _ in range(300)]
    checks.agree(checks.mean("mean", totals, 12), checks.variance("variance", totals, 51))
    with pytest.raises(AssertionError):  # The count times Var Y.
        checks.agree(checks.variance("variance", totals, count * 4.5))


@pytest.mark.parametrize(
    "jumps",
    [
        stats.norm,
        stats.Uniform(a=-1, b=4),
        stats.rv_histogram(([3, 1], [0, 1, 2])),
        stats.poisson(3),
        stats.poisson(3, loc=0.5),
        stats.zipf(3.5),
    ],
)
def test_every_kind_of_law_is_sampled(jumps):
    drawn = pb.CompoundPoisson(5000, jumps).sample(UNIT, rng=0).marks
    cut = jumps.median()
    checks.agree(
        checks.mean("mean", drawn, jumps.mean()),
        checks.proportion("up to the median", drawn <= cut, jumps.cdf(cut)),
    )


def test_moments_that_do_not_exist():
    assert pb.CompoundPoisson(1, stats.pareto(1.5)).variance(UNIT) == np.inf
    assert pb.CompoundPoisson(1, stats.invweibull(0.8)).mean(UNIT) == np.inf
    assert pb.CompoundPoisson(1, stats.levy_l()).mean(UNIT) == -np.inf
    with pytest.raises(ValueError, match="no mean"):
        pb.CompoundPoisson(1, stats.cauchy()).mean(UNIT)


def test_danish_moments():
    claims, reference = pb.datasets.danish_fire(), REFERENCE["numpy_only"]["danish"]
    model = pb.CompoundPoisson(len(claims) / 11, claims.marks)
    assert model.mean(UNIT) == pytest.approx(reference["annual_total_mean"])
    assert model.variance(UNIT) ** 0.5 == pytest.approx(reference["compound_poisson_sd"])
    assert pickle.loads(pickle.dumps(model)) == model != pb.CompoundPoisson(197, [1])


def test_path_counts_a_jump_at_its_time():
    events = pb.Events([2, 1, 2], window=(0, 5), marks=[-3, 10, 1])
    assert pb.CompoundPoisson.path([0, 1, 1.5, 2, 5], events).tolist() == [0, 10, 10, 8, 8]


def test_bounds_print_rounded_outwards():
    assert repr(pb.Bounds(0.1234599, 0.1234601)).split()[-2:] == ["0.12345", "0.12347"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: pb.CompoundPoisson(-1, [1]), "rate"),
        (lambda m: pb.CompoundPoisson(1, []), "empty"),
        (lambda m: pb.CompoundPoisson(1, [1, np.nan]), "finite"),
        (lambda m: pb.CompoundPoisson(1, stats.gamma), "parameters"),
        (lambda m: pb.CompoundPoisson(1, stats.gamma(-1)), "valid parameters"),
        (lambda m: pb.CompoundPoisson(1, stats.norm([0, 1])), "one distribution"),
        (lambda m: m.quantile(1, UNIT), "p must"),
        (lambda m: m.cdf(1, (0, 1e9)), "limit"),
        (lambda m: m.cdf(1, UNIT, points=10**9), "points"),
        (lambda m: m.ruin_probability(-1, premium=5), "capital"),
        (lambda m: pb.CompoundPoisson(1, [-1, 2]).ruin_probability(1, premium=5), "zero or more"),
        (lambda m: pb.CompoundPoisson(abs, [1]).ruin_probability(1, premium=5), "constant"),
        (lambda m: m.path(1, pb.Events([1], (0, 2))), "marks"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(pb.CompoundPoisson(1, [1, 2]))


def test_ruin_is_certain_when_the_premium_equals_the_outgo_but_for_rounding():
    claims = stats.lomax(1.6, scale=0.6)  # Its mean, 1, is computed as 0.9999999999999999.
    assert pb.CompoundPoisson(1, claims).ruin_probability(10, premium=1).low == 1
