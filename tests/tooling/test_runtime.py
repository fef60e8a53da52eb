"""The browser's runtime is taken only with the official hashes, and the book builds without it."""

import pytest

from poissonbook_site.live.runtime.upstream import PINS, Unavailable, official_files
from project import run, succeed, write_small_book
from servers import served

pytestmark = pytest.mark.slow


def test_a_folder_is_accepted_only_if_every_file_is_official(tmp_path, monkeypatch):
    files = official_files()
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.setenv("BOOK_PYODIDE", str(tmp_path))
    assert official_files() == files and files.keys() == PINS["sha256"].keys()
    (tmp_path / "pyodide.mjs").write_bytes(files["pyodide.mjs"] + b" ")
    with pytest.raises(Unavailable, match="pyodide.mjs does not have the official hash"):
        official_files()


def test_the_official_files_come_whole_from_an_address(tmp_path, monkeypatch):
    files = official_files()
    (folder := tmp_path / f"v{PINS['pyodide']}/full").mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    monkeypatch.setenv("BOOK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with served(tmp_path, asked := []) as root:
        monkeypatch.setenv("BOOK_PYODIDE", f"{root}/v{{version}}/full/")
        assert official_files() == files and len(asked) == len(files)


@pytest.mark.full
def test_without_the_runtime_the_book_builds_and_says_why_but_not_in_ci(tmp_path):
    write_small_book(tmp_path)
    build = ("-m", "poissonbook", "build", tmp_path)
    offline = {"BOOK_CACHE": str(tmp_path / ".cache"), "PIP_NO_INDEX": "1"}
    printed = succeed(*build, **offline, CI="")
    assert "Python in the page: left out, because pip could not download" in printed
    page = (tmp_path / "_build/html/book/small.html").read_text(encoding="utf-8")
    assert 'class="explorer"' in page and 'id="book-page"' not in page

    result = run(*build, **offline, CI="true")  # It tries again, though nothing has changed.
    assert result.returncode == 1
    assert "cannot be left out in CI: pip could not download" in result.stdout.splitlines()[-1]
