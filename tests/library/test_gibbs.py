"""The Gibbs sampler for Hawkes networks: Geweke's test, quadrature, and a known network."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import poissonbook as pb
from geweke import geweke
from poissonbook import plots
from poissonbook._hawkes.exponential_sums import Pooled
from poissonbook._hawkes.gibbs import Gibbs

pytestmark = pytest.mark.slow

TAU, WINDOW = np.array([[0.5, 3.0], [1.0, 0.3]]), (10, 13)
BASELINE_PRIOR = (3, np.array([2.0, 4.0]))
WEIGHT_PRIOR = (np.array([[2.0, 6.0], [1.0, 2.0]]), 8)


def counts_for_exposure(gibbs):
    gibbs.rate[1:] = WEIGHT_PRIOR[1] + gibbs.counts[:, None]


def transposed_causes(gibbs):
    right = gibbs.children
    gibbs.children = lambda x, rng: right(np.vstack([x[0], x[1:].T]), rng)


def run_geweke(spoil, runs):
    def prior(rng):
        return tuple(rng.gamma(a, 1 / b) for a, b in (BASELINE_PRIOR, WEIGHT_PRIOR))

    def step(state, events, rng):
        gibbs = Gibbs(Pooled([events]), TAU, BASELINE_PRIOR, WEIGHT_PRIOR)
        spoil(gibbs)
        for _ in range(3):
            state = gibbs.sweep(*state, rng)
        return state

    def statistics(state, events):
        baseline, weights = state
        counts = np.log1p(np.bincount(events.sources, minlength=2))
        return {
            "baseline": baseline,
            "weights": weights,
            "spread": np.abs(weights - WEIGHT_PRIOR[0] / 8),
            "misfit": np.abs(np.log1p(3 * baseline) - counts),
        }

    def simulate(state, rng):
        return pb.HawkesNetwork(*state, TAU).sample(WINDOW, rng=rng)

    return geweke(prior, simulate, step, statistics, runs=runs, steps=15, direct=10 * runs, rng=0)


def test_geweke_passes():
    assert len(run_geweke(lambda gibbs: None, runs=150)) == 12


@pytest.mark.parametrize("spoil", [counts_for_exposure, transposed_causes])
def test_geweke_fails_on_a_wrong_conditional(spoil):
    with pytest.raises(AssertionError, match="Geweke"):
        run_geweke(spoil, runs=100)


@pytest.mark.filterwarnings("ignore:Tied times")
def test_tied_trials_match_quadrature():
    records = [([1, 1, 1.2, 4, 4], (0, 4)), ([], (0, 2)), ([4.1, 4.2, 6], (4, 7))]
    b, w = np.meshgrid(np.arange(0.005, 6, 0.01), np.arange(0.005, 6, 0.01))
    log_density = np.log(b) - b - 2 * w
    for times, (start, end) in records:
        log_density -= b * (end - start)
        for t in times:
            excitation = sum(2 * np.exp(-2 * (t - u)) for u in times if u < t)
            log_density += np.log(b + w * excitation) - w * (1 - np.exp(-2 * (end - t)))
    density = np.exp(log_density) / np.exp(log_density).sum()
    trials = [pb.Events(t, window, sources=[0] * len(t)) for t, window in records]
    posterior = pb.hawkes_network_posterior(
        trials, tau=0.5, baseline_prior=(2, 1), weight_prior=(1, 2), draws=2000, rng=0
    )
    for name, values in (("baseline", b), ("weights", w)):
        error = posterior[name].std() / np.sqrt(posterior.ess[name].item())
        assert posterior.mean[name].item() == pytest.approx((values * density).sum(), abs=4 * error)


def test_a_sparse_network_of_ten_is_recovered():
    weights = 0.4 * np.roll(np.eye(10), 1, axis=1)
    weights[[0, 3, 7, 8], [5, 3, 2, 4]] = 0.3
    events = pb.HawkesNetwork(0.5, weights, 0.2).sample((0, 600), rng=0)
    posterior = pb.hawkes_network_posterior(events, tau=0.2, draws=600, warmup=100, rng=0)
    assert np.array_equal((posterior["weights"] > 0.1).mean(axis=0) > 0.95, weights > 0)
    errors = (posterior.mean["weights"] - weights) / posterior["weights"].std(axis=0)
    assert np.abs(errors).max() < 5
    assert np.max(posterior.rhat["weights"]) < 1.1


def test_a_silent_source_keeps_its_prior():
    events = pb.Events([1, 2, 4], (0, 5), sources=[0, 0, 0], n_sources=2)
    posterior = pb.hawkes_network_posterior(
        events, tau=1, baseline_prior=(2, 3), weight_prior=(2, 10), rng=0
    )
    assert posterior.mean["weights"][1] == pytest.approx([0.2, 0.2], abs=0.01)
    assert posterior.mean["baseline"][1] == pytest.approx(2 / (3 + 5), abs=0.012)
    assert "Sources [1] have no events" in posterior.notes[0]


def test_an_unstable_posterior_warns():
    events = pb.HawkesNetwork(1, np.full((2, 2), 0.7), 1).sample((0, 10), rng=0)
    with pytest.warns(UserWarning, match="unstable"):
        pb.hawkes_network_posterior(events, tau=1, draws=100, warmup=50, rng=0)


@settings(max_examples=10)
@given(st.sampled_from([0, 1.7e9]), st.integers(-10, 17))
def test_origin_and_unit_make_no_difference(start, power):
    def sample(start, unit):
        times, window = np.array([1, 2, 2, 3, 7, 8, 20]), (start, start + 40 * unit)
        events = pb.Events(start + unit * times, window, sources=[0, 1, 0, 1, 0, 1, 1])
        return pb.hawkes_network_posterior(events, tau=unit, draws=20, warmup=0, rng=0)

    plain, moved = sample(0, 1), sample(start, 2.0**power)
    assert moved["weights"] == pytest.approx(plain["weights"])
    assert moved["baseline"] * 2.0**power == pytest.approx(plain["baseline"])


@pytest.mark.parametrize(
    "options",
    [
        {"tau": -1},
        {"weight_prior": 1},
        {"weight_prior": (0, 1)},
        {"weight_prior": ([1, 2], 1)},
        {"baseline_prior": (1, np.nan)},
        {"draws": 0},
        {"events": pb.Events([1, 2, 4], (0, 5))},
        {"events": pb.Events([], (0, 5), sources=[], n_sources=2)},
    ],
)
def test_bad_input_is_named(options):
    good = {"events": pb.Events([1, 2, 4], (0, 5), sources=[0, 1, 0]), "tau": 1}
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        pb.hawkes_network_posterior(**good | options)


def test_plots_point_from_row_to_column():
    fig, (left, middle, right) = plots.figure(1, 3)
    weights = [[0.05, 0.8], [0, 0]]
    plots.weight_matrix(left, weights)
    assert {t.get_position(): t.get_text() for t in left.texts}[1, 0] == "0.80"
    plots.weight_graph(middle, weights, labels=["$", r"$\nonsense$"], threshold=0.1)
    plots.traces(right, np.zeros((8, 5)))
    fig.canvas.draw()
    *nodes, arrow = middle.patches
    heights = arrow.get_path().vertices[:, 1]
    assert len(nodes) == 2 and heights[0] > 0 > heights[2]  # Source 0 is at the top.
    assert len(right.lines) == 8
    plt.close(fig)
