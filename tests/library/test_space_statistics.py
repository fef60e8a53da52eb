"""Summaries and tests of patterns, against spatstat, brute force and closed forms."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

import poissonbook as pb
from poissonbook import checks
from reference import REFERENCE

SQUARE, CUBE, DISC = pb.Box((0, 1), (0, 1)), pb.Box((0, 1), (0, 2), (0, 1)), pb.Disc((1, 2), 0.6)
ELL = pb.Polygon([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)])
PAIR = pb.Pattern([(0.4, 0.5), (0.6, 0.5)], SQUARE)


def scatter(window, n, rng):
    return pb.Pattern(window.uniform(n, rng=rng), window)


@pytest.mark.parametrize("name", ["japanesepines", "redwood", "cells"])
def test_against_spatstat(name):
    pattern, known = getattr(pb.datasets, name)(), REFERENCE["spatial"]["patterns"][name]
    ratio, quadrats, k = known["clark_evans"], pb.quadrat_test(pattern, (3, 3)), known["K"]
    for ours, theirs in [
        (pb.nearest_neighbour_distances(pattern).mean(), ratio["mean_nn"]),
        (pb.clark_evans(pattern, correction="none"), ratio["naive"]),
        (pb.clark_evans(pattern, correction="donnelly"), ratio["donnelly"]),
        (quadrats.statistic, known["quadrat"]["X2"]),
        (quadrats.pvalue, known["quadrat"]["p_upper"]),
        (pb.ripley_k(pattern, k["r"], correction="translation"), k["translate"]),
        (pb.ripley_k(pattern, k["r"], correction="isotropic"), k["isotropic"]),
    ]:
        assert ours == pytest.approx(theirs, rel=1e-8)


@pytest.mark.filterwarnings("ignore:.* repeat an earlier location")
def test_gorillas_with_their_repeated_locations():
    nests, known = pb.datasets.gorilla_nests(), REFERENCE["spatial"]["gorillas"]
    ratio = pb.clark_evans(nests, correction="none")
    assert ratio == pytest.approx(known["clark_evans_naive"], rel=1e-8)
    at_zero = 2 * (pdist(nests.points) == 0).sum() * known["area_m2"] / (647 * 646)
    assert pb.ripley_k(nests, 0, correction="isotropic") == pytest.approx(at_zero) != 0


def test_pairs_at_exactly_r_count():
    assert pb.ripley_k(PAIR, 0.3, correction="none") == 1
    rounded = pb.Pattern([(0.1, 0.5), (0.4, 0.5)], SQUARE)
    assert pb.ripley_k(rounded, [[0.3, 0.29999]], correction="none").tolist() == [[1, 0]]
    assert pb.ripley_k(rounded, []).shape == (0,)
    assert pb.ripley_k(rounded, [0.3, 1e300], correction="none").tolist() == [1, 1]


def share_of_circle(corners, centres, radius):
    """Cut each circle where it meets the line of an edge, and add up the arcs that lie inside."""
    cuts = [np.zeros(radius.size), np.full(radius.size, 2 * np.pi)]
    for (x, y), (u, v) in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        away = (v * (x - centres[:, 0]) - u * (y - centres[:, 1])) / np.hypot(u, v)
        turn = np.arccos(np.clip(away / radius, -1, 1))
        cuts += [(np.arctan2(-u, v) + side * turn) % (2 * np.pi) for side in (-1, 1)]
    cuts = np.sort(cuts, axis=0)
    middle = cuts[:-1] + 0.4 * np.diff(cuts, axis=0)
    probes = centres + radius[:, None] * np.stack([np.cos(middle), np.sin(middle)], axis=-1)
    return (np.diff(cuts, axis=0) * pb.Polygon(corners).contains(probes)).sum(axis=0) / (2 * np.pi)


def brute_k(pattern, r, correction, rates=None):
    """K from the whole matrix of distances, with none of the library's shortcuts."""
    points, window, n = pattern.points, pattern.window, len(pattern)
    apart = squareform(pdist(points))
    i, j = np.nonzero((apart <= max(r) + 1e-12) & ~np.eye(n, dtype=bool))
    apart, shares = apart[i, j], np.ones(i.size)
    if correction == "translation":
        shares = np.prod(1 - np.abs(points[i] - points[j]) / np.ptp(window.bounds, axis=1), axis=1)
    if correction == "isotropic":
        boxed = isinstance(window, pb.Box)
        corners = (
            window.bounds[(0, 1), [(0, 0), (1, 0), (1, 1), (0, 1)]] if boxed else window.vertices
        )
        shares[apart > 0] = share_of_circle(corners, points[i[apart > 0]], apart[apart > 0])
    squared_rate = n * (n - 1) / window.volume**2 if rates is None else rates[i] * rates[j]
    terms = 1 / (shares * squared_rate * window.volume)
    return [terms[apart <= x + 1e-12].sum() for x in r]


