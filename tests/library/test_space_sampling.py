"""Samplers and operations in space. Each statistical check has a false-alarm rate near 1e-4."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

import poissonbook as pb
from poissonbook import checks

SQUARE, DISC = pb.Box((0, 1), (0, 1)), pb.Disc((0, 0), 3)
TRIANGLE = pb.Polygon([(0, 0), (2, 0), (0, 2)])
RINGS = np.linspace(0, 9, 13)  # Of the squared radius.
RING_MEANS = np.diff(np.pi * (RINGS + np.sin(RINGS)))


def ripples(x, y):
    return 1 + np.cos(x**2 + y**2)


def by_ring(pattern):
    return np.histogram((pattern.points**2).sum(axis=1), RINGS)[0]


def by_corner(pattern):
    """Counts in the cells of a cut through 1 on every axis."""
    ndim = pattern.window.ndim
    return np.bincount((pattern.points > 1) @ 2 ** np.arange(ndim)[::-1], minlength=2**ndim)


def require_poisson(counts, means):
    """Rows of counts have these means, and neither cells nor totals vary too much or too little."""
    counts, means = np.asarray(counts), np.asarray(means, dtype=float)
    assert not counts[:, means == 0].any()
    counts, means, n = counts[:, means > 0], means[means > 0], len(counts)
    for seen, expected in [(counts.sum(0), n * means), (counts.sum(1), np.full(n, means.sum()))]:
        misfit = ((seen - expected) ** 2 / expected).sum()
        assert 2e-5 < stats.chi2.sf(misfit, seen.size) < 1 - 2e-5


CASES = {
    "constant in a triangle": (20, TRIANGLE, 20, by_corner, [20, 10, 10, 0]),
    "ripples": (ripples, DISC, 2, by_ring, RING_MEANS),
    "step": (lambda x, y: 30 * (x > 1), pb.Box((0, 3), (0, 2)), 30, by_corner, [0, 0, 60, 60]),
    "surface in a triangle": (
        pb.Surface([0.5, 1.5], [0.5, 1.5], [[10, 40], [20, 30]]),
        TRIANGLE,
        40,
        by_corner,
        [10, 20, 10, 0],
    ),
    "ramp in a cube": (
        lambda x, y, z: 4 * z,
        pb.Box(*[(0, 2)] * 3),
        8,
        by_corner,
        [2, 6] * 4,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("thinning", [False, True], ids=["top-down", "thinning"])
def test_samplers_give_poisson_counts(case, thinning):
    rate, window, bound, count, means = CASES[case]
    rng = np.random.default_rng(1)
    sampler, options = (
        (pb.sample_thinning, {"bound": bound}) if thinning else (pb.sample_top_down, {})
    )
    require_poisson([count(sampler(rate, window, rng=rng, **options)) for _ in range(100)], means)


def test_the_battery_catches_a_uniform_radius_and_a_fixed_count():
    rng = np.random.default_rng(2)

    def uniform_radius():
        radii = rng.uniform(0, 3, rng.poisson(2 * DISC.volume))
        return radii[2 * rng.random(radii.size) < ripples(radii, 0)]

    with pytest.raises(AssertionError):
        require_poisson(
            [np.histogram(uniform_radius() ** 2, RINGS)[0] for _ in range(100)], RING_MEANS
        )
    with pytest.raises(AssertionError):
        require_poisson(rng.multinomial(40, [0.25] * 4, 100), [10] * 4)


def test_the_count_at_rate_two_has_variance_two():
    rng = np.random.default_rng(3)
    counts = [len(pb.sample_top_down(2, SQUARE, rng=rng)) for _ in range(2000)]
    checks.agree(checks.variance("count", counts, theory=2))


def test_a_large_sample_follows_the_density_within_cells():
    x, y = pb.sample_top_down(lambda x, y: 1e5 * x * y**2, SQUARE, rng=4).points.T
    assert min(stats.kstest(u, "uniform").pvalue for u in (x**2, y**3)) > 5e-5


def test_the_same_seed_gives_the_same_pattern_and_rate_zero_gives_none():
    assert pb.Poisson(ripples).sample(DISC, rng=5) == pb.sample_top_down(ripples, DISC, rng=5)
    for nothing in (0, lambda x, y: 0 * x, pb.Surface([0, 1], [0, 1], np.zeros((2, 2)))):
        assert pb.sample_top_down(nothing, SQUARE, rng=0) == pb.Pattern([], SQUARE)


def test_superposition_thinning_and_marking_in_space():
    rng = np.random.default_rng(6)
    merged, thinned, marked = [], [], []
    for _ in range(150):
        flat, rings = (
            pb.sample_top_down(2, DISC, rng=rng),
            pb.sample_thinning(ripples, DISC, bound=2, rng=rng),
        )
        merged.append(by_ring(pb.superpose(flat, rings)))
        thinned.append(by_ring(pb.thin(flat, lambda x, y: ripples(x, y) / 2, rng=rng)))
        both = pb.mark(flat, lambda x, y: [ripples(x, y) / 2, 1 - ripples(x, y) / 2], rng=rng)
        marked.append(np.concatenate([by_ring(both[both.marks == k]) for k in (0, 1)]))
    flat_means = 2 * np.pi * np.diff(RINGS)
    require_poisson(merged, flat_means + RING_MEANS)
    require_poisson(thinned, RING_MEANS)
    require_poisson(marked, np.append(RING_MEANS, flat_means - RING_MEANS))


def test_marks_stay_with_their_points():
    nests = pb.datasets.gorilla_nests()
    west = pb.thin(nests, lambda x, y: x < 583_000, rng=0)
    assert west == nests[nests.points[:, 0] < 583_000]
    assert pb.superpose(west, nests).marks.tolist() == [*west.marks, *nests.marks]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("window", "ball"),
    [(SQUARE, np.pi / 25), (TRIANGLE, np.pi / 25), (pb.Box(*[(0, 1)] * 3), 4 * np.pi / 375)],
    ids=repr,
)
def test_the_hard_core_keeps_its_distance_and_its_intensity(window, ball):
    rng = np.random.default_rng(7)
    samples = [pb.sample_hard_core(30, window, distance=0.2, rng=rng) for _ in range(400)]
    assert min(pdist(s.points).min(initial=1) for s in samples) > 0.2
    theory = window.volume * (1 - np.exp(-30 * ball)) / ball
    checks.agree(checks.mean("count", [len(s) for s in samples], theory))

    def no_rivals_outside():
        points = pb.sample_top_down(30, window, rng=rng).points
        close = np.linalg.norm(points[:, None] - points, axis=-1) <= 0.2
        return (~np.tril(close, -1).any(axis=1)).sum()

    with pytest.raises(AssertionError):
        checks.agree(checks.mean("count", [no_rivals_outside() for _ in range(400)], theory))


def needle(x, y):
    return 1e12 * np.exp(-((x - 0.5) ** 2 + (y - 0.5) ** 2) / 1e-7)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pb.sample_top_down(1e15, SQUARE), "max_events"),
        (lambda: pb.sample_top_down(1e11, pb.Polygon([(0, 0), (1, 1), (0, 1e-9)])), "enclosing"),
        (lambda: pb.sample_top_down(lambda x, y: 1e15 * x, SQUARE), "max_events"),
        (lambda: pb.sample_top_down(needle, SQUARE, rng=0), "so peaked"),
        (
            lambda: pb.sample_top_down(
                lambda x, y: 1e5 + 1e6 * (abs(x - 0.0127) < 1e-3), SQUARE, rng=0
            ),
            "too narrow",
        ),
        (lambda: pb.sample_thinning(ripples, DISC, bound=1.5), r"rate reaches .* at \("),
        (lambda: pb.sample_rescaling(1, SQUARE), "sample_top_down or sample_thinning"),
        (lambda: pb.sample_intervals(1, SQUARE), "sample_top_down or sample_thinning"),
        (lambda: pb.sample_hard_core(1e6, SQUARE, distance=0.1), "pairs of candidates"),
        (lambda: pb.sample_hard_core(10, SQUARE, distance=-1), "distance"),
        (lambda: pb.sample_hard_core(10, (0, 1), distance=0.1), "Box"),
        (lambda: pb.superpose(pb.Pattern([], SQUARE), pb.Pattern([], DISC)), "one window"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
