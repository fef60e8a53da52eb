"""Every notebook in the page: its cells give their stored outputs, and its explorers go live."""

import nbformat
import pytest

from live_page import (
    RUN_THE_REST,
    SHOWN,
    assert_as_stored,
    go_live,
    pixels,
    press,
    said,
    settle,
    unfold_everything,
)
from project import NOTEBOOKS

ALWAYS = ("index",)  # The rest take minutes, and wait for --full.


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(
            path, id=path.stem, marks=[] if path.name.startswith(ALWAYS) else pytest.mark.full
        )
        for path in NOTEBOOKS
    ],
)
def page(request, watched, address):
    with watched(f"{address}/book/{request.param.stem}.html") as page:
        cells = nbformat.read(request.param, as_version=4).cells
        page.cells = [cell for cell in cells if cell.cell_type == "code"]
        unfold_everything(page)
        yield page


def test_every_explorer_goes_live_and_survives_both_ends_of_each_slider(page):
    for explorer in page.locator(".explorer").all():
        go_live(explorer)
        sampled = pixels(explorer)
        for slider in explorer.locator("input[type=range]").all():
            first, ends = slider.input_value(), []
            for key in ("Home", "End"):
                slider.press(key)
                settle(page)
                alt = explorer.locator("canvas").get_attribute("aria-label")
                assert said(explorer).text_content() == "", alt
                assert f": {slider.get_attribute('aria-valuetext')}" in alt
                ends.append(pixels(explorer))
            assert ends[0] != ends[1], alt
            slider.fill(first)
        settle(page)
        assert pixels(explorer) == sampled
        random = explorer.get_by_role("button", name="New sample").count() == 1
        press(explorer, "Book's view")
        settle(page)
        assert (pixels(explorer) != sampled) == random
        book = explorer.evaluate("e => JSON.parse(e.dataset.views).map(view => view.alt)")
        assert explorer.locator("canvas").get_attribute("aria-label") in book


def test_every_cell_gives_its_stored_text_and_digest(page):
    shown = [cell for cell in page.cells if "remove-input" not in cell.metadata.get("tags", [])]
    assert page.locator(".cell_input .live-bar > :text-is('Run')").count() == len(shown)
    press(page, "Run every cell")
    settle(page)
    assert page.evaluate(RUN_THE_REST) or page.locator(".live-error").count()
    assert_as_stored(page.evaluate(SHOWN), page.cells)
