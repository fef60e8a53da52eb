"""Put in `_static/licences` the licence of each script, style sheet and font that others wrote."""

import re
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from sphinx.application import Sphinx

from .assets import MATHJAX

# Installed packages, which hold their own licences, and their files in `_static`.
PACKAGES = {
    "accessible-pygments": ["pygments.css"],
    "myst-nb": ["mystnb.*.css"],
    "pydata-sphinx-theme": ["*/pydata-sphinx-theme.*", "styles/theme.css", "webpack-macros.html"],
    "pygments": ["pygments.css"],
    "sphinx": [
        "basic.css",
        "doctools.js",
        "documentation_options.js",
        "file.png",
        "language_data.js",
        "minus.png",
        "plus.png",
        "searchtools.js",
        "sphinx_highlight.js",
    ],
    "sphinx-book-theme": [
        "*/sphinx-book-theme.*",
        "images/logo_*",
        "locales/*/booktheme.*",
        "sbt-webpack-macros.html",
    ],
    "sphinx-copybutton": ["copybutton*"],
    "sphinx-design": ["design-tabs.js", "sphinx-design.min.css"],
    "sphinx-exercise": ["exercise.css"],
    "sphinx-proof": ["proof.css"],
    "sphinx-thebe": ["sphinx-thebe.*"],
    "sphinx-togglebutton": ["togglebutton.*"],
}
# What those packages bundle without its licence. The texts are in the folder `licences`.
BUNDLED = {
    "Bootstrap": ["scripts/bootstrap.*", "styles/pydata-sphinx-theme.*"],
    "clipboard.js": ["clipboard.min.js"],
    "compare-versions": ["scripts/pydata-sphinx-theme.*"],
    "Font-Awesome": [
        "play-solid.svg",
        "scripts/fontawesome.*",
        "styles/pydata-sphinx-theme.*",
        "vendor/fontawesome/*",
    ],
    "Popper": ["scripts/bootstrap.*"],
    "Tabler-Icons": ["check-solid.svg", "copy-button.svg", "copybutton.js", "togglebutton.js"],
}
_STORED = Path(__file__).with_name("licences")
_LICENCE = re.compile(r"LICEN[CS]E|COPYING|NOTICE")
_HEADING = """\
These pages use software by others. Below each notice are the files in _static that it covers.
The logos of services, in _static/images, are their owners' marks.
The notices of Python in the page are listed in ../../_python/licences/README.txt.
"""


def connect(app: Sphinx) -> None:
    app.connect("build-finished", write_notices)


def write_notices(app: Sphinx, error: Exception | None) -> None:
    folder = Path(app.outdir, "_static", "licences")
    index = folder / "README.txt"
    # A draft is emptied whenever a package or the machinery changes, so a preview keeps its own.
    if error or app.builder.format != "html" or index.exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    for name in PACKAGES:
        (folder / f"{name}.txt").write_bytes(b"\n".join(_licences_of(name)))
    for name in BUNDLED:
        (folder / f"{name}.txt").write_bytes((_STORED / f"{name}.txt").read_bytes())
    index.write_text("\n".join(_index()), encoding="utf-8")


def _licences_of(name: str) -> Iterator[bytes]:
    for file in distribution(name).files or []:
        if _LICENCE.search(file.name):
            yield f"---- {file} ----\n\n".encode() + file.read_binary()


def _index() -> Iterator[str]:
    yield _HEADING
    covered = {f"{name}.txt": files for name, files in (PACKAGES | BUNDLED).items()}
    covered[f"../{MATHJAX}.LICENSE.txt"] = [MATHJAX]
    for notice in sorted(covered, key=str.lower):
        yield notice
        yield from (f"    {pattern}" for pattern in covered[notice])
    yield ""
