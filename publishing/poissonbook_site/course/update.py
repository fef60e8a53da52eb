"""Bringing a copy up to the installed edition. What it replaces is kept, in a folder beside."""

from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..building.settings import has_own_machinery
from ..building.sources import PAGES, source_files
from ..files import Content, write_all
from . import edition, hosting
from .merge import merge
from .record import RECORD, is_text, plain, record, recorded
from .shed import shed

_NO_RECORD = (
    "The text is as it was, because this copy has no record of the edition that it began as. To "
    "merge the corrections, run this again with --since and an untouched copy of that edition."
)


class Outcome(NamedTuple):
    notes: list[str]
    conflicts: dict[str, int]  # How many, in each file that has any.


def update(root: Path, since: Path | None = None) -> Outcome:
    changes: dict[Path, Content] = {}
    outcome = Outcome([], {})
    base = _plain_text(since) if since else recorded(root)
    if base is None:
        outcome.notes.append(_NO_RECORD)
    else:
        changes |= _corrections(root, base, outcome)
    if has_own_machinery(root):
        removals, notes = shed(root)
        changes |= removals
        outcome.notes.extend(["The copy's own machinery is shed.", *notes])
    changes |= hosting.pinned(root, wheel=hosting.is_pinned(root))
    changes = {path: new for path, new in changes.items() if not _is_already(path, new)}

    names = (f".before-update{f'-{k}' * (k > 1)}" for k in count(1))
    backup = next(root / name for name in names if not (root / name).exists())
    kept = {backup / path.relative_to(root): path for path in changes if path.exists()}
    write_all({**kept, **changes})
    _remove_empty_folders(root)
    if kept:
        outcome.notes.append(f"What was replaced or removed is in {backup}.")
    if not changes:
        outcome.notes.append("Nothing needed changing.")
    return outcome


def _plain_text(root: Path) -> dict[str, str]:
    files = {path.relative_to(root).as_posix(): path for path in source_files(root / "book")}
    return {k: plain(k, path.read_bytes()) for k, path in files.items() if is_text(k)}


def _corrections(root: Path, base: dict[str, str], outcome: Outcome) -> dict[Path, Content]:
    changes: dict[Path, Content] = {}
    followed = {}  # The files that this copy takes from the edition.
    for name, theirs in edition.text_files().items():
        path = root / name
        if not path.exists():
            if name not in base and not name.endswith(PAGES):  # A page is added only by choice.
                changes[path] = followed[name] = theirs
            continue
        if not is_text(name):
            continue
        yours = path.read_bytes()
        own, new = plain(name, yours), plain(name, theirs)
        if name not in base and own != new:
            outcome.notes.append(f"{name} is left alone: it is not known how it began.")
            continue
        followed[name] = theirs
        if own == base.get(name) != new:
            changes[path] = theirs
            outcome.notes.append(f"{name} is corrected.")
        elif new not in (own, base.get(name)):
            changes[path], conflicts = merge(name, base[name], yours, theirs)
            outcome.notes.append(f"{name} is corrected, and keeps your changes.")
            if conflicts:
                outcome.conflicts[name] = conflicts
    changes[root / RECORD] = record(followed)
    return changes


def _is_already(path: Path, content: Content) -> bool:
    return isinstance(content, bytes) and path.is_file() and path.read_bytes() == content


def _remove_empty_folders(root: Path) -> None:
    for top in (root / "book/_ext", root / "book/_static/live", root / "wheels"):
        for folder in sorted([top, *top.glob("**/")], reverse=True):
            with suppress(OSError):
                folder.rmdir()
