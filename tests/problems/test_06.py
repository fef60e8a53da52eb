"""Derivations of the answers to chapter 6's problems."""

import numpy as np
import pytest
from scipy import integrate, optimize

import poissonbook as pb
from answers import confirm


def test_reading_the_counts():
    def fano(w):  # Of a Poisson number of clusters: the mean square of a size over its mean.
        mean, variance = 1 / (1 - w), w / (1 - w) ** 3
        return (variance + mean**2) / mean

    weight = optimize.brentq(lambda w: fano(w) - 9, 0, 0.99)
    confirm("6.1(a)", weight)
    confirm("6.1(b)", pb.Hawkes(4, weight, 1).stationary_rate)


def test_a_quiet_spell():
    before, after = pb.Hawkes(0.5, 0.8, 2).compensator([4, 6], pb.Events([1, 3], (0, 6)))
    confirm("6.2", np.exp(before - after))


def test_a_family_of_three():
    events, parents = pb.Hawkes(1, 0.6, 1e-6).sample_tree((0, 500_000), rng=0)
    founders = np.where(parents < 0, np.arange(len(events)), parents)
    while (founders != founders[founders]).any():
        founders = founders[founders]
    confirm("6.3", np.bincount(founders)[parents < 0] == 3)


def test_an_outbreak():
    rng = np.random.default_rng(0)
    cases = rng.poisson(0.2 * 10, 100_000)
    for _ in range(40):
        cases = rng.poisson(1.5 * np.minimum(cases, 1000))
    confirm("6.4", cases > 0)


@pytest.mark.slow
def test_contagious_mines():
    coal = pb.datasets.coal()
    t, span = coal.times - coal.window[0], coal.duration
    lags = np.where(t[:, None] > t, t[:, None] - t, np.inf)

    def best_weight(slopes):
        def loss(x):
            level, weight, tau, slope = *np.exp(x[:3]), x[3:].sum()
            heights = level * np.exp(slope * t) + weight / tau * np.exp(-lags / tau).sum(axis=1)
            immigrants = level * (np.expm1(slope * span) / slope if slope else span)
            return immigrants - weight * np.expm1((t - span) / tau).sum() - np.log(heights).sum()

        starts = [[0, -1, log_tau, *slopes] for log_tau in (-4, -1, 1, 3)]
        climbs = [optimize.minimize(loss, start, method="Nelder-Mead") for start in starts]
        return np.exp(min(climbs, key=lambda climb: climb.fun).x[1])

    confirm("6.5(a)", best_weight([]))
    confirm("6.5(b)", best_weight([-0.02]))


def test_the_echo_of_the_day():
    def baseline(t):
        return 3 + np.sin(2 * np.pi * t / 24)

    def drift(t, excess):  # The mean excess decays, and jumps by w / tau at the mean rate.
        return (0.8 * (baseline(t) + excess) - excess) / 2

    t = np.linspace(240, 264, 24_001)
    path = integrate.solve_ivp(drift, (0, 264), [12], t_eval=t, rtol=1e-10, atol=1e-10)
    rate = baseline(t) + path.y[0]
    confirm("6.6(a)", np.ptp(rate) / 2)
    confirm("6.6(b)", t[rate.argmax()] - 246)
