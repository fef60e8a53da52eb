"""One run of Sphinx, in a process of its own, since its extensions cannot be loaded twice.

The process imports all that it will need, and then waits for its order on standard input. So a
preview can start one before there is anything to do.
"""

import gc
import json
import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

FAILED = "The build stopped: "
_SLOW = """
    jupyter_book.sphinx myst_nb.sphinx_ext sphinx_book_theme sphinx_design sphinx_proof
    sphinx_exercise sphinxcontrib.bibtex sphinx.ext.autodoc sphinx.ext.napoleon
    sphinx_jupyterbook_latex IPython.lib.lexers
"""
# Unless these are registered, pybtex searches every installed package for them at each citation.
_STYLES = (
    ("pybtex.backends", "docutils"),
    ("pybtex.backends", "plaintext"),
    ("pybtex.style.formatting", "plain"),
    ("pybtex.style.labels", "number"),
    ("pybtex.style.names", "last"),
    ("pybtex.style.names", "plain"),
    ("pybtex.style.sorting", "author_year_title"),
)


def import_ahead() -> None:
    from pybtex.plugin import find_plugin, register_plugin
    from sphinx.application import builtin_extensions

    from ..sphinx import PARTS

    own = [f"poissonbook_site.sphinx.{part}" for part in PARTS]
    for name in (*builtin_extensions, *_SLOW.split(), *own):
        with suppress(Exception):  # If it is needed, Sphinx will say what is wrong with it.
            import_module(name)
    for group, name in _STYLES:
        with suppress(Exception):
            register_plugin(group, name, find_plugin(group, name), force=True)


def main() -> int:
    # Sphinx makes millions of objects that it keeps. Searching them for garbage took half its time.
    gc.set_threshold(1_000_000)
    import_ahead()
    gc.freeze()
    order = sys.stdin.readline()
    if not order:
        return 0
    *folders, is_preview = json.loads(order)
    root, draft, doctrees = map(Path, folders)
    os.environ["POISSONBOOK_PREVIEW"] = "1" if is_preview else ""  # Its kernels inherit this.

    from jupyter_book.sphinx import build_sphinx

    result = build_sphinx(
        root,
        draft,
        doctreedir=doctrees,
        noconfig=True,
        path_config=root / "_config.yml",
        confoverrides={
            "external_toc_path": (root / "_toc.yml").as_posix(),
            "latex_individualpages": False,
            "nitpicky": True,
        },
        warningiserror=True,
        keep_going=True,
    )
    if isinstance(result, BaseException):
        print(FAILED + " ".join(str(result).split()))
        return 1
    return int(result)


if __name__ == "__main__":
    status = 130
    with suppress(KeyboardInterrupt):
        status = main()
    gc.freeze()  # Or it would search them all once more on the way out.
    sys.exit(status)
