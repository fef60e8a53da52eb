"""The reader's own file in chapter 11."""

import io
import re
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import poissonbook as pb
from live_page import DROP, assert_fit_for_all, press, rewrite, run_cell, said

pytestmark = pytest.mark.full

MARKUP = "<img src=x onerror=alert(1)>"
WITHHELD = "This has not been run on your file."
HOURS = np.sort(np.random.default_rng(5).uniform(0, 240, 90))
DATES = [datetime(2024, 3, 1) + timedelta(seconds=round(3600 * hour)) for hour in HOURS]


@pytest.fixture(scope="module")
def page(watched, address):
    with watched(f"{address}/book/11-your-own-data.html") as page:
        yield page


@pytest.fixture
def panel(page):
    return page.get_by_role("group", name="Your file")


def pick(panel, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    panel.locator("[type=file]").set_input_files(file)


def finish(panel):
    panel.page.wait_for_function("!Book.ownFile.task && Book.python.idle", timeout=900_000)
    return panel.locator(".own-file-report")


def drop(panel, name, *lines):
    """Drop a file, and wait for what the panel says of it."""
    turn = panel.page.evaluate("Book.ownFile.turn")
    panel.evaluate(DROP, [name, "\n".join(map(str, lines))])
    panel.page.wait_for_function("turn => Book.ownFile.turn > turn", arg=turn)
    return finish(panel)


def settings(page):
    return page.locator(".cell.tag_own-file")


def code(page):
    return page.evaluate("Book.ownFile.cell.source")


def results(page):
    return page.locator(".cell.tag_analysis:has(.cell_output) .live-output")


def begin_to_analyse(panel):
    """Returns once the run is in the slow cells of the analysis."""
    press(panel, "Analyse my file")
    expect(results(panel.page).filter(has_text="ties:")).to_have_count(1)
    assert not panel.page.evaluate("Book.python.idle")


def assert_only_read(page, name, count):
    """The file has been read, and no other result is on the page."""
    first, *others = results(page).all_text_contents()
    assert f"Events({count} in" in first and {text.strip() for text in others} == {WITHHELD}
    assert set(page.locator(".own-file-name").all_text_contents()) == {f"File: {name}"}
    expect(page.locator(".own-file-name").first).to_be_visible()
    expect(page.locator(".tag_analysis .cell_output:visible")).to_have_count(0)


def assert_the_books(page, panel):
    expect(panel.locator("[type=file]")).to_have_value("")
    expect(page.locator(".live-output, .own-file-name, .own-file-fold")).to_have_count(0)
    expect(page.get_by_text("The catalogue has 829 events")).to_be_visible()
    assert "ridgecrest" in code(page) and page.evaluate("Book.python.idle")


def test_a_file_past_the_limit_is_refused_before_python_starts(page, panel):
    expect(panel).to_contain_text("It never leaves your browser. The limit is 20 MB")
    pick(panel, "big.csv", b"1\n" * 10_050_000)
    expect(said(panel)).to_contain_text("big.csv is 20.1 MB, over the page's limit of 20 MB")
    assert not any("/_python/" in request.url for request in page.requests)


def test_of_two_files_dropped_while_python_starts_only_the_second_shows(page, panel):
    panel.evaluate(DROP, ["first.csv", ""])
    expect(said(panel)).to_contain_text("Python")
    expect(drop(panel, "second.csv", "time", *HOURS)).to_contain_text("second.csv reads as")
    expect(panel).not_to_contain_text(re.compile("first.csv|empty"))
    assert_only_read(page, "second.csv", 90)


def test_a_dropped_file_is_analysed_and_never_leaves_the_browser(page, panel, site, address):
    rows = [f"{MARKUP};{date:%d.%m.%Y %H:%M:%S};1,5" for date in DATES]
    report = drop(panel, name := 'my "log" <b>.csv', "desk;Zeit (ü);size", *rows)
    expect(panel.locator("tbody td").first).to_have_text(MARKUP)
    expect(panel.get_by_role("checkbox", name="Zeit")).to_be_checked()
    press(report, "The day comes first")
    finish(panel)
    panel.get_by_label("Watching began").fill("2024-03-01")
    press(panel, "Analyse my file")
    expect(report).to_contain_text("Give both ends")
    panel.get_by_label("Watching ended").fill("2024-03-11")
    panel.get_by_role("button", name="Analyse my file").dblclick()
    finish(panel)
    expect(said(panel)).to_contain_text("Done.")
    expect(results(page).first).to_contain_text("Events(90 in [0, 240] hours from 2024-03-01")
    assert results(page).locator("canvas").count() >= 3
    assert WITHHELD not in "".join(results(page).all_text_contents())
    expect(page.locator(".own-file-name")).to_have_text([f"File: {name}"] * results(page).count())
    expect(page.locator(".live-error, .live-output img, .own-file img")).to_have_count(0)
    expect(page.locator(".book-finding:visible")).to_have_count(0)
    expect(page.get_by_text("The catalogue has 829 events")).to_be_hidden()
    assert_fit_for_all(page)

    for request in page.requests:  # Each asked for a file of the site, and sent nothing.
        if not request.url.startswith("blob:"):
            path, _, query = request.url.removeprefix(f"{address}/").partition("?")
            assert request.method == "GET" and request.post_data is None
            assert (site / path).is_file() and query.partition("=")[0] in ("", "v", "digest")
    assert "Zeit" not in page.evaluate("JSON.stringify(localStorage)")

    drop(panel, name, "time", *HOURS[:50])  # Another file, of the same name.
    assert_only_read(page, name, 50)
    assert not re.search("Zeit|2024|dayfirst|hour", code(page)) and said(panel).inner_text() == ""


def test_a_damaged_file_leaves_nothing_of_the_last(page, panel):
    drop(panel, "sound.csv", "time", *HOURS)
    with pytest.raises(ValueError) as natively:
        pb.read_events(io.BytesIO(picture := b"\x89PNG\r\n\x1a\n" + bytes(50)))
    pick(panel, "picture.csv", picture)
    expect(panel).to_contain_text(f"picture.csv: {natively.value}")
    assert {text.strip() for text in results(page).all_text_contents()} == {WITHHELD}
    assert "sound" not in code(page) + panel.inner_text()


LONDON = [f"2024-10-27 {clock}" for clock in ("00:10", "00:40", "01:20", "01:50", "01:10", "02:05")]
FAULTS = {
    "a bad row": (["time", 1, 2, "soon", 4, 5, 6], "'soon' is not a number", "Leave out row 4", 5),
    "blank cells": (
        ["time,size", *(f"{t},1.5" for t in (1, "", 2, 4, "", 7, 8))],
        "an empty cell",
        "Leave out the rows with no time",
        5,
    ),
    "a total": (
        ["desk,time", *(f"a,{t}" for t in (1, 2, 4, 7, 8)), "Total,22"],
        "looks like a summary",
        "Leave out row 7",
        5,
    ),
    "an open order": (
        ["time", *(f"0{day}/03/2024" for day in (1, 2, 4, 7, 8))],
        "is ambiguous",
        "The day comes first",
        5,
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_explained_and_mended_at_the_panel(page, panel, fault):
    lines, cause, remedy, count = FAULTS[fault]
    expect(report := drop(panel, "bad.csv", *lines)).to_contain_text(cause)
    press(report, remedy)
    expect(finish(panel)).to_contain_text(f"bad.csv reads as Events({count} in")


def test_a_change_of_the_clocks_is_mended_and_what_was_typed_stays(page, panel):
    report = drop(panel, "autumn.csv", "time", *LONDON, "never")
    typed = code(page).replace("{\n", "{\n    'skip_rows': range(8, 9),  # The }, last.\n", 1)
    rewrite(settings(page), typed.replace("PIECES = None", "PIECES = 3"))
    panel.get_by_text("If a message asks for more").click()
    panel.get_by_label("tz").fill("Europe/London")
    reader = page.locator(".cell.tag_analysis").first
    reader.locator(".cell_input").evaluate("cell => Book.unfold(cell)")
    run_cell(reader)  # The panel explains a run that it did not start, too.
    expect(finish(panel)).to_contain_text("it happened twice")
    press(report, "Go by the order of the rows")
    expect(finish(panel)).to_contain_text("Events(6 in [0, 2.916666667] hours")
    assert "range(8, 9)" in code(page) and "PIECES = 3" in code(page)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["time"], "no rows of data"),
        (["a,b", "1,2", "3,4"], "tick the column of times"),
        (["time", 2.5], "one time or none"),
        (["time", 2.5, 3], "too few different times"),
        (["Time,Date", *(f"{d:%H:%M:%S,%Y-%m-%d}" for d in DATES)], "Events(90 in [0, 23"),
    ],
)
def test_what_a_file_holds_is_said_at_the_panel(panel, lines, words):
    expect(drop(panel, "log.csv", *lines)).to_contain_text(words)


