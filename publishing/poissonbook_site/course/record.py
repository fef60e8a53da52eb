"""A copy's record of the edition that it was last brought up to, against which `update` merges.

It is a stored format: {"format": 1, "version": "1.1.0", "files": {name: plain text}}. In the plain
text a notebook has lost its outputs and ids, and prose is set one sentence to a line. So running
a chapter, or wrapping its lines anew, is no change and causes no conflict.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import CommandError
from ..notebooks.sentences import one_to_a_line
from . import edition

RECORD = ".edition.json"
CELL_HEAD = re.compile(r"^%%%% cell (\w+) (\[.*\])$\n?", re.MULTILINE)  # Its kind and its tags.
_FORMAT = 1


def is_text(name: str) -> bool:
    return name.endswith((".ipynb", ".md", ".bib"))


def record(files: dict[str, bytes]) -> bytes:
    texts = {name: plain(name, content) for name, content in files.items() if is_text(name)}
    whole = {"format": _FORMAT, "version": edition.VERSION, "files": texts}
    return json.dumps(whole, indent=1, ensure_ascii=False).encode()


def recorded(root: Path) -> dict[str, str] | None:
    if not (root / RECORD).exists():
        return None
    try:
        whole = json.loads((root / RECORD).read_bytes())
        is_later = _numbers(whole["version"]) > _numbers(edition.VERSION)
        files = dict(whole["files"])
    except (ValueError, KeyError, TypeError) as error:
        raise CommandError(
            f"{RECORD} is damaged. Put it back, or name an untouched copy with --since"
        ) from error
    if is_later:
        raise CommandError(
            f"this copy has the text of version {whole['version']}, and {edition.VERSION} is "
            "installed. Upgrade the package first"
        )
    return files


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def plain(name: str, content: bytes) -> str:
    try:
        text = content.decode("utf-8-sig").replace("\r\n", "\n")
        if name.endswith(".ipynb"):
            return "".join(_plain_cells(json.loads(text)["cells"]))
    except (ValueError, KeyError, TypeError) as error:
        raise CommandError(f"{name} cannot be read: {str(error)[:80]}. Mend it first") from error
    return one_to_a_line(text) if name.endswith(".md") else text


def _plain_cells(cells: list[Any]) -> Iterator[str]:
    for cell in cells:
        tags = json.dumps(cell["metadata"].get("tags", []))
        yield f"%%%% cell {cell['cell_type']} {tags}\n{plain_source(cell)}\n"


def plain_source(cell: Any) -> str:
    source = "".join(cell["source"])
    return one_to_a_line(source) if cell["cell_type"] == "markdown" else source
