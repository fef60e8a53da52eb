"""Hawkes fits against reference values, a general optimiser, and simulated truth."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import minimize

import poissonbook as pb
from reference import REFERENCE

MODEL = pb.Hawkes(1, 0.6, 1)
NETWORK = pb.HawkesNetwork([0.6, 0.3], [[0.3, 0.5], [0.2, 0.2]], 0.5)


def quietly(fit, *args, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The fitted process is unstable")
        return fit(*args, **options)


def test_ridgecrest():
    known = REFERENCE["temporal"]["ridgecrest_hawkes"]
    fit = pb.fit_hawkes(pb.datasets.ridgecrest_quakes())
    assert fit.log_likelihood == pytest.approx(known["loglik"], abs=1e-7)
    for name, error in known["se"].items():
        assert fit.params[name] == pytest.approx(known[name], rel=1e-5)
        assert fit.stderr[name] == pytest.approx(error, rel=1e-4)
    assert np.sqrt(fit.covariance.diagonal()) == pytest.approx(list(fit.stderr.values()))
    assert fit.converged and not fit.notes


def test_ridgecrest_in_four_bands():
    known = REFERENCE["numpy_only"]["ridgecrest_network"]
    fit = pb.fit_hawkes_network(pb.datasets.ridgecrest_quakes(bands=True), tau=0.04)
    assert fit.log_likelihood == pytest.approx(known["loglik"], abs=1e-6)
    assert fit.model.baseline == pytest.approx(known["baseline"], abs=1e-5)
    np.testing.assert_allclose(fit.model.weights, known["weights"], atol=1e-6)
    assert (np.isnan(fit.stderr["weights"]) == (np.array(known["weights"]) == 0)).all()
    assert fit.n_params == 20 and "boundary" in fit.notes[0]


@pytest.mark.parametrize(("unit", "shift"), [(86_400, 0), (86_400, 1.7e9), (1e-9, 0), (1e15, 0)])
def test_change_of_unit_and_origin(unit, shift):
    days = pb.datasets.ridgecrest_quakes(bands=True)
    window = np.multiply(days.window, unit) + shift
    moved = pb.Events(days.times * unit + shift, window, sources=days.sources)
    for fit, weights in (pb.fit_hawkes, "weight"), (pb.fit_hawkes_network, "weights"):
        before, after = fit(days), fit(moved)
        for name, factor in ("baseline", 1 / unit), (weights, 1), ("tau", unit):
            np.testing.assert_allclose(after.params[name], before.params[name] * factor, rtol=1e-5)
            np.testing.assert_allclose(after.stderr[name], before.stderr[name] * factor, rtol=1e-3)


@pytest.mark.parametrize(("quick", "expected"), [(0.01, 30), (0.2, 0.001)])
def test_the_higher_of_two_peaks_is_found(quick, expected):
    slow = pb.Hawkes(0.05, 0.9, 30).sample((0, 4000), rng=0)
    rng = np.random.default_rng(1)
    echoes = slow.times[rng.random(len(slow)) < quick]
    events = pb.Events(np.r_[slow.times, echoes + rng.exponential(0.001, echoes.size)], (0, 4001))
    taus = np.geomspace(1e-5, 4000, 150)
    profile = np.array([quietly(pb.fit_hawkes, events, tau=tau).log_likelihood for tau in taus])
    assert ((profile[1:-1] > profile[:-2]) & (profile[1:-1] > profile[2:])).sum() >= 2
    fit = pb.fit_hawkes(events)
    assert fit.log_likelihood >= profile.max()
    assert expected / 3 < fit.model.tau < expected * 3


@pytest.mark.slow
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(3, 40), st.sampled_from([0, 1, 9]))
@pytest.mark.filterwarnings("ignore:Tied times")
@pytest.mark.filterwarnings("ignore:The record has .* silence")
def test_no_optimiser_improves_on_the_fit(seed, size, n, decimals):
    rng = np.random.default_rng(seed)
    times = (10 * rng.random(n) ** 2).round(decimals)
    events = pb.Events(times, (0, 10), sources=rng.integers(size, size=n), n_sources=size)
    trials = [events[::2], events[:0], events[1::2]] if seed % 2 else events
    tau = 10 ** rng.uniform(-1.5, 1.5, (size, size) if seed % 3 else None)
    fit = quietly(pb.fit_hawkes_network, trials, tau=tau)
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(fit.model.log_likelihood(trials), abs=1e-9)

    def loss(x):
        return -pb.HawkesNetwork(x[:size], x[size:].reshape(size, size), tau).log_likelihood(trials)

    start = np.r_[fit.model.baseline, fit.model.weights.ravel()] + 1e-9
    found = minimize(loss, start, bounds=[(1e-9, None)] * start.size, options={"maxiter": 5})
    assert -found.fun < fit.log_likelihood + 1e-6

    free = quietly(pb.fit_hawkes, trials)
    assert free.converged
    assert free.log_likelihood == pytest.approx(free.model.log_likelihood(trials), abs=1e-9)
    for fixed in 10 ** rng.uniform(-3, 1, 5):
        assert quietly(pb.fit_hawkes, trials, tau=fixed).log_likelihood < free.log_likelihood + 1e-7


def test_network_standard_errors_equal_those_of_a_numerical_hessian():
    trials = [NETWORK.sample((0, 100), rng=seed) for seed in range(5)]
    fit = pb.fit_hawkes_network(trials)
    x = np.hstack([np.ravel(value) for value in fit.params.values()])

    def height(x):
        return pb.HawkesNetwork(x[:2], x[2:6].reshape(2, 2), x[6]).log_likelihood(trials)

    steps = 1e-4 * np.eye(7)
    bends = [
        [
            height(x + a - b) + height(x - a + b) - height(x + a + b) - height(x - a - b)
            for a in steps
        ]
        for b in steps
    ]
    errors = np.hstack([np.ravel(value) for value in fit.stderr.values()])
    assert errors == pytest.approx(np.sqrt(np.linalg.inv(bends).diagonal() * 4e-8), rel=1e-3)
    scale = np.outer(errors, errors)
    assert fit.covariance / scale == pytest.approx(np.linalg.inv(bends) * 4e-8 / scale, abs=2e-3)


@pytest.mark.slow
def test_intervals_cover_the_truth():
    rng, runs = np.random.default_rng(2), 300
    fits = [pb.fit_hawkes(MODEL.sample((0, 800), rng=rng)) for _ in range(runs)]
    low, high = stats.binom.interval(1 - 3e-5, runs, 0.95)
    for name, truth in vars(MODEL).items():
        z = np.array([abs(fit.params[name] - truth) / fit.stderr[name] for fit in fits])
        assert low <= (z < 1.96).sum() <= high
        assert (z < 1.96 * 0.6).sum() < low  # Errors that were 40% too small would fail.


@pytest.mark.parametrize("tau", [1.0, None])
def test_a_sparse_network_is_recovered(tau):
    weights = 0.3 * np.eye(10) + 0.3 * np.roll(np.eye(10), 1, 1)
    weights[0, 5] = weights[7, 2] = 0.2
    events = pb.HawkesNetwork(0.3, weights, 1).sample((0, 3000), rng=3)
    fit = pb.fit_hawkes_network(events, tau=tau)
    assert ((fit.model.weights > 0.1) == (weights > 0)).all()
    assert (abs(fit.model.weights - weights) < 4.6 * fit.stderr["weights"])[weights > 0].all()
    assert fit.model.tau == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_short_trials_reveal_a_tau_longer_than_any_of_them():
    rng = np.random.default_rng(4)
    trials = [pb.Hawkes(2, 6, 3).sample((0, 1), rng=rng) for _ in range(4000)]
    fit = quietly(pb.fit_hawkes, trials)
    assert fit.model.tau > 1 and abs(fit.model.tau - 3) < 4 * fit.stderr["tau"]


def test_excitation_that_never_decays_has_no_tau():
    # The rate rises a little faster than the count so far, which no decaying kernel can match.
    times = np.cumsum(1 / np.arange(1, 201) ** 1.1)
    fit = quietly(pb.fit_hawkes, pb.Events(times, (0, times[-1])))
    assert "no decay" in fit.notes[0] and np.isnan(fit.stderr["tau"])


def test_regular_spikes_have_no_weight_and_no_tau():
    fit = pb.fit_hawkes(pb.Events(np.arange(0.5, 200), (0, 200)))
    assert fit.model.weight == 0 and fit.model.baseline == pytest.approx(1)
    assert fit.stderr["baseline"] == pytest.approx(200**-0.5)
    assert np.isnan(fit.stderr["tau"]) and "tau is not identified" in fit.notes[0]


def test_poisson_data_have_little_weight_and_no_tau():
    fits = [pb.fit_hawkes(pb.sample_top_down(2, (0, 1000), rng=seed)) for seed in range(40)]
    assert np.median([fit.model.weight for fit in fits]) < 0.05
    assert sum("tau is not identified" in str(fit.notes) for fit in fits) >= 35


def test_a_silent_source():
    events = pb.Events([1, 2, 4], (0, 5), sources=[0, 0, 0], n_sources=2)
    for tau in 1, None:
        fit = pb.fit_hawkes_network(events, tau=tau)
        assert fit.model.baseline == pytest.approx([0.6, 0]) and not fit.model.weights.any()
        assert fit.converged and "Sources [1] are silent" in str(fit.notes)


@pytest.mark.filterwarnings("ignore:Tied times")
def test_sources_that_always_coincide_cannot_be_told_apart():
    times = MODEL.sample((0, 200), rng=5).times
    events = pb.Events(np.repeat(times, 2), (0, 200), sources=np.tile([0, 1], times.size))
    fit = pb.fit_hawkes_network(events, tau=1)
    single = pb.fit_hawkes(pb.Events(times, (0, 200)), tau=1)
    assert fit.log_likelihood == pytest.approx(2 * single.log_likelihood)
    assert "told apart" in str(fit.notes)


def test_an_unstable_fit_warns_and_its_refit_only_notes():
    events = pb.HawkesNetwork(1, np.full((2, 2), 0.6), 1).sample((0, 25), rng=6)
    with pytest.warns(UserWarning, match="unstable: its spectral radius"):
        fit = pb.fit_hawkes_network(events, tau=1)
    again = fit.refit(events)
    assert again.model == fit.model and "unstable" in again.notes[-1]
    with pytest.warns(UserWarning, match="unstable: its weight"):
        pb.fit_hawkes(events)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pb.fit_hawkes(pb.Events([], (0, 5))), "too few events"),
        (lambda: pb.rescaling_test(MODEL, pb.Events([], (0, 5))), "too few events"),
        (lambda: pb.fit_hawkes(pb.Events([1, 2, 3], (0, 5)), tau=-1), "tau"),
        (lambda: pb.fit_hawkes_network(pb.Events([1, 2, 3], (0, 5))), "no sources"),
        (
            lambda: pb.fit_hawkes_network(pb.Events([1, 2], (0, 5), sources=[0, 9999])),
            "limit of 200",
        ),
        (
            lambda: pb.fit_hawkes_network([pb.Events([1], (0, 5), sources=[s]) for s in range(3)]),
            "same n_sources",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_rescaling_test_takes_one_stream():
    events = MODEL.sample((0, 400), rng=7)
    assert pb.rescaling_test(MODEL, events).pvalue > 1e-4
    assert pb.rescaling_test(pb.Hawkes(1, 0.6, 0.1), events).pvalue < 1e-4
    assert pb.rescaling_test(pb.fit_hawkes(events), events, n_resamples=39, rng=0).statistic < 0.05
    wrong = pb.fit_hawkes(events, tau=0.001)
    assert pb.rescaling_test(wrong, events, n_resamples=39, rng=0).pvalue == 1 / 40


@pytest.mark.slow
@pytest.mark.parametrize("source", [0, 1, None])
def test_rescaling_test_takes_a_network(source):
    events = NETWORK.sample((0, 800), rng=8)
    assert pb.rescaling_test(NETWORK, events, source=source).pvalue > 1e-4
    options = {"source": source, "n_resamples": 39, "rng": 0}
    assert pb.rescaling_test(pb.fit_hawkes_network(events), events, **options).statistic < 0.06
    wrong = pb.fit_hawkes_network(events, tau=0.001)
    assert pb.rescaling_test(wrong, events, **options).pvalue == 1 / 40


def test_rescaling_test_finds_the_source_at_fault():
    events = NETWORK.sample((0, 800), rng=9)
    wrong = pb.HawkesNetwork(NETWORK.baseline, [[0.3, 0.1], [0.2, 0.2]], 0.5)
    right, faulty = (pb.rescaling_test(wrong, events, source=s).pvalue for s in (0, 1))
    assert right > 1e-4 > faulty
