"""Comparing fits, and forecasts that continue from the record."""

import numpy as np
import pytest
from scipy import stats

import poissonbook as pb


def near(draws, theory):
    return abs(np.mean(draws) - theory) < 4 * np.std(draws) / np.sqrt(len(draws))


def test_the_comparison_ranks_by_aic_and_bootstraps():
    coal = pb.datasets.coal()
    fits = {"flat": pb.fit_poisson(coal), "trend": pb.fit_poisson(coal, "loglinear")}
    table = pb.compare_fits(fits, coal, n_resamples=39, rng=0)
    assert table.best is fits["trend"]
    assert (
        table.pvalues["trend"] == pb.rescaling_test(table.best, coal, n_resamples=39, rng=0).pvalue
    )
    score = 191 * np.log(191 / 112) - 191
    assert f"flat 1 {score:.1f} {2 - 2 * score:.1f}" in " ".join(repr(table).split())
    with pytest.raises(ValueError, match="'trend'.* other events"):
        pb.compare_fits({"trend": table.best}, coal[:100])


def test_a_network_is_not_compared_with_one_stream():
    quakes = pb.datasets.ridgecrest_quakes(bands=True)
    with pytest.raises(ValueError, match="mixes networks"):
        pb.compare_fits([pb.fit_poisson(quakes), pb.fit_hawkes_network(quakes, tau=0.03)], quakes)


@pytest.mark.slow
def test_a_hawkes_forecast_starts_from_the_excitation_left_behind():
    model, burst = pb.Hawkes(0.5, 0.5, 1.0), pb.Events(np.linspace(9, 10, 12), (0, 10))
    excess = 0.5 + 0.5 * np.exp(burst.times - 10).sum() - 1
    theory = 2 + excess * 2 * (1 - np.exp(-1))
    assert near(pb.forecast(model, burst, 2, rng=0).counts[:, -1], theory)
    assert not near(pb.forecast(model, burst[:0], 2, rng=0).counts[:, -1], theory)


@pytest.mark.parametrize("stationary", [False, True])
def test_a_renewal_forecast_starts_from_the_age_of_the_last_event(stationary):
    gaps = stats.gamma(5)
    model, record = pb.Renewal(gaps, stationary=stationary), pb.Events([2, 6], (0, 10))
    counts = pb.forecast(model, record, 2, n_paths=500, rng=0).counts[:, -1]
    assert near(counts == 0, gaps.sf(6) / gaps.sf(4)) and not near(counts == 0, gaps.sf(2))


def test_a_stationary_renewal_process_keeps_its_rate():
    model = pb.Renewal(stats.gamma(5), stationary=True)
    assert near(pb.forecast(model, pb.Events([], (0, 1e-6)), 12, rng=0).counts[:, -1], 12 / 5)


@pytest.mark.slow
def test_intervals_of_a_fit_cover_and_those_of_its_model_do_not():
    rng, hits = np.random.default_rng(0), []
    for _ in range(120):
        past, future = pb.sample_top_down(2, (0, 50), rng=rng), rng.poisson(2 * 200)
        fit = pb.fit_poisson(past)
        both = [pb.forecast(m, past, 200, n_paths=39, steps=1, rng=rng) for m in (fit, fit.model)]
        hits.append([ahead.lower[0] <= future <= ahead.upper[0] for ahead in both])
    refitted, plugged = np.sum(hits, axis=0)
    assert refitted >= stats.binom.ppf(1e-4, 120, 0.95) > plugged


@pytest.mark.parametrize(
    "options", [{"horizon": 0}, {"level": 95}, {"n_paths": 10}, {"n_paths": 1e9}, {"max_events": 2}]
)
def test_bad_forecast_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        pb.forecast(pb.Poisson(9), pb.Events([1], (0, 2)), **({"horizon": 9} | options))
