"""`poissonbook update`, by the steps of docs/course.md: merging, and shedding machinery."""

import json
import shutil

import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell

from poissonbook_site.cli.main import main
from poissonbook_site.course import edition
from poissonbook_site.notebooks.sentences import one_to_a_line
from project import RELEASES, edit, run, succeed

CHAPTER = "book/01-poisson-process.ipynb"
FIRST, THIRD = "In the summer of 1944", "If the clusters were real"
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def sources(root):
    return [cell.source for cell in nbformat.read(root / CHAPTER, as_version=4).cells]


@pytest.fixture
def copy(tmp_path, capsys):
    main(["copy", str(tmp_path / "course"), "--chapters", "1"])
    capsys.readouterr()
    return tmp_path / "course"


@pytest.fixture
def later(monkeypatch):
    """The files of the installed edition, for a test to change."""
    files = edition.text_files()
    monkeypatch.setattr(edition, "text_files", lambda: files)
    return files


def correct(files, old, new):
    assert old.encode() in files[CHAPTER]
    files[CHAPTER] = files[CHAPTER].replace(old.encode(), new.encode(), 1)


def test_with_no_new_edition_nothing_changes(copy, capsys):
    edit(copy / CHAPTER, FIRST, "Late in the war")
    before = contents(copy)
    assert main(["update", str(copy)]) == 0
    assert contents(copy) == before and capsys.readouterr().out == "Nothing needed changing.\n"


def test_an_untouched_page_is_replaced_and_no_chapter_is_added(copy, later):
    correct(later, THIRD, "Were the clusters real")
    later["book/map.csv"] = b"1,2\n"
    assert main(["update", str(copy)]) == 0
    assert (copy / CHAPTER).read_bytes() == later[CHAPTER] and (copy / "book/map.csv").exists()
    assert [path.name for path in copy.glob("book/[0-9]*")] == ["01-poisson-process.ipynb"]


def test_a_correction_joins_the_owners_changes_in_the_same_paragraph(copy, later):
    notebook = nbformat.read(copy / CHAPTER, as_version=4)
    opening = notebook.cells[0]
    opening.source = opening.source.replace(FIRST, "Late in the war").replace(".\nOne", ". One")
    notebook.cells[3:3] = [new_markdown_cell("## Mine"), new_code_cell("x = 1", id="mine")]
    nbformat.write(notebook, copy / CHAPTER)
    mine = (copy / CHAPTER).read_bytes()
    correct(later, THIRD, "Were the clusters real")

    assert main(["update", str(copy)]) == 0
    expected = [cell.source for cell in notebook.cells]
    expected[0] = one_to_a_line(expected[0]).replace(THIRD, "Were the clusters real")
    assert sources(copy) == expected
    merged = nbformat.read(copy / CHAPTER, as_version=4)
    for field in ("id", "metadata", "outputs"):
        assert [c.get(field) for c in merged.cells] == [c.get(field) for c in notebook.cells]
    assert (copy / ".before-update" / CHAPTER).read_bytes() == mine

    correct(later, "Were the clusters real", "If they were real")  # And one more edition.
    assert main(["update", str(copy)]) == 0
    assert "Late in the war" in sources(copy)[0] and "If they were real" in sources(copy)[0]


def test_a_clash_keeps_both_versions_and_says_where(copy, later, capsys):
    edit(copy / CHAPTER, FIRST, "Late in the war")
    correct(later, FIRST, "In June 1944")
    assert main(["update", str(copy)]) == 1
    assert f"the same lines in {CHAPTER} (1)" in capsys.readouterr().err
    yours, theirs = sources(copy)[0].split("\n=======\n")
    assert "<<<<<<< yours\nLate in the war" in yours and theirs.startswith("In June 1944")


def test_an_older_package_does_not_undo_corrections(copy, capsys):
    record = json.loads((copy / ".edition.json").read_bytes())
    (copy / ".edition.json").write_text(json.dumps(record | {"version": "99.0.0"}))
    assert main(["update", str(copy)]) == 1
    assert "Upgrade the package first" in capsys.readouterr().err


@pytest.fixture
def released(tmp_path, release):
    """A release's copy, with its owner's title, setting, extension, picture and paper size."""
    for name in ("old", "course"):
        shutil.unpack_archive(release / "book.zip", tmp_path / name)
    root = tmp_path / "course"
    edit(root / "_config.yml", "\n    html_title: Poisson", "\n    html_title: My Poisson")
    edit(root / "_config.yml", "Search the book", "Find it")
    (root / "book/_ext/mine.py").write_text("# My own extension.\n")
    (root / "book/_static/logo.svg").write_text("<svg/>")
    for style in root.glob("book/_ext/book_pdf/print.css"):
        edit(style, "A4", "letter")
    return root


@each_release
def test_shedding_keeps_all_that_is_the_owners(released):
    had_print = (released / "book/_ext/book_pdf").exists()
    before = contents(released)
    assert main(["update", str(released)]) == 0
    left = {path.name for path in released.glob("book/_*/**/*")}
    assert left == {"mine.py", "logo.svg", "book.css"} | ({"print.css"} if had_print else set())
    config = yaml.safe_load((released / "_config.yml").read_bytes())
    assert config["title"] == "My Poisson Processes and Beyond"
    assert config["sphinx"] == {
        "extra_extensions": ["poissonbook_site.sphinx"],
        "config": {"html_theme_options": {"search_bar_text": "Find it"}},
    }
    assert (released / ".github/workflows/book.yml").exists()
    for path, content in before.items():
        kept = released / ".before-update" / path.relative_to(released)
        assert (kept if kept.exists() else path).read_bytes() == content


@each_release
def test_a_released_copy_merges_against_an_untouched_one(released, later):
    old = (released / "book/page.md").read_text()
    later["book/page.md"] = old.replace("# Theorems and", "# Results and").encode()
    edit(released / "book/page.md", "Compare the mean", "Set the mean")
    assert main(["update", str(released)]) == 0  # The first step alone leaves the text.
    assert "# Theorems and" in (released / "book/page.md").read_text()
    assert main(["update", str(released), "--since", str(released.with_name("old"))]) == 0
    merged = (released / "book/page.md").read_text()
    assert "# Results and" in merged and "Set the mean" in merged


@pytest.mark.full
@each_release
def test_a_copy_builds_once_it_has_shed_its_machinery_but_not_with_a_clash(released):
    succeed("-m", "poissonbook", "update", released, "--since", released.with_name("old"))
    assert "machinery of its own" not in succeed("-m", "poissonbook", "build", released)
    page = (released / "_build/html/book/small.html").read_text(encoding="utf-8")
    for words in ("explosions: 191", 'id="book-page"', "Find it", "My Poisson Processes"):
        assert words in page
    edit(released / "book/small.ipynb", "First words.", "<<<<<<< yours\\nA\\n=======\\nB")
    result = run("-m", "poissonbook", "build", released)
    assert result.returncode == 1 and "a merge left two versions here" in result.stdout
