"""A quick version of benchmarks/calibration.py.

It counts p-values at or below one half as well as 5%, since a few hundred runs cannot tell a
test that never rejects from one that is right.
"""

import dataclasses
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import poissonbook as pb

pytestmark = pytest.mark.slow

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/calibration.py"))
STUDIES = {study.name: study for study in BENCHMARK["studies"]()}


def calibrated(study, design, runs):
    results = list(BENCHMARK["pvalues"](study, design, runs))
    for name in study.tests:
        pvalues = np.array([p for test, p in results if test == name])
        for level in (0.05, 0.5):
            if stats.binomtest(np.sum(pvalues <= level), pvalues.size, level).pvalue < 5e-5:
                return False
    return True


@pytest.mark.parametrize(
    ("name", "design", "runs"),
    [
        ("Poisson, rate unknown", "20 events", 300),
        ("Poisson, rate unknown", "200 events", 150),
        ("Poisson, rate unknown", "100 trials of 5", 40),
        ("Poisson, given", "20 events", 400),
        ("Poisson, given", "100 trials of 5", 40),
        ("Renewal, given", "20 events", 300),
        ("Stationary renewal, given", "200 events", 200),
        ("Hawkes, given", "200 events", 300),
        ("Network, given", "200 events", 200),
        ("Constant rate, fitted", "20 events", 150),
        ("Renewal, fitted", "20 events", 30),
    ],
)
def test_size(name, design, runs):
    assert calibrated(STUDIES[name], design, runs)


def test_a_bootstrap_without_refits_is_caught():
    def frozen_fit(events):
        fit = pb.fit_poisson(events)
        return dataclasses.replace(fit, refit=lambda _: fit)

    study = dataclasses.replace(STUDIES["Constant rate, fitted"], fit=frozen_fit)
    assert not calibrated(study, "20 events", 150)


def test_pooled_gaps_are_caught():
    def pooled(model, trials, rng):
        gaps = np.concatenate([pb.rescaled_gaps(model, trial) for trial in trials])
        return stats.kstest(gaps, stats.expon.cdf).pvalue

    study = dataclasses.replace(STUDIES["Poisson, given"], tests={"pooled": pooled})
    assert not calibrated(study, "100 trials of 5", 20)
