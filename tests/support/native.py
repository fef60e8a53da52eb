"""A notebook's code without a kernel: which names its cells read and set, and running it here."""

import ast
import warnings
from contextlib import contextmanager
from unittest.mock import patch

import matplotlib.pyplot as plt
import nbformat

from poissonbook.plots import _display

_SCOPES = (ast.FunctionDef, ast.ClassDef, ast.Lambda)
_SCOPES += (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def code_of(path):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def steps(node):
    """In the order of running: ("read", name), ("set", name), and ("check", its code)."""
    if isinstance(node, ast.Name):
        yield "read" if isinstance(node.ctx, ast.Load) else "set", node.id
    elif isinstance(node, ast.arg):
        yield "set", node.arg
    elif isinstance(node, ast.alias):
        yield "set", node.asname or node.name.partition(".")[0]
    elif isinstance(node, _SCOPES):
        inner = [step for child in ast.iter_child_nodes(node) for step in steps(child)]
        own = {name for kind, name in inner if kind == "set"}
        yield from ((kind, name) for kind, name in inner if kind == "read" and name not in own)
        if hasattr(node, "name"):
            yield "set", node.name
    else:
        if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            yield "read", node.target.id
        first = getattr(node, "iter" if isinstance(node, ast.For) else "value", None)
        for child in sorted(ast.iter_child_nodes(node), key=lambda child: child is not first):
            yield from steps(child)
        agrees = isinstance(node, ast.Call) and ast.unparse(node.func).endswith("checks.agree")
        if agrees or isinstance(node, ast.Assert):
            yield "check", ast.unparse(node)


def needs(source):
    """The names that a cell reads before it sets them."""
    known, needed = set(), set()
    for kind, name in steps(ast.parse(source)):
        if kind == "set":
            known.add(name)
        elif kind == "read" and name not in known:
            needed.add(name)
    return needed


def sets(source):
    return {name for kind, name in steps(ast.parse(source)) if kind == "set"}


def with_what_they_need(sources, wanted):
    """The cells for which `wanted` is true, and those that set the names that they read."""
    chosen, missing = [], set()
    for source in reversed(sources):
        if wanted(source) or sets(source) & missing:
            missing = (missing - sets(source)) | needs(source)
            chosen.insert(0, source)
    return chosen


class _NoPictures:
    """An outlet that draws nothing, and keeps the means to draw each explorer."""

    def __init__(self):
        self.explorers = []

    def explorer(self, make, caption):
        self.explorers.append(make)

    def figure(self, fig, alt, caption):
        pass

    def checker(self, prompt, key):
        pass


@contextmanager
def ran(sources):
    """Run the cells in turn. Gives a function for each explorer, which makes its `Frames`."""
    outlet, names = _NoPictures(), {"__name__": "__main__"}
    with patch.object(_display, "page", outlet), plt.rc_context(), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # A doubt about a sample is no failure.
        for source in sources:
            try:
                exec(source, names)
            except Exception as error:
                error.add_note(f"In the cell:\n{source}")
                raise
        yield outlet.explorers
