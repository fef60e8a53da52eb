"""Live explorers in a teacher's own chapter, and what happens when Python cannot be had."""

import re
import shutil
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from live_page import (
    PHONE,
    assert_fit_for_all,
    cell_number,
    go_live,
    pixels,
    press,
    rewrite,
    run_cell,
    said,
    settle,
)
from poissonbook_site.printing.chromium import FLAGS, LOOPBACK_ONLY, find_chromium
from servers import served
from teachers_book import CELLS

pytestmark = pytest.mark.full

COUNT_DRAWS = """explorer => {
    window.draws = 0;
    const watcher = new MutationObserver(changes => window.draws += changes.length);
    watcher.observe(explorer.querySelector("canvas"), {attributeFilter: ["aria-label"]});
    const slider = explorer.querySelector("input");
    for (let stop = 0; stop <= 50; stop++) {
        slider.value = stop;
        slider.dispatchEvent(new Event("input"));
    }
}"""

MOVE_WHILE_DRAWING = """explorer => {
    const move = () => {
        const slider = explorer.querySelector("input");
        slider.value = 0;
        slider.dispatchEvent(new Event("input"));
    };
    Book.python.addEventListener("started", () => setTimeout(move), {once: true});
}"""


def ticks(page):
    return page.locator(".explorer:visible").first


def readout(explorer):
    return explorer.locator(".explorer-readout span").first.text_content()


def assert_stored_pictures_work(explorer):
    image = explorer.locator("img")
    expect(image).to_be_visible()
    explorer.get_by_label("Kept", exact=True).press("End")
    expect(image).to_have_attribute("alt", re.compile("Kept: 1;"))
    explorer.get_by_label("Kept", exact=True).press("ArrowLeft")
    expect(image).to_have_attribute("alt", re.compile("Kept: 0.6;"))


@pytest.fixture(scope="module")
def page(watched, teachers_page):
    with watched(teachers_page, **PHONE) as page:
        expect(ticks(page)).to_contain_text(re.compile(r"Runs Python in your browser \(2\d MB\)"))
        ticks(page).get_by_role("button", name="New sample").tap()
        expect(said(ticks(page))).to_contain_text(re.compile(r"Python.* MB"))
        expect(ticks(page).get_by_role("progressbar")).to_be_visible()
        settle(page)
        yield page


def test_a_first_figure_waits_for_nothing_after_the_first_download(page):
    packs = [re.search(r"([^/]+)-\w+\.bin$", request.url) for request in page.requests]
    assert {pack[1] for pack in packs if pack} == {"core", "first", "book", "files"}


def test_a_new_sample_shows_its_seed_and_the_books_view_comes_back(page):
    explorer, seen = ticks(page), set()
    for _ in range(3):
        press(explorer, "New sample")
        settle(page)
        seed = explorer.locator("canvas").get_attribute("data-seed")
        expect(explorer.locator(".live-note")).to_have_text(f"Seed {seed}")
        seen.add(readout(explorer))
    explorer.get_by_label("Kept", exact=True).press("Home")
    press(explorer, "Book's view")
    settle(page)
    assert len(seen) == 3 and readout(explorer) not in seen
    alt = explorer.locator("canvas").get_attribute("aria-label")
    assert alt == explorer.locator("img").get_attribute("alt")
    assert_fit_for_all(page)


def test_sliders_are_fine_while_counts_and_choices_stay_discrete(page):
    def values(label):
        slider = ticks(page).get_by_label(label, exact=True)
        stops = range(int(slider.get_attribute("max")) + 1)
        return [slider.fill(str(k)) or slider.get_attribute("aria-valuetext") for k in stops]

    assert values("Kept") == [f"{k / 100:g}" for k in range(20, 101)]
    assert values("Rows") == ["1", "2", "3", "4"] and values("Colour") == ["red", "blue"]


