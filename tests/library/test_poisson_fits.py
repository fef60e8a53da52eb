"""`fit_poisson`: reference values, hand counts, honest standard errors and awkward data."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad_vec

import poissonbook as pb
from reference import REFERENCE

COAL, QUAKES = pb.datasets.coal(), pb.datasets.ridgecrest_quakes()
TREND = REFERENCE["temporal"]["coal"]["loglinear"]


def values(named):
    return np.hstack(list(named.values()))


def test_constant_rate_of_coal():
    fit, expected = pb.fit_poisson(COAL), REFERENCE["temporal"]["coal"]["homogeneous"]
    assert fit.params["rate"] == pytest.approx(expected["rate"], rel=1e-12)
    assert fit.stderr["rate"] == pytest.approx(np.sqrt(191) / 112)
    assert fit.log_likelihood == pytest.approx(expected["loglik"], rel=1e-12)
    assert fit.aic == pytest.approx(2 - 2 * expected["loglik"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "start", "tolerance"),
    [
        ("loglinear", None, 1e-10),
        (lambda t, a, b: np.exp(a + b * (t - 1851)), [0, 0], 1e-5),
        (lambda t, a, b: math.exp(a + b * (t - 1851)), {"a": 1.4, "b": -0.02}, 1e-5),
    ],
    ids=["family", "own function", "own function of scalars"],
)
def test_log_linear_rate_of_coal(family, start, tolerance):
    fit = pb.fit_poisson(COAL, family, start=start)
    assert fit.converged
    assert_allclose(values(fit.params), [TREND["a"], TREND["b"]], rtol=tolerance)
    assert_allclose(values(fit.stderr), [TREND["se_a"], TREND["se_b"]], rtol=10 * tolerance)
    assert fit.log_likelihood == pytest.approx(TREND["loglik"], rel=1e-10)


def test_omori_rate_of_ridgecrest():
    fit = pb.fit_poisson(QUAKES, "omori")
    expected = REFERENCE["numpy_only"]["ridgecrest_omori_poisson"]
    assert fit.converged
    assert_allclose(values(fit.params), expected["K_c_p"], rtol=1e-5)
    assert fit.log_likelihood == pytest.approx(expected["loglik"], abs=1e-7)


def test_omori_covariance_inverts_the_information_worked_by_hand():
    fit = pb.fit_poisson(QUAKES, "omori")
    k, c, p = values(fit.params)

    def bend(t):  # The Hessian of the log rate.
        return np.array(
            [[-1 / k**2, 0, 0], [0, p / (t + c) ** 2, -1 / (t + c)], [0, -1 / (t + c), 0]]
        )

    def rate_bend(t):
        slope = np.array([1 / k, -p / (t + c), -np.log(t + c)])
        return k / (t + c) ** p * (bend(t) + np.outer(slope, slope))

    information = quad_vec(rate_bend, *QUAKES.window)[0] - sum(map(bend, QUAKES.times))
    assert_allclose(fit.covariance, np.linalg.inv(information), rtol=1e-3)


def test_steps_are_counts_over_the_time_watched():
    trials = [pb.Events([0, 1, 2, 4], (0, 5)), pb.Events([3], (1, 4)), pb.Events([], (1, 4))]
    fit = pb.fit_poisson(trials, "piecewise", edges=[0, 2, 6])
    assert_allclose(fit.params["rates"], [3 / 4, 2 / 7])
    assert_allclose(fit.stderr["rates"], [np.sqrt(3) / 4, np.sqrt(2) / 7])
    assert fit.log_likelihood == pytest.approx(3 * np.log(3 / 4) + 2 * np.log(2 / 7) - 5)
    assert fit.n_params == 2


def test_periodic_steps_count_broken_cycles_at_both_ends():
    events = pb.Events([-1, 3, 9, 25, 30, 50], window=(-2, 51))
    fit = pb.fit_poisson(events, "periodic", edges=[0, 8, 24])
    assert_allclose(fit.params["rates"], [4 / (8 + 8 + 3), 2 / (2 + 16 + 16)])


def test_log_linear_fit_of_unequal_trials_solves_the_score_equations():
    trials = [pb.Events([3, 4, 4.5], (2, 5)), pb.Events([], (0, 1)), pb.Events([7, 19], (4, 20))]
    fit = pb.fit_poisson(trials, "loglinear")
    moments = sum(
        quad_vec(lambda t: fit.model.rate(t) * t ** np.arange(3), *trial.window)[0]
        for trial in trials
    )
    assert_allclose(moments[:2], [5, 37.5])
    assert_allclose(np.linalg.inv(fit.covariance), [moments[:2], moments[1:]])


@settings(max_examples=12)
@given(unit=st.sampled_from([1e-3, 1, 86_400]), shift=st.sampled_from([0, -50, 1.7e9]))
def test_fits_survive_a_change_of_clock(unit, shift):
    shift *= min(unit, 1)  # Or float64 could not hold the times apart.
    moved = pb.Events(shift + unit * QUAKES.times, shift + unit * np.array(QUAKES.window))
    cases = [("constant", "rate", -1), ("loglinear", "slope", -1), ("omori", "offset", 1)]
    for family, name, power in [*cases, ("periodic", "rates", -1)]:
        edges = np.array([-0.1, 0.3, 0.9]) if family == "periodic" else None
        plain = pb.fit_poisson(QUAKES, family, edges=edges)
        fit = pb.fit_poisson(moved, family, edges=edges if edges is None else shift + unit * edges)
        assert_allclose(fit.params[name], plain.params[name] * unit**power, rtol=1e-4)
        assert_allclose(fit.stderr[name], plain.stderr[name] * unit**power, rtol=1e-2)
        height = plain.log_likelihood - len(QUAKES) * np.log(unit)
        assert fit.log_likelihood == pytest.approx(height, abs=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_own_function_needs_no_well_scaled_parameters(unit):
    moved = pb.Events((COAL.times - 1851) * unit, (0, 112 * unit))
    fit = pb.fit_poisson(moved, lambda t, a, b: a * np.exp(b * t), start=[1 / unit, 0])
    assert fit.params["b"] * unit == pytest.approx(TREND["b"], rel=1e-5)
    assert fit.stderr["b"] * unit == pytest.approx(TREND["se_b"], rel=1e-3)


def require_coverage(scaled_misses):
    """Each column's 95% and 50% intervals must cover that often. False alarms: under 1e-4."""
    runs, columns = scaled_misses.shape
    for level in (0.95, 0.5):
        covered = np.sum(np.abs(scaled_misses) < stats.norm.ppf((1 + level) / 2), axis=0)
        low, high = stats.binom.interval(1 - 1e-4 / (2 * columns), runs, level)
        assert np.all((low <= covered) & (covered <= high)), f"coverage {covered / runs}"


