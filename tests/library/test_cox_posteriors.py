"""Posteriors of Cox processes, against Geweke's test, importance sampling and brute force."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats
from scipy.spatial.distance import cdist

import poissonbook as pb
from geweke import geweke
from poissonbook import checks
from poissonbook._inference.cox.log_gaussian import FieldSampler
from poissonbook._inference.cox.sigmoidal import ThinningSampler
from poissonbook._models.field import Waves

pytestmark = pytest.mark.slow

FEW = pb.Events([10.5, 11, 11.2, 11.9, 12.5, 13, 17], window=(10, 20))


def log_gaussian_geweke(kind):
    # Few counts and a wide prior, where Laplace's approximation is at its worst.
    lags, expected = np.abs(np.subtract.outer(range(3), range(3))), np.full(3, 0.5)
    priors, samplers = [0.5 * np.exp(-lags / 3), 6 * np.exp(-lags / 1.5)], {}
    roots = np.linalg.cholesky(priors)

    def prior(rng):
        k = rng.integers(2)
        return k, roots[k] @ rng.standard_normal(3)

    def step(state, counts, rng):
        if (key := tuple(counts)) not in samplers:
            samplers[key] = kind(counts, expected, priors)
        sampler, (k, f) = samplers[key], state
        k, z = sampler.sweep(k, np.linalg.solve(sampler.roots[k], f - sampler.modes[k]), rng)
        return k, sampler.field(k, z)

    def statistics(state, counts):
        k, f = state
        white = np.linalg.solve(roots[k], f)
        residual = np.tanh(counts - expected * np.exp(f))
        return {"k": k, "f": white, "f²": white**2, "fit": residual.sum(), "fit²": residual**2}

    def simulate(state, rng):
        return rng.poisson(expected * np.exp(state[1]))

    geweke(prior, simulate, step, statistics, runs=400, steps=8, direct=4000, rng=0)


def test_the_log_gaussian_sampler_passes_geweke():
    log_gaussian_geweke(FieldSampler)


def test_geweke_catches_a_sampler_that_trusts_the_laplace_approximation():
    class Uncorrected(FieldSampler):
        def remainder(self, k, z):
            return 0.0

    with pytest.raises(AssertionError, match="Geweke"):
        log_gaussian_geweke(Uncorrected)


def sigmoidal_geweke(move, kind=ThinningSampler):
    # A long window with few events, so that a move changes the integral of the intensity.
    sampler = kind(Waves(6), span=6, sd=2.5, shape=3, rate=3)
    grid = sampler.basis(np.linspace(0.25, 5.75, 12))

    def prior(rng):
        return rng.gamma(3) / 3, rng.standard_normal(grid.shape[1])

    def simulate(state, rng):
        rows = sampler.basis(rng.uniform(0, 6, rng.poisson(6 * state[0])))
        return rows[rng.random(len(rows)) < special.expit(rows @ state[1])]

    def step(state, observed, rng):
        for _ in range(3 if move == "trade" else 1):
            state = getattr(sampler, move)(*state, observed, rng)[:2]
        return state

    def statistics(state, observed):
        level, f = math.log(state[0]), grid @ state[1]
        misfit = math.sqrt(len(observed)) - math.sqrt(6 * state[0] * special.expit(f).mean())
        at_events = np.tanh(observed @ state[1]).sum() / (1 + len(observed))
        return {
            "bound": [level, level**2],
            "field": [f.mean(), np.mean(f**2), at_events],
            "misfit": [misfit, misfit**2],
        }

    return geweke(prior, simulate, step, statistics, runs=300, steps=12, direct=4000, rng=0)


@pytest.mark.parametrize("move", ["gibbs", "trade"])
def test_each_move_of_the_sigmoidal_sampler_passes_geweke(move):
    sigmoidal_geweke(move)


class Backwards(ThinningSampler):
    """Takes the kept points for the rejected ones."""

    def thinning(self, bound, weights, rng):
        return super().thinning(bound, -weights, rng)


class NoExchange(ThinningSampler):
    """Leaves out the record that stands in for the integral."""

    def thinning(self, bound, weights, rng):
        return self.basis(np.empty(0))


@pytest.mark.parametrize(("move", "wrong"), [("gibbs", Backwards), ("trade", NoExchange)])
def test_geweke_catches_a_wrong_move_of_the_sigmoidal_sampler(move, wrong):
    with pytest.raises(AssertionError, match="Geweke"):
        sigmoidal_geweke(move, wrong)


def agree_with_weighted(posterior, log_weights, **prior_draws):
    """Compare posterior means with those of draws from the prior, weighted by the likelihood."""
    weights, rows = special.softmax(log_weights), []
    for name, (draws, index) in prior_draws.items():
        chains = posterior.draws[name.rstrip("_")][(..., *index)]
        mean = weights @ draws
        variance = weights**2 @ (draws - mean) ** 2 + chains.var() / pb.effective_sample_size(
            chains
        )
        rows.append(checks.Row(name, mean, chains.mean(), math.sqrt(variance)))
    checks.agree(*rows)


def test_the_log_gaussian_posterior_matches_importance_sampling():
    rng, n = np.random.default_rng(0), 200_000
    variance, scale = rng.choice([0.3, 3], n), rng.choice([2.0, 12], n)
    f, link = rng.standard_normal((4, n)), np.exp(-2.5 / scale)
    for j in range(1, 4):
        f[j] = link * f[j - 1] + np.sqrt(1 - link**2) * f[j]
    rates = np.exp(rng.normal(math.log(0.7), 3, n) + np.sqrt(variance) * f)
    posterior = pb.log_gaussian_posterior(
        FEW, variance=[0.3, 3], length_scale=[2, 12], kernel="exponential", cells=4, rng=1
    )
    assert posterior.times.tolist() == [11.25, 13.75, 16.25, 18.75]
    agree_with_weighted(
        posterior,
        [5, 1, 1, 0] @ np.log(rates) - 2.5 * rates.sum(axis=0),
        variance=(variance, []),
        length_scale=(scale, []),
        intensity=(rates[0], [0]),
        intensity_=(rates[3], [3]),
    )


def test_the_sigmoidal_posterior_matches_importance_sampling():
    rng, n = np.random.default_rng(0), 50_000
    t = np.r_[np.linspace(10, 20, 41), FEW.times][:, None]
    covariance = 2 * np.exp(-cdist(t, t, "sqeuclidean") / 18) + 1e-9 * np.eye(len(t))
    bound = rng.gamma(3, 1 / 1.5, n)
    rates = bound * special.expit(np.linalg.cholesky(covariance) @ rng.standard_normal((len(t), n)))
    integral = np.trapezoid(rates[:41], dx=0.25, axis=0)
    posterior = pb.sigmoidal_posterior(
        FEW, length_scale=3, variance=2, bound_prior=(3, 1.5), draws=600, warmup=50, rng=1
    )
    assert posterior.times[[0, 32, -1]].tolist() == [10, 12.5, 20]
    agree_with_weighted(
        posterior,
        np.log(rates[41:]).sum(axis=0) - integral,
        bound=(bound, []),
        thinned=(10 * bound - integral, []),
        intensity=(rates[10], [32]),
        intensity_=(rates[40], [-1]),
    )


@settings(max_examples=5)
@given(st.sampled_from([1e-6, 1, 86_400]), st.sampled_from([0, -15, 1.7e9]))
def test_posteriors_follow_the_unit_and_the_origin(unit, shift):
    moved = pb.Events((FEW.times + shift) * unit, (np.array(FEW.window) + shift) * unit)
    options = {"draws": 5, "warmup": 0, "chains": 1, "rng": 0}
    for sample, extra in ((pb.log_gaussian_posterior, {"cells": 4}), (pb.sigmoidal_posterior, {})):
        with pytest.warns(UserWarning, match="not mixed"):
            a = sample(FEW, length_scale=3, **extra, **options)
            b = sample(moved, length_scale=3 * unit, **extra, **options)
        assert b["intensity"] * unit == pytest.approx(a["intensity"], rel=1e-4)


@pytest.mark.filterwarnings("ignore:The record has .* silence")
def test_a_record_too_bursty_for_the_cells_is_said_to_be():
    events = pb.Thomas(0.2, 300, 0.01).sample((0, 100), rng=0)
    with pytest.warns(UserWarning, match="draws of variance are its largest"):
        pb.log_gaussian_posterior(events, cells=32, draws=20, warmup=20, rng=0)


def test_the_map_matches_a_laplace_approximation_by_brute_force():
    trees, slope = pb.datasets.redwood(), lambda x, y: 3 * x + y
    result = pb.log_gaussian_map(
        trees, {"tilt": slope}, variance=0.7, length_scale=0.3, kernel="exponential", cells=3
    )
    nodes = (np.indices((3, 3)).reshape(2, -1).T + 0.5) / 3 - [0, 1]
    counts = np.histogram2d(*trees.points.T, bins=3, range=trees.window.bounds)[0].ravel()
    z = slope(*nodes.T)
    # The unknowns are the nine values of the field, its level, and the slope.
    design = np.column_stack([np.eye(9), np.ones(9), z - z.mean()])
    covariance = np.diag(np.r_[np.zeros(9), 9, 9 / z.var()])
    covariance[:9, :9] = 0.7 * np.exp(-cdist(nodes, nodes) / 0.3)
    prior = stats.multivariate_normal(cov=covariance)

    def loss(u):
        rates = 62 * np.exp(design @ u)
        return rates.sum() / 9 - counts @ np.log(rates) - prior.logpdf(u)

    best = optimize.minimize(loss, np.zeros(11))
    rates = 62 * np.exp(design @ best.x)
    spread = np.linalg.inv(np.linalg.inv(covariance) + design.T * rates / 9 @ design)
    sd = np.sqrt(np.diag(design @ spread @ design.T))
    assert result.intensity.values.ravel() == pytest.approx(rates, rel=1e-4)
    assert result.log_sd.values.ravel() == pytest.approx(sd, rel=1e-4)
    assert result.interval()[1].values.ravel() == pytest.approx(rates * np.exp(1.96 * sd), rel=1e-4)
    assert result.slopes["tilt"] == pytest.approx(best.x[-1], abs=1e-4)
    assert result.stderr["tilt"] == pytest.approx(math.sqrt(spread[-1, -1]), rel=1e-4)
    evidence = np.linalg.slogdet(2 * np.pi * spread)[1] / 2 - best.fun
    assert result.log_evidence == pytest.approx(evidence, abs=1e-4)


def test_the_map_chooses_the_field_of_greatest_evidence_and_covers_the_truth():
    window = pb.Disc((5e5, 6e5), 500)
    model = pb.LogGaussianCox(pb.GaussianField(-6, 1, 100))
    truth = model.sample_intensity(window, cells=16, rng=0)
    points = pb.sample_top_down(truth, window, rng=1)
    best = pb.log_gaussian_map(points, cells=16)
    for a, b in [(1.3, 1), (0.7, 1), (1, 1.15), (1, 0.85)]:
        near = {"variance": a * best.variance, "length_scale": b * best.length_scale}
        assert pb.log_gaussian_map(points, cells=16, **near).log_evidence < best.log_evidence
    low, high = best.interval(level=1 - 1e-4 / 256)
    assert ((low.values < truth.values) & (truth.values < high.values)).all()
    assert best.length_scale == pytest.approx(100, rel=0.3)
    assert pb.spatial_integral(best.intensity, window) == pytest.approx(len(points), abs=1)


def test_the_map_of_a_regular_pattern_is_flat_and_says_so():
    with pytest.warns(UserWarning, match="variance is at the bottom"):
        result = pb.log_gaussian_map(pb.datasets.cells(), cells=8)
    assert result.intensity.values == pytest.approx(42, rel=0.05)


COAL, TREES = pb.datasets.coal(), pb.datasets.redwood()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pb.log_gaussian_posterior(COAL[:0]), "too few"),
        (lambda: pb.log_gaussian_posterior(COAL.times), "must be Events"),
        (lambda: pb.log_gaussian_posterior(COAL, cells=1000), "cells=1000"),
        (lambda: pb.log_gaussian_posterior(COAL, variance=[1, 0]), "variance"),
        (lambda: pb.log_gaussian_posterior(COAL, variance=1e6), "at most 100"),
        (lambda: pb.log_gaussian_posterior(COAL, length_scale=[]), "length_scale"),
        (lambda: pb.sigmoidal_posterior(COAL, length_scale=0.01), "length_scale=0.01"),
        (lambda: pb.sigmoidal_posterior(COAL, length_scale=9, bound_prior=(1, 0)), "bound_prior"),
        (lambda: pb.sigmoidal_posterior(COAL, length_scale=9, bound_prior=(1e12, 1)), "limit"),
        (lambda: pb.log_gaussian_map(COAL), "Pattern"),
        (lambda: pb.log_gaussian_map(TREES, cells=100), "cells=100"),
        (lambda: pb.log_gaussian_map(TREES, {"one": lambda x, y: 1}), "'one' is constant"),
        (lambda: pb.log_gaussian_map(TREES, variance=-1), "variance"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
