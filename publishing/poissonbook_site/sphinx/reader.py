"""Derive a reader's copy of each notebook, in plain Markdown, for Colab, VS Code and Jupyter.

The prose is read back from the built page, so every number, reference and citation is the one that
Sphinx resolved. The copies go in the site's `_notebooks`, with all that they fetch.
"""

from pathlib import Path
from posixpath import dirname
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from ..notebooks.files import as_bytes, code_cells, read
from ..notebooks.reader.first_cells import fetch_cell, install_cell
from ..notebooks.reader.notebook import readers_copy
from ..notebooks.reader.outputs import portable_outputs
from ..notebooks.reader.page import Page
from ..notebooks.reader.wheel import wheel_name, write_wheel
from .execute import last_run, store
from .launch import colab_branch, site_address
from .notebooks import is_notebook, notebooks
from .python import named_files

FOLDER = "_notebooks"


def connect(app: Sphinx) -> None:
    app.connect("html-page-context", offer_downloads, priority=600)  # After the theme's buttons.
    app.connect("build-finished", write_copies)


def offer_downloads(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """The theme's button for the source gives the copy, and two more follow it."""
    if not is_notebook(app, page):
        return
    for group in context["header_buttons"]:
        if group.get("label") == "download-buttons":
            source, folder = group["buttons"][0], context["pathto"](FOLDER, 1)
            copy = {"url": f"{folder}/{page}.ipynb", "tooltip": "For Colab, VS Code or Jupyter"}
            myst = {"text": "MyST source", "label": "download-myst-button"}
            library = {
                "url": f"{folder}/{wheel_name()}",
                "text": "Library",
                "tooltip": "The package that the notebook imports",
                "label": "download-library-button",
            }
            group["buttons"][:1] = [source | copy, source | myst, source | library]


def write_copies(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    out = Path(app.outdir, FOLDER)
    write_wheel(out)
    site = site_address(app.config)
    homes = [f"{site}{FOLDER}/"] if site else []
    if branch := colab_branch(app.config):
        homes.append(f"https://raw.githubusercontent.com/{branch.repository}/{branch.name}/")
    libraries = [home + wheel_name() for home in homes] + _git_address(app)
    macros = (app.config.mathjax3_config or {}).get("tex", {}).get("macros", {})
    changed = app.env.book_changed  # type: ignore[attr-defined]

    for name in notebooks(app):
        if name not in changed and (out / f"{name}.ipynb").exists():
            continue
        path, run = Path(app.srcdir, f"{name}.ipynb"), store(app, name)
        notebook = read(path)
        code = code_cells(notebook)
        ran = code_cells(read(last_run(app, name)))
        if len(code) != len(ran):
            raise ExtensionError(f"{name}.ipynb was saved during the build. Build again")
        page = Page(Path(app.outdir), name, site, macros)
        for number, (cell, result) in enumerate(zip(code, ran, strict=True)):
            cell.execution_count = None
            cell.outputs = portable_outputs(result.outputs, run / "pictures", page.captions(number))

        first = [install_cell(wheel_name(), libraries)]
        files = named_files(path.parent, "\n".join(cell.source for cell in code))
        if files:
            folder = f"{dirname(name)}/".lstrip("/")
            first.append(fetch_cell(list(files), [home + folder for home in homes]))
        copy = readers_copy(page, code, first)
        copy.metadata.update(_kernel(notebook.metadata))
        nbformat.validate(copy)
        files[path.name] = as_bytes(copy)
        for file, content in files.items():
            target = out / dirname(name) / file
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)


def _kernel(metadata: dict[str, Any]) -> dict[str, Any]:
    return {key: metadata[key] for key in ("kernelspec", "language_info") if key in metadata}


def _git_address(app: Sphinx) -> list[str]:
    """The book's repository, if the library is in it. That of a mere copy holds the book alone."""
    options = app.config.html_theme_options
    if options["repository_url"] and (app.srcdir / "lib/poissonbook").is_dir():
        return [f"git+{options['repository_url']}.git@{options['repository_branch']}"]
    return []
