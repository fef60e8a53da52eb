"""The edition of the book that is installed: its files, its contents and its chapters."""

import re
from collections.abc import Collection
from importlib.metadata import version
from posixpath import basename
from typing import Any

import yaml

from poissonbook._book import PACKAGED

from ..building.settings import read_yaml
from ..building.sources import source_files
from ..errors import CommandError

TITLE = "Poisson Processes and Beyond"
VERSION = version("poissonbook")
# What the wheel carries besides book/. `pyproject.toml` has the same list.
BESIDE_TEXT = (
    "_config.yml",
    "_toc.yml",
    "LICENSE",
    "requirements.txt",
    "binder/requirements.txt",
    "binder/runtime.txt",
)


def packaged(name: str) -> bytes:
    return (PACKAGED / name).read_bytes()


def text_files() -> dict[str, bytes]:
    """All that is under book/, by its name from the root."""
    paths = source_files(PACKAGED / "book")
    return {path.relative_to(PACKAGED).as_posix(): path.read_bytes() for path in paths}


def chapters() -> dict[int, str]:
    """Each chapter's page, by its number."""
    parts = read_yaml(PACKAGED / "_toc.yml")["parts"]
    pages = [entry["file"] for part in parts for entry in part["chapters"]]
    return {int(found[0]): page for page in pages if (found := re.match(r"\d+", basename(page)))}


def pages_left_out(wanted: Collection[int] | None) -> set[str]:
    """Of a course that has these chapters, or all of them."""
    known = chapters()
    if unknown := sorted(set(wanted or ()) - set(known)):
        raise CommandError(
            f"the book has no chapter {unknown[0]}; choose from {min(known)} to {max(known)}"
        )
    return {page for number, page in known.items() if wanted is not None and number not in wanted}


def contents_without(pages: Collection[str]) -> bytes:
    """`_toc.yml`, less these pages and any part that they empty."""
    if not pages:
        return packaged("_toc.yml")
    contents: dict[str, Any] = read_yaml(PACKAGED / "_toc.yml")
    for part in contents["parts"]:
        part["chapters"] = [entry for entry in part["chapters"] if entry["file"] not in pages]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    return as_yaml(contents).encode()


class _Indented(yaml.SafeDumper):
    """Indents a list under its key, as the book's own files do, so that lines can be pasted."""

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


def as_yaml(settings: dict[str, Any]) -> str:
    return yaml.dump(settings, Dumper=_Indented, sort_keys=False, allow_unicode=True, width=100)
