"""Chapter 11's analysis runs on other files, given nothing but a new FILE and OPTIONS."""

import ast

import nbformat
import numpy as np
import pandas as pd
import pytest

import poissonbook as pb
from poissonbook_site.notebooks.running import execute
from project import ROOT

PATH = ROOT / "book/11-your-own-data.ipynb"
NEW_YEAR = np.datetime64("2023-01-01", "s")


def tagged(notebook, *tags):
    return [cell for cell in notebook.cells if set(tags) & set(cell.metadata.get("tags", []))]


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
    return file, options, ["Spread over steps of 24 hours", "Hawkes+periodic", "2023-06-"]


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