STEPS = [0, 3, 4, 10]
COVERAGE = {
    "constant": (pb.Constant(30), [30], {}, 1000),
    "loglinear": (pb.LogLinear(4.5, -0.3), [4.5, -0.3], {}, 600),
    "piecewise": (pb.Piecewise(STEPS, [90, 400, 30]), [90, 400, 30], {"edges": STEPS}, 600),
    "periodic": (pb.Piecewise([0, 1, 3], [90, 40], True), [90, 40], {"edges": [0, 1, 3]}, 600),
    "omori": (pb.Omori(800, 0.1, 1.1), [800, 0.1, 1.1], {}, 200),
}


@pytest.mark.slow
@pytest.mark.parametrize("family", COVERAGE)
def test_intervals_cover_the_truth_and_wrong_ones_do_not(family):
    (rate, truth, options, runs), rng = COVERAGE[family], np.random.default_rng(0)
    sample = partial(pb.Poisson(rate).sample, (0, 10), rng=rng)
    fits = [pb.fit_poisson(sample(), family, **options) for _ in range(runs)]
    scaled = np.array([(values(fit.params) - truth) / values(fit.stderr) for fit in fits])
    require_coverage(scaled)
    for wrong in (scaled * 1.6, scaled / 1.6):
        with pytest.raises(AssertionError, match="coverage"):
            require_coverage(wrong)


