"""Problems, captions and numbering, in a small book: on its site, in JupyterLab and in print."""

import json
import re
from urllib.parse import urlsplit

import nbformat
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from checker_cases import CASES, jumbles
from course import write_course
from poissonbook.plots import seal
from poissonbook.plots._checker import judge
from poissonbook_site.building.build import build
from poissonbook_site.printing.chromium import find_chromium
from poissonbook_site.printing.manuscript import manuscript
from project import run, succeed
from servers import jupyterlab

pytestmark = pytest.mark.full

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
    expect(page.locator(".checker [role=status]")).to_have_text("Correct. Read as 0.333.")
    for name in ("book/small.html", "_sources/book/small.ipynb", "_notebooks/book/small.ipynb"):
        text = (course / "_build/html" / name).read_text(encoding="utf-8")
        text = re.sub(r'"image/png": "[^"]*"', "", text)  # Base 64 holds "1/3" by chance.
        assert "0.33" not in text and "1/3" not in text


def test_the_site_judges_as_a_kernel_does(page):
    cases = [[key, text] for key, text, _ in CASES] + jumbles(5000)
    verdicts = page.locator(".checker").evaluate(TYPE_EACH, cases)
    pairs = zip(cases, verdicts, strict=True)
    assert [(text, said) for (key, text), said in pairs if said != judge(text, key)] == []


def answer_box(page):
    return page.locator(".checker input"), page.locator(".checker [role=status]")


def test_answers_and_ticks_survive_a_reload_and_reach_another_tab(page):
    box, verdict = answer_box(page)
    other = page.context.new_page()
    other.goto(page.url)
    for typed, said in [("1/3", "Correct. Read as 0.333333."), ("3", "Not yet. Try again.")]:
        box.fill(typed)
        box.press("Enter")
        page.reload()
        expect(box).to_have_value(typed)
        expect(verdict).to_have_text(said)
        expect(page.locator(".checker-correct")).to_have_count(said.count("Correct"))
        expect(answer_box(other)[1]).to_have_text(said)
    box.fill("0.333")  # Typed and not checked.
    page.reload()
    expect(box).to_have_value("0.333")
    expect(verdict).to_have_text("")
    box.fill("")
    assert page.evaluate("Object.keys(localStorage).filter(key => key.includes('answers'))") == []


def test_a_changed_problem_keeps_no_tick_and_a_damaged_store_does_no_harm(page):
    box, verdict = answer_box(page)
    store = f"poissonbook:answers:1:{urlsplit(page.url).path.removesuffix('.html')}"
    old = {"problem": "1.1", "key": seal(0.5), "text": "0.5", "checked": True}
    changed = "This problem has changed since you answered it. Check again."
    for stored, typed, said in [
        (json.dumps({"version": 1, "answers": [None, old]}), "0.5", changed),
        (json.dumps({"version": 2, "answers": [old]}), "", ""),
        ("{", "", ""),
    ]:
        page.evaluate("([key, value]) => localStorage.setItem(key, value)", [store, stored])
        page.reload()
        expect(box).to_have_value(typed)
        expect(verdict).to_have_text(said)
        expect(page.locator(".checker-correct")).to_have_count(0)


def test_the_empty_cell_of_a_problem_is_in_the_readers_copy_and_not_in_print(course):
    copy = nbformat.read(course / "_build/html/_notebooks/book/small.ipynb", as_version=4)
    (cell,) = [cell for cell in copy.cells if cell.id == "workspace-1-1"]
    assert (cell.cell_type, cell.source, cell.outputs) == ("code", "", [])
    assert "tag_workspace" in (course / "_build/html/book/small.html").read_text(encoding="utf-8")
    assert "tag_workspace" not in manuscript(course, solutions=True)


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
