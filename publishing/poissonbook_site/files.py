"""Writing several files so that either all of them change or none does."""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

Content = bytes | Path | None  # The bytes to write, a file to copy, or None to remove the target.


def write_all(contents: Mapping[Path, Content]) -> None:
    """Write each file beside its target, and only then rename them all, in the order given.

    An error or an interrupt at any point puts everything back, and removes the folders made.
    """
    change = _Change()
    target = None
    try:
        for target, content in contents.items():
            change.prepare(target, content)
        for target in contents:
            change.carry_out(target)
    except BaseException as error:
        change.undo()
        if isinstance(error, OSError):
            error.filename = str(target)  # Not the name of a spare file, which has gone.
        raise
    finally:
        change.tidy()


class _Change:
    def __init__(self) -> None:
        self.real: dict[Path, Path] = {}  # A symbolic link is written through, and stays a link.
        self.new: dict[Path, Path] = {}
        self.old: dict[Path, Path] = {}
        self.begun: list[Path] = []
        self.folders: list[Path] = []

    def prepare(self, target: Path, content: Content) -> None:
        real = self.real[target] = target if content is None else target.resolve()
        if real.exists():
            self.old[target] = _spare(real)
            _keep(real, self.old[target])
        if content is None:
            return
        for folder in reversed(real.parents):
            if not folder.exists():
                folder.mkdir()
                self.folders.append(folder)
        new = self.new[target] = _spare(real)
        if isinstance(content, Path):
            shutil.copy2(content, new)
            return
        with new.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # A full disk may say so only now.
        if real.exists():
            shutil.copymode(real, new)

    def carry_out(self, target: Path) -> None:
        self.begun.append(target)
        if target in self.new:
            os.replace(self.new[target], self.real[target])
        else:
            target.unlink(missing_ok=True)

    def undo(self) -> None:
        for target in self.begun:
            with suppress(OSError):
                if target in self.old:
                    os.replace(self.old[target], self.real[target])
                else:
                    self.real[target].unlink()
        self.tidy()
        for folder in reversed(self.folders):
            with suppress(OSError):
                folder.rmdir()

    def tidy(self) -> None:
        for spare in (*self.new.values(), *self.old.values()):
            with suppress(OSError):
                spare.unlink()


def _spare(path: Path) -> Path:
    return path.with_name(f".{uuid4().hex[:12]}.tmp")


def _keep(path: Path, spare: Path) -> None:
    try:
        os.link(path, spare)  # A second name takes no room.
    except OSError:
        shutil.copy2(path, spare)