@pytest.mark.parametrize("correction", ["none", "translation"])
@pytest.mark.parametrize("window", [SQUARE, CUBE, pb.Box((0, 3))], ids=repr)
def test_k_matches_a_sum_over_all_pairs(window, correction):
    pattern, r = scatter(window, 1400, 1), np.array([0.9, 0.01, 0.3, 0.3, 0, 0.30001, 1e-5])
    brute = brute_k(pattern, r, correction)
    assert pb.ripley_k(pattern, r, correction=correction) == pytest.approx(brute, rel=1e-12)


@pytest.mark.filterwarnings("ignore:.* repeat an earlier location")
@pytest.mark.parametrize("on_grid", [False, True])
@pytest.mark.parametrize(
    ("window", "correction", "reach"),
    [
        (CUBE, "translation", 0.4),
        (SQUARE, "none", 0.3),
        (pb.Box((-1, 1), (2, 3)), "isotropic", 0.45),
        (pb.Box((-1, 1), (2, 3)), "isotropic", 0.65),  # Some circles cross opposite sides.
        (ELL, "isotropic", 0.25),
        (pb.Polygon([(0, 0), (1.03, 0.21), (0.52, 0.43), (0.31, 1.07)]), "isotropic", 0.15),
    ],
    ids=str,
)
def test_k_with_ties_repeats_and_a_varying_rate(window, correction, reach, on_grid):
    rng = np.random.default_rng(11)
    points = window.uniform(330, rng=rng)
    if on_grid:  # Points repeat and lie on the boundary, and many pairs are exactly r apart.
        points = (20 * points).round() / 20
    pattern = pb.Pattern(points[window.contains(points)], window)
    r = rng.permutation(np.r_[0, 0.05, 0.1, reach, rng.uniform(0, reach, 20)])
    for rates in (None, rng.uniform(50, 500, len(pattern))):
        found = pb.ripley_k(pattern, r, correction=correction, intensity=rates)
        # An arc at a tangent is known only to the square root of the rounding error.
        error = 1e-8 if on_grid and correction == "isotropic" else 1e-12
        assert found == pytest.approx(brute_k(pattern, r, correction, rates), rel=error)


def test_k_of_many_points_at_short_distances_matches_a_tree():
    pattern, r = scatter(SQUARE, 100_000, 12), np.array([1e-5, 1e-4, 2e-3])
    tree, n = KDTree(pattern.points), len(pattern)
    counts = pb.ripley_k(pattern, r, correction="none") * n * (n - 1)
    assert counts == pytest.approx(tree.count_neighbors(tree, r) - n, rel=1e-12)


