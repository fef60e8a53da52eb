"""The two Hawkes samplers against theory and each other. False alarms: about 1e-4 a check."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import poissonbook as pb

MODEL = pb.Hawkes(1, 0.6, 1)
NETWORK = pb.HawkesNetwork([0.6, 0.2], [[0.3, 0.6], [0.1, 0.2]], [[1, 0.2], [3, 0.5]])
METHODS = ["branching", "thinning"]


def rescaled_pvalue(model, events, source=None):
    if source is None:
        clock = model.compensator(events.times, events)
    else:
        clock = model.compensator(events.times[events.sources == source], events)[:, source]
    return stats.kstest(np.diff(clock), "expon").pvalue


def assert_mean(draws, theory):
    assert abs(np.mean(draws) - theory) < 4 * stats.sem(draws)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_rescaled_gaps_are_exponential(method):
    events = MODEL.sample((1.7e9, 1.7e9 + 10_000), method=method, rng=1)
    assert rescaled_pvalue(MODEL, events) > 1e-4
    assert rescaled_pvalue(pb.Hawkes(1, 0.6, 0.5), events) < 1e-4

    events = NETWORK.sample((-3000, 3000), method=method, rng=2)
    transposed = pb.HawkesNetwork(NETWORK.baseline, NETWORK.weights, NETWORK.tau.T)
    assert min(rescaled_pvalue(NETWORK, events, s) for s in (0, 1)) > 5e-5
    assert rescaled_pvalue(transposed, events, 1) < 1e-4


@pytest.mark.slow
def test_branching_agrees_with_thinning():
    rng = np.random.default_rng(3)

    def summaries(model, method):
        samples = [model.sample((0, 6), method=method, rng=rng) for _ in range(1200)]
        return np.array([[len(e), e.sources.sum(), e.times.sum()] for e in samples]).T

    def pvalue(first, second):
        return stats.ks_2samp(first, second, axis=1, method="asymp").pvalue.min()

    thinned = summaries(NETWORK, "thinning")
    assert pvalue(summaries(NETWORK, "branching"), thinned) > 3e-5
    wrong = pb.HawkesNetwork(NETWORK.baseline, NETWORK.weights.T, NETWORK.tau)
    assert pvalue(summaries(wrong, "branching"), thinned) < 3e-5


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("weight", "tau"), [(0.6, 1), (1.3, 2), (1e9, 1e10)])
def test_mean_count_with_history(method, weight, tau):
    history, end = pb.Events([-4, -1, -1, 0], (-5, 0)), 3
    model, rng = pb.Hawkes(1, weight, tau), np.random.default_rng(4)
    samples = [model.sample((0, end), history=history, method=method, rng=rng) for _ in range(800)]
    # The mean intensity m solves tau m' = baseline - (1 - weight) m.
    first = 1 + weight / tau * np.exp(history.times / tau).sum()
    level, speed = 1 / (1 - weight), (1 - weight) / tau
    assert_mean(
        list(map(len, samples)), level * end - (first - level) * np.expm1(-speed * end) / speed
    )
    assert all(sample.times.min(initial=1) > 0 for sample in samples)


def test_parents_have_the_right_sources_and_delays():
    events, parents = NETWORK.sample_tree((0, 20_000), rng=5)
    assert events == NETWORK.sample((0, 20_000), rng=5)
    assert (parents < np.arange(len(events))).all()
    immigrants = np.bincount(events.sources[parents == -1])
    assert (abs(immigrants - 20_000 * NETWORK.baseline) < 4.2 * np.sqrt(immigrants)).all()
    child = np.flatnonzero(parents >= 0)
    delays = events.times[child] - events.times[parents[child]]
    for (s, r), weight in np.ndenumerate(NETWORK.weights):
        pair = (events.sources[parents[child]] == s) & (events.sources[child] == r)
        expected = weight * (events.sources == s).sum()
        assert abs(pair.sum() - expected) < 4.4 * np.sqrt(expected)
        assert stats.kstest(delays[pair] / NETWORK.tau[s, r], "expon").pvalue > 1e-5


def test_other_delays():
    law = stats.gamma(4, scale=0.5)
    events, parents = MODEL.sample_tree((0, 10_000), delays=law, rng=6)
    delays = (events.times - events.times[parents])[parents >= 0]
    assert stats.kstest(delays, law.cdf).pvalue > 1e-4 > stats.kstest(delays, "expon").pvalue
    children = np.bincount(parents[parents >= 0], minlength=len(events))[events.times < 9980]
    assert_mean(children, 0.6)
    assert_mean(children == 0, np.exp(-0.6))


def test_history_has_only_the_children_that_are_still_to_come():
    history = pb.Events(np.full(10_000, -100.0), (-100, 0))
    events, parents = pb.Hawkes(0, 0.5, 1).sample_tree(
        (0, 300), history=history, delays=stats.uniform(0, 200), rng=7
    )
    assert (parents != -1).all()
    assert abs((parents == -2).sum() - 2500) < 4 * 50
    assert stats.kstest(events.times[parents == -2] / 100, "uniform").pvalue > 1e-4


@pytest.mark.parametrize("method", METHODS)
def test_empty_and_short_samples(method):
    assert len(pb.Hawkes(0, 0.5, 1).sample((0, 5), method=method, rng=0)) == 0
    assert pb.HawkesNetwork(0, np.eye(3), 1).sample((0, 5), method=method, rng=0).n_sources == 3
    events = pb.HawkesNetwork(1, np.full((2, 2), 0.6), 1).sample((2, 9), method=method, rng=0)
    assert events == pb.Events(events.times, (2, 9), sources=events.sources, n_sources=2)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", [pb.Hawkes(1, 1.5, 1), pb.Hawkes(1e15, 0.5, 1)])
def test_an_explosion_is_refused(method, model):
    with pytest.raises(ValueError, match="20,000,000.*max_events"):
        model.sample((0, 1000), method=method, rng=0)


@pytest.mark.parametrize("method", METHODS)
def test_the_limit_never_shortens_a_sample(method):
    events = MODEL.sample((0, 100), method=method, rng=0)
    assert MODEL.sample((0, 100), method=method, rng=0, max_events=len(events)) == events
    with pytest.raises(ValueError, match="max_events"):
        MODEL.sample((0, 100), method=method, rng=0, max_events=len(events) - 1)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "ogata"}, ValueError, "method"),
        ({"delays": stats.norm()}, ValueError, "negative"),
        ({"delays": stats.gamma}, TypeError, "frozen"),
        ({"delays": 2.0}, TypeError, "frozen"),
        ({"delays": stats.expon(), "method": "thinning"}, ValueError, "branching"),
        ({"history": [1, 2]}, TypeError, "history"),
        ({"history": pb.Events([1], (0, 2))}, ValueError, "where history ends"),
    ],
)
def test_bad_options_are_named(options, error, message):
    with pytest.raises(error, match=message):
        MODEL.sample((0, 10), **options)


def test_plots_draw_the_intensity_and_the_tree():
    events = pb.Events([1, 2, 4], (0, 5))
    top, middle, bottom = Figure().subplots(3)
    pb.plots.conditional_intensity(top, MODEL, events)
    assert top.lines[0].get_ydata().max() == pytest.approx(1.6 + 0.6 * np.exp(-1))
    pb.plots.conditional_intensity(middle, NETWORK, pb.Events([1, 2], (0, 5), sources=[1, 0]))
    assert middle.get_legend_handles_labels()[1] == ["source 0", "source 1"]
    pb.plots.family_tree(bottom, events, [-1, 0, 1])
    assert bottom.lines[1].get_xydata().tolist() == [[2, 1], [4, 2]]
    with pytest.raises(ValueError, match="parents"):
        pb.plots.family_tree(bottom, events, [-1, 2, 1])
