"""Chapter 11's analysis runs on other files, given nothing but a new FILE and OPTIONS."""

import ast
import re

import nbformat
import numpy as np
import pandas as pd
import pytest

import poissonbook as pb
from poissonbook._io.preview import preview
from poissonbook_site.notebooks.running import execute
from project import ROOT

pytestmark = pytest.mark.slow

PATH = ROOT / "book/11-your-own-data.ipynb"
NEW_YEAR = np.datetime64("2023-01-01", "s")


def tagged(notebook, *tags):
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [cell for cell in cells if set(tags) & set(cell.metadata.get("tags", []))]


def names(cells, context):
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.source))]
    found = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, context)}
    if context is ast.Store:
        found |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
        found |= {n.arg for n in nodes if isinstance(n, ast.arg)}
    return found


def test_one_cell_holds_the_settings_and_nothing_else():
    (cell,) = tagged(nbformat.read(PATH, as_version=4), "own-file")
    assert all(isinstance(line, ast.Assign) for line in ast.parse(cell.source).body)
    assert {"FILE", "OPTIONS"} <= names([cell], ast.Store)


def test_the_fixed_examples_owe_nothing_to_the_readers_file():
    notebook = nbformat.read(PATH, as_version=4)
    theirs = tagged(notebook, "own-file", "analysis")
    ours = [cell for cell in notebook.cells if cell.cell_type == "code" and cell not in theirs]
    assert not (names(ours, ast.Load) - names(ours, ast.Store)) & names(theirs, ast.Store)


def thirty_numbers(folder):
    np.savetxt(file := folder / "few.txt", np.random.default_rng(0).uniform(50, 90, 30))
    return file, {}, ["Events(30 in", "no window given", "ties: 0"]


def bare_dates_with_marks(folder):
    days = np.floor(pb.sample_top_down(pb.Piecewise([0, 5, 7], [2, 0.3], True), (0, 140), rng=1))
    frame = pd.DataFrame({"Day": NEW_YEAR + days.astype("m8[D]"), "Cost": days % 9})
    frame.to_excel(file := folder / "orders.xlsx", index=False)
    options = {"time": "Day", "mark": "Cost", "unit": "hour"}
    return file, options, ["spread over steps of 24 hours", "Hawkes+periodic", "2023-06-"]


def a_long_log_with_nights_off(folder):
    rate = pb.Piecewise([0, 9, 17, 24], [0, 420, 0], True)
    hours = pb.sample_top_down(rate, (0, 720), rng=2).times
    dates = NEW_YEAR + (3600 * hours).astype("m8[s]")
    pd.DataFrame({"when": dates}).to_csv(file := folder / "log.csv", index=False)
    options = {"window": ("2023-01-01", "2023-01-31"), "unit": "second", "tz": "Asia/Tokyo"}
    return file, options, [f"Events({hours.size} in", "silences", "p-values are too large"]


@pytest.mark.parametrize(
    "make", [thirty_numbers, bare_dates_with_marks, a_long_log_with_nights_off]
)
@pytest.mark.full
def test_the_analysis_runs_on_another_file(make, tmp_path):
    file, options, expected = make(tmp_path)
    notebook = nbformat.read(PATH, as_version=4)
    imports = next(cell for cell in notebook.cells if cell.cell_type == "code")
    notebook.cells = [imports, *tagged(notebook, "own-file", "analysis")]
    notebook.cells[1].source += f"\nFILE, OPTIONS = {str(file)!r}, {options!r}"
    execute(notebook, PATH, {})
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    text = "\n".join(out.get("text") or out["data"].get("text/plain", "") for out in outputs)
    for words in [*expected, "delta AIC", "fitted to", "Events to come"]:
        assert words in text
    assert not any(word in text for word in ("shock", "2019", "magnitude"))


def test_what_the_text_says_of_the_books_file_is_tagged_or_names_the_catalogue():
    """A number that an analysis prints for the book's file is a finding about that file."""
    notebook = nbformat.read(PATH, as_version=4)
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    findings = [cell.source for cell in prose if "finding" in cell.metadata.get("tags", [])]
    others = "\n".join(cell.source for cell in prose if cell.source not in findings)
    for figure in ("829", "by 74", "0.64", "16.5", "45 to 90", "135 hours"):
        assert figure in "\n".join(findings) and figure not in others
    assert all(re.search("catalogue|shocks", finding) for finding in findings)