def test_the_same_file_can_be_picked_again_once_it_is_mended(panel, tmp_path):
    for time in ("7.25", "8.25"):
        (tmp_path / "same.csv").write_text(f"time\n{time}\n")
        panel.locator("[type=file]").set_input_files(tmp_path / "same.csv")
        expect(panel.locator("tbody td").first).to_have_text(time)
        finish(panel)


def test_a_sheet_of_a_workbook_is_chosen_and_read(panel):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet, count in [(book.active, 40), (book.create_sheet("Ann's"), 60)]:
        for row in [["when", "size"], *([date, 1.5] for date in DATES[:count])]:
            sheet.append(row)
    book.save(saved)
    pick(panel, "log.xlsx", saved.getvalue())
    press(panel, "Read the sheet Ann's")
    expect(panel).to_contain_text("log.xlsx reads as Events(60 in")


def test_the_books_file_comes_back(page, panel):
    outside_the_analysis = page.locator(".cell:not(.tag_analysis)", has_text="Kundendienst")
    expect(run_cell(outside_the_analysis)).to_contain_text("the same: True")
    press(panel, "Back to the book's file")
    assert_the_books(page, panel)


def test_a_run_ends_when_another_file_or_the_books_is_asked_for(page, panel):
    drop(panel, "first.csv", "time", *HOURS)
    begin_to_analyse(panel)
    drop(panel, "second.csv", "time", *HOURS[:70])
    assert_only_read(page, "second.csv", 70)
    begin_to_analyse(panel)
    press(panel, "Back to the book's file")
    assert_the_books(page, panel)
    expect(said(panel)).to_have_text("")


def test_after_a_reload_the_panel_asks_for_the_file_and_keeps_the_typed_settings(page, panel):
    rewrite(settings(page), 'FILE = "mine.csv"\nOPTIONS = {"skip_rows": [2], "window": (0, 240)}')
    page.reload()
    expect(panel).to_contain_text("name mine.csv, but the page does not hold that file")
    assert {text.strip() for text in results(page).all_text_contents()} == {WITHHELD}
    expect(drop(panel, "mine.csv", "time", *HOURS)).to_contain_text("Events(89 in [0, 240])")
    expect(panel.get_by_label("Watching ended")).to_have_value("240")
    press(settings(page), "Reset")
    assert_the_books(page, panel)
