"""Making a copy of the book, or of some of its chapters: its text, and the files to host it by."""

import os
from collections.abc import Collection
from pathlib import Path
from posixpath import splitext

from ..errors import CommandError
from ..files import write_all
from . import edition, hosting
from .record import RECORD, record


def copy_book(target: Path, chapters: Collection[int] | None = None) -> int:
    """Write all the files or none, and replace nothing. Returns how many there are."""
    left_out = edition.pages_left_out(chapters)
    text = {k: v for k, v in edition.text_files().items() if splitext(k)[0] not in left_out}
    files = {
        **text,
        "_config.yml": edition.packaged("_config.yml"),
        "_toc.yml": edition.contents_without(left_out),
        "LICENSE": edition.packaged("LICENSE"),
        RECORD: record(text),
        **hosting.requirements(),
    }
    for name in files:
        _require_free(target, name)
    # A new repository may come with some of these, and its owner's are as good.
    files |= {k: v for k, v in hosting.fixed_files().items() if not os.path.lexists(target / k)}
    write_all({target / name: content for name, content in files.items()})
    return len(files)


def _require_free(target: Path, name: str) -> None:
    folders = [target / parent for parent in Path(name).parents]
    taken = [folder for folder in folders if os.path.lexists(folder) and not folder.is_dir()]
    if os.path.lexists(target / name):
        taken.append(target / name)
    if taken:
        raise CommandError(f"{taken[0]} already exists, so nothing was copied; choose a new folder")
