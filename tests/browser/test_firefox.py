"""The site, and Python in the page, in Firefox. Any script error or missing file fails the test."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from answers import keys
from firefox import started
from live_page import PIXELS, RUN_THE_REST, SHOWN, STICKING_OUT, assert_as_stored
from poissonbook.plots._checker import unseal
from poissonbook_site.notebooks.files import code_cells, read
from project import CHAPTERS, PAGES
from servers import served

pytestmark = pytest.mark.full

FRONT, FIRST = PAGES[:2]
ENTER, SHIFT, CONTROL, END, HOME = "\ue007\ue008\ue009\ue010\ue011"  # WebDriver's codes.
UNFINISHED = """() => [
    ...document.querySelectorAll("[data-mjx-error], article .math:not(:has(mjx-container > svg))"),
    ...[...document.images].filter(image => !image.naturalWidth),
].map(element => element.outerHTML.slice(0, 120))"""
WITH_A_SAMPLE = """() =>
    [...document.querySelectorAll(".explorer")].find(e => e.innerText.includes("New sample"))"""
COLOURS = """canvas => {
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Set(new Uint32Array(data.buffer)).size;
}"""


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    with started(tmp_path_factory.mktemp("firefox")) as firefox:
        yield firefox


@pytest.fixture(scope="module")
def server(firefox, site):
    with served(site, asked := []) as root:
        yield root, asked


@pytest.fixture
def go_to(firefox, site, server):
    """Opens a page. One that is open already stays so, and keeps its Python."""
    root, asked = server
    asked.clear()

    def go_to(name):
        if firefox.driver.get_url() != (url := f"{root}/{name}.html"):
            firefox.open(url)

    yield go_to
    assert firefox.take_errors() == []
    paths = {unquote(urlsplit(path).path)[1:] for path in asked} - {"favicon.ico"}
    assert [path for path in paths if not (site / path).is_file()] == []


def said(within):
    status = within.find_element("css selector", ".live-status [role=status]")
    return status.get_property("textContent")


def type_code(firefox, cell, code):
    """Replace a cell's code, and run it, from the keyboard."""
    if not cell.find_elements("css selector", ".CodeMirror"):
        firefox.press(cell, "Edit")
    firefox.find("[role=textbox]", cell).click()
    keyboard = firefox.driver.actions.sequence("key", "keyboard")
    keyboard.key_down(CONTROL).send_keys("a").key_up(CONTROL).send_keys(code)
    keyboard.pause(300).key_down(SHIFT).send_keys(ENTER).key_up(SHIFT).perform()


def test_a_script_error_is_noticed(firefox, go_to):
    go_to(FRONT)
    firefox.evaluate("() => void setTimeout(Book.address.bind(null, Symbol()))")
    (error,) = firefox.wait(firefox.take_errors)
    assert "live/page.js" in error and "TypeError" in error


def test_a_slider_swaps_stored_pictures(firefox, go_to):
    go_to(FRONT)
    image, slider = firefox.find(".explorer img"), firefox.find(".explorer [type=range]")
    seen = set()
    for key in (HOME, END):
        slider.send_keys(key)
        firefox.wait(
            lambda: f": {slider.get_attribute('aria-valuetext')}" in image.get_attribute("alt")
        )
        seen.add(image.get_attribute("src"))
    assert len(seen) == 2 and firefox.evaluate(UNFINISHED) == []


def test_search_finds_a_chapter(firefox, go_to):
    go_to(FRONT)
    firefox.find("button.search-button__button").click()
    firefox.find("input[type=search]").send_keys("aftershocks", ENTER)
    firefox.wait(lambda: "search.html" in firefox.driver.get_url())
    assert "Hawkes" in firefox.find("#search-results a[href*='06-hawkes']").text


@pytest.mark.parametrize("name", [*(page for page in PAGES if page != FIRST), FIRST])
def test_a_page_loads_with_its_formulas_and_pictures_and_fits_a_phone(firefox, go_to, name):
    go_to(name)
    assert firefox.find("article h1").text
    assert firefox.evaluate(UNFINISHED) == []
    with firefox.narrowed(390):
        assert firefox.evaluate(STICKING_OUT) == []
        assert firefox.evaluate("() => document.documentElement.scrollWidth") <= 390


def test_an_answer_is_checked(firefox, go_to):
    go_to(FIRST)
    answer, *_ = unseal(key := keys()["1.2"])
    form = firefox.find(f".checker[data-key='{key}']")
    for value in (2 * answer, answer):
        (box := firefox.find("input", form)).clear()
        box.send_keys(f"{value:.3g}", ENTER)
        assert (firefox.find("[role=status]", form).text == "Correct.") == (value == answer)


def test_an_explorer_goes_live_and_draws_new_samples(firefox, go_to):
    go_to(FIRST)
    explorer, seen = firefox.evaluate(WITH_A_SAMPLE), set()
    button = firefox.find("button", explorer, "New sample")
    place = button.rect["x"]
    for _ in range(2):
        button.click()
        firefox.settle()
        assert said(explorer) == "" and button.rect["x"] == place
        canvas = firefox.find("canvas", explorer)
        assert firefox.evaluate(COLOURS, canvas) > 50
        seen.add(firefox.evaluate(PIXELS, canvas))
    firefox.find("[type=range]", explorer).send_keys(END)
    firefox.settle()
    assert len({*seen, firefox.evaluate(PIXELS, canvas)}) == 3
    firefox.press(explorer, "Book's view")
    firefox.settle()
    stored = explorer.find_element("css selector", "img")
    assert canvas.get_attribute("aria-label") == stored.get_attribute("alt")


def test_a_chapters_cells_give_their_stored_text_and_digests(firefox, go_to):
    go_to(FIRST)
    firefox.press(firefox.find(".live-page"), "Run every cell")
    firefox.settle()
    assert firefox.evaluate(RUN_THE_REST)
    assert_as_stored(firefox.evaluate(SHOWN), code_cells(read(CHAPTERS[0])))


def test_a_cell_is_edited_run_and_stopped(firefox, go_to):
    go_to(FIRST)
    cell = firefox.find(".cell:has(> .cell_input)")
    type_code(firefox, cell, "6 * 7")
    firefox.find(".live-text", cell, "42")
    type_code(firefox, cell, "print('begun'); any(iter(int, 1))")
    firefox.find(".live-text", cell, "begun")
    firefox.press(cell, "Stop")
    assert said(cell) == "Stopped." and firefox.evaluate("() => Book.python.idle")
    firefox.press(cell, "Reset")
    assert cell.find_elements("css selector", ".CodeMirror, .live-output") == []


def test_the_readers_file_is_read(firefox, go_to, tmp_path):
    go_to("book/11-your-own-data")
    (file := tmp_path / "mine.csv").write_text("time\n1.5\n2.5\n4\n")
    panel = firefox.find(".own-file")
    (picker := firefox.find("[type=file]", panel)).send_keys(str(file))
    firefox.find("td", panel, "2.5")
    firefox.settle()  # The file is read at once, with no window.
    assert picker.get_property("value").endswith("mine.csv")
    firefox.find("[name=start]", panel).send_keys("0")
    firefox.find("[name=end]", panel).send_keys("5", ENTER)
    assert re.match(r"Events\(3 in \[0, 5\]", firefox.find(".tag_analysis .live-text").text)
