"""The reader's copies of the whole book: what they hold, the download, and plain JupyterLab."""

import json
import os
import shutil

import pytest
from playwright.sync_api import expect

from project import CHAPTERS, NOTEBOOKS, write_small_book
from readers_copies import chapter_code, check_copy, prose, read, rendered
from servers import jupyterlab
from teachers_book import CELLS, ENDING

pytestmark = pytest.mark.full


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_copy_says_what_its_page_says_and_runs_what_its_source_runs(site, source):
    address = os.environ.get("BOOK_SITE_URL", "").rstrip("/")
    check_copy(site, f"book/{source.stem}", source, address and f"{address}/")


def test_the_chapter_for_your_own_file_says_how_to_bring_one(site):
    copy = read(site / "_notebooks/book/11-your-own-data.ipynb")
    at = next(k for k, cell in enumerate(copy.cells) if "own-file" in cell.metadata.get("tags", []))
    assert "Files pane" in copy.cells[at - 1].source


def test_the_download_menu_gives_the_copy_the_source_and_the_library(
    visit, teachers_page, teachers_site
):
    page = visit(teachers_page)
    (wheel,) = teachers_site.glob("_notebooks/*.whl")
    for label, file in {
        "source": teachers_site / "_notebooks/book/small.ipynb",
        "myst": teachers_site / "_sources/book/small.ipynb",
        "library": wheel,
    }.items():
        page.get_by_label("Download this page").hover()
        with page.expect_download() as download:
            page.locator(f"a.btn-download-{label}-button").click()
        assert download.value.suggested_filename == file.name
        assert download.value.path().read_bytes() == file.read_bytes()


def test_a_readers_edit_is_downloaded_in_the_copy(visit, teachers_page, teachers_site):
    page = visit(teachers_page)
    edits = {"version": 1, "edits": [{"id": "c1", "base": CELLS[1], "source": "print(2)"}]}
    store = "text => localStorage.setItem('poissonbook:edits:1:/html/book/small', text)"
    page.evaluate(store, json.dumps(edits))
    page.reload()
    with page.expect_download() as download:
        page.locator(".live-page").get_by_role("button", name="Download notebook").click()
    mine, copy = read(download.value.path()), read(teachers_site / "_notebooks/book/small.ipynb")
    expected = [CELLS[0], "print(2)", *CELLS[2:], *ENDING]
    assert [cell.source for cell in chapter_code(mine)] == expected
    assert mine.cells[:4] == copy.cells[:4] and prose(mine) == prose(copy)
    assert [cell.id for cell in mine.cells[2:4]] == ["reader-install", "reader-files"]


def test_a_copy_reads_and_runs_in_jupyterlab_without_myst(site, watched, tmp_path):
    write_small_book(tmp_path)
    copy = shutil.copy(site / "_notebooks/book" / CHAPTERS[0].name, tmp_path / "book")
    shown = rendered(read(copy))
    for name, text in {
        "labconfig/page_config.json": '{"disabledExtensions": {"jupyterlab-myst": true}}',
        "lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings": (
            '{"windowingMode": "none"}'
        ),
    }.items():
        (path := tmp_path / ".home/CONFIG" / name).parent.mkdir(parents=True)
        path.write_text(text)
    with (
        jupyterlab(tmp_path, tmp_path / ".home") as address,
        watched(f"{address}/lab/tree/book/{CHAPTERS[0].name}?token=test") as page,
    ):
        context = "window.jupyterapp?.shell.currentWidget?.sessionContext"
        page.wait_for_function(f"{context}?.kernelDisplayStatus == 'idle'")
        formulas = page.locator(".jp-MarkdownCell mjx-container")
        expect(formulas).to_have_count(len(shown.select(".math")))
        expect(page.locator(".myst, mjx-merror")).to_have_count(0)
        page.get_by_role("link", name="Clarke, 1946").first.click()
        expect(page.locator("p", has_text="An application of the Poisson")).to_be_in_viewport()

        outputs = page.evaluate("""async () => {
            await jupyterapp.commands.execute("notebook:run-all-cells");
            const cells = jupyterapp.shell.currentWidget.content.model.sharedModel.cells;
            return cells.filter(cell => cell.outputs).map(cell => cell.outputs);
        }""")
        assert outputs[0] == []  # The install cell finds the library.
        assert not [out for cell in outputs for out in cell if out["output_type"] == "error"]
        expect(page.locator(".widget-vbox img").first).to_be_visible()
        expect(
            page.locator(".widget-hbox").get_by_role("button", name="Check").first
        ).to_be_visible()
        secrets = page.locator(".jp-MarkdownCell details p")
        assert secrets.count() > 10 and not any(secret.is_visible() for secret in secrets.all())
        code = [cell for cell in read(copy).cells if cell.cell_type == "code"]
        for cell, element in zip(code, page.locator(".jp-CodeCell").all(), strict=True):
            assert element.is_visible() != ("solution" in cell.metadata.get("tags", []))