def test_refit_keeps_the_family_and_its_settings():
    early = COAL[COAL.times < 1930]
    for family, options in [("loglinear", {}), ("piecewise", {"edges": [1851, 1890, 1963]})]:
        refit = pb.fit_poisson(COAL, family, **options).refit(early)
        assert refit.model == pb.fit_poisson(early, family, **options).model
    own = pb.fit_poisson(COAL, lambda t, level: level + 0 * t, start=[1]).refit(early)
    assert own.params["level"] == pytest.approx(len(early) / 112)
    assert repr(own.model) == f"Poisson(rate=<lambda>(t, level={len(early) / 112:.4g}))"


def test_no_events_give_rate_zero_and_say_so():
    empty = pb.fit_poisson(pb.Events([], (0, 5)))
    assert (empty.params["rate"], empty.log_likelihood) == (0, 0)
    assert "no standard error" in empty.notes[0]
    steps = pb.fit_poisson(pb.Events([1], (0, 5)), "piecewise", edges=[0, 2, 5])
    assert_allclose(steps.stderr["rates"], [0.5, np.nan])
    assert "no standard error" in steps.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("events", "function", "start"),
    [
        (pb.Events([0.1, 0.2, 0.3, 0.5, 1], (0, 5)), lambda t, a, b: a + b * t, [1, 0]),
        (COAL, lambda t, a, b: a * b + 0 * t, [1, 1]),
        (COAL, lambda t, year: np.where(t < year, 3.1, 0.9), [1890]),
    ],
    ids=["boundary", "ridge", "change point"],
)
def test_no_standard_error_is_given_where_the_peak_is_not_quadratic(events, function, start):
    fit = pb.fit_poisson(events, function, start=start)
    assert np.isnan(values(fit.stderr)).all()
    assert "No standard errors" in fit.notes[0]


@pytest.mark.parametrize("unit", [1e-6, 1, 86_400])
def test_omori_fit_of_exponential_decay_warns_in_any_unit(unit):
    quantiles = stats.truncexpon(8, scale=unit / 8).ppf((np.arange(150) + 0.5) / 150)
    with pytest.warns(UserWarning, match="do not identify an Omori law"):
        fit = pb.fit_poisson(pb.Events(quantiles, (0, unit)), "omori")
    assert not fit.converged
    assert np.isfinite(fit.log_likelihood)


def test_a_pattern_is_sent_to_the_spatial_fit():
    with pytest.raises(TypeError, match="use fit_spatial_poisson"):
        pb.fit_poisson(pb.datasets.cells())


def line(t, a, b):
    return a + b * t


@pytest.mark.parametrize(
    ("events", "family", "options", "message"),
    [
        (COAL, "linear", {}, "family must be"),
        (COAL, pb.LogLinear, {}, "family must be"),
        (COAL, np.array([1851, 1963]), {}, "family must be"),
        (COAL, "piecewise", {}, "edges must be given"),
        (COAL, "constant", {"edges": [0, 1]}, "edges must be given"),
        (COAL, "piecewise", {"edges": 4}, "np.linspace"),
        (COAL, "piecewise", {"edges": [1860, 1963]}, "t = 1851 lies outside edges"),
        (COAL, "piecewise", {"edges": [1851, 1963, 2000]}, r"\(1963, 2000\], that no window"),
        (COAL, line, {}, "start must be given"),
        (COAL, line, {"start": [1]}, "missing a required argument: 'b'"),
        (COAL, line, {"start": [1, 2, 3]}, "a first guess for each of"),
        (COAL, line, {"start": [-1, 0]}, "with start=.* but it is -1"),
        (COAL, line, {"start": [0, 0]}, "zero at an event"),
        (COAL[:1], "loglinear", {}, "too few events"),
        (COAL[:3], "omori", {}, "too few events"),
        (pb.Events([5, 5], (0, 5)), "loglinear", {}, "no finite slope"),
        (pb.Events([9995, 9996, 9997, 9998], (0, 1e4)), "omori", {}, "no power law"),
    ],
)
def test_bad_input_is_named(events, family, options, message):
    with pytest.raises(ValueError, match=message):
        pb.fit_poisson(events, family, **options)
