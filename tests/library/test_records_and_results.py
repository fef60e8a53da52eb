"""Calls that a user would expect to work: dates, names, durations, and results as plain data."""

import copy
import json
import pickle
import tomllib
from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import poissonbook as pb
from project import ROOT

MARCH = ("2024-03-01", "2024-03-11")
NETWORK = pb.HawkesNetwork(0.5, [[0.1, 0.5], [0, 0.1]], tau=0.2).sample((0, 240), rng=0)
LOG = pb.Events(
    np.datetime64("2024-03-01") + (NETWORK.times * 3.6e9).astype("m8[us]"),
    MARCH,
    unit="hour",
    sources=np.array(["alice", "$bob_"])[NETWORK.sources],
    source_names=["alice", "$bob_"],
)


def test_split_gives_trials_on_the_same_clock():
    events = pb.Events([1, 2, 3, 4, 5, 6, 8], (0, 9), marks=list("abcdefg"), unit="day")
    first, second, third = events.split([(2, 4), (4, 5), (6, 7)])
    assert [e.marks.tolist() for e in (first, second, third)] == [["b", "c", "d"], ["e"], ["f"]]
    assert (third.window, third.times.tolist(), third.unit) == ((6, 7), [6], "day")
    assert events.split(np.array([[4, 5], [2, 4]])) == [second, first]


