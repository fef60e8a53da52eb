"""The Poisson likelihood in space, log-linear fits, and the plots of the plane."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import poissonbook as pb
from poissonbook import checks, plots
from reference import REFERENCE

SQUARE, DISC = pb.Box((0, 1), (0, 1)), pb.Disc((0, 0), 3)
THREE = pb.Pattern([(0.1, 0.2), (0.7, 0.4), (0.9, 0.9)], SQUARE)
AXES = {"x": lambda x, y: x, "y": lambda x, y: y}


def test_the_likelihood_of_a_pattern():
    assert pb.Poisson(2).log_likelihood(THREE) == pytest.approx(3 * np.log(2) - 2)
    assert pb.Poisson(2).log_likelihood([THREE, THREE[:0]]) == pytest.approx(3 * np.log(2) - 4)
    ramp = pb.Poisson(lambda x, y: 6 * x)
    assert ramp.log_likelihood(THREE) == pytest.approx(np.log(0.6 * 4.2 * 5.4) - 3)
    assert pb.Poisson(lambda x, y: x > 0.5).log_likelihood(THREE) == -np.inf


@pytest.mark.parametrize("name", ["xy_fine", "elev_grad_fine"])
def test_the_bei_fits_match_spatstat(name):
    trees, known = pb.datasets.bei(), REFERENCE["spatial"]["bei"][name]
    fit = pb.fit_spatial_poisson(trees, AXES if name == "xy_fine" else pb.datasets.bei_covariates())
    # spatstat's integral is a quadrature, good to four or five digits.
    assert list(fit.params.values()) == pytest.approx(list(known["coef"].values()), rel=1e-4)
    assert list(fit.stderr.values()) == pytest.approx(list(known["se"].values()), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(known["loglik"], rel=1e-5)


def test_the_fit_to_surfaces_solves_the_likelihood_equations_exactly():
    trees, ground = pb.datasets.bei(), pb.datasets.bei_covariates()
    fit = pb.fit_spatial_poisson(trees, ground)
    areas = np.outer([2.5, *[5] * 199, 2.5], [2.5, *[5] * 99, 2.5]).ravel()
    design = np.array([np.ones(areas.size), *(z.values.ravel() for z in ground.values())])
    means = areas * np.exp(list(fit.params.values()) @ design)
    totals = [len(trees), *(z(*trees.points.T).sum() for z in ground.values())]
    assert design @ means == pytest.approx(totals, rel=1e-8)
    assert fit.covariance == pytest.approx(np.linalg.inv(design * means @ design.T), rel=1e-6)


def test_a_surface_and_a_function_together_give_a_model_that_samples():
    trees = pb.datasets.bei()
    fit = pb.fit_spatial_poisson(trees, {"grad": pb.datasets.bei_covariates()["grad"]} | AXES)
    assert pb.spatial_integral(fit.model.rate, trees.window) == pytest.approx(len(trees))
    again = fit.refit(fit.model.sample(trees.window, rng=1))
    checks.agree(*(checks.Row(k, v, again.params[k], fit.stderr[k]) for k, v in fit.params.items()))


def test_closed_forms_for_a_constant_and_a_step():
    nests = pb.datasets.gorilla_nests()
    flat = pb.fit_spatial_poisson(nests)
    assert flat.model.rate == pytest.approx(647 / nests.window.volume, rel=1e-9)
    assert flat.stderr["intercept"] == pytest.approx(647**-0.5)
    cube = pb.sample_top_down(lambda x, y, z: 50 + 100 * (z > 1), pb.Box(*[(0, 2)] * 3), rng=2)
    low, high = np.bincount(cube.points[:, 2] > 1)
    step = pb.fit_spatial_poisson(cube, {"high": lambda x, y, z: z > 1})
    assert list(step.params.values()) == pytest.approx(np.log([low / 4, high / low]))
    assert step.stderr["high"] == pytest.approx(np.sqrt(1 / low + 1 / high))


@pytest.mark.slow
@pytest.mark.parametrize("line", [123.4, 371.3, 655])
def test_a_covariate_may_jump_between_grid_lines(line):
    trees = pb.datasets.bei()
    fit = pb.fit_spatial_poisson(trees, {"east": lambda x, y: x > line})
    counts = np.bincount(trees.points[:, 0] > line)
    logs = np.log(counts / [500 * line, 500 * (1000 - line)])
    assert fit.params["east"] == pytest.approx(logs[1] - logs[0], abs=fit.stderr["east"] / 5)
    assert fit.log_likelihood == pytest.approx(counts @ (logs - 1), abs=0.02)


@pytest.mark.slow
def test_a_covariate_too_fine_for_the_grid_gets_a_warning():
    pattern = pb.sample_top_down(10**5, pb.Box(*[(0, 1)] * 5), rng=4)
    with pytest.warns(UserWarning, match="too finely"):
        fit = pb.fit_spatial_poisson(pattern, {"stripes": lambda *x: np.sin(200 * x[0]) > 0.3})
    assert not fit.converged


@pytest.mark.slow
def test_estimates_scatter_as_their_standard_errors_say():
    rng, scores = np.random.default_rng(3), []
    for _ in range(150):
        pattern = pb.sample_thinning(lambda x, y: np.exp(2 + x / 3), DISC, bound=21, rng=rng)
        fit = pb.fit_spatial_poisson(pattern, {"x": AXES["x"]})
        scores.append((fit.params["x"] - 1 / 3) / fit.stderr["x"])
    checks.agree(checks.mean("mean", scores, 0), checks.variance("variance", scores, 1))
    with pytest.raises(AssertionError):
        checks.agree(checks.variance("errors twice too large", np.divide(scores, 2), 1))


@given(st.sampled_from([0, -50, 1.7e9]), st.sampled_from([1, 5.7, 1e6]))
def test_slopes_follow_the_unit_and_ignore_the_origin(shift, unit):
    trees = pb.datasets.redwood()
    moved = pb.Pattern(shift + unit * trees.points, pb.Box(*(shift + unit * trees.window.bounds)))
    before, after = (pb.fit_spatial_poisson(pattern, AXES) for pattern in (trees, moved))
    assert after.params["x"] * unit == pytest.approx(before.params["x"], rel=1e-4)
    assert after.stderr["y"] * unit == pytest.approx(before.stderr["y"], rel=1e-4)
    expected = before.log_likelihood - 124 * np.log(unit)
    assert after.log_likelihood == pytest.approx(expected, abs=1e-3)
    assert after.model.log_likelihood(moved) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("covariates", "words"),
    [
        ({"one": lambda x, y: 0.3}, "constant"),
        ({"a": AXES["x"], "b": lambda x, y: 2 * x + 1}, "combination"),
        ({"east": lambda x, y: x > 0.05}, "no finite slopes"),
        ({"hole": lambda x, y: np.where(x < 0.05, np.nan, x)}, "'hole' must be finite"),
        ({"height": [1, 2, 3]}, "all over the window"),
        ({"intercept": AXES["x"]}, "names"),
        ([AXES["x"]], "map names"),
        (AXES | {"xy": lambda x, y: x * y}, "too few points"),
        ({"small": pb.Surface([0, 0.1], [0, 0.1], np.eye(2))}, "beyond the surface"),
    ],
)
def test_bad_covariates_are_named(covariates, words):
    with pytest.raises((ValueError, TypeError), match=words):
        pb.fit_spatial_poisson(THREE, covariates)


@pytest.fixture
def ax():
    fig, ax = plots.figure()
    yield ax
    plt.close(fig)


def test_a_map_shows_points_window_and_unit(ax):
    nests = pb.datasets.gorilla_nests()
    plots.map_axes(ax, nests.window, unit="$_$")
    plots.pattern(ax, nests, ms=7)
    ax.figure.canvas.draw()
    assert (ax.lines[0].get_xydata() == nests.points).all() and ax.lines[0].get_markersize() == 7
    assert (ax.patches[0].get_xy()[:-1] == nests.window.vertices).all()
    with pytest.raises(ValueError, match="plane"):
        plots.pattern(ax, pb.Pattern([], pb.Box((0, 1))))


def test_rates_are_drawn_the_right_way_round_and_only_inside_the_window(ax):
    image = plots.surface(ax, pb.Surface([0, 1], [0, 1, 2], [[1, 2, 3], [4, 5, 6]]))
    assert image.get_array()[0].tolist() == [1, 4] and image.origin == "lower"
    assert image.get_extent() == [-0.5, 1.5, -0.5, 2.5]
    dome = plots.surface(ax, lambda x, y: np.sqrt(9 - x**2 - y**2) + x + 3, DISC).get_array()
    assert dome.mask[0, 0] and dome[100, 150] > dome[150, 100]


def test_the_envelope_is_drawn_in_order_of_distance(ax):
    result = pb.envelope_test(pb.datasets.cells(), [0.2, 0.1], n_resamples=19, rng=0)
    plots.envelope(ax, result, minus_r=True)
    r = np.array([0.1, 0.2])
    assert ax.lines[-1].get_ydata() == pytest.approx(pb.ripley_l(pb.datasets.cells(), r) - r)
