"""Fold the cells tagged `solution` into the solution that stands before them.

sphinx-exercise takes code into a solution between `solution-start` and `solution-end`, which
JupyterLab shows as broken boxes. So chapters use a plain `solution` and tags, and are rewritten
here for the site.
"""

import re
from itertools import groupby

import nbformat
from sphinx.application import Sphinx

from .notebooks import EVENT, warn

_LAST_SOLUTION = re.compile(
    r"(?P<before>.*)^(?P<fence>:{3,})\{solution\}(?P<head>[^\n]*\n(?::\w+:[^\n]*\n)*)"
    r"(?P<body>(?:(?!^(?P=fence)).)*)^(?P=fence)\s*",
    re.DOTALL | re.MULTILINE,
)
_MISPLACED = (
    "this cell is tagged `solution`, but the cell above does not end with a :::{solution} block. "
    "Move the cell, or take off the tag"
)


def connect(app: Sphinx) -> None:
    app.connect(EVENT, fold)


def fold(app: Sphinx, name: str, notebook: nbformat.NotebookNode) -> None:
    cells: list[nbformat.NotebookNode] = []
    for tagged, group in groupby(
        notebook.cells, lambda c: "solution" in c.metadata.get("tags", [])
    ):
        run = list(group)
        if not tagged:
            cells += run
            continue
        if not (cells and (match := _LAST_SOLUTION.fullmatch(cells[-1].source))):
            warn(name, run[0], _MISPLACED)
            cells += run
            continue
        cells[-1].source = "{before}:::{{solution-start}}{head}:::\n{body}".format_map(
            match.groupdict()
        )
        cells += [*run, nbformat.v4.new_markdown_cell(":::{solution-end}\n:::")]
    notebook.cells = cells
