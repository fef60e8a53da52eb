"""One run of Sphinx, in a process of its own, since its extensions cannot be loaded twice.

The process imports the slow packages, and then waits for its order on standard input. So a preview
can start one before there is anything to do. Our own code may be edited meanwhile, and loads later.
"""

import json
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

FAILED = "The build stopped: "
_SLOW = """
    jupyter_book.sphinx sphinx.builders.html sphinx.ext.autodoc sphinx.ext.napoleon
    sphinx_book_theme pydata_sphinx_theme sphinx_design sphinx_proof sphinx_exercise bs4 nbclient
    sphinxcontrib.bibtex IPython.core.interactiveshell pandas matplotlib.pyplot
    myst_nb.sphinx_ext scipy.stats scipy.signal scipy.spatial
"""


def main() -> int:
    for name in _SLOW.split():
        with suppress(ImportError):  # If it is needed, Sphinx will say so.
            import_module(name)
    order = sys.stdin.readline()
    if not order:
        return 0
    root, draft, doctrees = map(Path, json.loads(order))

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
    with suppress(KeyboardInterrupt):
        sys.exit(main())
    sys.exit(130)
