"""The `poissonbook` command and `run.py`: copying, and one clear line for each mistake."""

import socket
import subprocess

import pytest

from poissonbook_site.building.repository import find_repository
from poissonbook_site.cli.main import main
from poissonbook_site.errors import CommandError
from project import NOTEBOOKS, ROOT, run, write_small_book


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    for name in ("BOOK_REPO_URL", "BOOK_REPO_BRANCH", "BOOK_JUPYTERHUB_URL", "BOOK_COLAB_BRANCH"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def refusal(capsys):
    def refuse(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        assert status in (1, 2)
        (line,) = capsys.readouterr().err.splitlines()
        assert line.startswith("poissonbook: ")
        return line

    return refuse


@pytest.mark.parametrize(
    ("platform", "folder", "quoted"),
    [
        ("linux", "my book", "'my book'"),
        ("win32", "my book", '"my book"'),
        ("win32", "R&D", '"R&D"'),
        ("win32", r"C:\Users\Zoë\book", r"C:\Users\Zoë\book"),
    ],
)
def test_the_next_step_is_quoted_for_the_shell(monkeypatch, capsys, platform, folder, quoted):
    monkeypatch.setattr("poissonbook_site.course.copies.copy_book", lambda *_: 0)
    monkeypatch.setattr("sys.platform", platform)
    assert main(["copy", folder]) == 0
    assert f"`poissonbook serve {quoted}`" in capsys.readouterr().out


def test_copy_never_replaces_a_file_and_leaves_nothing_half_done(tmp_path, refusal):
    (tmp_path / "book").mkdir()
    (mine := tmp_path / "book" / NOTEBOOKS[-1].name).write_text("my notes")
    assert f"{mine} already exists" in refusal("copy", tmp_path)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [mine]
    assert mine.read_text() == "my notes"
    assert "already exists" in refusal("copy", mine)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "required: COMMAND"),
        (["biuld", "."], "invalid choice: 'biuld'"),
        (["copy"], "required: DIR"),
        (["copy", "-dash"], "begins with a dash as ./-name"),
        (["copy", "new", "--chapters", "1,99"], "no chapter 99; choose from 1 to"),
        (["copy", "new", "--chapters", "one"], "must be like 1,3,4"),
        (["copy", "new", "--chapters", "5-3"], "must be like 1,3,4"),
        (["copy", "new", "--chapters", ""], "must be like 1,3,4"),
        (["build", "~draft"], "does not hold the book"),
        (["update", ROOT], "is the project itself"),
        (["pin", ROOT], "is the project itself"),
        (["colab", ROOT], "set BOOK_COLAB_BRANCH"),
        (["build", ".", "--fast"], "unrecognised arguments: --fast"),
        (["serve", ".", "--port", "eighty"], "from 0 to 65535"),
        (["build", "nowhere"], "does not hold the book"),
        (["lab", "nowhere"], "does not hold the book"),
        (["refresh", ROOT, "77"], "has a name beginning '77'"),
    ],
)
def test_a_mistake_gets_one_line(refusal, arguments, words):
    assert words in refusal(*arguments)


def test_a_busy_port_is_named(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port} is in use" in refusal("serve", ROOT, "--port", port)


@pytest.mark.parametrize("damage", [b"{ not json", b"\xff\xfe", b"[]", b'{"nbformat": 4}'])
def test_a_damaged_notebook_is_named(tmp_path, refusal, damage):
    write_small_book(tmp_path).write_bytes(damage)
    assert "small.ipynb is not a valid notebook" in refusal("refresh", tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("_config.yml", "author: Me\ntitle: STAT 301: Points\n", "line 2: mapping values"),
        ("_config.yml", "", "must hold lines such as"),
        (
            "_toc.yml",
            "parts:\n- chapters: []\n  chapters: []\n",
            "line 3: `chapters` is given twice",
        ),
    ],
)
def test_a_damaged_setting_is_named(tmp_path, refusal, name, text, words):
    write_small_book(tmp_path)
    (tmp_path / name).write_text(text)
    line = refusal("build", tmp_path)
    assert name in line and words in line


def test_run_py_refuses_an_unknown_command():
    result = run(ROOT / "run.py", "tset")
    assert result.returncode == 1
    assert result.stdout.startswith("run.py: unknown command 'tset'")


@pytest.mark.parametrize(
    ("remote", "url"),
    [
        ("https://github.com/owner/book.git", "https://github.com/owner/book"),
        ("git@github.com:owner/book.git", "https://github.com/owner/book"),
        ("https://name:secret@github.com/owner/my.book/", "https://github.com/owner/my.book"),
        ("ssh://git@gitlab.com/group/sub/book.git", "https://gitlab.com/group/sub/book"),
        ("https://git.example.edu/owner/book.git", None),
        ("../another/folder", None),
    ],
)
def test_only_a_public_remote_gets_launch_buttons(tmp_path, remote, url):
    for command in (["init", "-q"], ["remote", "add", "origin", remote]):
        subprocess.run(["git", "-C", tmp_path, *command], check=True)
    found = find_repository(tmp_path)
    assert (found and found.url) == url


def test_the_repository_setting_is_checked(tmp_path, monkeypatch):
    monkeypatch.setenv("BOOK_REPO_URL", "")
    assert find_repository(tmp_path) is None
    monkeypatch.setenv("BOOK_REPO_URL", "some/folder")
    with pytest.raises(CommandError, match="BOOK_REPO_URL must be"):
        find_repository(tmp_path)
