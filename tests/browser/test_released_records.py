"""What a release left with its users still works: edits, links, and copies with machinery."""

import json
import shutil

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from live_page import go_live, run_cell
from poissonbook import plots
from poissonbook_site.printing.chromium import find_chromium
from project import ROOT, edit, succeed
from release_in_browser import VIEW
from servers import served

pytestmark = pytest.mark.full

RECORDS = [json.loads(p.read_bytes()) for p in sorted(ROOT.glob("tests/releases/*/browser.json"))]
STORED = [item for record in RECORDS for item in record["localStorage"].items()]
LINKS = [item for record in RECORDS for item in record["links"].items()]


@pytest.mark.parametrize(("key", "value"), STORED, ids=[key for key, _ in STORED])
def test_stored_edits_come_back_in_their_cells(visit, address_at_root, key, value):
    page = visit(f"{address_at_root}{key.rpartition(':')[2]}.html")
    page.evaluate("([key, value]) => localStorage.setItem(key, value)", [key, value])
    page.reload()
    editors, edits = page.locator(".cell .CodeMirror"), json.loads(value)["edits"]
    expect(editors).to_have_count(len(edits))
    shown = editors.evaluate_all("all => all.map(editor => editor.CodeMirror.getValue())")
    assert shown == [edit["source"] for edit in edits]


@pytest.mark.parametrize(("link", "view"), LINKS, ids=[link.partition("?")[0] for link, _ in LINKS])
def test_a_copied_link_gives_the_view_that_was_shared(visit, address_at_root, link, view):
    explorers = visit(f"{address_at_root}/{link}").locator(".explorer")
    place = int(link.partition("explorer=")[2].partition("&")[0]) - 1
    go_live(explorers.nth(place))
    shown = explorers.nth(place).evaluate(VIEW)
    assert shown["readout"].startswith(view["readout"])  # A later edition may add a sentence.
    assert shown | {"readout": view["readout"]} == view


def test_a_copy_with_its_own_machinery_runs_python_and_prints_itself(visit, tmp_path):
    shutil.unpack_archive(ROOT / "tests/releases/1.0.0-d6cf448/book.zip", tmp_path)
    edit(tmp_path / "book/_ext/book_pdf/print.css", "A4", "letter")
    succeed("-m", "poissonbook", "pdf", tmp_path, BOOK_CHROMIUM=find_chromium())
    assert PdfReader(tmp_path / "_build/book.pdf").pages[0].mediabox.width == 612
    with served(tmp_path / "_build/html") as address:
        page = visit(f"{address}/book/small.html")
        go_live(page.locator(".explorer"))
        code = f"plots.checker('1.1', {plots.seal(2)!r})"
        expect(run_cell(page.locator(".cell").nth(1), code)).to_contain_text("Your answer to 1.1")
