"""`refresh` stores the outputs of all the notebooks that it is given, or of none."""

import errno
import os
import signal
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from poissonbook_site.cli.main import main
from project import edit, environment, write_small_book

pytestmark = pytest.mark.slow


@pytest.fixture
def write(tmp_path):
    write_small_book(tmp_path).unlink()

    def write(name, *sources):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        cells = [new_markdown_cell("# Title"), *map(new_code_cell, sources)]
        nbformat.write(new_notebook(cells=cells), path)
        return path

    return write


def printed(path):
    return [out.text for cell in nbformat.read(path, 4).cells for out in cell.get("outputs", [])]


def test_it_finds_notebooks_in_subfolders_and_passes_over_what_macos_leaves(tmp_path, write):
    deep, outside = write("book/week1/01-a.ipynb", "print(1)"), write("more/b.ipynb", "print(2)")
    unlisted = write("scratch.ipynb", "print(3)")
    (tmp_path / "book/._01.ipynb").write_bytes(b"\x00\x05\x16\x07")
    with (tmp_path / "_toc.yml").open("a") as contents:
        contents.write("chapters:\n  - file: more/b\n")
    assert main(["refresh", str(tmp_path)]) == 0
    assert list(map(printed, (deep, outside, unlisted))) == [["1\n"], ["2\n"], []]


def test_one_failure_stores_nothing_and_names_the_cell_and_the_remedy(tmp_path, write, capsys):
    sound = write("book/01-a.ipynb", "print(1)")
    write("book/02-b.ipynb", "x = 1", "import time\ntime.sleep(2)\nprint(rate)")
    assert main(["refresh", str(tmp_path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "02-b.ipynb failed in code cell 2: NameError: name 'rate' is not defined." in line
    assert 'line 3 of cell 3, which begins "import time". Mend the name, or define it' in line
    assert line.endswith("Nothing was stored") and printed(sound) == []


def test_a_failed_write_leaves_the_notebook_whole(tmp_path, write, monkeypatch, capsys):
    path = write("book/01-a.ipynb", "print(1)")
    before = path.read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("poissonbook_site.files.os.fsync", full)
    assert main(["refresh", str(tmp_path)]) == 1
    assert capsys.readouterr().err == f"poissonbook: {path}: No space left on device\n"
    assert path.read_bytes() == before and not list(tmp_path.rglob("*.tmp"))


def test_what_is_saved_meanwhile_is_not_overwritten(tmp_path, write, capsys):
    path = write("book/01-a.ipynb", "print(open('01-a.ipynb', 'a').write(' '))")
    before = path.read_bytes()
    assert main(["refresh", str(tmp_path)]) == 1
    assert "was saved while it ran" in capsys.readouterr().err
    assert path.read_bytes() == before + b" "


@pytest.mark.skipif(os.name == "nt", reason="Ctrl+C cannot be sent to one process on Windows")
def test_ctrl_c_stops_the_kernels_and_stores_nothing(tmp_path, write):
    endless = "import os, time\nprint(os.getpid(), file=open('pid', 'w'), flush=True)\n"
    paths = [
        write("book/01-a.ipynb", "print(1)"),
        write("book/02-b.ipynb", f"{endless}time.sleep(900)"),
    ]
    before = [path.read_bytes() for path in paths]
    command = [sys.executable, "-m", "poissonbook", "refresh", tmp_path]
    with subprocess.Popen(
        command,
        env=environment(),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A job may ignore it.
    ) as process:
        pid = tmp_path / "book/pid"
        while not (pid.exists() and pid.read_text()):
            assert process.poll() is None
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
        assert "Traceback" not in process.stderr.read()
    assert [path.read_bytes() for path in paths] == before
    assert not psutil.pid_exists(int(pid.read_text()))


@pytest.mark.full
def test_it_refuses_an_explorer_that_a_later_cell_changes(tmp_path, capsys):
    edit(write_small_book(tmp_path), "min(slope, 3) * t)", "slope * t)\\nt = t / 2")
    assert main(["refresh", str(tmp_path)]) == 1
    assert "a later cell changes what this explorer draws: A line." in capsys.readouterr().err
