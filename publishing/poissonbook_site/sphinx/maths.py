"""Keep punctuation on the same line as the formula beside it.

A typeset formula is a picture, and browsers will break a line on either side of one.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

_AFTER = re.compile(r"[^\s]{1,8}(?=\s|$)")  # A comma, a bracket, or the "th" of nth.
_BEFORE = re.compile(r"[(\[“]$")


def connect(app: Sphinx) -> None:
    app.connect("doctree-resolved", bind)


def bind(app: Sphinx, doctree: nodes.document, name: str) -> None:
    for formula in list(doctree.findall(nodes.math)):
        parent, at = formula.parent, formula.parent.index(formula)
        before = _take(parent, at - 1, _BEFORE, at_end=True)
        after = _take(parent, at + 1, _AFTER, at_end=False)
        if before or after:
            parent[at] = whole = nodes.inline(classes=["unbroken"])
            whole += [nodes.Text(before), formula, nodes.Text(after)]


def _take(parent: nodes.Element, at: int, pattern: re.Pattern[str], *, at_end: bool) -> str:
    """Cut `pattern` from one end of the text at this position, if it is there."""
    if not (0 <= at < len(parent) and isinstance(text := parent[at], nodes.Text)):
        return ""
    if not (found := pattern.search(text) if at_end else pattern.match(text)):
        return ""
    parent[at] = nodes.Text(text[: found.start()] + text[found.end() :])
    return found[0]
