"""Several files are written together or not at all, wherever the writing stops."""

import errno
import os

import pytest

from poissonbook_site.files import write_all

FULL = OSError(errno.ENOSPC, "No space left on device")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def changes(tmp_path):
    for name in ("kept", "changed", "gone"):
        (tmp_path / name).write_bytes(name.encode())
    return {
        tmp_path / "changed": b"new",
        tmp_path / "gone": None,
        tmp_path / "deep/down/added": b"added",
        tmp_path / "copied": tmp_path / "kept",
    }


def test_it_writes_copies_and_removes_and_leaves_nothing_else(tmp_path, changes):
    write_all(changes)
    files = {path.name: content for path, content in contents(tmp_path).items() if content}
    assert files == {"kept": b"kept", "changed": b"new", "added": b"added", "copied": b"kept"}


@pytest.mark.parametrize("trouble", [FULL, KeyboardInterrupt()], ids=["full", "interrupted"])
@pytest.mark.parametrize(
    ("step", "turn"), [("fsync", 1), ("fsync", 2), ("replace", 1), ("replace", 2), ("replace", 3)]
)
def test_trouble_at_any_step_changes_nothing(tmp_path, changes, monkeypatch, trouble, step, turn):
    before, calls, real = contents(tmp_path), [], getattr(os, step)

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == turn:
            raise trouble
        return real(*arguments)

    monkeypatch.setattr(os, step, failing)
    with pytest.raises(type(trouble)):
        write_all(changes)
    assert contents(tmp_path) == before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes, and links need rights")
def test_a_file_keeps_its_mode_and_a_link_stays_a_link(tmp_path):
    (real := tmp_path / "real").write_bytes(b"old")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    write_all({link: b"new"})
    assert link.is_symlink() and real.read_bytes() == b"new"
    assert real.stat().st_mode & 0o777 == 0o640
