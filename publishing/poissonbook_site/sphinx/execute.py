"""Run the notebooks, side by side, and hand Sphinx their outputs.

myst-nb would run them one at a time, and its cache does not notice an edit of the library. Here
a chapter's outputs are reused only while its code, the library, the data files and the installed
packages are all unchanged. An edit of prose alone therefore runs nothing.
"""

import json
import os
import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util import logging

from ..building.sources import PAGES, fingerprint, inputs_fingerprint, source_files
from ..errors import CommandError
from ..notebooks.files import code_cells, read
from ..notebooks.running import execute, side_by_side
from .notebooks import EVENT, notebooks

logger = logging.getLogger(__name__)


def connect(app: Sphinx) -> None:
    app.connect("env-get-outdated", run_notebooks, priority=100)
    app.connect(EVENT, insert_outputs, priority=100)
    app.connect("build-finished", copy_pictures)


def store(app: Sphinx, name: str) -> Path:
    """It holds the last good run, named by what that depended on, and the folder `pictures`."""
    return Path(app.doctreedir).parent / "executed" / name


def last_run(app: Sphinx, name: str) -> Path:
    return next(store(app, name).glob("*.ipynb"))


def run_notebooks(app: Sphinx, *_: Any) -> list[str]:
    root = Path(app.srcdir)
    inputs = inputs_fingerprint(root)
    others = [path for path in source_files(root) if path.suffix not in PAGES]

    def run(name: str) -> str:
        path, folder = root / f"{name}.ipynb", store(app, name)
        notebook = read(path)
        code = json.dumps([cell.source for cell in code_cells(notebook)], ensure_ascii=False)
        named = [file for file in others if file.name in code or f"import {file.stem}" in code]
        key = folder / f"{fingerprint(named, inputs, code)}.ipynb"
        if os.environ.get("POISSONBOOK_PREVIEW") and not key.exists():
            key = key.with_suffix(".preview.ipynb")  # It takes short cuts, so no build may use it.
        if key.exists():
            return "unchanged"
        (folder / "pictures").mkdir(parents=True, exist_ok=True)
        settings = {
            "POISSONBOOK_PICTURES": str(folder / "pictures"),
            "POISSONBOOK_PICTURES_URL": f"{'../' * name.count('/')}_pictures/",
        }
        execute(notebook, path, settings)
        _keep(nbformat.writes(notebook), key)
        return "ran, with its figures and explorers"

    logger.info("")  # Sphinx has left a line open.
    try:
        side_by_side(run, notebooks(app), logger.info)
    except CommandError as error:
        raise ExtensionError(str(error)) from None
    return []


def _keep(text: str, key: Path) -> None:
    """Put this run in the place of the last: whole or absent, even if the build is interrupted."""
    partial = key.with_name("partial")
    partial.write_text(text, encoding="utf-8")
    for earlier in key.parent.glob("*.ipynb"):
        earlier.unlink()
    for picture in key.with_name("pictures").iterdir():
        if f"{picture.stem}.webp" not in text:
            picture.unlink()
    partial.rename(key)


def insert_outputs(app: Sphinx, name: str, notebook: Any) -> None:
    ran = code_cells(read(last_run(app, name)))
    if [cell.source for cell in ran] != [cell.source for cell in code_cells(notebook)]:
        raise ExtensionError(f"{name}.ipynb was saved while it ran. Build again")
    for cell, result in zip(code_cells(notebook), ran, strict=True):
        cell.outputs, cell.execution_count = result.outputs, result.execution_count


def copy_pictures(app: Sphinx, error: Exception | None) -> None:
    """They are named by their content, so one that is there already is right."""
    if error:
        return
    out = Path(app.outdir, "_pictures")
    out.mkdir(exist_ok=True)
    folders = [store(app, name) / "pictures" for name in notebooks(app)]
    wanted = {path.name: path for folder in folders for path in folder.glob("*.webp")}
    present = {path.name for path in out.iterdir()}
    for name in present - wanted.keys():
        (out / name).unlink()
    for name in wanted.keys() - present:
        shutil.copy2(wanted[name], out / "partial")
        (out / "partial").rename(out / name)
