"""nbval passes a refreshed notebook, and fails when a number, a curve or an explorer changes."""

import re
import shutil

import pytest

from project import edit, run, succeed, write_small_book

pytestmark = pytest.mark.full

CHANGES = {
    "number": ("len(pb.datasets.coal())", "len(pb.datasets.coal()) + 1", 0),
    "curve": ("2 * np.sin(t)", "2.2 * np.sin(t)", 1),
    "slider_end": ("min(slope, 3)", "min(slope, 2.5)", 2),
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    root = tmp_path_factory.mktemp("book")
    notebook = write_small_book(root)
    succeed("-m", "poissonbook", "refresh", root)
    for name, (old, new, _) in CHANGES.items():
        edit(shutil.copyfile(notebook, notebook.with_stem(name)), old, new)
    return run("-m", "pytest", "--nbval", "-rA", "--tb=no", "book", cwd=root).stdout


def outcomes(report, name):
    found = re.findall(rf"^(\w+) book/{name}\.ipynb::Cell (\d)", report, re.MULTILINE)
    return {int(cell): outcome for outcome, cell in found}


def test_an_unchanged_notebook_passes(report):
    assert outcomes(report, "small") == dict.fromkeys(range(3), "PASSED"), report


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_fails_its_own_cell(report, name):
    expected = dict.fromkeys(range(3), "PASSED") | {CHANGES[name][2]: "FAILED"}
    assert outcomes(report, name) == expected, report