def test_only_the_latest_value_is_drawn_and_points_stay_in_place(page):
    explorer = ticks(page)
    explorer.get_by_label("Kept", exact=True).press("End")
    settle(page)
    everything = readout(explorer).split()
    explorer.evaluate(COUNT_DRAWS)
    settle(page)
    assert page.evaluate("draws") <= 2
    assert "Kept: 0.7;" in explorer.locator("canvas").get_attribute("aria-label")
    kept = {t for t in readout(explorer).split() if float(t) <= float(everything[-1])}
    assert kept and kept <= set(everything)


def test_an_explorer_without_randomness_just_goes_live(page):
    explorer = page.locator(".explorer").nth(1)
    expect(explorer.get_by_role("button")).to_have_text(["Go live", "Copy link"])
    go_live(explorer)
    explorer.get_by_label("Slope", exact=True).press("ArrowRight")
    expect(explorer.locator("canvas")).to_have_attribute("aria-label", "A line. Slope: 2.02.")


def test_a_link_carries_a_view_in_numbers(page, visit):
    press(explorer := ticks(page), "New sample")
    explorer.get_by_label("Kept", exact=True).fill("13")
    settle(page)
    press(explorer, "Copy link")
    expect(said(explorer)).to_contain_text("link")
    query = parse_qs(urlsplit(page.url).query)
    assert query.pop("explorer") == ["ticks"]
    assert all(re.fullmatch(r"[\d.,]+", value) for (value,) in query.values())

    other = visit(page.url)
    expect(said(ticks(other))).to_contain_text("needs Python")
    assert not any("/_python/" in request.url for request in other.requests)
    press(ticks(other), "Copy link")
    expect(said(ticks(other))).to_contain_text(re.compile("The link is.*needs Python"))
    assert other.url == page.url
    go_live(ticks(other))
    assert pixels(ticks(other)) == pixels(explorer)

    press(ticks(other), "Copy link")
    expect(said(ticks(other))).to_contain_text("The link is")
    other.evaluate("Book.python.stop()")
    expect(said(ticks(other))).to_contain_text("Python has stopped")
    expect(ticks(other).get_by_role("button", name="Show the linked view")).to_be_visible()
    assert_stored_pictures_work(ticks(other))
    expect(said(ticks(other))).to_have_text("")


def test_a_link_from_edited_code_warns_both_sides(page, visit):
    rewrite(first := cell_number(page, 1), CELLS[0].replace("rate = 3", "rate = 5"))
    press(explorer := ticks(page), "New sample")
    settle(page)
    press(explorer, "Copy link")
    expect(said(explorer)).to_contain_text("does not carry your edits")
    expect(said(ticks(visit(page.url)))).to_contain_text("sender had changed the code")
    press(first, "Reset")
    press(ticks(page), "New sample")
    settle(page)
    press(ticks(page), "Copy link")
    expect(said(ticks(page))).to_have_text(re.compile(r"^The link is [\w ]+\.$"))


def test_a_slider_that_moves_while_python_starts_is_followed(page):
    page.evaluate("Book.python.stop()")
    ticks(page).evaluate(MOVE_WHILE_DRAWING)
    press(ticks(page), "New sample")
    settle(page)
    assert "Kept: 0.2;" in ticks(page).locator("canvas").get_attribute("aria-label")
    expect(said(ticks(page))).to_have_text("")


@pytest.mark.parametrize("name", ["9", "<b>gone</b>"])
def test_a_link_to_no_explorer_says_so(visit, teachers_page, name):
    page = visit(f"{teachers_page}?explorer={name}&seed=1&values=1")
    expect(page.locator("h1 + [role=status]")).to_contain_text(f"has no explorer “{name}”")


def test_a_value_between_the_stops_is_said_to_be_rounded(visit, teachers_page):
    explorer = ticks(visit(f"{teachers_page}?explorer=ticks&seed=0&values=0.601,4,0"))
    expect(said(explorer)).to_contain_text("takes the nearest")