def run_cells(ids, edits=(), **names):
    """Run some cells here, with replacements in their code. Returns their names."""
    cells = {cell.id: cell.source for cell in nbformat.read(PATH, as_version=4).cells}
    code = "\n".join(cells[name] for name in ["cell-1", *ids]).replace("plots.setup()", "")
    for old, new in edits:
        assert old in code
        code = code.replace(old, new)
    exec(code, names)
    return names


@pytest.fixture
def spread(tmp_path):
    """Takes a column of times through the cells that read it and spread it."""

    def spread(times, **options):
        (file := tmp_path / "log.csv").write_text("\n".join(map(str, ["time", *times])))
        settings = {"FILE": file, "OPTIONS": options, "RESOLUTION": None, "ROUNDING": "down"}
        return run_cells(["own-read", "cell-14"], unit=options.get("unit", "unit"), **settings)

    return spread


@pytest.mark.parametrize(
    "options", [{}, {"window": ("2024-03-01", "2024-03-14")}, {"tz": "America/New_York"}]
)
def test_the_last_day_of_bare_dates_counts(spread, options):
    days = np.repeat(np.arange("2024-03-01", "2024-03-15", dtype="M8[D]"), 10)
    names = spread(days, unit="day", **options)
    assert len(names["events"]) == 140 and names["step"] == 1
    last = names["events"].to_dates(names["end"])
    assert abs(last.replace(tzinfo=None) - pd.Timestamp("2024-03-15")) <= pd.Timedelta("1h")


def test_one_repeated_row_moves_no_event_by_more_than_a_second(spread, capsys):
    seconds = np.cumsum(np.random.default_rng(3).integers(9418, 90_000, 60))
    names = spread(NEW_YEAR + np.append(seconds, seconds[7]).astype("m8[s]"), unit="day")
    assert names["step"] == pytest.approx(1 / 86400)
    assert np.abs(names["events"].times - names["record"].times).max() <= 1 / 86400
    assert "listed twice" in capsys.readouterr().out


@pytest.mark.parametrize(("step", "decimals"), [(0.25, 2), (5, 0), (0.001, 3), (1 / 30, 12)])
def test_the_step_of_a_clock_is_found(spread, step, decimals):
    ticks = np.random.default_rng(4).integers(0, 300, 200)
    assert spread(np.round(ticks * step, decimals))["step"] == pytest.approx(step)


@pytest.mark.parametrize("times", [[], [2.5], [2.5] * 40])
def test_too_few_times_are_refused_where_the_file_is_read(spread, times):
    with pytest.raises(ValueError, match="too few different times"):
        spread(times, window=(0, 5))


@pytest.mark.parametrize(
    ("header", "row", "unit"),
    [
        ("Time,Date", "09:30:05,2024-03-14", "hour"),
        ("Uhrzeit;Datum", "09:30:05;14.03.2024", "hour"),
        ("id,at,on", "7,09:30:05,2024-03-14", "hour"),
        ("id,created_at,closed_at", "7,2024-03-14 09:30:05,2024-03-15 10:00:00", "hour"),
        ("second,minute,hour,day,month,year", "5,30,9,14,3,2024", ""),
    ],
)
def test_the_columns_that_the_panel_ticks_give_the_whole_time(tmp_path, header, row, unit):
    (file := tmp_path / "log.csv").write_text(f"{header}\n{row}\n{row}\n")
    seen = preview(file, max_bytes=1e6)
    time = [seen["keys"][k] for k in seen["order"] if k in seen["guess"]]
    events = pb.read_events(file, time, window=("2024-03-14", "2024-03-15"), unit="second")
    assert events.times.tolist() == [9 * 3600 + 30 * 60 + 5] * 2
    assert unit in [seen["units"][k] for k in seen["guess"]]


@pytest.mark.parametrize(
    ("ids", "edits"),
    [
        *((["own-gap", "own-split"], [("rng(12)", f"rng({seed})")]) for seed in range(3)),
        (["own-gap", "own-split"], [("traded = 5", "traded = 7"), ("down(20", "down(5")]),
        (["cell-26", "own-toy"], [("weight=0.5, tau=1.0), 3", "weight=0.7, tau=2.0), 5")]),
        (["cell-40"], [("h, tau = 0.5, 0.5", "h, tau = 1, 0.3")]),
        (["cell-46"], [("gamma(5), 6, 2", "gamma(3), 2, 1")]),
    ],
)
def test_the_examples_and_their_checks_follow_another_rate_or_seed(ids, edits, capsys):
    run_cells(ids, edits)
    assert re.search("std. error", capsys.readouterr().out)
