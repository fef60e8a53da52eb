"""Problems, captions and numbering, in a small book: on its site, in JupyterLab and in print."""

import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from checker_cases import CASES
from course import write_course
from poissonbook.plots._checker import judge
from poissonbook_site.building.build import build
from poissonbook_site.printing.chromium import find_chromium
from project import run, succeed
from servers import jupyterlab

TYPE_EACH = """(form, cases) => cases.map(([key, text]) => {
    form.dataset.key = key;
    form.querySelector("input").value = text;
    form.requestSubmit();
    return form.querySelector("[role=status]").textContent;
})"""


@pytest.fixture(scope="module")
def course(browser, tmp_path_factory):
    write_course(root := tmp_path_factory.mktemp("course"))
    build(root)
    return root


@pytest.fixture
def page(course, visit):
    return visit((course / "_build/html/book/small.html").as_uri())


def test_an_answer_is_checked_on_the_spot_and_is_not_legible(course, page):
    box = page.get_by_label("Your answer to 1.1, to 3 significant figures")
    box.fill("0,333")
    box.press("Enter")
    expect(page.locator(".checker [role=status]")).to_have_text("Correct.")
    for name in ("book/small.html", "_sources/book/small.ipynb", "_notebooks/book/small.ipynb"):
        text = (course / "_build/html" / name).read_text(encoding="utf-8")
        text = re.sub(r'"image/png": "[^"]*"', "", text)  # Base 64 holds "1/3" by chance.
        assert "0.33" not in text and "1/3" not in text


def test_the_site_judges_as_a_kernel_does(page):
    verdicts = page.locator(".checker").evaluate(TYPE_EACH, [list(case) for case in CASES])
    assert verdicts == [judge(text, key) for key, text, _ in CASES]


def test_numbers_and_captions(page):
    expect(page.locator("#thm-first .caption-number")).to_have_text("Theorem 1.1")
    expect(page.locator("#def-second .caption-number")).to_have_text("Definition 1.2")
    expect(page.locator("#problem-1-1").get_by_text("is exponential")).not_to_be_in_viewport()
    captions = ["Figure 1.1. $5 or $6", "Figure 1.2. <b>Up</b>"]
    expect(page.locator(".book-caption")).to_have_text(captions)


def test_a_problem_in_jupyterlab(watched, tmp_path):
    write_course(tmp_path)
    tall = {"width": 1400, "height": 4000}  # JupyterLab draws only the cells in view.
    with (
        jupyterlab(tmp_path, tmp_path / ".home") as address,
        watched(f"{address}/lab/tree/book/small.ipynb?token=test", viewport=tall) as page,
    ):
        context = "window.jupyterapp?.shell.currentWidget?.sessionContext"
        page.wait_for_function(f"{context}?.kernelDisplayStatus == 'idle'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => {})")
        checker = page.locator(".widget-hbox")
        checker.locator("input").fill("1/3")
        checker.get_by_role("button", name="Check").click()
        expect(checker).to_contain_text("Correct.")
        expect(page.get_by_text("Problem 1.1 (The first call)").last).to_be_visible()
        expect(page.locator(".myst").get_by_text("The wait is exponential")).to_be_hidden()
        expect(page.locator(".book-caption")).to_have_text(["$5 or $6", "<b>Up</b>"])


def words(page):
    return " ".join(page.extract_text().split())


@pytest.fixture(scope="module")
def printed(course):
    assert "book.pdf" not in (course / "_build/html/book/small.html").read_text(encoding="utf-8")
    succeed("-m", "poissonbook", "pdf", course, BOOK_CHROMIUM=find_chromium())
    return PdfReader(course / "_build/book.pdf")


def test_the_contents_index_and_bookmarks_lead_to_the_right_pages(printed):
    pages = list(map(words, printed.pages))
    _, part, (chapter, sections, _) = printed.outline
    assert (part.title, chapter.title) == ("Only part", "1. A small book")
    titles = ["1.1. Theory", "1.2. Problems", "Solutions to the exercises"]
    assert [section.title for section in sections] == titles
    for section in sections:
        at = printed.get_destination_page_number(section)
        assert section.title in pages[at] and f"{section.title} {at + 1}" in pages[1]
    assert "Theorem 1.1 (First)" in pages[int(re.search(r"dartboard ?, (\d+)", pages[-1])[1]) - 1]
    links = [link.get_object() for page in printed.pages for link in page.get("/Annots", [])]
    assert {link["/Dest"] for link in links} == set(printed.named_destinations)
    assert "/book.small.thm-first" in printed.named_destinations


def test_the_pdf_has_formulas_vector_figures_captions_and_solutions(printed):
    text = " ".join(map(words, printed.pages))
    for part in ("Figure 1.1. $5 or $6", "Slope: 2 Figure 1.2. <b>Up</b>", "wait is exponential"):
        assert part in text
    assert "secret working" in text and "more working" in text
    assert "Λ" in text and "\\" not in text and "@plots.explorer" not in text
    assert not any(page.images for page in printed.pages)
    drawn = [step for page in printed.pages for _, step in page.get_contents().operations]
    assert drawn.count(b"c") > 100  # The curves of the numerals on the axes.


def test_the_site_links_to_the_pdf_once_there_is_one(course, printed, page):
    link = page.get_by_role("link", name="The book as a PDF")
    assert link.evaluate("link => link.href") == (course / "_build/html/book.pdf").as_uri()
    assert len(PdfReader(course / "_build/html/book.pdf").pages) == len(printed.pages)


def test_a_flag_leaves_the_solutions_out(course):
    succeed("-m", "poissonbook", "pdf", course, "--no-solutions", BOOK_CHROMIUM=find_chromium())
    text = " ".join(map(words, PdfReader(course / "_build/book-without-solutions.pdf").pages))
    assert "Find the area" in text and "working" not in text and "Solution" not in text


def test_one_line_says_how_to_get_a_missing_browser(tmp_path):
    write_course(tmp_path)
    result = run("-m", "poissonbook", "pdf", tmp_path, BOOK_CHROMIUM=str(tmp_path / "none"))
    (line,) = result.stdout.splitlines()
    assert result.returncode == 1 and "apt-get install chromium" in line