@pytest.mark.parametrize(
    "query", ["seed=1&values=0.5,2", "seed=print(1)&values=0.5,2,0", "values=9,2,<b>0</b>"]
)
def test_a_link_that_does_not_fit_gets_a_line(visit, teachers_page, query):
    explorer = ticks(visit(f"{teachers_page}?explorer=1&{query}"))
    expect(said(explorer)).to_have_text("This link's view does not fit this explorer.")
    assert_stored_pictures_work(explorer)
    expect(said(explorer)).to_have_text("")


def test_a_link_to_a_stored_view_needs_no_python(visit, teachers_page):
    explorer = ticks(visit(f"{teachers_page}?explorer=1&seed=0&values=0.2,4,0"))
    expect(explorer.locator("img")).to_have_attribute(
        "alt", re.compile("0.2; Rows: 4; Colour: red")
    )
    expect(said(explorer)).to_have_text("")


def test_an_edited_explorer_has_its_new_sliders_and_a_death_leaves_the_pictures(page):
    code = CELLS[5].replace("[1.0, 2, 3]", "[0.5, 1]").replace('"Slope"', '"<i>Rise</i>"')
    edited = run_cell(cell_number(page, 6), code).locator(".explorer")
    edited.get_by_label("<i>Rise</i>", exact=True).press("Home")
    expect(edited.locator("canvas")).to_have_attribute("aria-label", "A line. <i>Rise</i>: 0.5.")

    run_cell(cell := cell_number(page, 4), "import os; os.abort()")
    expect(said(cell)).to_contain_text("Python stopped")
    page.faults[:] = [fault for fault in page.faults if fault.startswith("request")]
    assert_stored_pictures_work(ticks(page))
    press(cell, "Reset")  # Or the explorer would run it again, as a run from the top would.
    go_live(ticks(page))


def test_from_a_file_the_pictures_work_and_a_line_says_why(visit, teachers_site):
    explorer = ticks(visit((teachers_site / "book/small.html").as_uri()))
    press(explorer, "New sample")
    expect(said(explorer)).to_contain_text("cannot start in a page opened as a file")
    assert_stored_pictures_work(explorer)


def test_a_corrupt_runtime_file_is_refused_and_a_mended_one_works(visit, teachers_site, tmp_path):
    site = shutil.copytree(teachers_site, tmp_path / "site")
    packs = [next((site / "_python").glob(f"{name}-*.bin")) for name in ("first", "pandas")]
    sound = [pack.read_bytes() for pack in packs]
    for pack, content in zip(packs, sound, strict=True):
        pack.write_bytes(content[:4] + b"\1" + content[5:])  # It would still unpack.
    with served(site) as root:
        page = visit(f"{root}/book/small.html")
        press(explorer := ticks(page), "New sample")
        expect(said(explorer)).to_contain_text(f"could not start: {packs[0].name} could not be")
        assert_stored_pictures_work(explorer)
        page.faults[:] = [fault for fault in page.faults if "integrity" not in fault]

        packs[0].write_bytes(sound[0])
        go_live(explorer)
        cell = cell_number(page, 4)
        expect(run_cell(cell, "import pandas; pandas.NA")).to_contain_text("arrived damaged")
        packs[1].write_bytes(sound[1])
        expect(run_cell(cell)).to_have_text("<NA>")


def test_a_later_chapter_starts_from_the_browsers_cache(browser, site, tmp_path):
    """With a profile on disk, as a reader has. Routing would turn the cache off."""
    flags = [
        *FLAGS,
        *LOOPBACK_ONLY,
    ]
    launch, asked = browser.browser_type.launch_persistent_context, []
    with (
        served(site, asked) as root,
        launch(tmp_path, executable_path=find_chromium(), args=flags) as profile,
    ):
        sizes = []
        for name in ("index", "01-poisson-process"):
            asked.clear()
            profile.pages[0].goto(f"{root}/book/{name}.html")
            go_live(ticks(profile.pages[0]))
            packs = [site / path[1:] for path in asked if path.endswith(".bin")]
            sizes.append(sum(pack.stat().st_size for pack in packs))
    assert 10e6 < sizes[0] < 30e6 and sizes[1] < 0.5e6
