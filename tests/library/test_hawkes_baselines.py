"""Hawkes processes whose baseline varies."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats
from scipy.integrate import quad

import poissonbook as pb

EDGES = [0, 8, 18, 24]
DAY = pb.Piecewise(EDGES, [0.5, 3, 1], periodic=True)
WAVE = pb.Sinusoid(2, 1.5, 24)


def wave(t, level, amplitude):
    return level + amplitude * np.sin(2 * np.pi * t / 24)


@pytest.mark.parametrize("rate", [DAY, WAVE, pb.Omori(9, 1, 0.8), lambda t: 1 + np.sqrt(t)])
def test_intensity_compensator_and_likelihood_equal_direct_sums(rate):
    model, times = pb.Hawkes(rate, 0.4, 0.7), np.array([3.5, 7, 7, 7.5, 9, 20])
    events = pb.Events(times, (3, 22))

    def direct(t):
        return rate(t) + 0.4 / 0.7 * np.exp((times[times < t] - t) / 0.7).sum()

    heights, area = [direct(t) for t in times], quad(direct, 3, 22, points=[*times, 8, 18])[0]
    assert model.intensity(times, events) == pytest.approx(heights)
    assert model.compensator([3, 22], events) == pytest.approx([0, area])
    score = np.log(heights).sum() - area
    assert model.log_likelihood(events) == pytest.approx(score)
    empty = pb.Events([], (1, 2))
    assert model.log_likelihood([events, empty]) == pytest.approx(score - quad(rate, 1, 2)[0])


def test_a_long_record_is_scored_block_by_block():
    model = pb.Hawkes(WAVE, 0.5, 0.2)
    events = model.sample((0, 20_000), rng=0)
    score = np.log(model.intensity(events.times, events)).sum() - model.compensator(20_000, events)
    assert len(events) > 2**16 and model.log_likelihood(events) == pytest.approx(score, rel=1e-10)


@pytest.mark.parametrize("method", ["branching", "thinning"])
def test_samples_pass_the_test_of_their_model_and_fail_that_of_a_constant_baseline(method):
    model = pb.Hawkes(pb.Piecewise(EDGES, [0, 3, 1], periodic=True), 0.5, 0.5)
    events = model.sample((5, 2400), rng=0, method=method)
    assert pb.rescaling_test(model, events).pvalue > 1e-4
    assert stats.kstest(pb.rescaled_gaps(pb.Hawkes(1.5, 0.5, 0.5), events), "expon").pvalue < 1e-6
    assert abs(len(events) - model.compensator(2400, events)) < 4 * np.sqrt(len(events))


def test_immigrants_follow_the_baseline():
    events, parents = pb.Hawkes(WAVE, 0.6, 3).sample_tree((0, 1000), rng=0)
    assert pb.rescaling_test(pb.Poisson(WAVE), events[parents == -1]).pvalue > 1e-4


@pytest.mark.slow
def test_a_forecast_has_the_baseline_to_come_and_the_excitation_left_behind():
    model = pb.Hawkes(pb.Piecewise([0, 10, 11, 60], [1, 8, 0]), 0.5, 0.5)
    burst = pb.Events(np.linspace(9, 10, 6), (0, 10))
    mean = (8 + 0.5 * np.exp((burst.times - 10) / 0.5).sum()) / (1 - 0.5)
    counts = pb.forecast(model, burst, 50, rng=0).counts[:, -1]
    assert abs(counts.mean() - mean) < 4 * stats.sem(counts)


def test_the_plot_follows_the_baseline():
    ax = Figure().subplots()
    pb.plots.conditional_intensity(ax, pb.Hawkes(WAVE, 0.5, 1), pb.Events([], (0, 24)))
    t, heights = ax.lines[0].get_data()
    assert heights == pytest.approx(WAVE(t))


def test_a_constant_family_is_its_number_and_no_other_has_a_stationary_rate():
    assert pb.Hawkes(pb.Constant(2), 0.5, 1) == pb.Hawkes(2, 0.5, 1)
    with pytest.raises(ValueError, match="baseline varies"):
        _ = pb.Hawkes(DAY, 0.5, 1).stationary_rate
    with pytest.raises(TypeError, match="baseline must be a number, a function"):
        pb.Hawkes(pb.Poisson(1), 0.5, 1)


def test_the_inbox_gives_the_reference_value():
    # The reference puts the one email stamped on an edge in the later step. So does the middle of
    # its second.
    times = np.unique(pb.datasets.email_arrivals().times) + 0.5 / 3600
    inbox, week = pb.Events(times, (0, 2187)), np.arange(0, 169, 4)
    fit = pb.fit_hawkes(inbox, baseline="periodic", edges=week)
    assert fit.log_likelihood == pytest.approx(-781.592, abs=5e-4) and fit.n_params == 44
    assert (fit.model.weight, fit.model.tau) == pytest.approx((0.16244, 0.09632), abs=1e-5)


def test_a_cycle_is_taken_for_contagion_only_by_a_constant_baseline():
    rng = np.random.default_rng(0)
    records = [pb.sample_top_down(DAY, (0, 1200), rng=rng) for _ in range(9)]
    fits = [pb.fit_hawkes(record, baseline="periodic", edges=EDGES) for record in records]
    # With tau free, a chance drift can pass for a weak, slow excitation, and the fit says so.
    assert all(fit.model.weight < 0.05 or "chance can explain" in fit.notes[0] for fit in fits)
    assert not any(fit.model.weight > 4 * fit.stderr["weight"] for fit in fits)
    for record in records:
        assert pb.fit_hawkes(record, baseline="periodic", edges=EDGES, tau=0.2).model.weight < 0.06
        assert pb.fit_hawkes(record).model.weight > 0.4


def test_one_step_is_the_constant_baseline():
    quakes = pb.datasets.ridgecrest_quakes()
    step, flat = pb.fit_hawkes(quakes, baseline="piecewise", edges=[0, 7]), pb.fit_hawkes(quakes)
    assert step.log_likelihood == pytest.approx(flat.log_likelihood, abs=1e-6)
    np.testing.assert_allclose(step.covariance, flat.covariance, rtol=2e-3)


CASES = {
    "periodic": (lambda *x: pb.Piecewise(EDGES, x, True), [0.5, 3, 1], {"edges": EDGES}),
    "loglinear": (pb.LogLinear, [2, -0.03], {}),
    "omori": (pb.Omori, [40, 1, 0.9], {}),
    wave: (lambda a, b: pb.Sinusoid(a, b, 24), [2, 1.5], {"start": [3, 1]}),
}


@pytest.mark.slow
@pytest.mark.parametrize("tau", [None, 0.1])
@pytest.mark.parametrize("family", CASES)
def test_a_fit_to_trials_is_the_maximum_and_its_errors_are_the_curvature(family, tau):
    rate, truth, options = CASES[family]
    trials = [pb.Hawkes(rate(*truth), 0.4, 0.1).sample((0, 90 + k), rng=k) for k in range(4)]
    fit = pb.fit_hawkes(trials, baseline=family, tau=tau, **options)
    found, errors = np.hstack([*fit.params.values()]), np.hstack([*fit.stderr.values()])

    def loss(z):
        x = [*(found + errors * z), tau][: len(truth) + 2]
        return -pb.Hawkes(rate(*x[:-2]), *x[-2:]).log_likelihood(trials)

    start = ([*truth, 0.4, 0.1][: found.size] - found) / errors
    best = optimize.minimize(loss, start, method="L-BFGS-B", bounds=[(-4, 4)] * found.size)
    assert fit.converged and not fit.notes
    assert -best.fun == pytest.approx(fit.log_likelihood, abs=1e-4)
    h = np.eye(found.size) / 50
    bend = [[loss(a + b) - loss(a - b) - loss(b - a) + loss(-a - b) for a in h] for b in h]
    expected = np.linalg.inv(np.multiply(bend, 50**2 / 4))
    np.testing.assert_allclose(fit.covariance / np.outer(errors, errors), expected, atol=0.2)


def test_steps_that_the_excitation_explains_get_a_rate_of_zero():
    truth, edges = pb.Hawkes(pb.Piecewise([0, 1, 10], [5, 0], True), 0.7, 1), np.arange(11)
    events = truth.sample((0, 500), rng=0)
    fit = pb.fit_hawkes(events, baseline="periodic", edges=edges, tau=1)
    rates, counts = fit.params["rates"], np.histogram(events.times % 10, edges)[0]
    assert ((rates == 0) & (counts > 0)).any() and np.isnan(fit.stderr["rates"][rates == 0]).all()
    # The problem is concave, so these conditions on the gradient prove the maximum.
    inverses = 1 / fit.model.intensity(events.times, events)
    slopes = np.histogram(events.times % 10, edges, weights=inverses)[0] - 50
    assert np.abs(slopes[rates > 0]).max() < 1e-5 and (slopes[rates == 0] < 0).all()
    assert fit.model.compensator(500, events) == pytest.approx(len(events))


@pytest.mark.parametrize("tau", [None, 0.5756])
def test_the_higher_of_two_peaks_in_the_baseline_is_found(tau):
    quakes = pb.datasets.ridgecrest_quakes()
    steep = pb.Hawkes(pb.LogLinear(6.867, -6.2), 0.836, 0.5756).log_likelihood(quakes)
    assert steep > pb.fit_poisson(quakes, "loglinear").log_likelihood + 40
    assert pb.fit_hawkes(quakes, baseline="loglinear", tau=tau).log_likelihood >= steep


@pytest.mark.slow
def test_a_change_point_has_no_standard_error():
    def change(t, when):
        return np.where(t < when, 3, 0.9)

    fit = pb.fit_hawkes(pb.datasets.coal(), baseline=change, start=[1890], tau=0.05)
    assert 1886 < fit.params["when"] < 1897 and np.isnan(fit.stderr["when"])
    assert "at a jump" in fit.notes[-1]


def test_the_fit_is_the_same_in_another_unit_and_at_another_origin():
    days = pb.datasets.ridgecrest_quakes()
    seconds = pb.Events(1e6 + days.times * 86400, 1e6 + np.multiply(days.window, 86400))
    one, other = (pb.fit_hawkes(events, baseline="omori") for events in (days, seconds))
    assert one.log_likelihood == pytest.approx(3364.91, abs=0.005)
    assert other.log_likelihood + 829 * np.log(86400) == pytest.approx(one.log_likelihood, abs=1e-5)
    assert other.model.tau / 86400 == pytest.approx(one.model.tau, rel=1e-3)


def test_a_fit_survives_pickling_and_is_tested_by_refits_of_its_family():
    events, edges = pb.Hawkes(DAY, 0.5, 0.2).sample((0, 120), rng=0), list(EDGES)
    fit = pb.fit_hawkes(events, baseline="periodic", edges=edges)
    edges.pop()
    assert pickle.loads(pickle.dumps(fit)).refit(events) == fit
    regular = pb.Renewal(stats.gamma(3)).sample((0, 900), rng=0)
    assert pb.rescaling_test(fit.refit(regular), regular, n_resamples=19, rng=0).pvalue == 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baseline": "daily"}, "baseline must be 'constant'"),
        ({"baseline": DAY}, "baseline must be 'constant'"),
        ({"baseline": "periodic"}, "edges must be given"),
        ({"edges": EDGES}, "edges must be given"),
        ({"baseline": wave}, "start must be given"),
        ({"baseline": lambda t, tau: tau + 0 * t, "start": [1]}, "rename"),
        ({"baseline": "piecewise", "edges": np.linspace(0, 24, 1002)}, "over 1,000 steps"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        pb.fit_hawkes(pb.sample_top_down(DAY, (0, 24), rng=0), **options)
