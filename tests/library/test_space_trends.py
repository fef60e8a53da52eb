"""Clusters over a trend: the inhomogeneous K, empty space, sampling, the fit and its errors."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, signal
from scipy.spatial.distance import cdist
from scipy.special import erf

import poissonbook as pb
from poissonbook import checks
from poissonbook._inference.cox.fit_cluster import sandwich
from reference import REFERENCE

SQUARE, CUBE, DISC = pb.Box((0, 1), (0, 1)), pb.Box((0, 1), (0, 2), (0, 1)), pb.Disc((1, 2), 0.6)
ELL = pb.Polygon([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)])
EAST = {"east": lambda x, *rest: x}
KNOWN = REFERENCE["spatial"]["bei"]["thomas_elev_grad"]


def ramp(x, *rest):
    return 30 * np.exp(2 * x)


def scatter(window, n, rng):
    return pb.Pattern(window.uniform(n, rng=rng), window)


@pytest.fixture(scope="module")
def forest():
    trees, ground = pb.datasets.bei(), pb.datasets.bei_covariates()
    return pb.fit_cluster(trees, covariates=ground, correction="isotropic")


@pytest.mark.parametrize("window", [SQUARE, CUBE], ids=repr)
@pytest.mark.parametrize("correction", ["translation", "none"])
def test_the_inhomogeneous_k_matches_a_sum_over_all_pairs(window, correction):
    pattern, r = scatter(window, 400, 1), np.array([0.3, 0.02, 0.1])
    points, sides = pattern.points, np.ptp(window.bounds, axis=1)
    overlap = (sides - np.abs(points[:, None] - points) * (correction != "none")).prod(axis=2)
    heights, apart = ramp(*points.T), cdist(points, points) + np.diag(np.full(400, np.inf))
    brute = [((apart <= s) / overlap / np.outer(heights, heights)).sum() for s in r]
    for intensity in (ramp, heights, list(heights)):
        found = pb.ripley_k(pattern, r, correction=correction, intensity=intensity)
        assert found == pytest.approx(brute, rel=1e-12)


def test_an_intensity_is_not_renormalised():
    trees, r = pb.datasets.redwood(), [0.05, 0.2]
    plain = pb.ripley_k(trees, r, correction="isotropic")
    given = pb.ripley_k(trees, r, correction="isotropic", intensity=10)
    assert given == pytest.approx(plain * 62 * 61 / 10**2)
    halved = pb.ripley_l(trees, r, correction="isotropic", intensity=20)
    assert halved == pytest.approx(np.sqrt(given / np.pi) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("window", [SQUARE, ELL], ids=repr)
def test_a_trend_raises_k_but_not_the_inhomogeneous_k(window):
    rng = np.random.default_rng(2)
    samples = [pb.sample_thinning(ramp, window, bound=222, rng=rng) for _ in range(300)]
    allowed = [pb.ripley_k(p, 0.2, intensity=ramp) for p in samples]
    checks.agree(checks.mean("inhomogeneous", allowed, np.pi * 0.04))
    with pytest.raises(AssertionError):
        checks.agree(checks.mean("plain", [pb.ripley_k(p, 0.2) for p in samples], np.pi * 0.04))


def test_the_default_correction_suits_the_window():
    for window, correction in [(ELL, "isotropic"), (DISC, "translation"), (CUBE, "translation")]:
        pattern = scatter(window, 50, 3)
        for summary in (pb.ripley_k, pb.ripley_l):
            assert summary(pattern, 0.2) == summary(pattern, 0.2, correction=correction)
    trees = pb.datasets.redwood()
    outline = pb.Pattern(trees.points, pb.Polygon([(0, -1), (1, -1), (1, 0), (0, 0)]))
    assert pb.clark_evans(outline) == pytest.approx(pb.clark_evans(trees))


@pytest.mark.slow
@pytest.mark.parametrize("window", [DISC, ELL], ids=repr)
def test_the_clark_evans_ratio_averages_one_in_any_window(window):
    rng = np.random.default_rng(4)
    samples = [scatter(window, 50, rng) for _ in range(600)]
    checks.agree(checks.mean("corrected", [pb.clark_evans(p) for p in samples], 1))
    with pytest.raises(AssertionError):
        checks.agree(checks.mean("not", [pb.clark_evans(p, correction="none") for p in samples], 1))


def test_empty_space_about_one_point_is_a_ratio_of_areas():
    r = np.array([0.25, 0.1, 0])
    one = pb.Pattern([(0.5, 0.5)], SQUARE)
    assert pb.empty_space_f(one, r) == pytest.approx(np.pi * r**2 / (1 - 2 * r) ** 2, abs=0.004)
    one = pb.Pattern([DISC.centre], DISC)
    assert pb.empty_space_f(one, r) == pytest.approx((r / (0.6 - r)) ** 2, abs=0.004)
    for window, covered in [(ELL, np.pi * r**2), (CUBE, 4 / 3 * np.pi * r**3)]:
        one = pb.Pattern([[0.25] * window.ndim], window)
        found = pb.empty_space_f(one, r, correction="none", n_places=200_000)
        assert found == pytest.approx(covered / window.volume, abs=3e-4)
    assert pb.empty_space_f(pb.Pattern([], SQUARE), 0.2) == 0


def test_the_places_do_not_fall_in_step_with_a_plantation():
    rows = (np.arange(100) + 0.5) / 100
    plantation = pb.Pattern(np.dstack(np.meshgrid(rows, rows)).reshape(-1, 2), SQUARE)
    assert pb.empty_space_f(plantation, 0.004) == pytest.approx(np.pi * 0.16, abs=0.01)


@pytest.mark.slow
def test_empty_space_follows_the_poisson_law_once_the_edge_is_allowed_for():
    rng, theory = np.random.default_rng(5), 1 - np.exp(-40 * np.pi * 0.01)
    samples = [pb.sample_top_down(40, ELL, rng=rng) for _ in range(500)]
    border, none = (
        [pb.empty_space_f(p, 0.1, correction=c, n_places=300) for p in samples]
        for c in ("border", "none")
    )
    checks.agree(checks.mean("border", border, theory))
    with pytest.raises(AssertionError):
        checks.agree(checks.mean("none", none, theory))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [pb.Thomas, pb.MaternCluster])
def test_samples_over_a_trend_have_its_intensity_and_the_clusters_k(kind):
    trend = pb.Surface([0.25, 0.75], [0.25, 0.75], [[0.5, 1], [3, 1.5]])
    model, rng = kind(30, 4, 0.05, trend=trend), np.random.default_rng(6)
    samples = [model.sample(SQUARE, rng=rng) for _ in range(400)]
    counts = np.array([np.histogram2d(*p.points.T, [[0, 0.5, 1]] * 2)[0].ravel() for p in samples])
    ks = [pb.ripley_k(p, 0.08, intensity=120 * trend(*p.points.T)) for p in samples]
    checks.agree(
        *(
            checks.mean("quarter", c, 30 * s)
            for c, s in zip(counts.T, trend.values.flat, strict=True)
        ),
        checks.mean("K", ks, model.ripley_k(0.08)),
    )


def test_a_trend_may_be_a_function_and_serves_in_time_too():
    model, rng = pb.MaternCluster(5, 4, 0.1, trend=lambda t: t), np.random.default_rng(7)
    counts = [len(model.sample((0, 3), rng=rng)) for _ in range(150)]
    checks.agree(checks.mean("count", counts, 20 * 4.5))
    events, parents = model.sample_families((0, 3), rng=rng)
    assert np.abs(events.times - parents[events.marks]).max() <= 0.1
    assert repr(pb.Thomas(1, 2, 3)) == "Thomas(parent_rate=1.0, mean_children=2.0, spread=3.0)"


def test_the_forest_fit_matches_spatstat(forest):
    # spatstat's default quadrature is coarse, and its sandwich leaves out the farthest pairs.
    assert forest.params["parent_rate"] == pytest.approx(KNOWN["par"]["kappa"], rel=1e-3)
    assert forest.params["spread"] == pytest.approx(KNOWN["par"]["scale"], rel=1e-3)
    assert forest.contrast == pytest.approx(KNOWN["objective"], rel=1e-3)
    assert list(forest.stderr.values()) == pytest.approx(list(KNOWN["se"].values()), rel=4e-3)


def test_the_forest_errors_match_a_sum_over_pairs_of_cells(forest):
    trees, ground = pb.datasets.bei(), pb.datasets.bei_covariates()
    poisson, (kappa, _, omega, *_) = pb.fit_spatial_poisson(trees, ground), forest.params.values()
    assert forest.coefficients == poisson.params and forest.rate == poisson.model.rate
    areas = np.outer([2.5, *[5] * 199, 2.5], [2.5, *[5] * 99, 2.5])
    masses = [z * areas * forest.rate.values for z in (1, *(g.values for g in ground.values()))]
    bell = np.exp(-((5 * np.arange(-50, 51) / (2 * omega)) ** 2))
    excess = np.outer(bell, bell) / (4 * np.pi * kappa * omega**2)
    pairs = [[np.sum(a * signal.fftconvolve(b, excess, "same")) for a in masses] for b in masses]
    brute = poisson.covariance + poisson.covariance @ pairs @ poisson.covariance
    assert forest.covariance == pytest.approx(brute, rel=5e-3)


def test_the_forest_fit_prints_pickles_and_gives_intervals(forest):
    assert "grad                5.85          2.9" in repr(forest)
    assert pickle.loads(pickle.dumps(forest)) == forest
    assert forest.conf_int()["grad"] == pytest.approx((0.24, 11.46), abs=0.02)
    mean = pb.spatial_integral(forest.model.trend, pb.datasets.bei().window) / 500_000
    assert mean == pytest.approx(1) and forest.model.mean_rate == pytest.approx(3604 / 500_000)
    assert pb.fit_cluster(pb.datasets.redwood()).conf_int() == {}


def test_empty_space_rejects_the_forest_fit(forest):
    trees = pb.datasets.bei()
    result = pb.envelope_test(
        trees,
        [10, 20, 30],
        summary=pb.empty_space_f,
        simulate=lambda rng: forest.model.sample(trees.window, rng=rng),
        n_resamples=39,
        rng=8,
    )
    assert result.observed[1] > result.expected[1] + 0.1 and result.pvalue <= 0.1


@pytest.mark.parametrize("spread", [1e-5, 0.002, 0.05, 2])
@pytest.mark.parametrize("window", [pb.Box((0, 3)), SQUARE, CUBE], ids=repr)
def test_the_error_of_a_constant_rate_has_a_closed_form(window, spread):
    # The variance of log N is 1 / N, plus the chance that a sibling is inside over kappa |W|.
    s = np.ptp(window.bounds, axis=1) / (2 * spread)
    inside = np.prod(erf(s) + np.expm1(-(s**2)) / (s * np.sqrt(np.pi)))
    trend = pb.fit_spatial_poisson(scatter(window, 1000, 9))
    found = sandwich(trend, {}, pb.Thomas(7, 1, spread), window)
    assert found.item() == pytest.approx(1 / 1000 + inside / (7 * window.volume), rel=0.02)


def test_the_error_for_matern_clusters_in_a_disc_matches_an_integral():
    def overlap(r, radius):
        t = min(r / (2 * radius), 1)
        return 2 / np.pi * (np.arccos(t) - t * np.sqrt(1 - t**2))

    inside = integrate.quad(lambda r: overlap(r, 0.6) * overlap(r, 0.2) * 2 * r / 0.04, 0, 0.4)[0]
    trend = pb.fit_spatial_poisson(scatter(DISC, 1000, 10))
    found = sandwich(trend, {}, pb.MaternCluster(7, 1, 0.2), DISC)
    assert found.item() == pytest.approx(1 / 1000 + inside / (7 * DISC.volume), rel=1e-3)


@settings(max_examples=4)
@given(st.sampled_from([0, 1.7e6]), st.sampled_from([1e-2, 1e3]))
def test_the_fit_follows_the_unit_and_ignores_the_origin(shift, unit):
    trees = pb.Thomas(30, 5, 0.03, trend=lambda x, y: 2 * x).sample(SQUARE, rng=11)
    moved = pb.Pattern(shift + unit * trees.points, pb.Box(*(shift + unit * SQUARE.bounds)))
    before, after = (pb.fit_cluster(pattern, covariates=EAST) for pattern in (trees, moved))
    assert after.params["spread"] / unit == pytest.approx(before.params["spread"], rel=1e-3)
    assert after.stderr["east"] * unit == pytest.approx(before.stderr["east"], rel=1e-3)


def test_repeated_points_raise_a_doubt():
    points = pb.datasets.redwood().points
    twice = pb.Pattern(np.vstack([points, points[:15]]), pb.datasets.redwood().window)
    with pytest.warns(UserWarning, match="15 of the 77"):
        pb.empty_space_f(twice, 0.1)
    with pytest.warns(UserWarning, match="15 of the 77") as caught:
        fit = pb.fit_cluster(twice, covariates=EAST)
    assert len(caught) == len(fit.notes) == 1


def test_without_clusters_the_errors_are_the_poisson_ones():
    cells = pb.datasets.cells()
    with pytest.warns(UserWarning, match="no clusters"):
        fit = pb.fit_cluster(cells, covariates=EAST)
    poisson = pb.fit_spatial_poisson(cells, EAST)
    assert fit.stderr["east"] == pytest.approx(poisson.stderr["east"], rel=0.01)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pb.fit_cluster(pb.datasets.coal(), covariates=EAST), "need a Pattern"),
        (lambda: pb.fit_cluster(scatter(ELL, 9, 0), covariates={"spread": ramp}), "spread"),
        (lambda: pb.fit_cluster(scatter(ELL, 9, 0), covariates=[ramp]), "map names"),
        (lambda: pb.Thomas(9, 3, 0.1, trend=lambda x, y: x - 0.5).sample(ELL), "zero or more"),
        (lambda: pb.Thomas(9, 3, 0.1, trend=1e9).sample(ELL, rng=0), "max_events"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
