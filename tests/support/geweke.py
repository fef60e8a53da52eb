"""Geweke's (2004) test of a posterior sampler, made to assert.

Draw parameters from the prior. Then alternate: data given the parameters, and one step of the
sampler given those data. If the step leaves the posterior invariant, every pair along the way has
the joint law of parameters and data, so any statistic of a pair has the mean that it has under
direct draws. Independent short runs, each begun at the prior, give honest standard errors however
slowly the sampler mixes.
"""

import numpy as np
from scipy import stats


def geweke(prior, simulate, step, statistics, *, runs=200, steps=20, direct=2000, rng):
    """Raise AssertionError unless the two simulations agree; return the z-scores by name.

    prior(rng) -> state; simulate(state, rng) -> data; step(state, data, rng) -> new state;
    statistics(state, data) -> {name: number or array}. Keep the statistics light-tailed, and
    include squares and products of state and data: a step that ignores the data passes without.
    A right sampler fails about once in 10,000 seeds.
    """
    rng = np.random.default_rng(rng)

    def measure(state, data):
        return {
            f"{name}{list(index) or ''}": value
            for name, values in statistics(state, data).items()
            for index, value in np.ndenumerate(values)
        }

    def joint():
        state = prior(rng)
        return measure(state, simulate(state, rng))

    def run():
        state, rows = prior(rng), []
        for _ in range(steps):
            data = simulate(state, rng)
            state = step(state, data, rng)
            rows.append(list(measure(state, data).values()))
        return np.mean(rows, axis=0)

    exact = [joint() for _ in range(direct)]
    a, b = np.array([list(row.values()) for row in exact]), np.array([run() for _ in range(runs)])
    error = np.sqrt(a.var(axis=0, ddof=1) / direct + b.var(axis=0, ddof=1) / runs)
    scores = dict(zip(exact[0], (b.mean(axis=0) - a.mean(axis=0)) / error, strict=True))
    limit = stats.t.isf(1e-4 / 2 / len(scores), min(runs, direct) - 1)
    out = {name: round(float(z), 1) for name, z in scores.items() if not abs(z) < limit}
    assert not out, f"Geweke test: z-scores beyond {limit:.1f}: {out}"
    return scores
