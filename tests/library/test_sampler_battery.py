"""All four samplers pass one battery, and wrong samplers fail it."""

from collections import namedtuple

import numpy as np
import pytest

import poissonbook as pb
from poisson_battery import failures
from poissonbook._sampling import draws, samplers

pytestmark = pytest.mark.slow

Case = namedtuple("Case", "rate cumulative window bound")
EPOCH = 1.7e9


def wave(t):
    return 3 + 2 * np.sin(np.pi * t / 5)


def wave_area(t):
    return 3 * t - 10 / np.pi * np.cos(np.pi * t / 5)


def rush_area(t):
    return 5 * t + 5 / (4 * np.pi) * np.sin(4 * np.pi * t)


def steps_area(t):
    return np.interp(t, [0, 3, 6, 10], [0, 12, 12, 48])


def days_area(t):
    return 48 * (t // 10) + steps_area(t % 10)


STEADY = {
    "number": Case(3, lambda t: 3 * t, (-5, 15), 3),
    "Constant": Case(pb.Constant(3), lambda t: 3 * t, (0, 20), 7),
    "function of one value": Case(lambda t: np.full(np.shape(t), 3.0), lambda t: 3 * t, (0, 20), 4),
    "mostly empty": Case(0.7, lambda t: 0.7 * t, (0, 1), 1),
}
VARYING = {
    "Sinusoid": Case(pb.Sinusoid(3, 2, 10), wave_area, (3, 20), 5),
    "Sinusoid to zero": Case(pb.Sinusoid(5, 5, 0.5, np.pi / 2), rush_area, (0, 10), 10),
    "LogLinear up": Case(pb.LogLinear(0, 0.5), lambda t: 2 * np.exp(t / 2), (1, 7), 34),
    "LogLinear down": Case(
        pb.LogLinear(3, -0.5, 9), lambda t: -2 * np.exp(7.5 - t / 2), (9, 19), 21
    ),
    "Omori": Case(pb.Omori(10, 0.25, 1.5), lambda t: -20 / np.sqrt(t + 0.25), (0, 5), 80),
    "Omori of power 1": Case(pb.Omori(20, 0.5, 1), lambda t: 20 * np.log(t + 0.5), (0, 9), 40),
    "Piecewise": Case(pb.Piecewise([0, 3, 6, 10], [4, 0, 9]), steps_area, (0, 10), 9),
    "periodic": Case(pb.Piecewise([0, 3, 6, 10], [4, 0, 9], periodic=True), days_area, (-6, 9), 9),
    "wave": Case(wave, wave_area, (0, 20), 5),
    "rush hour": Case(lambda t: 10 * np.cos(2 * np.pi * t) ** 2, rush_area, (0, 10), 10),
    "jumps": Case(lambda t: 4.0 * (t < 3) + 9.0 * (t > 6), steps_area, (0, 10), 9),
    "wave in Unix time": Case(
        lambda t: wave(t - EPOCH), lambda t: wave_area(t - EPOCH), (EPOCH, EPOCH + 20), 5
    ),
}
CASES = STEADY | VARYING
PAIRS = [("intervals", name) for name in STEADY] + [
    (method, name) for method in ("top_down", "rescaling", "thinning") for name in CASES
]
CHUNKED = [
    ("intervals", "number"),
    ("top_down", "number"),
    *((m, name) for m in ("top_down", "rescaling", "thinning") for name in ("Sinusoid", "wave")),
]


def sample(method, case, n, seed):
    rng = np.random.default_rng(list(seed.encode()))
    options = {"bound": case.bound} if method == "thinning" else {}
    sampler = getattr(pb, f"sample_{method}")
    records = [sampler(case.rate, case.window, rng=rng, **options) for _ in range(n)]
    for events in records:
        assert events == pb.Events(events.times, case.window)  # Sorted, and inside the window.
    return [events.times for events in records]


@pytest.mark.parametrize(("method", "name"), PAIRS)
def test_sampler_passes(method, name):
    case = CASES[name]
    records = sample(method, case, 2000 if name == "mostly empty" else 200, method + name)
    assert not failures(records, case.cumulative, case.window)


@pytest.mark.parametrize(("method", "name"), CHUNKED)
def test_sample_of_several_chunks_passes(method, name):
    case = CASES[name]._replace(window=(7, 7 + 1.2 * draws.CHUNK))
    records = sample(method, case, 1, f"long {method} {name}")
    assert records[0].size > 3 * draws.CHUNK
    assert not failures(records, case.cumulative, case.window)


@pytest.mark.parametrize("name", ["number", "Sinusoid"])
def test_thinning_passes_with_a_join_every_few_candidates(name, monkeypatch):
    monkeypatch.setattr(samplers, "CHUNK", 8)
    case = CASES[name]
    assert not failures(sample("thinning", case, 300, "joins"), case.cumulative, case.window)


@pytest.mark.parametrize("method", ["top_down", "rescaling"])
@pytest.mark.parametrize("name", ["Sinusoid", "periodic", "jumps"])
def test_inverting_in_chunks_changes_nothing(method, name, monkeypatch):
    whole = sample(method, CASES[name], 1, "chunks")[0]
    monkeypatch.setattr(samplers, "CHUNK", 7)
    np.testing.assert_allclose(sample(method, CASES[name], 1, "chunks")[0], whole, atol=1e-9)


def test_gaps_are_drawn_until_the_window_is_full():
    """A first batch falls short a few times in 100,000, so a stand-in makes sure that it does."""

    class ShortGaps:
        def standard_exponential(self, size):
            return np.full(size, 0.125)

    arrivals = draws.unit_arrivals(50.0, ShortGaps(), max_events=1000)
    np.testing.assert_array_equal(arrivals, np.arange(1, 401) / 8)


def darts(rng, bound=5, n=None):
    times = np.sort(rng.uniform(0, 20, rng.poisson(20 * bound) if n is None else n))
    return times[rng.uniform(0, bound, times.size) < wave(times)]


def carried_back(readings):
    grid = np.linspace(0, 20, 2001)
    return np.interp(readings[readings < 60], wave_area(grid) - wave_area(0), grid)


def frozen_rate(rng):
    times, t = [], 0
    while (t := t + rng.exponential(1 / wave(t))) < 20:
        times.append(t)
    return np.array(times)


def small_steps(rng):
    grid = np.arange(0.025, 20, 0.05)
    return grid[rng.random(grid.size) < 0.05 * wave(grid)]


def repeated_half(rng):
    half = np.sort(rng.uniform(0, 30, rng.poisson(30)))
    return carried_back(np.r_[half, half + 30])


def ordered_gaps(rng):
    return carried_back(np.sort(rng.exponential(size=(50, 3))).cumsum())


WRONG = {
    "low bound": (lambda rng: darts(rng, bound=4), "locations"),
    "fixed count": (lambda rng: carried_back(np.sort(rng.uniform(0, 60, 60))), "spread of counts"),
    "fixed candidates": (lambda rng: darts(rng, n=100), "spread of counts"),
    "a tenth too many": (lambda rng: darts(rng, n=rng.poisson(110)), "mean count"),
    "uniform places": (lambda rng: np.sort(rng.uniform(0, 20, rng.poisson(60))), "locations"),
    "frozen rate": (frozen_rate, "locations"),
    "small steps": (small_steps, "gaps"),
    "every second": (lambda rng: darts(rng, n=rng.poisson(200))[::2], "spread in cells"),
    "random level": (
        lambda rng: darts(rng, n=rng.poisson(rng.uniform(40, 160))),
        "neighbouring cells",
    ),
    "repeated half": (repeated_half, "spread of counts"),
    "ordered gaps": (ordered_gaps, "successive gaps"),
}


@pytest.mark.parametrize("name", WRONG)
def test_wrong_sampler_fails(name):
    sampler, symptom = WRONG[name]
    rng = np.random.default_rng(1)
    assert symptom in failures([sampler(rng) for _ in range(200)], wave_area, (0, 20))


def test_the_darts_that_the_wrong_samplers_spoil_are_right():
    rng = np.random.default_rng(1)
    assert not failures([darts(rng) for _ in range(200)], wave_area, (0, 20))
