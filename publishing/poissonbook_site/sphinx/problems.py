"""Give each problem an address, such as #problem-3-2, and its empty cell; number the figures."""

import re
from itertools import count
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from ..notebooks.files import code_cells
from .notebooks import EVENT
from .static_files import add_static

SCRIPTS = ["answer-arithmetic.js", "answer-units.js", "answer-verdict.js", "problems.js"]
_CAPTION = re.compile(r'<p class="book-caption[^"]*">')


def connect(app: Sphinx) -> None:
    add_static(app, "teaching/static")
    app.add_css_file("problems.css")
    for name in SCRIPTS:
        app.add_js_file(name)
    app.connect(EVENT, show_workspaces)
    app.connect("doctree-read", name_problems)
    app.connect("html-page-context", number_captions)


def show_workspaces(app: Sphinx, name: str, notebook: Any) -> None:
    """myst-nb drops an empty cell. This line is only shown: the cell's code stays empty."""
    for cell in code_cells(notebook):
        if "workspace" in cell.metadata.get("tags", []) and not cell.source.strip():
            cell.source = "# Room for your own code."


def name_problems(app: Sphinx, doctree: nodes.document) -> None:
    """A problem's number is written in its title, so that it is the same in JupyterLab."""
    for box in doctree.findall(nodes.admonition):
        if "problem" in box["classes"] and (name := re.match(r"\w+ [\w.]+", box[0].astext())):
            box["ids"].append(nodes.make_id(name[0]))


def number_captions(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    chapter = app.env.toc_secnumbers.get(page, {}).get("") or ()
    figures = count(1)

    def numbered(opening: re.Match[str]) -> str:
        return f"{opening[0]}<b>Figure {'.'.join(map(str, [*chapter, next(figures)]))}.</b> "

    if "body" in context:
        context["body"] = _CAPTION.sub(numbered, context["body"])
