"""Mark the prose that reports on the book's own file, so that the page can fold it away.

Such prose stands in Markdown cells tagged `finding`, which JupyterLab shows as any others.
"""

import re

import nbformat
from sphinx.application import Sphinx

from .notebooks import EVENT


def connect(app: Sphinx) -> None:
    app.connect(EVENT, mark)


def mark(app: Sphinx, name: str, notebook: nbformat.NotebookNode) -> None:
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "finding" in cell.metadata.get("tags", []):
            longest = max(re.findall("^:::+", cell.source, re.MULTILINE), key=len, default="::")
            cell.source = f":{longest}{{div}} book-finding\n{cell.source}\n:{longest}"
