"""Python in the page in WebKit. A script error, or a request for another host, fails the test."""

import numpy as np
import pytest

from live_page import DROP, PIXELS, press, said, settle
from release_in_browser import VIEW
from webkit import started

pytestmark = pytest.mark.full

CONTROL, SHIFT, ENTER, END = "\ue009\ue008\ue007\ue010"  # WebDriver's codes.


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    with started(tmp_path_factory.mktemp("webkit")) as webkit:
        yield webkit


@pytest.fixture
def webkit(session):
    yield session
    assert session.faults() == []


@pytest.fixture(scope="module")
def shared(session, watched, teachers_page):
    """WebKit opens a link that was copied in Chromium. Gives the view that was shared."""
    with watched(teachers_page, permissions=["clipboard-read", "clipboard-write"]) as page:
        press(explorer := page.locator(".explorer").first, "New sample")
        settle(page)
        explorer.get_by_label("Kept", exact=True).fill("53")
        settle(page)
        press(explorer, "Copy link")
        said(explorer).get_by_text("The link is copied.").wait_for()
        link, view = page.evaluate("navigator.clipboard.readText()"), explorer.evaluate(VIEW)
    session.open(link)
    session.press(session.find(".explorer"), "Show the linked view")
    session.settle()
    return view


def test_a_link_from_chromium_gives_the_same_view(webkit, shared):
    assert "AppleWebKit" in (agent := webkit.evaluate("() => navigator.userAgent"))
    assert "Chrome" not in agent and shared["seed"] and shared["sliders"][0] == "0.73"
    assert webkit.evaluate(VIEW, webkit.find(".explorer")) == shared


def test_a_live_explorer_follows_its_slider_and_draws_new_samples(webkit, shared):
    explorer = webkit.find(".explorer")
    canvas = webkit.find("canvas", explorer)
    seen = {webkit.evaluate(PIXELS, canvas)}
    webkit.evaluate("e => e.focus()", webkit.find("[type=range]", explorer))
    webkit.type(END)
    webkit.settle()
    seen.add(webkit.evaluate(PIXELS, canvas))
    assert "Kept: 1;" in webkit.evaluate("e => e.ariaLabel", canvas)
    webkit.press(explorer, "New sample")
    webkit.settle()
    assert len({*seen, webkit.evaluate(PIXELS, canvas)}) == 3


def test_an_edited_cell_runs_after_those_that_it_needs(webkit, shared):
    webkit.press(cell := webkit.find(".cell.tag_code-2"), "Edit")
    webkit.click(webkit.find("[role=textbox]", cell))
    webkit.type("a", holding=CONTROL)
    webkit.type("rate * 14")
    webkit.find(".CodeMirror-line", cell, "rate * 14")
    webkit.type(ENTER, holding=SHIFT)
    assert webkit.text(".live-text", cell).strip() == "42"


def test_a_dropped_file_is_mended_and_analysed(webkit, address):
    webkit.open(f"{address}/book/11-your-own-data.html")
    days = np.datetime64("2024-03-01") + np.random.default_rng(1).integers(0, 14, 40)
    text = "\n".join(["day", *map(str, days), "soon"])
    webkit.evaluate(DROP, panel := webkit.find(".own-file"), ["mine.csv", text])
    webkit.press(panel, "Leave out row 42")
    webkit.find("p", panel, "mine.csv reads as Events(40 in")
    webkit.press(panel, "Analyse my file")
    webkit.settle()
    assert webkit.text(".live-status [role=status]", panel).startswith("Done.")
    webkit.find(".tag_analysis .live-text", text="All 40 events are spread")
    webkit.find(".tag_analysis .live-text", text="Events to come")
