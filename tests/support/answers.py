"""The sealed answers of the book's problems, for tests/problems to derive afresh."""

import ast
from functools import cache

import nbformat
import numpy as np

from poissonbook import plots
from poissonbook.plots._checker import judge, unseal
from project import NOTEBOOKS


def calls(source, name):
    """Every call of a function or method of this name."""
    return [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == name
    ]


def checkers(path):
    """A notebook's pairs of problem and key. Both must be written out, so no answer is legible."""
    cells = nbformat.read(path, as_version=4).cells
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    found = [call for source in sources for call in calls(source, "checker")]
    return [tuple(map(ast.literal_eval, call.args)) for call in found]


@cache
def keys():
    return dict(pair for path in NOTEBOOKS for pair in checkers(path))


def confirm(problem, value, stderr=None):
    """Compare a problem's sealed answer with a calculation, or with a simulation.

    `value` is a number, an estimate with its `stderr`, or independent draws whose mean it is.
    """
    if np.ndim(value):
        value, stderr = np.mean(value), np.std(value, ddof=1) / np.sqrt(np.size(value))
    assert problem in keys(), f'no cell has plots.checker("{problem}", "{plots.seal(value)}")'
    answer, within, digits = unseal(keys()[problem])
    if stderr is None:
        # A sixth of the error allowed is what correct rounding leaves to spare.
        assert abs(value - answer) <= within / 6 + 1e-12 * abs(answer), f"sealed: {answer}"
        typed = f"{value:.{digits or 15}g}"
        assert judge(typed, keys()[problem]).startswith("Correct."), f"{typed} would be refused"
    else:
        assert stderr <= max(within / 2, 0.005 * abs(answer)), "too rough: simulate more"
        assert abs(value - answer) <= 4 * stderr, f"sealed: {answer}"
