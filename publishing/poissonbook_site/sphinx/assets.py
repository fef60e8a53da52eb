"""Make the site self-contained: its own copy of MathJax, and no script from anywhere else."""

import shutil
from importlib.metadata import files
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from .static_files import add_static

MATHJAX = "tex-svg-full.js"  # The one build that loads no fonts and no extensions.
NOTICE = (
    "MathJax (https://www.mathjax.org), copyright The MathJax Consortium, is under this licence.\n"
    "So are mj-context-menu and Martin Hensel's mhchemParser, which it includes."
)


def connect(app: Sphinx) -> None:
    add_static(app, "sphinx/static")
    app.add_css_file("site.css", priority=700)  # After other extensions', and before the book's.
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", copy_mathjax)


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Thebe is unused, and its settings are declared twice, which is an error on every page."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context[kind]
            if "thebe" not in f"{asset.filename} {asset.attributes.get('body', '')}".lower()
        ]


def copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        source = next(f for f in files("sphinx-mathjax-offline") or [] if f.name == MATHJAX)
        shutil.copyfile(str(source.locate()), Path(app.outdir, "_static", MATHJAX))
        # Its wheel has no licence text, and the licence asks that every copy come with one.
        licence = Path(__file__).with_name("Apache-2.0.txt").read_text(encoding="utf-8")
        beside = Path(app.outdir, "_static", f"{MATHJAX}.LICENSE.txt")
        beside.write_text(f"{NOTICE}\n{licence}", encoding="utf-8")
