"""A copy of a part of the book says just what the full book says, and owns up to the rest."""

import re
import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell, new_notebook

from poissonbook_site.course.copies import copy_book
from poissonbook_site.sphinx.labels import FULL_BOOK
from project import edit, succeed

FULL = "https://example.org/full/"
TITLE = "STAT 301: <b>R&D</b>"
MINE = """\
# Mine

:::{prf:theorem} Own
:label: thm-own
After {prf:ref}`thm-pasta`, {numref}`Part %s <sec-ripley>` and [](08-space.ipynb).
:::
"""


def parsed(site, name):
    return BeautifulSoup((site / f"book/{name}.html").read_bytes(), "html.parser")


def words(element):
    return " ".join(element.text.split())


def copy_of(site, root, chapters=None):
    """With the full book's runs of its notebooks, which saves minutes."""
    copy_book(root, chapters)
    shutil.copytree(site.parent / "executed", root / "_build/executed")
    return root


@pytest.fixture(scope="module")
def course(site, tmp_path_factory):
    root = copy_of(site, tmp_path_factory.mktemp("part"), {1, 4, 10})
    edit(root / "_config.yml", "title: Poisson Processes and Beyond", f'title: "{TITLE}"')
    edit(root / "_config.yml", 'full_book_url: ""', f"full_book_url: {FULL}index.html")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    own = new_notebook(cells=[new_markdown_cell(MINE)], metadata=kernel)
    nbformat.write(own, root / "book/mine.ipynb")
    edit(root / "_toc.yml", "- file: book/04", "- file: book/mine\n      - file: book/04")
    succeed("-m", "poissonbook", "build", root)
    return root / "_build/html"


def test_the_record_of_the_full_books_labels_is_current(site):
    is_current = (site.parent / "labels.json").read_text("utf-8") == FULL_BOOK.read_text("utf-8")
    assert is_current, f"run: cp _build/labels.json {FULL_BOOK}"


@pytest.mark.parametrize(
    "name", ["01-poisson-process", "04-superposition-thinning", "10-compound", "primer", "library"]
)
def test_every_number_and_reference_reads_as_in_the_full_book(site, course, name):
    article = parsed(course, name).article
    for addition in article.select(".left-out > sup, .left-out-note"):
        addition.extract()
    assert words(article) == words(parsed(site, name).article)


def test_what_is_left_out_leads_to_its_place_in_the_full_book(site, course):
    pages = [parsed(course, path.stem) for path in course.glob("book/*.html")]
    links = {link["href"] for page in pages for link in page.select(".left-out > a")}
    assert len(links) > 50 and all(link.startswith(f"{FULL}book/") for link in links)
    for link in links:
        file, _, anchor = link.removeprefix(FULL).partition("#")
        assert not (course / file).exists()
        assert not anchor or f'id="{anchor}"' in (site / file).read_text(encoding="utf-8"), link
    assert all(page.select("#left-out-note") for page in pages if page.select(".left-out"))


def test_a_chapter_of_ones_own_takes_no_number_that_the_book_has(site, course):
    theorem = words(parsed(course, "mine").select_one("#thm-own"))
    last = len(list(site.glob("book/[0-9]*.html")))
    statement = r"After Theorem 14\.\d+†, Part 8\.\d+† and Points in space†\."
    assert re.fullmatch(rf"Theorem {last + 1}\.1 \(Own\) {statement}", theorem)


@pytest.mark.parametrize("name", ["index", "course-plans"])
def test_the_front_page_and_the_plans_say_what_is_there(course, name):
    article = parsed(course, name).article
    notice = words(article.select_one("h1 + .course-notice"))
    assert notice.startswith("This course holds Chapters 1, 4 and 10 of the") and "Mine." in notice
    rows = article.table.select("tbody tr")
    assert [words(row).partition(".")[0] for row in rows] == ["1", "4", "10"]
    assert "are the core" not in article.text


def test_the_full_book_says_no_such_thing(site):
    for path in site.glob("book/*.html"):
        assert not re.search('class="(left-out|course-notice)', path.read_text(encoding="utf-8"))
    assert "are the core" in parsed(site, "index").text


def test_the_title_is_one_setting_and_stays_text(course):
    front = parsed(course, "index")
    shown = [front.select_one(".logo__title"), front.select_one(".bd-sidenav__home-link a")]
    assert [*map(words, shown), words(front.article.h1)] == [TITLE, TITLE, f"{TITLE}#"]
    assert parsed(course, "10-compound").title.text.endswith(f"— {TITLE}")


@pytest.mark.full
def test_lines_deleted_from_the_contents(site, tmp_path):
    """All but one, so that parts are emptied, and the appendices and the bibliography go too."""
    root = copy_of(site, tmp_path)
    lines = (root / "_toc.yml").read_text().splitlines(keepends=True)
    (root / "_toc.yml").write_text("".join(x for x in lines if "file:" not in x or "/09" in x))
    succeed("-m", "poissonbook", "build", root)
    built = root / "_build/html"
    assert {path.stem for path in built.glob("book/*")} == {"index", "09-cox", "bibliography"}
    article = parsed(built, "09-cox").article
    assert article.select(".left-out") and not article.select(".left-out > a")  # With no address.
    for addition in article.select(".left-out > sup, .left-out-note"):
        addition.extract()
    assert words(article) == words(parsed(site, "09-cox").article)
