"""Building: nothing is stale after an edit, warnings are errors, and launch buttons are right."""

import re
import shutil

import pytest

from course import write_course
from project import RELEASES, ROOT, edit, run, succeed, write_small_book

pytestmark = pytest.mark.full

REPOSITORY = "https://github.com/some-owner/some-book"


def page(root):
    return (root / "_build/html/book/small.html").read_text(encoding="utf-8")


def test_a_build_follows_edits_of_the_chapter_and_of_the_library(tmp_path):
    notebook = write_small_book(tmp_path)
    library = shutil.copytree(ROOT / "lib", tmp_path / "lib")

    def build(**settings):
        return succeed("-m", "poissonbook", "build", tmp_path, PYTHONPATH=str(library), **settings)

    assert "[1/1] small: ran" in build()
    assert "explosions: 191" in page(tmp_path)
    assert "mybinder" not in page(tmp_path)
    licence = (tmp_path / "_build/html/_static/tex-svg-full.js.LICENSE.txt").read_text()
    assert "MathJax" in licence and "Version 2.0, January 2004" in licence
    assert "up to date" in build()

    edit(notebook, "First words.", "Second thoughts.")
    hub = "https://hub.example.edu"
    assert "small: unchanged" in build(BOOK_REPO_URL=REPOSITORY, BOOK_JUPYTERHUB_URL=hub)
    assert "Second thoughts." in page(tmp_path)
    launch = (
        "https://mybinder.org/v2/gh/some-owner/some-book/main?urlpath=lab/tree/book/small.ipynb"
    )
    assert launch in page(tmp_path)
    assert "colab.research" not in page(tmp_path)  # Nobody has said that the copies are published.
    assert f"{hub}/hub/user-redirect/git-pull" in page(tmp_path)

    with (library / "poissonbook/datasets/__init__.py").open("a") as file:
        file.write("\ncoal = lambda: [1, 2, 3]\n")
    build(BOOK_REPO_URL="https://gitlab.com/group/sub/book", BOOK_COLAB_BRANCH="copies")
    assert "colab.research" not in page(tmp_path)
    assert "explosions: 3" in page(tmp_path)
    assert "https://mybinder.org/v2/gl/group%2Fsub%2Fbook/main?urlpath=lab/" in page(tmp_path)

    edit(notebook, "explosions:", "disasters:")
    build()
    assert "disasters: 3" in page(tmp_path)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_copy_made_by_a_release_builds_on_this_library(tmp_path, release):
    shutil.unpack_archive(release / "book.zip", tmp_path)
    succeed("-m", "poissonbook", "build", tmp_path, BOOK_REPO_URL=REPOSITORY)
    html = page(tmp_path)
    assert "explosions: 191" in html and "mybinder.org/v2/gh/some-owner" in html
    assert 'class="explorer"' in html and 'type="range"' in html and "data-views=" in html
    pictures = set(re.findall(r"_pictures/\w+\.webp", html))
    assert len(pictures) == 4  # The figure, and the explorer's three views.
    assert all((tmp_path / "_build/html" / picture).exists() for picture in pictures)
    reference = (tmp_path / "_build/html/book/library.html").read_text(encoding="utf-8")
    assert 'id="poissonbook.fit_hawkes"' in reference


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    write_course(root := tmp_path_factory.mktemp("built"))
    succeed("-m", "poissonbook", "build", root)
    return root


def whole_site(root):
    return {path: path.read_bytes() for path in root.glob("_build/html/**/*") if path.is_file()}


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (
            "Calls come at",
            "By {ref}`nowhere`, calls come at",  # It follows a solution, for which cells are added.
            'book/small.ipynb, near line 9 of cell 7, which begins "(sec-tall)=": '
            "undefined label: 'nowhere'. Correct the label's spelling",
        ),
        (
            "import poissonbook as pb",
            "1 / 0",
            "small.ipynb failed in code cell 1: ZeroDivisionError: division by zero. "
            'See line 2 of cell 2, which begins "import numpy as np". Mend the cell',
        ),
        ("First words.", "{cite:t}`nobody`", "add the work to book/references.bib"),
        ('"hide-input"', '"solution"', 'of cell 4, which begins "fig, ax'),
    ],
    ids=["label", "cell", "citation", "tag"],
)
def test_a_fault_is_named_and_the_last_good_site_stays(built, tmp_path, old, new, reason):
    root = shutil.copytree(built, tmp_path / "book")
    good = whole_site(root)
    edit(root / "book/small.ipynb", old, new)
    result = run("-m", "poissonbook", "build", root)
    assert result.returncode == 1
    assert reason in result.stdout.splitlines()[-1]
    assert "Traceback" not in result.stdout
    assert whole_site(root) == good


def test_a_page_and_data_outside_book_are_followed(built, tmp_path):
    root = shutil.copytree(built, tmp_path / "book")
    (root / "data").mkdir()
    (root / "book/._small.ipynb").write_bytes(b"\x00\x05\x16\x07")
    edit(root / "_toc.yml", "file: book/small", "file: book/small, file: syllabus")
    edit(root / "book/small.ipynb", "len(pb.datasets.coal())", "open('../data/n.txt').read()")
    for week in ("first", "second"):
        (root / "syllabus.md").write_text(f"# Syllabus\n\nThe {week} week.\n")
        (root / "data/n.txt").write_text(week)
        succeed("-m", "poissonbook", "build", root)
        assert f"The {week} week" in (root / "_build/html/syllabus.html").read_text("utf-8")
        assert f"explosions: {week}" in page(root)
    (root / "syllabus.md").write_text("# Syllabus\n\nThe third week.\n")
    assert "small: unchanged" in succeed("-m", "poissonbook", "build", root)
    assert "The third week" in (root / "_build/html/syllabus.html").read_text("utf-8")


def test_jupyter_book_itself_builds_it_too(built, tmp_path):
    root = shutil.copytree(built, tmp_path / "book")
    shutil.rmtree(root / "_build/html")
    succeed("-c", "from jupyter_book.cli.main import main; main()", "build", root, "-W", "-n")
    assert "explosions: 191" in page(root) and "Theorem 1.1" in page(root)
