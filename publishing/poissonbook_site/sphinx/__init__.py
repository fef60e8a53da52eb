"""The book's Sphinx extension. Each part has a module of its own, with a function `connect`."""

from importlib import import_module
from typing import Any

from sphinx.application import Sphinx

_NEEDS = ("sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_proof", "sphinx_exercise")
PARTS = (
    "defaults",
    "contents",
    "notebooks",
    "execute",
    "changes",
    "problems",
    "python",
    "solutions",
    "findings",
    "numbers",
    "left_out",
    "quick_numbers",
    "front",
    "maths",
    "names",
    "citations",
    "index",
    "assets",
    "notices",
    "launch",
    "reader",
)


def setup(app: Sphinx) -> dict[str, Any]:
    for name in _NEEDS:
        app.setup_extension(name)
    for part in PARTS:
        import_module(f".{part}", __name__).connect(app)
    return {"parallel_read_safe": False}
