"""Merging two changed versions of a page, line by line in their plain form, with git."""

import json
import subprocess
from copy import deepcopy
from difflib import SequenceMatcher
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat

from ..errors import CommandError
from ..notebooks.files import as_bytes, code_cells
from .record import CELL_HEAD, plain, plain_source


def merge(name: str, base: str, yours: bytes, theirs: bytes) -> tuple[bytes, int]:
    """The merged file, and the number of places where both versions stand between markers."""
    text, conflicts = _merge_lines(plain(name, yours), base, plain(name, theirs))
    if not name.endswith(".ipynb"):
        return text.encode(), conflicts
    own, new = (nbformat.reads(file.decode("utf-8-sig"), as_version=4) for file in (yours, theirs))
    own.cells = _cells(text, [*new.cells, *own.cells])
    own.nbformat_minor = max(own.nbformat_minor, new.nbformat_minor)
    for count, cell in enumerate(code_cells(own), start=1):
        cell.execution_count = count
    return as_bytes(own), conflicts


def _merge_lines(*versions: str) -> tuple[str, int]:
    with TemporaryDirectory() as folder:
        names = ["yours", "before", "the new edition"]
        for name, text in zip(names, versions, strict=True):
            Path(folder, name).write_bytes(text.encode())
        command = ["git", "-c", "merge.conflictStyle=merge", "merge-file", "--stdout", *names]
        try:
            done = subprocess.run(command, cwd=folder, capture_output=True)
        except FileNotFoundError:
            raise CommandError("merging needs git; install it, and try again") from None
    if not 0 <= done.returncode < 128:  # Otherwise it is the number of conflicts.
        raise CommandError(f"git could not merge: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout.decode(), done.returncode


def _cells(text: str, known: list[Any]) -> list[Any]:
    """Each cell takes its id, metadata and attachments from the known cell most like it."""
    before, *parts = CELL_HEAD.split(text)
    found = list(zip(parts[::3], parts[1::3], parts[2::3], strict=True))
    if before:  # A conflict about the very first cell.
        found.insert(0, ("markdown", "[]", before))
    cells: list[Any] = []
    for kind, tags, source in found:
        source = source.removesuffix("\n")
        taken = {cell.id for cell in cells}
        alike = [cell for cell in known if cell.cell_type == kind]
        alike.sort(key=lambda cell: cell.get("id") in taken)  # Of equals, an unused one wins.
        cell = _likest(source, alike, kind)
        if cell.source != source and kind == "code":
            cell.outputs = []
        cell.source = source
        cell.metadata.pop("tags", None)
        if json.loads(tags):
            cell.metadata.tags = json.loads(tags)
        if cell.get("id") in (None, *taken):
            cell.id = nbformat.v4.new_raw_cell().id
        cells.append(cell)
    return cells


def _likest(source: str, cells: list[Any], kind: str) -> Any:
    def likeness(cell: Any) -> float:
        return SequenceMatcher(None, source.split("\n"), plain_source(cell).split("\n")).ratio()

    if not cells:
        return getattr(nbformat.v4, f"new_{kind}_cell")()
    return deepcopy(max(cells, key=likeness))