@pytest.mark.parametrize(
    ("windows", "message"),
    [([(0, 3), (2, 4)], "overlap"), ([(0, 10)], "within"), ((0, 3), "list of pairs"), ([], "list")],
)
def test_bad_windows_are_named(windows, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pb.Events([1], (0, 9)).split(windows)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("unit", ["second", "hour", "year"])
def test_a_window_keeps_the_nanoseconds_of_its_ends(zone, unit):
    ticks = 1_700_000_000 * 10**9 + np.random.default_rng(0).integers(10**15, size=50)
    dates = pd.Series(pd.to_datetime(ticks)).dt.tz_localize(zone)
    events = pb.Events(dates, (dates.min(), dates.max()), unit=unit)
    assert len(events) == 50 and events.times[-1] == events.window[1]
    assert events.count(dates.min(), dates.max()) == 49
    spans = dates - dates.min()
    assert len(pb.Events(spans, (spans.min(), spans.max()), unit=unit)) == 50


@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
def test_iso_strings_are_dates(kind):
    events = pb.Events(kind(["2024-03-02", "2024-03-01T09:30"]), MARCH, unit="hour")
    assert events.times.tolist() == [9.5, 24]
    zoned = pb.Events(kind(["2024-03-01 09:00Z", "2024-03-01 12:00+02:00"]), MARCH, unit="hour")
    assert zoned.times.tolist() == [9, 10]
    with pytest.raises(ValueError, match=r"times\[1\] is '2 March'.*read_events"):
        pb.Events(kind(["2024-03-01", "2 March"]), MARCH, unit="hour")


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_matlab_vectors_are_matrices(shape):
    times, window, marks = (np.reshape(x, shape) for x in ([3, 1], [0, 4], [30, 10]))
    assert pb.Events(times, window, marks=marks) == pb.Events([1, 3], (0, 4), marks=[10, 30])


def test_a_binned_train_is_not_times():
    with pytest.raises(TypeError, match="flatnonzero"):
        pb.Events(np.array([False, True, True]), (0, 3))


class PytzZone(tzinfo):
    """Like a zone of pytz, it has local mean time until its own `localize` is called."""

    def __init__(self, zone, minutes):
        self.zone, self.minutes, self.localize = zone, minutes, None

    def utcoffset(self, when):
        return timedelta(minutes=self.minutes)


@pytest.mark.parametrize(("name", "minutes"), [("Asia/Tokyo", 559), ("Europe/Berlin", 53)])
def test_a_pytz_zone_does_not_bring_local_mean_time(name, minutes):
    midnight = datetime(2024, 3, 2, tzinfo=ZoneInfo(name))
    shift = timedelta(minutes=minutes) - midnight.utcoffset()
    same_instant = (midnight + shift).replace(tzinfo=PytzZone(name, minutes))
    assert pb.Events([same_instant], MARCH, unit="hour").times.tolist() == [24]


def test_dates_serve_wherever_times_do():
    day = ("2024-03-02", pd.Timestamp("2024-03-03"))
    assert LOG.restrict(day) == LOG.restrict((24, 48)) == LOG.split([day])[0]
    assert LOG.count(*day) == LOG.count(timedelta(1), 48) == NETWORK.count(24, 48)
    days = pd.date_range("2024-03-01", periods=4)
    assert LOG.count(days[:-1], days[1:]).tolist() == LOG.count([0, 24, 48], [24, 48, 72]).tolist()
    with pytest.raises(ValueError, match="made from numbers"):
        NETWORK.restrict(day)


@pytest.mark.parametrize(
    "half", [timedelta(minutes=30), np.timedelta64(30, "m"), pd.Timedelta("30m")]
)
def test_durations_serve_wherever_lengths_do(half):
    fit = pb.fit_hawkes(LOG, tau=half)
    assert fit == pb.fit_hawkes(LOG, tau=0.5)
    assert pb.jitter(LOG, half, rng=0) == pb.jitter(LOG, 0.5, rng=0)
    ahead = [pb.forecast(fit.model, LOG, span, n_paths=39, rng=0) for span in (half, 0.5)]
    assert ahead[0] == ahead[1]
    with pytest.raises(TypeError, match="tau is a duration and the events have no unit"):
        pb.fit_hawkes(NETWORK, tau=half)


def test_results_show_the_unit_and_the_dates():
    fit = pb.fit_poisson(LOG)
    assert str(fit).startswith("Poisson process, constant rate (time in hours)")
    rows = str(pb.forecast(fit, LOG, 48, n_paths=39, n_refits=2, rng=0)).splitlines()
    assert rows[2].startswith("2024-03-11 12:00 ") and rows[5].startswith("2024-03-13 00:00 ")


@pytest.mark.parametrize("draw", ["raster", "staircase"])
def test_time_plots_put_dates_above_the_numbers(draw):
    ax = Figure().subplots()
    for _ in range(2):
        getattr(pb.plots, draw)(ax, LOG)
    ax.set_xlim(0, 48)
    ax.figure.draw_without_rendering()
    (top,) = ax.child_axes
    labels = {label.get_text(): label.get_position()[0] for label in top.get_xticklabels()}
    place = top.transData.transform((labels["Mar-02"], 0))[0]
    assert place == pytest.approx(ax.transData.transform((24, 0))[0])


def test_sources_go_by_their_names():
    fit = pb.fit_hawkes_network(LOG, tau=0.2)
    posterior = pb.hawkes_network_posterior(LOG, tau=0.2, draws=20, warmup=5, rng=0)
    assert "weights[alice, $bob_]" in str(fit) and "baseline[$bob_]" in str(posterior)
    tests = [pb.rescaling_test(fit, LOG, source=s, n_resamples=9, rng=0) for s in ("$bob_", 1)]
    assert tests[0].pvalue == tests[1].pvalue and tests[0].name.endswith("source $bob_")
    assert pb.rescaled_gaps(fit, LOG, source="alice").size == np.sum(LOG.sources == 0)
    with pytest.raises(ValueError, match="one of the names.*alice.*carol"):
        pb.serial_test(fit.model, LOG, source="carol")
    left, right = Figure().subplots(1, 2)
    pb.plots.weight_matrix(left, fit), pb.plots.weight_graph(right, fit)
    left.figure.draw_without_rendering()
    for texts in (left.get_xticklabels(), left.get_yticklabels(), right.texts):
        assert [text.get_text() for text in texts] == ["alice", "$bob_"]


def test_intervals_are_walds_and_stay_positive():
    fit = pb.fit_poisson(pb.Events([1, 4], (0, 10)))
    assert fit.conf_int(0.9)["rate"] == pytest.approx(0.2 * np.exp([-1.163087, 1.163087]))
    trend = pb.fit_poisson(pb.datasets.coal(), "loglinear")
    expected = stats.norm.interval(0.95, trend.params["slope"], trend.stderr["slope"])
    assert trend.conf_int()["slope"] == pytest.approx(expected)
    for fit in (pb.fit_hawkes_network(LOG), pb.fit_hawkes(LOG), pb.fit_renewal(LOG)):
        for name, (low, high) in fit.conf_int(0.9999).items():
            known = np.isfinite(fit.stderr[name])
            assert np.array_equal((low > 0) & (low < fit.params[name]) & (high > low), known)
    with pytest.raises(ValueError, match="level"):
        fit.conf_int(95)


def test_estimates_are_json():
    fit = pb.fit_hawkes(LOG)
    assert json.loads(json.dumps(fit.params)) == dict(fit.params)
    steps = pb.fit_poisson(pb.Events([0.5], (0, 2)), "piecewise", edges=[0, 1, 2])
    saved = json.loads(json.dumps(steps.to_dict(), allow_nan=False))
    assert (saved["params"], saved["stderr"]) == ({"rates": [1, 0]}, {"rates": [1, None]})
    for change in (lambda p: p.update(tau=1), lambda p: p.pop("tau"), lambda p: p.clear()):
        with pytest.raises(TypeError, match="read-only"):
            change(copy.deepcopy(fit.params))


def test_data_and_fits_are_frames():
    frame = LOG.to_frame()
    assert list(frame) == ["time", "date", "source"] and frame["date"].dtype.kind == "M"
    names = {"sources": frame["source"], "source_names": LOG.source_names}
    assert pb.Events(frame["date"], MARCH, unit="hour", **names) == LOG
    trees = pb.Pattern([(1, 2)], pb.Box((0, 3), (0, 3)), marks=["oak"]).to_frame()
    assert trees.to_dict("records") == [{"x": 1, "y": 2, "mark": "oak"}]
    fit = pb.fit_hawkes_network(LOG, tau=0.2)
    row = fit.to_frame().loc["weights[alice, $bob_]"].tolist()
    assert row == [fit.params["weights"][0, 1], fit.stderr["weights"][0, 1]]


def test_the_version_is_the_packages():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert pb.__version__ == project["version"]


def test_both_kinds_of_scipy_distribution_serve():
    new, classic = 0.5 * stats.make_distribution(stats.gamma)(a=2), stats.gamma(2, scale=0.5)
    model, events = pb.Renewal(new), pb.Renewal(new).sample((0, 400), rng=0)
    assert stats.kstest(np.diff(events.times), classic.cdf).pvalue > 1e-4
    assert model.log_likelihood(events) == pytest.approx(pb.Renewal(classic).log_likelihood(events))
    ahead = pb.forecast(model, events, 50, n_paths=39, rng=0)
    assert ahead.mean[-1] == pytest.approx(50, abs=4) and "Gamma" in repr(model)
    for wrong in (stats.Normal(), stats.Binomial(n=4, p=0.5), stats.Uniform):
        with pytest.raises((TypeError, ValueError), match="gaps must be"):
            pb.Renewal(wrong)
    with pytest.raises(ValueError, match="stationary=True needs"):
        pb.Renewal(new, stationary=True)
    tree, parents = pb.Hawkes(1, 0.5, 1).sample_tree(
        (0, 100), delays=stats.Uniform(a=2, b=3), rng=0
    )
    children = parents >= 0
    delays = tree.times[children] - tree.times[parents[children]]
    assert delays.size > 20 and 2 <= delays.min() < delays.max() <= 3


def test_forecasts_are_values():
    one, same, other = (pb.forecast(pb.Poisson(1), LOG, 5, n_paths=39, rng=k) for k in (0, 0, 1))
    assert one == same == pickle.loads(pickle.dumps(one)) != other


@pytest.mark.slow
@pytest.mark.parametrize(("level", "n_paths"), [(0.95, 39), (0.95, 3999), (0.8, 3999)])
def test_a_forecasts_interval_has_its_level(level, n_paths):
    """Each end has its rank among the futures, and with many it is the exact quantile."""
    ahead = pb.forecast(pb.Poisson(400), LOG, 1, level=level, n_paths=n_paths, steps=1, rng=0)
    futures, tail = ahead.counts[:, 0], (1 - level) / 2 * (n_paths + 1)
    assert np.sum(futures < ahead.lower) < tail - 0.5 < np.sum(futures <= ahead.lower)
    assert np.sum(futures > ahead.upper) < tail - 0.5 < np.sum(futures >= ahead.upper)
    if n_paths > 1000:
        exact = stats.poisson.interval(level, 400)
        assert (ahead.lower[0], ahead.upper[0]) == pytest.approx(exact, abs=3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_every_result_prints_on_a_windows_console(encoding):
    coal, trees = pb.datasets.coal(), pb.datasets.redwood()
    fit, few = pb.fit_poisson(coal), {"n_resamples": 19, "rng": 0}
    results = [
        fit,
        pb.compare_fits([fit, pb.fit_renewal(coal)], coal, **few),
        *(pb.uniformity_test(coal, method) for method in ("ks", "anderson", "durbin")),
        *(test(coal, **few) for test in (pb.gap_test, pb.fano_test)),
        *(test(fit, coal, **few) for test in (pb.rescaling_test, pb.serial_test)),
        *(pb.fit_cluster(trees, family) for family in ("thomas", "matern")),
        pb.forecast(fit.model, coal, 1, n_paths=39, rng=0),
        pb.envelope_test(trees, **few),
        pb.quadrat_test(trees, (4, 4)),
        pb.log_gaussian_map(trees, cells=6),
        pb.log_gaussian_posterior(coal, cells=8, draws=8, warmup=2, rng=0),
        pb.CompoundPoisson(1, [1, 2]).quantile(0.9, (0, 1), points=2**10),
        pb.checks.agree(pb.checks.mean("mean", [1, 2, 3], theory=2)),
    ]
    for result in results:
        assert str(result).encode(encoding).decode(encoding) == str(result)
