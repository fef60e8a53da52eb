"""`poissonbook serve` follows edits in the open page, and ends up with what a clean build gives."""

import re

import pytest
from playwright.sync_api import expect

from course import write_course
from project import edit, succeed
from servers import started

pytestmark = pytest.mark.full

FILLER = "".join(f"Paragraph number {k}.\\n\\n" for k in range(80))
TOP = "element => Math.round(element.getBoundingClientRect().top)"


@pytest.fixture(scope="module")
def root(browser, tmp_path_factory):
    notebook = write_course(root := tmp_path_factory.mktemp("preview"))
    edit(notebook, "First words.", f"First words.\\n\\n{FILLER}")
    edit(
        root / "book/front.md",
        "# Front\n",
        "# Front\n\nBy {prf:ref}`def-second`, {numref}`sec-tall`.\n",
    )
    return root


@pytest.fixture(scope="module")
def preview(root):
    with started("serve", root, "--port", 0) as address:
        yield address


@pytest.fixture
def page(preview, visit):
    return visit(f"{preview}/book/small.html")


def pages(root):
    site = root / "_build/html"
    found = [*site.glob("book/*"), *site.glob("_notebooks/book/*"), *site.glob("_pictures/*")]
    # Some scripts and styles are copied last, so only a second build has checksums for them.
    # A preview does not watch what cells do.
    return {
        path.relative_to(site).as_posix(): re.sub(
            rb'\?v=\w+|"facts":\{.*?\}', b"", path.read_bytes()
        )
        for path in found
    }


def test_a_changed_sentence_appears_with_the_reader_at_the_same_place(root, page):
    page.locator("details.hide").evaluate("fold => fold.open = true")
    reading = page.get_by_text("Paragraph number 50.")
    reading.evaluate("element => element.scrollIntoView({block: 'center', behavior: 'instant'})")
    before = reading.evaluate(TOP)
    edit(root / "book/small.ipynb", "First words.", "Second thoughts.\\n\\nAnd\\n\\nmore.")
    expect(page.get_by_text("Second thoughts.")).to_be_attached()
    page.wait_for_load_state()
    page.wait_for_event("request", lambda request: "_preview/state" in request.url)  # It is done.
    assert reading.evaluate(TOP) == pytest.approx(before, abs=2)
    expect(page.locator("details.hide")).to_have_attribute("open", "")
    assert not any(b"_preview" in content for content in pages(root).values())


def test_a_fault_is_shown_over_the_last_good_page_until_it_is_mended(root, page):
    notice, good = page.locator("#preview-notice"), pages(root)
    edit(root / "book/small.ipynb", "`thm-first`", "`<i>thm-frist`")
    expect(notice).to_contain_text("undefined label: '<i>thm-frist'. Correct the label's spelling")
    expect(notice).to_contain_text('book/small.ipynb, near line 14 of cell 5, which begins "## Th')
    assert pages(root) == good

    edit(root / "book/front.md", "By ", "Also by ")  # An edit elsewhere does not hide it.
    expect(notice).to_have_text("Building…")
    expect(notice).to_contain_text("thm-frist")
    page.reload()
    expect(notice).to_contain_text("thm-frist")

    edit(root / "book/small.ipynb", "After {prf:ref}`<i>thm-frist`", "Given {prf:ref}`thm-first`")
    expect(page.get_by_text("Given Theorem 1.1")).to_be_attached()
    expect(notice).to_be_hidden()


def test_a_changed_cell_and_a_new_number_end_as_in_a_clean_build(root, page, preview):
    edit(root / "book/small.ipynb", "len(pb.datasets.coal())", "1 / 0")
    expect(page.locator("#preview-notice")).to_contain_text("code cell 1: ZeroDivisionError")
    edit(root / "book/small.ipynb", "1 / 0", "12345 * 11")
    expect(page.get_by_text("explosions: 135795")).to_be_attached()
    edit(root / "book/small.ipynb", "linspace(0, 10, 200)", "linspace(0, 7, 200)")  # The line's x.
    edit(root / "book/small.ipynb", "12345 * 11", "12345 * 12")
    expect(page.get_by_text("explosions: 148140")).to_be_attached()

    page.goto(f"{preview}/book/front.html")
    expect(page.get_by_role("link", name="Definition 1.2")).to_be_visible()
    lemma = ":::{prf:lemma}\\n:label: lem-new\\nNew.\\n:::\\n\\n:::{prf:theorem}"
    edit(root / "book/small.ipynb", ":::{prf:theorem}", lemma)
    expect(page.get_by_role("link", name="Definition 1.3")).to_be_visible()

    patched = pages(root)
    assert "Building the book" in succeed("-m", "poissonbook", "build", root)
    clean = pages(root)
    assert patched.keys() == clean.keys()
    for name, content in clean.items():
        assert patched[name].splitlines() == content.splitlines(), name
