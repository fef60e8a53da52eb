"""No sample, grid, bin or p-value hangs on the last bits of a float, which vary by processor."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import poissonbook as pb
from poissonbook._data.last_bits import at_least, snap

NUDGES = (1 - 1e-13, 1 + 1e-13)
SPAN, SQUARE = (0, 1), pb.Box((0, 1), (0, 1))
# Each has unit size, so that a rate is also a mean. The trapezium fills two thirds of its box.
REGIONS = {
    "square": SQUARE,
    "cube": pb.Box((0, 1), (0, 1), (0, 1)),
    "disc": pb.Disc((0, 0), np.pi**-0.5),
    "trapezium": pb.Polygon([(0, 0), (1.5, 0), (0.5, 1), (0, 1)]),
}
RATES = {
    "number": lambda m: m,
    "constant": pb.Constant,
    "sinusoid": lambda m: pb.Sinusoid(m, m / 2, 0.5),
    "loglinear": lambda m: pb.LogLinear(np.log(m / np.expm1(1)), 1),
    "omori": lambda m: pb.Omori(m / np.log(2), 1, 1),
    "piecewise": lambda m: pb.Piecewise([0, 0.25, 0.5], [m / 2, 1.5 * m], periodic=True),
    "function": lambda m: lambda t: 2 * m * np.cos(2 * np.pi * t) ** 2,
}
MAPS = {
    "number": lambda m: m,
    "flat": lambda m: lambda x, *_: m + 0 * x,
    "ramp": lambda m: lambda x, *_: m * (1 + x) / 1.5,
}


class Steady(pb.Model):
    """A reader's model, which inherits its sampler."""

    def __init__(self, rate):
        self.rate = rate

    def intensity(self, t, events):
        return np.full(np.shape(t), self.rate)

    def compensator(self, t, events):
        return self.rate * (np.asarray(t) - events.window[0])


def field(mean=0.0, variance=0.0):
    return pb.GaussianField(mean, variance, 0.2)


def surface(m):
    return pb.Surface([0.25, 0.75], [0.25, 0.75], m * np.array([[0.5, 1], [1, 1.5]]))


def network(m):
    return pb.HawkesNetwork([m, m / 2], [[0.5, 0.25], [0, 0.2]], 1e-3)


def after(n):
    """A history of `n` events, nearly all of whose children are still to come."""
    return {"history": pb.Events(np.linspace(-1e-6, 0, n), (-1, 0))}


def of_rate(sampler, rate, window):
    def sample(m, rng):
        bound = {"bound": 2 * m} if sampler is pb.sample_thinning else {}
        return sampler(rate(m), window, rng=rng, **bound)

    return sample


def of_model(model, window=SPAN, **options):
    return lambda m, rng: model(m).sample(window, rng=rng, **options)


# Each takes a mean m, and a generator.
SAMPLERS = {
    **{
        f"{sampler.__name__}-{name}": of_rate(sampler, RATES[name], SPAN)
        for sampler, name in product(
            (pb.sample_top_down, pb.sample_rescaling, pb.sample_thinning), RATES
        )
    },
    **{
        f"{sampler.__name__}-{name}-{region}": of_rate(sampler, MAPS[name], REGIONS[region])
        for sampler, name, region in product(
            (pb.sample_top_down, pb.sample_thinning), MAPS, REGIONS
        )
        if region != "cube" or name == "number"
    },
    "sample_top_down-surface": of_rate(pb.sample_top_down, surface, SQUARE),
    "sample_intervals": of_rate(pb.sample_intervals, float, SPAN),
    "sample_hard_core": lambda m, rng: pb.sample_hard_core(
        m / 1.21, SQUARE, distance=0.05, rng=rng
    ),
    "Poisson": of_model(pb.Poisson),
    "Poisson-function": of_model(lambda m: pb.Poisson(RATES["function"](m))),
    "Poisson-plane": of_model(pb.Poisson, SQUARE),
    "Renewal": of_model(lambda m: pb.Renewal(stats.gamma(2, scale=0.5 / m))),
    "Renewal-stationary": of_model(
        lambda m: pb.Renewal(stats.gamma(1, scale=1 / m), stationary=True)
    ),
    "Hawkes": of_model(lambda m: pb.Hawkes(m, 0.5, 1e-3)),
    "Hawkes-thinning": of_model(lambda m: pb.Hawkes(m, 0.5, 0.1), method="thinning"),
    "Hawkes-children": of_model(lambda m: pb.Hawkes(1, m / 500, 1e-3), **after(500)),
    "Hawkes-tree": lambda m, rng: pb.Hawkes(m, 0.5, 1e-3).sample_tree(SPAN, rng=rng)[0],
    "HawkesNetwork": of_model(network),
    "HawkesNetwork-thinning": of_model(network, method="thinning"),
    "ETAS": of_model(lambda m: pb.ETAS(m, 0.02, 1, 0.01, 1.2, cutoff=3.0)),
    "CompoundPoisson": of_model(lambda m: pb.CompoundPoisson(m, stats.expon())),
    "Thomas": of_model(lambda m: pb.Thomas(m / 1.12, 2, 0.01)),
    "Thomas-children": of_model(lambda m: pb.Thomas(2, m / 2, 0.01), SQUARE),
    "Thomas-trend": of_model(lambda m: pb.Thomas(2, 1, 0.01, trend=m / 3), SQUARE),
    "MaternCluster": of_model(lambda m: pb.MaternCluster(m / 1.21, 2, 0.05), SQUARE),
    "LogGaussianCox": of_model(lambda m: pb.LogGaussianCox(field(np.log(m)))),
    "LogGaussianCox-plane": of_model(
        lambda m: pb.LogGaussianCox(field(np.log(m), 1)), SQUARE, cells=8
    ),
    "Model": of_model(Steady),
    "SigmoidalCox": of_model(lambda m: pb.SigmoidalCox(field(0, 1), m)),
}


