"""Let other parts change a notebook before it is parsed, and keep warnings true to its file.

They connect to the event `book-notebook-read`, whose handlers take (app, name, notebook).
"""

import re

import nbformat
from sphinx.application import Sphinx
from sphinx.util import logging

from ..building.faults import LINES_TO_A_CELL
from ..notebooks.files import read

logger = logging.getLogger(__name__)
EVENT = "book-notebook-read"
_PLACE = "book_place"  # In a cell's metadata, while it is being read: its number in the file.
_CONFLICT = re.compile(r"^(<{7}|>{7}) ", re.MULTILINE)
_UNMERGED = "a merge left two versions here. Keep one, and delete the three lines of markers"


def connect(app: Sphinx) -> None:
    app.add_event(EVENT)
    app.connect("source-read", prepare)


def notebooks(app: Sphinx) -> list[str]:
    return sorted(name for name in app.env.found_docs if is_notebook(app, name))


def is_notebook(app: Sphinx, name: str) -> bool:
    return name in app.env.found_docs and str(app.env.doc2path(name)).endswith(".ipynb")


def warn(name: str, cell: nbformat.NotebookNode, message: str) -> None:
    """A fault in a cell, during the event. The message ends with its remedy."""
    logger.warning(message, location=(name, cell.metadata[_PLACE] * LINES_TO_A_CELL))


def prepare(app: Sphinx, name: str, source: list[str]) -> None:
    if not is_notebook(app, name):
        if marker := _CONFLICT.search(source[0]):
            line = source[0].count("\n", 0, marker.start()) + 1
            logger.warning(_UNMERGED, location=(name, line))
        return
    notebook = read(app.srcdir / f"{name}.ipynb")
    for place, cell in enumerate(notebook.cells, start=1):
        cell.metadata[_PLACE] = place
        if _CONFLICT.search(cell.source):
            warn(name, cell, _UNMERGED)
    app.emit(EVENT, name, notebook)
    place = 1
    notebook.metadata["source_map"] = []  # From which myst-nb numbers the lines of each cell.
    for cell in notebook.cells:
        place = cell.metadata.pop(_PLACE, place)
        notebook.metadata["source_map"].append(place * LINES_TO_A_CELL)
    source[0] = nbformat.writes(notebook)