@pytest.mark.parametrize(
    "pattern",
    [
        scatter(DISC, 12, 2),
        scatter(ELL, 12, 2),
        pb.Pattern([(0, 0), (0.3, 0), (0.5, 0.5), (0.25, 0.5), (0.5, 0.8), (0.1, 0.1)], ELL),
        pb.Pattern([(0, 0), (0.3, 0), (0, 0.2), (0.2, 0.2)], SQUARE),
    ],
    ids=repr,
)
def test_isotropic_weights_match_a_walk_round_each_circle(pattern):
    turns = (np.arange(5000) + 0.5) * 2 * np.pi / 5000
    circle, apart = (
        np.column_stack([np.cos(turns), np.sin(turns)]),
        squareform(pdist(pattern.points)),
    )
    total = sum(
        1 / pattern.window.contains(pattern.points[i] + apart[i, j] * circle).mean()
        for i, j in np.argwhere((apart > 0) & (apart <= 0.45))
    )
    brute = total * pattern.window.volume / (len(pattern) * (len(pattern) - 1))
    assert pb.ripley_k(pattern, 0.45, correction="isotropic") == pytest.approx(brute, rel=5e-4)


@pytest.mark.parametrize(
    ("window", "correction", "theory"),
    [
        (SQUARE, "translation", np.pi / 16),
        (SQUARE, "isotropic", np.pi / 16),
        (SQUARE, "none", np.pi / 16 - 8 / 3 / 64 + 1 / 512),
        (DISC, "translation", np.pi / 16),
        (DISC, "isotropic", np.pi / 16),
        (ELL, "isotropic", np.pi / 16),
        (CUBE, "translation", np.pi / 48),
    ],
    ids=str,
)
def test_the_mean_of_k_for_uniform_points(window, correction, theory):
    rng = np.random.default_rng(3)
    ks = [pb.ripley_k(scatter(window, 100, rng), 0.25, correction=correction) for _ in range(150)]
    checks.agree(checks.mean("K", ks, theory))
    with pytest.raises(AssertionError):
        checks.agree(checks.mean("K", ks, 0.95 * theory))


def test_l_is_the_radius_of_the_ball_of_volume_k():
    flat, solid = scatter(SQUARE, 50, 4), scatter(CUBE, 50, 4)
    assert np.pi * pb.ripley_l(flat, 0.3) ** 2 == pytest.approx(pb.ripley_k(flat, 0.3))
    assert 4 / 3 * np.pi * pb.ripley_l(solid, 0.3) ** 3 == pytest.approx(pb.ripley_k(solid, 0.3))


@pytest.mark.slow
@pytest.mark.parametrize("correction", ["none", "translation", "isotropic"])
def test_k_of_ten_thousand_points_needs_little_memory(correction):
    pattern = scatter(SQUARE, 10_000, 5)
    tracemalloc.start()
    pb.ripley_k(pattern, np.linspace(0.005, 0.25, 50), correction=correction)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6


@given(st.sampled_from([0, -7.3, 1.7e9]), st.sampled_from([5.7, 1000]), st.integers(0, 99))
def test_origin_unit_and_order_make_no_difference(shift, unit, seed):
    trees = pb.datasets.redwood()  # Its coordinates are rounded, so many distances tie with r.
    points = np.random.default_rng(seed).permutation(trees.points)
    moved = pb.Pattern(shift + unit * points, pb.Box(*(shift + unit * trees.window.bounds)))

    def summaries(pattern, unit):
        r = unit * np.array([0.02, 0.04, 0.1, 0.2])
        return np.hstack(
            [
                *(
                    pb.ripley_l(pattern, r, correction=c) / unit
                    for c in ("translation", "isotropic")
                ),
                pb.nearest_neighbour_g(pattern, r),
                pb.clark_evans(pattern),
                pb.quadrat_test(pattern, (5, 5)).statistic,
                pb.kernel_intensity(pattern, 0.1 * unit, cells=4).values.ravel() * unit**2,
            ]
        )

    assert summaries(moved, unit) == pytest.approx(summaries(trees, 1), rel=1e-5)