def require_same_sample(name, mean, seed):
    def draw(m):
        sample = SAMPLERS[name](m, rng := np.random.default_rng(seed))
        return np.asarray(sample), rng.random()  # What is drawn next must not move either.

    points, following = draw(mean)
    for nudged, next_draw in (draw(mean * nudge) for nudge in NUDGES):
        assert (nudged.shape, next_draw) == (points.shape, following), (mean, seed)
        np.testing.assert_allclose(nudged, points, rtol=0, atol=1e-7)


def test_every_sampler_and_model_is_tried():
    drawn = {name for name in pb.__all__ if name.startswith("sample_")}
    drawn |= {name for name in pb.__all__ if hasattr(getattr(pb, name), "sample")}
    assert drawn - {name.partition("-")[0] for name in SAMPLERS} == {"GaussianField"}


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLERS)
def test_round_means_give_the_same_sample_when_nudged(name):
    # numpy changes its algorithm at 10, and the batches of gaps are sized by a square root.
    for mean, seed in [*product([10], range(3)), (5, 3), (9, 4), (20, 5), (100, 6)]:
        require_same_sample(name, mean, seed)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    st.sampled_from(list(SAMPLERS)), st.integers(1, 60) | st.floats(0.1, 60), st.integers(0, 999)
)
def test_any_mean_gives_the_same_sample_when_nudged(name, mean, seed):
    require_same_sample(name, mean, seed)


@pytest.mark.parametrize("kernel", ["squared_exponential", "exponential"])
@pytest.mark.parametrize("scale", [0.05, 1 / 7, 0.25, 1 / 3, 0.5, 1, 2, 10])
@pytest.mark.parametrize("window", [SPAN, pb.Box((0, 0.6), (0, 0.8))])
def test_a_field_keeps_its_grid_when_its_length_scale_is_nudged(kernel, scale, window):
    first, *others = (
        pb.GaussianField(0, 1, scale * nudge, kernel).sample_grid(window, 16, rng=0)
        for nudge in (1, *NUDGES)
    )
    np.testing.assert_allclose(others, [first, first], atol=1e-4)


def test_grids_and_darts_keep_their_number_when_the_window_is_nudged():
    def sizes(k):
        cox = pb.LogGaussianCox(pb.GaussianField(0, 1, 8))
        trapezium, rng = (
            pb.Polygon([(0, 0), (1.5, 0), (0.5 * k, 1), (0, 1)]),
            np.random.default_rng(0),
        )
        for n in range(1, 20):
            trapezium.uniform(n, rng=rng)
        return (
            cox.sample_intensity((0, 300.5 * k), rng=0).rates.size,
            cox.sample_intensity(pb.Box((0, 2), (0, k)), cells=9, rng=0).values.shape,
            rng.random(),
        )

    assert sizes(NUDGES[0]) == sizes(1) == sizes(NUDGES[1])


def test_a_quadrat_test_draws_alike_in_any_unit():
    points = SQUARE.uniform(270, rng=0)  # numpy changes its binomial algorithm at a mean of 30.
    patterns = (pb.Pattern(k * points, pb.Box((0, k), (0, k))) for k in np.arange(1, 40) / 10)
    assert len({pb.quadrat_test(p, (3, 3), n_resamples=99, rng=0).pvalue for p in patterns}) == 1


def test_bounds_on_ruin_are_the_same_in_any_unit():
    chances = [
        pb.CompoundPoisson(1, stats.expon(scale=k)).ruin_probability(
            k * np.arange(8), premium=2 * k, points=4096
        )
        for k in np.linspace(0.1, 3, 30)
    ]
    assert np.ptp(chances, axis=0).max() < 1e-9


@pytest.mark.parametrize("periodic", [False, True])
def test_an_event_on_an_edge_but_for_rounding_is_in_the_step_that_ends_there(periodic):
    steps = 4 if periodic else 40
    rate = pb.Piecewise(0.3 * np.arange(steps + 1), np.arange(steps), periodic)
    on_edges = (0.3 * np.arange(1, 41)).round(1)
    assert rate(on_edges).tolist() == (np.arange(40) % steps).tolist()
    assert rate(on_edges[:-1] + 1e-12).tolist() == (np.arange(1, 40) % steps).tolist()


@given(st.integers(0, 10**9), st.sampled_from(NUDGES))
def test_snap_restores_halves_and_moves_nothing_far(twice, nudge):
    assert snap(twice / 2 * nudge) == twice / 2
    assert snap(np.pi * twice) == pytest.approx(np.pi * twice, rel=1e-12)


@pytest.mark.parametrize("observed", [9.01408450704227, -2.5])
def test_a_tie_but_for_rounding_counts(observed):
    simulated = observed + np.array([-1e-6, -3e-14, 0, 3e-14])
    assert at_least(simulated, observed).tolist() == [False, True, True, True]
