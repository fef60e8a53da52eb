"""Put Python on the site: the runtime in `_python`, and in each notebook's page what it needs."""

import filecmp
import hashlib
import json
import os
import re
import shutil
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from posixpath import dirname
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util import logging

from ..building.sources import source_files
from ..live.runtime.packs import Pack, write_pack
from ..live.runtime.prepare import SITE_PACKAGES, prepared
from ..live.runtime.upstream import Unavailable
from ..notebooks.files import code_cells, read
from ..wheels import files_under, library_files
from .execute import last_run
from .notebooks import EVENT, is_notebook
from .static_files import MACHINERY, add_static

logger = logging.getLogger(__name__)

SCRIPTS = ["page", "python", "outputs", "edits", "editor", "marks", "versions"]
SCRIPTS += ["cell", "cells", "own-file"]
SCRIPTS += ["controls", "pictures", "links", "explorer"]
SCRIPTS += ["file-settings", "file-remedies", "file-form", "file-results"]
_KERNEL = MACHINERY / "live/kernel"  # In the page it is the package `pagekernel`.
_HOME = "home/pyodide"
_CODEMIRROR = "nbclassic/static/components/codemirror"
_EDITOR = ("lib/codemirror.js", "mode/python/python.js", "addon/edit/matchbrackets.js")
_LARGEST_FILE = 20e6  # Bytes, of a file beside a chapter.


def connect(app: Sphinx) -> None:
    runtime: dict[str, Any] = {}
    add_static(app, "live/scripts", "live")
    for name in SCRIPTS:
        app.add_js_file(f"live/{name}.js")
    app.add_css_file("live/live.css")
    app.add_css_file("live/own-file.css")
    app.connect("builder-inited", lambda app: runtime.update(publish_runtime(app)))
    app.connect(EVENT, number_cells)
    app.connect(
        "html-page-context", lambda app, page, _, context, __: describe(app, page, context, runtime)
    )


def say(line: str) -> None:
    logger.info(f"Python in the page: {line}")


def publish_runtime(app: Sphinx) -> dict[str, Any]:
    """Fill `_python`, and return what a page must know of it. Or say why not, and return {}."""
    out = Path(app.outdir, "_python")
    if app.builder.format != "html":
        return {}
    try:
        editor, source = _codemirror(), prepared(say)
    except Unavailable as error:
        if os.environ.get("CI", "").lower() not in ("", "0", "false"):
            raise ExtensionError(f"Python in the page cannot be left out in CI: {error}") from None
        say(f"left out, because {error}.")
        return {}
    shutil.copytree(
        source,
        out,
        ignore=shutil.ignore_patterns("packs.json"),
        copy_function=_copy_if_new,
        dirs_exist_ok=True,
    )
    runtime = json.loads((source / "packs.json").read_text(encoding="utf-8"))
    runtime["first"].append(write_pack(out, "book", _library(runtime.pop("later"))))
    return runtime | {
        "worker": _publish(out, "worker.js", [_KERNEL / "worker.js"]),
        "editor": _publish(out, "editor.js", [editor / name for name in _EDITOR]),
        "editorStyle": _publish(out, "editor.css", [editor / "lib/codemirror.css"]),
    }


def _copy_if_new(source: str, target: str) -> None:
    if not (os.path.exists(target) and filecmp.cmp(source, target)):
        shutil.copy2(source, target)


def _codemirror() -> Path:
    try:
        return Path(str(distribution("nbclassic").locate_file(_CODEMIRROR)))
    except PackageNotFoundError:
        raise Unavailable('nbclassic is missing; run pip install ".[book]" again') from None


def _library(later: list[Any]) -> dict[str, bytes]:
    """The library as it is installed here, and the kernel."""
    files = {"pagekernel/later.json": json.dumps(later).encode()}
    files |= {f"pagekernel/{name}": content for name, content in files_under(_KERNEL).items()}
    files |= library_files()
    version = distribution("poissonbook").version
    metadata = f"Metadata-Version: 2.1\nName: poissonbook\nVersion: {version}\n"
    files[f"poissonbook-{version}.dist-info/METADATA"] = metadata.encode()
    return {f"{SITE_PACKAGES}/{name}": content for name, content in files.items()}


def _publish(out: Path, name: str, parts: list[Path]) -> str:
    content = b"\n".join(part.read_bytes() for part in parts)
    name = name.replace(".", f"-{hashlib.sha256(content).hexdigest()[:12]}.")
    (out / name).write_bytes(content)
    return name


def number_cells(app: Sphinx, name: str, notebook: Any) -> None:
    """A cell's tags become classes in the page, where the script finds it by this one."""
    for number, cell in enumerate(code_cells(notebook)):
        cell.metadata.setdefault("tags", []).append(f"code-{number}")


def describe(app: Sphinx, page: str, context: dict[str, Any], runtime: dict[str, Any]) -> None:
    path = Path(app.srcdir, f"{page}.ipynb")
    if not (runtime and is_notebook(app, page)):
        return
    ran = code_cells(read(last_run(app, page)))
    cells = [
        {
            "id": cell.get("id", ""),
            "source": cell.source,
            "tags": cell.metadata.get("tags", []),
            "facts": _facts(cell, run),
        }
        for cell, run in zip(code_cells(read(path)), ran, strict=False)
    ]
    home = f"{_HOME}/{dirname(page)}".rstrip("/")
    beside: list[Pack] = []
    if files := named_files(path.parent, "\n".join(cell["source"] for cell in cells)):
        placed = {f"{home}/{name}": content for name, content in files.items()}
        beside = [write_pack(Path(app.outdir, "_python"), "files", placed)]
        say(f"{page} uses {', '.join(files)}, which the site will publish.")
    described = {
        "name": page,
        "root": "../" * page.count("/"),
        "cells": cells,
        "runtime": runtime | {"first": runtime["first"] + beside, "home": f"/{home}"},
    }
    data = json.dumps(described, separators=(",", ":")).replace("<", "\\u003c")
    context["metatags"] += f'\n<script type="application/json" id="book-page">{data}</script>'


def _facts(cell: Any, run: Any) -> dict[str, Any]:
    """What the build saw the cell do. The page has its source already."""
    facts = dict(run.metadata.get("facts", {}))
    return facts if facts.pop("source", None) == cell.source else {}


def named_files(folder: Path, code: str) -> dict[str, bytes]:
    """The files beside a notebook that its code names or imports. No other is published."""
    found = {}
    for path in source_files(folder):
        name = path.relative_to(folder).as_posix()
        if re.search(r"(^|/)(_ext/|_static/|__)|\.ipynb$", name):
            continue
        module = re.escape(name.removesuffix(".py").replace("/", "."))
        imported = name.endswith(".py") and re.search(rf"\b(import|from) {module}\b", code)
        if imported or re.search(rf"""["'/]{re.escape(path.name)}["']""", code):
            if path.stat().st_size > _LARGEST_FILE:
                say(f"{name} is over {_LARGEST_FILE / 1e6:.0f} MB, so cells cannot read it there.")
                continue
            found[name] = path.read_bytes()
            code += f"\n{found[name].decode(errors='replace')}" if imported else ""
    return found