def test_neighbours_and_g_match_brute_force():
    pattern, r = scatter(SQUARE, 80, 6), np.linspace(0, 0.2, 21)
    ranked = np.sort(squareform(pdist(pattern.points)), axis=1)
    room = np.minimum(pattern.points, 1 - pattern.points).min(axis=1)
    assert pb.nearest_neighbour_distances(pattern, k=3) == pytest.approx(ranked[:, 3])
    border = [np.mean(ranked[room >= x, 1] <= x) for x in r]
    assert pb.nearest_neighbour_g(pattern, r) == pytest.approx(border)
    plain = [np.mean(ranked[:, 1] <= x) for x in r]
    assert pb.nearest_neighbour_g(pattern, r, correction="none") == pytest.approx(plain)


def test_quadrats_in_a_polygon_count_every_point():
    points = [(0.2, 0.2), (0.5, 0.5), (0.5, 0.2), (0.2, 0.7), (0.7, 0.2), (0.5, 0.8)]
    for corners, inside in [(ELL.vertices, points), (1 - ELL.vertices, 1 - np.array(points[3:]))]:
        result = pb.quadrat_test(pb.Pattern(inside, pb.Polygon(corners)), (2, 2))
        counts = [3, 2, 1] if len(inside) == 6 else [0, 2, 1]
        assert result.statistic == pytest.approx(stats.chisquare(counts).statistic)
        assert result.pvalue == pytest.approx(stats.chisquare(counts).pvalue)
        assert "fewer than 5" in result.notes[0]


@pytest.mark.filterwarnings("ignore:.* repeat an earlier location")
def test_the_simulated_quadrat_pvalue_is_the_binomial_one():
    lopsided = pb.Pattern([(0.1, 0.5)] * 6 + [(0.9, 0.5)] * 2, SQUARE)
    found = pb.quadrat_test(lopsided, (2, 1), n_resamples=3999, rng=7).pvalue
    checks.agree(checks.Row("p", stats.binomtest(6, 8).pvalue, found, np.sqrt(0.21 / 4000)))


@pytest.mark.slow
def test_the_global_envelope_has_its_size_and_a_pointwise_one_has_not():
    rng, r = np.random.default_rng(8), np.linspace(0.02, 0.25, 12)
    rejected, pointwise = [], []
    for _ in range(400):
        curves = []

        def recorded(pattern, r, curves=curves):
            curves.append(pb.ripley_l(pattern, r))
            return curves[-1]

        result = pb.envelope_test(
            scatter(SQUARE, 25, rng), r, summary=recorded, n_resamples=9, level=0.8, rng=rng
        )
        leaves = ((result.observed < result.lower) | (result.observed > result.upper)).any()
        assert leaves == (result.pvalue <= 0.2)
        rejected.append(leaves)
        pointwise.append(
            ((curves[0] < np.min(curves[1:], 0)) | (curves[0] > np.max(curves[1:], 0))).any()
        )
    checks.agree(checks.proportion("global", rejected, 0.2))
    with pytest.raises(AssertionError):
        checks.agree(checks.proportion("pointwise", pointwise, 0.2))


def test_the_envelope_sees_clusters_and_regularity_and_takes_other_models():
    for pattern in (pb.datasets.redwood(), pb.datasets.cells()):
        assert pb.envelope_test(pattern, n_resamples=99, rng=9).pvalue == 0.01
    same = pb.envelope_test(PAIR, simulate=lambda rng: PAIR, n_resamples=19)
    assert same.pvalue == 1
    corner = pb.Pattern(0.2 * SQUARE.uniform(30, rng=0), ELL)
    first, second = (pb.envelope_test(corner, n_resamples=19, rng=9) for _ in range(2))
    assert first == second and first.pvalue == 0.05 and not first.upper.flags.writeable


