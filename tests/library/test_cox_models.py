"""Gaussian fields, and the Cox and cluster processes, against their closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats
from scipy.spatial.distance import cdist

import poissonbook as pb
from poissonbook import checks
from poissonbook._models import field as fields
from reference import REFERENCE

SQUARE = pb.Box((0, 1), (0, 1))
CORRELATION = {
    "squared_exponential": lambda r: np.exp(-0.5 * r * r),
    "exponential": lambda r: np.exp(-r),
}


class OneHot:
    """Stands in for a generator: its noise is the k-th unit vector."""

    def __init__(self, k):
        self.k = k

    def standard_normal(self, shape):
        noise = np.zeros(shape)
        noise.flat[self.k], self.size = 1, noise.size
        return noise


def exact_covariance(draw):
    """A draw is linear in its noise, so unit vectors reveal the matrix and hence the covariance."""
    draw(first := OneHot(0))
    columns = np.array([draw(OneHot(k)).ravel() for k in range(first.size)])
    return columns.T @ columns


@pytest.mark.parametrize("kernel", CORRELATION)
@pytest.mark.parametrize("shape", [(12,), (5, 3)])
@pytest.mark.parametrize("step", [3, 0.7, 0.1, 1e-3])
def test_a_grid_has_the_exact_covariance_at_any_length_scale(kernel, shape, step):
    steps = step * np.array([1, 1.2])[: len(shape)]
    nodes = np.indices(shape).reshape(len(shape), -1).T * steps
    found = exact_covariance(lambda rng: fields.on_grid(kernel, shape, steps, rng))
    assert found == pytest.approx(CORRELATION[kernel](cdist(nodes, nodes)), abs=1e-9, rel=0)


def test_a_smooth_field_is_exact_on_a_padded_torus_too(monkeypatch):
    monkeypatch.setattr(fields, "_MAX_AXIS", 4)
    nodes, kernel = 0.1 * np.arange(12.0)[:, None], "squared_exponential"
    found = exact_covariance(lambda rng: fields.on_grid(kernel, [12], np.array([0.1]), rng))
    assert found == pytest.approx(CORRELATION[kernel](cdist(nodes, nodes)), abs=1e-9, rel=0)


@pytest.mark.parametrize("kernel", CORRELATION)
@pytest.mark.parametrize("shape", [(1, 1), (6, 1), (80, 1), (30, 2)])
def test_scattered_points_have_the_exact_covariance(kernel, shape):
    points = np.random.default_rng(0).uniform(-3, 9, shape)
    points[-1] = points[0]
    found = exact_covariance(lambda rng: fields.at_points(kernel, points, rng))
    assert found == pytest.approx(CORRELATION[kernel](cdist(points, points)), abs=1e-9, rel=0)


@pytest.mark.parametrize("kernel", CORRELATION)
def test_a_large_grid_at_a_long_length_scale_has_the_right_increments(kernel):
    field = pb.GaussianField(3, 2, 1.5, kernel)
    assert field.sample_grid(SQUARE, 256, rng=0).shape == (256, 256)
    rng = np.random.default_rng(1)
    f = np.array([field.sample_grid(pb.Box((0, 2), (5, 6)), 8, rng=rng) for _ in range(500)])
    theory = 4 * (1 - CORRELATION[kernel](math.hypot(1.75, 0.75) / 1.5))
    checks.agree(
        checks.mean("mean", f[:, 0, 0], 3),
        checks.mean("increment", (f[:, 0, 0] - f[:, -1, -1]) ** 2, theory),
    )


def count_moments(model, window, rate, excess, n=1500):
    """Check E N and E N(N - 1), which is (E N)² plus `excess`."""
    rng = np.random.default_rng(2)
    counts = np.array([len(model(window, rng=rng)) for _ in range(n)])
    mean = rate * (window.volume if isinstance(window, pb.Box) else window[1] - window[0])
    checks.agree(
        checks.mean("mean", counts, mean),
        checks.mean("pairs", counts * (counts - 1), mean**2 + excess),
        checks.variance("variance", counts, mean + excess),
    )


def over_pairs(function, ndim):
    """The integral of function(distance) over all pairs in the unit interval or square."""
    u, w = special.roots_sh_legendre(40)
    w = 2 * w * (1 - u)
    return w @ function(u) if ndim == 1 else w @ function(np.hypot.outer(u, u)) @ w


@pytest.mark.slow
@pytest.mark.parametrize("kernel", CORRELATION)
@pytest.mark.parametrize("window", [(4, 5), SQUARE], ids=["time", "plane"])
def test_log_gaussian_moments(kernel, window):
    model, rate = pb.LogGaussianCox(pb.GaussianField(3, 0.4, 0.2, kernel)), math.exp(3.2)
    assert model.mean_rate == pytest.approx(rate)
    assert model.pair_correlation(0.2) == pytest.approx(np.exp(0.4 * CORRELATION[kernel](1)))
    ndim = 1 + (window is SQUARE)
    excess = rate**2 * over_pairs(lambda r: model.pair_correlation(r) - 1, ndim)
    count_moments(lambda w, rng: model.sample(w, cells=20, rng=rng), window, rate, excess, 1000)


def test_the_moments_catch_a_field_drawn_afresh_in_each_cell():
    model = pb.LogGaussianCox(pb.GaussianField(3, 0.4, 0.2))
    wrong = pb.LogGaussianCox(pb.GaussianField(3, 0.4, 1e-4))
    excess = model.mean_rate**2 * over_pairs(lambda r: model.pair_correlation(r) - 1, 1)
    with pytest.raises(AssertionError, match="simulation gave"):
        count_moments(
            lambda w, rng: wrong.sample(w, cells=20, rng=rng), (0, 1), math.exp(3.2), excess, 300
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kernel", "window"),
    [("squared_exponential", (4, 5)), ("exponential", (4, 5)), ("exponential", SQUARE)],
)
def test_sigmoidal_moments(kernel, window):
    model = pb.SigmoidalCox(pb.GaussianField(-0.5, 4, 0.3, kernel), bound=40)
    z, w = special.roots_hermitenorm(60)
    w = w / w.sum()
    heights = 40 * special.expit(-0.5 + 2 * z)
    assert model.mean_rate == pytest.approx(w @ heights, rel=1e-6)

    @np.vectorize
    def covariance(r):
        c = CORRELATION[kernel](r / 0.3)
        other = 40 * special.expit(-0.5 + 2 * np.add.outer(c * z, math.sqrt(1 - c * c) * z))
        return (w * heights) @ other @ w - (w @ heights) ** 2

    count_moments(model.sample, window, w @ heights, over_pairs(covariance, 1 + (window is SQUARE)))


def sibling_density(kind, ndim, r, spread):
    """The density of the difference between two offsets, at distance r."""
    if kind is pb.Thomas:
        return np.exp(-(r**2) / (4 * spread**2)) / (4 * np.pi * spread**2) ** (ndim / 2)
    x = np.minimum(r / (2 * spread), 1)
    lens = {
        1: 1 - x,
        2: 2 / np.pi * (np.arccos(x) - x * np.sqrt(1 - x * x)),
        3: 1 - 1.5 * x + x**3 / 2,
    }
    return lens[ndim] / {1: 2, 2: np.pi, 3: 4 * np.pi / 3}[ndim] / spread**ndim


@pytest.mark.parametrize("kind", [pb.Thomas, pb.MaternCluster])
@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_cluster_k_is_the_integral_of_the_pair_correlation(kind, ndim):
    def shell(r):
        area = {1: 2, 2: 2 * np.pi * r, 3: 4 * np.pi * r * r}[ndim]
        return area * (1 + sibling_density(kind, ndim, r, 0.2) / 7)

    r = [0, 0.05, 0.3, 0.4, 1]
    expected = [integrate.quad(shell, 0, end, points=[min(end, 0.4)])[0] for end in r]
    assert kind(7, 3, 0.2).ripley_k(r, ndim=ndim) == pytest.approx(expected, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [pb.Thomas, pb.MaternCluster])
@pytest.mark.parametrize("window", [(4, 5), SQUARE], ids=["time", "plane"])
def test_cluster_moments(kind, window):
    ndim = 1 + (window is SQUARE)
    excess = 6 * 4**2 * over_pairs(lambda r: sibling_density(kind, ndim, r, 0.25), ndim)
    count_moments(kind(6, 4, 0.25).sample, window, 24, excess)


def test_the_moments_catch_the_loss_of_parents_beyond_the_window(monkeypatch):
    monkeypatch.setattr(pb.Thomas, "_reach", 0)
    excess = 6 * 4**2 * over_pairs(lambda r: sibling_density(pb.Thomas, 2, r, 0.25), 2)
    with pytest.raises(AssertionError, match="mean: simulation gave"):
        count_moments(pb.Thomas(6, 4, 0.25).sample, SQUARE, 24, excess, 200)


@pytest.mark.parametrize("window", [(0, 300), pb.Disc((5, 5), 10), pb.Box(*[(0, 6)] * 3)])
def test_matern_children_are_uniform_about_the_parents_that_mark_them(window):
    model = pb.MaternCluster(1, 6, 0.01)
    children, parents = model.sample_families(window, rng=0)
    offsets = (np.asarray(children) - parents[children.marks]).reshape(len(children), -1)
    volumes = (np.linalg.norm(offsets, axis=1) / 0.01) ** offsets.shape[1]
    assert stats.kstest(volumes, "uniform").pvalue > 1e-4
    assert np.array_equal(model.sample(window, rng=0), children)


@pytest.mark.parametrize(("key", "correction"), [("isotropic",) * 2, ("translate", "translation")])
def test_the_redwood_fit_matches_spatstat(key, correction):
    reference = REFERENCE["spatial"]["redwood_cluster"][f"thomas_tiefree_{key}"]
    r = np.linspace(reference["rmin"], reference["rmax"], reference["n_r"])
    fit = pb.fit_cluster(pb.datasets.redwood(), r=r, correction=correction, power=reference["q"])
    found = [*vars(fit.model).values(), fit.contrast]
    par = reference["par"]
    expected = [par["kappa"], reference["mu"], par["scale"], reference["objective"]]
    assert fit.converged and found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("family", "kind"), [("thomas", pb.Thomas), ("matern", pb.MaternCluster)])
def test_minimum_contrast_recovers_clusters_in_time(family, kind):
    events = kind(0.1, 5, 0.5).sample((0, 20_000), rng=0)
    fit = pb.fit_cluster(events, family, r=np.linspace(0, 3, 60))
    assert list(vars(fit.model).values()) == pytest.approx([0.1, 5, 0.5], rel=0.15)


def test_a_pattern_without_clusters_is_said_to_have_none():
    with pytest.warns(UserWarning, match="no clusters"):
        fit = pb.fit_cluster(pb.datasets.cells())
    assert not fit.converged and "no clusters" in repr(fit)


@settings(max_examples=5)
@given(st.sampled_from([1e-5, 1, 86_400]), st.sampled_from([0, -30, 1e5]))
def test_a_cluster_fit_follows_the_unit_and_the_origin(unit, shift):
    trees, r = pb.datasets.redwood(), np.linspace(0, 0.2497, 40)
    moved = pb.Pattern((trees.points + shift) * unit, pb.Box(*(trees.window.bounds + shift) * unit))
    a, b = pb.fit_cluster(trees, r=r).model, pb.fit_cluster(moved, r=r * unit).model
    found = [b.parent_rate * unit**2, b.mean_children, b.spread / unit]
    assert found == pytest.approx(list(vars(a).values()), rel=1e-5)


FIELD = pb.GaussianField(1, 1, 2)


@pytest.mark.parametrize(
    "model",
    [
        pb.LogGaussianCox(FIELD),
        pb.SigmoidalCox(FIELD, 5),
        pb.Thomas(1, 3, 1),
        pb.MaternCluster(1, 3, 1),
    ],
)
def test_samples_follow_a_shift_of_the_window(model):
    near, far = model.sample((0, 30), rng=0), model.sample((1.7e9, 1.7e9 + 30), rng=0)
    assert len(near) > 10 and far.times - 1.7e9 == pytest.approx(near.times, abs=1e-4)
    triangle = pb.Polygon([(0, 0), (6, 0), (0, 6)])
    assert model.sample(triangle, rng=0).window == triangle


def test_empty_samples():
    for model in (pb.SigmoidalCox(FIELD, 0), pb.Thomas(1e-12, 3, 1), pb.MaternCluster(1, 0, 1)):
        assert len(model.sample((0, 1), rng=0)) == len(model.sample(SQUARE, rng=0)) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pb.GaussianField(0, -1, 1), "variance"),
        (lambda: pb.GaussianField(0, 1, 0), "length_scale"),
        (lambda: pb.GaussianField(0, 1, 1, "cubic"), "kernel"),
        (lambda: FIELD.sample_grid(SQUARE, 10**5), "fewer cells"),
        (lambda: FIELD.sample(np.zeros((5000, 2))), "4,096"),
        (lambda: pb.LogGaussianCox(3), "GaussianField"),
        (lambda: pb.LogGaussianCox(pb.GaussianField(1000, 1, 1)).sample((0, 1)), "logarithm"),
        (lambda: pb.LogGaussianCox(pb.GaussianField(40, 1, 1)).sample((0, 1)), "max_events"),
        (lambda: pb.LogGaussianCox(FIELD).sample(pb.Box(*[(0, 1)] * 3)), "plane"),
        (lambda: pb.SigmoidalCox(FIELD, 1e15).sample((0, 1)), "max_events"),
        (lambda: pb.Thomas(1, 1e15, 1).sample((0, 100), rng=0), "children"),
        (lambda: pb.Thomas(1, 1, 1e6).sample(SQUARE), "parents"),
        (lambda: pb.Thomas(1, 1, -1), "spread"),
        (lambda: pb.Thomas(1, 1, 1).ripley_k(-1), "r must"),
        (lambda: pb.fit_cluster(pb.datasets.redwood(), "cauchy"), "family"),
        (lambda: pb.fit_cluster(pb.datasets.redwood(), r=[0, 0.1]), "three or more"),
        (lambda: pb.fit_cluster(pb.datasets.redwood()[:2]), "too few"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
