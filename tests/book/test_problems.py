"""Problems to set: their form, and a derivation in tests/problems for every answer."""

import ast
import re
from itertools import pairwise

import nbformat
import pytest

from answers import calls, checkers, confirm, keys
from poissonbook import plots
from project import CHAPTERS, ROOT

each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
PROBLEM = re.compile(
    r"^::::\{admonition\} Problem (\d+\.\d+)\b.*\n:class: problem\n((?s:.*?))^::::$", re.MULTILINE
)
ASKS_FOR_A_UNIT = re.compile(r", (in (?!the |order )[a-z]+( an? \w+)?|per \w+)[,.?]|percentage")
BY_COMPUTER = re.compile(
    r"[Bb]y (computer|simulation)|numerically|`(pb|scipy)\.|^Fit ", re.MULTILINE
)


@each_chapter
def test_problems_are_numbered_in_order_with_a_hint_and_their_checkers_beneath(path):
    numbers = []
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown":
            found = PROBLEM.findall(cell.source)
            assert len(found) == cell.source.count(":class: problem")
            for number, text in found:
                assert ":::{hint}\n:class: dropdown\n" in text, number
                numbers.append(number)
        elif found := calls(cell.source, "checker"):
            assert cell.metadata.get("tags") == ["remove-input"]
            assert {call.args[0].value.partition("(")[0] for call in found} == {numbers[-1]}
    assert numbers == [f"{int(path.name[:2])}.{k + 1}" for k in range(len(numbers))]


@each_chapter
def test_a_problem_for_the_computer_has_an_empty_cell_beneath_it(path):
    wanted, found, number = set(), set(), None
    for cell in nbformat.read(path, as_version=4).cells:
        for number, text in PROBLEM.findall(cell.source):
            if BY_COMPUTER.search(text):
                wanted.add(number)
        if "workspace" in cell.metadata.get("tags", []):
            assert cell.id == f"workspace-{number.replace('.', '-')}"
            assert (cell.source, cell.outputs, cell.metadata.tags) == ("", [], ["workspace"])
            found.add(number)
    assert found and wanted - found == set()


@each_chapter
def test_a_problem_that_names_a_unit_gives_it_to_a_box(path):
    cells = nbformat.read(path, as_version=4).cells
    for cell, below in pairwise(cells):
        for number, text in PROBLEM.findall(cell.source):
            question = text.partition(":::{hint}")[0]
            if ASKS_FOR_A_UNIT.search(question) and "plots.checker" in below.source:
                assert "unit=" in below.source, number


@each_chapter
def test_every_answer_has_its_derivation(path):
    file = ROOT / f"tests/problems/test_{path.name[:2]}.py"
    tree = ast.parse(file.read_text(encoding="utf-8") if file.exists() else "")
    tests = [ast.unparse(node) for node in tree.body if getattr(node, "name", "")[:5] == "test_"]
    derived = {call.args[0].value for test in tests for call in calls(test, "confirm")}
    assert sorted(problem for problem, _ in checkers(path)) == sorted(derived)


def test_a_wrong_or_rough_derivation_fails(monkeypatch):
    monkeypatch.setitem(keys(), "0.1", plots.seal(1 / 3))
    confirm("0.1", 0.33334)
    confirm("0.1", [0, 0, 1] * 50_000)
    for wrong in (0.3336, [0, 0, 1], [0, 1] * 50_000):
        with pytest.raises(AssertionError):
            confirm("0.1", wrong)