@pytest.mark.slow
def test_the_kernel_map_is_a_sum_of_truncated_gaussians():
    pattern = pb.Pattern([(0.02, 0.5), (0.7, 1), (1.5, 0.4)], pb.Box((0, 2), (0, 1)))
    found = pb.kernel_intensity(pattern, 0.2, cells=400)

    def bump(nodes, at, end):
        return stats.truncnorm.pdf(nodes, -at / 0.2, (end - at) / 0.2, at, 0.2)

    brute = sum(np.outer(bump(found.x, x, 2), bump(found.y, y, 1)) for x, y in pattern.points)
    assert found.values == pytest.approx(brute, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("window", [DISC, ELL], ids=repr)
@pytest.mark.parametrize("bandwidth", [1e-9, 0.1, 1e6])
def test_the_kernel_map_integrates_to_the_count(window, bandwidth):
    found = pb.kernel_intensity(scatter(window, 5000, 10), bandwidth, cells=20)
    assert pb.spatial_integral(found, window) == pytest.approx(5000, rel=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pb.ripley_k(scatter(ELL, 5, 0), 0.1, correction="translation"), "a Polygon use"),
        (lambda: pb.ripley_k(scatter(CUBE, 5, 0), 0.1, correction="isotropic"), "plane"),
        (lambda: pb.ripley_k(PAIR, 0.1, correction="border"), "'translation', 'isotropic'"),
        (lambda: pb.ripley_k(PAIR, 1), "below 1"),
        (lambda: pb.ripley_k(PAIR, 0.8, correction="isotropic"), "below 0.707"),
        (lambda: pb.ripley_k(PAIR, -0.1), "r must be zero or more"),
        (lambda: pb.ripley_k(PAIR, [np.nan]), "finite"),
        (lambda: pb.ripley_k(PAIR[:1], 0.1), "too few points"),
        (lambda: pb.ripley_k(PAIR.points, 0.1), "must be a Pattern"),
        (lambda: pb.ripley_k(PAIR, 0.1, intensity=[1, 2, 3]), "intensity"),
        (lambda: pb.ripley_k(PAIR, 0.1, intensity=lambda x, y: x > 0.5), r"0 at \(0.4, 0.5\)"),
        (lambda: pb.ripley_k(PAIR, 0.1, intensity=pb.fit_spatial_poisson(PAIR)), "model.rate"),
        (lambda: pb.empty_space_f(PAIR, 0.51), "from the edge"),
        (lambda: pb.empty_space_f(PAIR, 0.1, n_places=10**9), "use fewer"),
        (lambda: pb.empty_space_f(PAIR.points, 0.1), "must be a Pattern"),
        (lambda: pb.clark_evans(scatter(CUBE, 5, 0)), "plane"),
        (lambda: pb.clark_evans(PAIR, correction="guard"), "'donnelly' or 'none'"),
        (lambda: pb.nearest_neighbour_distances(PAIR, k=2), "too few points"),
        (lambda: pb.nearest_neighbour_g(PAIR, 0.45), "from the edge"),
        (lambda: pb.quadrat_test(PAIR, 3), "for each axis"),
        (lambda: pb.quadrat_test(PAIR, (1, 1)), "two or more cells"),
        (lambda: pb.quadrat_test(PAIR, (10**5, 10**5)), "use fewer"),
        (lambda: pb.kernel_intensity(PAIR, 0), "bandwidth"),
        (lambda: pb.kernel_intensity(scatter(CUBE, 5, 0), 1), "plane"),
        (lambda: pb.envelope_test(PAIR, n_resamples=9), "19 or more"),
        (lambda: pb.envelope_test(PAIR, level=95), "level"),
        (lambda: pb.envelope_test(PAIR, simulate=pb.Poisson(2)), "function"),
        (lambda: pb.envelope_test(PAIR, simulate=lambda rng: scatter(DISC, 5, rng)), "Pattern in"),
        (lambda: pb.envelope_test(PAIR, summary=lambda pattern, r: 1), "for each r"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
