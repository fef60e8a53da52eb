"""Running and editing cells in a teacher's own chapter."""

import json

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

from live_page import (
    assert_fit_for_all,
    cell_number,
    code_in,
    press,
    rewrite,
    run_cell,
    said,
    settle,
    state_of,
)
from servers import served
from teachers_book import CELLS, ENDING, build_teachers_book

pytestmark = pytest.mark.full

FIRST, SECOND = (rng := np.random.default_rng(1)).integers(1000), rng.integers(1000)
MARKUP = "<img src=x onerror=alert(1)> $x^2$"


@pytest.fixture(scope="module")
def shared_page(watched, teachers_page):
    with watched(teachers_page) as page:
        yield page


@pytest.fixture
def page(shared_page):
    """One Python serves these tests, and each starts from the book's code."""
    yield shared_page
    shared_page.evaluate("Book.cells.all.forEach(cell => cell.reset())")


def test_a_cell_gives_what_a_run_from_the_top_would_in_any_order(page):
    for number, draw in [(3, SECOND), (3, SECOND), (2, FIRST), (3, SECOND)]:
        expect(run_cell(cell_number(page, number))).to_contain_text(f"draw: {draw}")
    expect(cell_number(page, 3).locator(".cell_output")).to_be_hidden()


@pytest.mark.parametrize(
    ("a", "b", "c", "right"),
    [
        ("W = np.ones((2, 2))", "for row in W: row /= row.sum()", "print(W.sum())", "2.0"),
        ("levels = np.linspace(0, 28, 25)", "pass", "levels *= 2; print(levels[-1])", "56.0"),
        ("np.random.seed(0)", "pass", "print(np.random.poisson(5, 4))", "[9 5 6 5]"),
        ("import pandas\nt = pandas.DataFrame({'x': [1]})", "", "t.x *= 60; print(t.x[0])", "60"),
        ("r = {'a': 1}", "print(r.update(a=2))", "print(r)", "{'a': 2}"),
        ("class A: n = 0\na = A(); k = iter('xy')", "a.n += 1", "print(a.n, next(k))", "1 x"),
        (
            "log = open('new.txt', 'a')",
            "log.write('x'); log.close()",
            "print(*open(log.name))",
            "x",
        ),
    ],
)
def test_what_is_changed_in_place_is_changed_once(page, a, b, c, right):
    for number, code in [(2, a), (3, b or "pass"), (4, c)]:
        rewrite(cell_number(page, number), code)
    for _ in range(2):
        expect(run_cell(cell_number(page, 4))).to_have_text(right)


def test_each_output_says_whether_it_is_current(page):
    first, second, third = (cell_number(page, number) for number in (2, 3, 4))
    expect(second.locator(".live-mark")).to_contain_text("The book's output")
    rewrite(first, "rate = 7")
    assert [state_of(cell) for cell in (first, second, third)] == ["stale"] * 3
    expect(second.locator(".live-mark")).to_contain_text("book's output, and cell 2 has changed")
    press(second, "Bring it up to date")
    expect(second.locator(".live-output")).to_have_text(f"second draw: {FIRST} at rate 7")
    settle(page)
    assert [state_of(cell) for cell in (first, second, third)] == ["current", "current", "book"]
    rewrite(first, "rate = 8")
    assert state_of(second) == "stale"
    rewrite(first, "rate = 7")
    assert state_of(second) == "current"
    press(first, "Reset")
    assert [state_of(cell) for cell in (first, second, third)] == ["book", "stale", "book"]
    assert_fit_for_all(page)
    expect(run_cell(second)).to_have_text(f"second draw: {SECOND} at rate 3")


def test_an_explorer_is_marked_too(page):
    cell = cell_number(page, 5)
    rewrite(cell_number(page, 2), "rate = 7")
    assert state_of(cell) == "stale"
    press(cell, "New sample")
    settle(page)
    assert state_of(cell) == "current"
    press(cell_number(page, 2), "Reset")
    assert state_of(cell) == "stale"
    press(cell, "Bring it up to date")
    settle(page)
    assert state_of(cell) == "current"


def test_a_new_sample_with_no_seed_leaves_what_followed_out_of_date(page):
    run_cell(cell_number(page, 2), "x = np.random.random()\nx")
    run_cell(cell_number(page, 3), "x")
    run_cell(cell_number(page, 2))
    assert state_of(cell_number(page, 3)) == "stale"


def test_nothing_computed_from_a_file_is_used_once_that_has_changed(page):
    cell = cell_number(page, 4)
    page.evaluate("void Book.python.files.set('marks.csv', new TextEncoder().encode('1').buffer)")
    assert state_of(cell) == "stale"
    expect(run_cell(cell)).to_have_text("needed by none: 1")
    page.evaluate("Book.python.files.clear()")
    assert state_of(cell) == "stale"
    expect(run_cell(cell)).to_have_text("needed by none: 7,8,9")


def test_an_empty_cell_invites_code_and_sees_the_names_above(page):
    cell = cell_number(page, 7)
    cell.get_by_role("button", name="Write your code here").click()
    expect(cell.get_by_role("textbox")).to_be_focused()
    expect(cell.locator(".live-hint")).to_contain_text("integers have 32 bits")
    expect(run_cell(cell, "rate * 2, np.arange(100000).sum(dtype=np.int64)")).to_have_text(
        "(6, np.int64(4999950000))"
    )


def test_reset_can_be_undone(page):
    rewrite(cell := cell_number(page, 2), "print('mine')")
    press(cell, "Reset")
    press(cell, "Undo reset")
    assert code_in(cell) == "print('mine')"
    assert "print('mine')" in page.evaluate("JSON.stringify(localStorage)")


def test_a_failed_check_explains_itself_and_blocks_nothing(page):
    rewrite(cell_number(page, 2), "assert rate == 4\nrate = 5")
    expect(run_cell(cell_number(page, 3))).to_contain_text("at rate 5")
    expect(cell_number(page, 2).locator(".live-check")).to_contain_text("it compared 3 with 4")


def test_help_works_after_exit(page):
    expect(run_cell(cell := cell_number(page, 3), "exit()")).to_contain_text("ends this cell")
    expect(run_cell(cell, "help(np.cumsum)")).to_contain_text("Return the cumulative sum")


def test_a_file_that_the_code_names_is_there_and_no_other(page):
    expect(run_cell(cell_number(page, 4))).to_have_text("needed by none: 7,8,9")
    expect(run_cell(cell_number(page, 4), "import os; os.listdir()")).to_have_text("['marks.csv']")


def test_typing_running_and_resetting_by_keyboard_alone(page):
    cell = cell_number(page, 3)
    cell.get_by_role("button", name="Edit").press("Enter")
    expect(cell.get_by_role("textbox")).to_be_focused()
    page.keyboard.press("ControlOrMeta+End")
    page.keyboard.type("\nrate / 2", delay=30)
    page.keyboard.press("Shift+Enter")
    expect(cell.locator(".live-output")).to_have_text(f"second draw: {SECOND} at rate 3\n1.5")
    page.keyboard.press("Escape")
    expect(cell.get_by_role("button", name="Run")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(cell.locator(".CodeMirror, .live-output")).to_have_count(0)
    expect(cell.locator(".cell_output")).to_be_visible()
    assert page.evaluate("Object.keys(localStorage).filter(k => k.includes('edits'))") == []


def test_every_kind_of_output_appears_and_stays_text(page):
    code = f"""\
import warnings, pandas as pd, matplotlib.pyplot as plt
text = {MARKUP!r}
class Tempting:
    def _repr_html_(self): return text
    def __repr__(self): return text
print(text)
warnings.warn(text)
display(Tempting(), pd.DataFrame({{text: [text, 1.5]}}))
plots.show(plots.figure(height=1)[0], text, caption=text)
plt.plot([1, 2])
plt.show()
raise ValueError(text)"""
    output = run_cell(cell_number(page, 3), code)
    expect(output.locator(".live-text")).to_have_text([MARKUP, MARKUP])
    expect(output.locator(".live-warning")).to_have_text(f"UserWarning: {MARKUP}")
    expect(output.locator("th")).to_have_text(MARKUP)
    expect(output.locator(".book-caption")).to_have_text(MARKUP)
    expect(output.locator("canvas")).to_have_count(2)
    expect(output.locator(".live-error")).to_have_text(
        f"In cell 3, line 12:\n    raise ValueError(text)\nValueError: {MARKUP}"
    )
    expect(output.locator("img, mjx-container")).to_have_count(0)
    assert_fit_for_all(page)


def test_an_error_in_a_folded_cell_is_shown_where_the_reader_is_with_a_link_to_it(page):
    solution, last = cell_number(page, 8), cell_number(page, 9)
    rewrite(cell_number(page, 7), "rate = 'three'")
    output = run_cell(last)
    expect(output).to_contain_text("because cell 8 ended with an error")
    expect(output.locator(".live-error")).to_contain_text("TypeError")
    expect(last.locator(".cell_output")).to_be_hidden()
    folded = solution.locator("xpath=ancestor::*[contains(@class, 'toggle-hidden')]")
    expect(folded).to_have_count(1)
    output.get_by_role("link", name="Go to cell 8").click()
    expect(folded).to_have_count(0)
    expect(solution.locator(".live-error")).to_be_in_viewport()
    expect(solution.locator(".live-number")).to_have_text("Cell 8")


def test_an_explorer_gives_the_error_that_keeps_it_from_drawing(page):
    rewrite(cell_number(page, 2), "print(rng.integers(3)")
    explorer = cell_number(page, 6).locator(".explorer")
    press(explorer, "Go live")
    expect(said(explorer)).to_contain_text("Cell 2 ended with an error. SyntaxError")
    explorer.get_by_role("link", name="Go to cell 2").click()
    expect(cell_number(page, 2).locator(".live-error")).to_be_in_viewport()


def test_what_a_first_figure_does_not_need_comes_when_asked_for(page):
    code = """\
from scipy import signal
fig, ax = plots.figure(height=1)
ax.set_title(r"$\\mathcal{N} \\sum \\mathbf{x}$", family="serif")
plots.show(fig, "Other fonts.")
signal.lfilter([1], [1, -1], [1.0, 2, 3])"""
    output = run_cell(cell_number(page, 3), code)
    expect(output).to_have_text("array([1., 3., 6.])")
    expect(output.locator("canvas")).to_have_count(1)


def test_progress_bars_leave_nothing_behind_even_if_nested(page):
    code = """\
from tqdm import trange
for _ in trange(3, leave=False, mininterval=0):
    for _ in trange(3, leave=False, mininterval=0):
        pass
print("done")"""
    output = run_cell(cell_number(page, 3), code)
    expect(output.locator("pre:visible")).to_have_text(["done"])
    expect(output.locator(".live-stderr")).to_have_count(1)


def test_too_much_output_is_cut(page):
    output = run_cell(cell_number(page, 3), "for k in range(10**5): print(k)")
    expect(output.locator(".live-warning")).to_contain_text("more output than the page will show")
    assert len(output.text_content()) < 101_000


def test_a_loop_that_fills_the_memory_is_told_so_and_the_next_run_works(page):
    code = "hoard = []\nwhile True: hoard.append(np.empty(10**4))"
    output = run_cell(cell := cell_number(page, 3), code)
    expect(said(cell)).to_contain_text("Out of memory")
    expect(output).to_contain_text("Out of memory")
    expect(run_cell(cell, "rate")).to_have_text("3")


def test_stop_ends_an_endless_loop_that_shows_its_progress(page):
    code = "import itertools, tqdm\nprint('begun')\nfor _ in tqdm.tqdm(itertools.count()): pass"
    rewrite(cell := cell_number(page, 3), code)
    press(cell, "Run")
    expect(cell.locator(".live-text")).to_have_text("begun")
    expect(cell.locator(".live-stderr")).to_contain_text("[00:01")
    assert "\n" not in cell.locator(".live-stderr").text_content()
    press(cell, "Stop")
    expect(said(cell)).to_have_text("Stopped.")
    assert code_in(cell) == code
    expect(cell.locator(".live-mark")).to_contain_text("stopped before its end")
    expect(run_cell(cell_number(page, 2))).to_have_text(f"first draw: {FIRST}")


def test_edits_survive_a_reload_and_a_new_edition_and_are_downloaded(visit, tmp_path):
    with served(build_teachers_book(tmp_path, CELLS[:4])) as root:
        page = visit(f"{root}/book/small.html")
        mine = {number: f"{CELLS[number - 1]}\n# My note {number}" for number in (2, 3, 4)}
        for number, code in mine.items():
            rewrite(cell_number(page, number), code)
        page.reload()
        assert {number: code_in(cell_number(page, number)) for number in mine} == mine
        assert not any(request.url.endswith(".bin") for request in page.requests)

        # A cell is added and takes an old id, one moves, one is reworded, and one goes.
        edition = [CELLS[0], "print('new')", CELLS[1], CELLS[2].replace("second", "next")]
        build_teachers_book(tmp_path, edition, ids=["c0", "c1", "c2", "c3"])
        page.reload()
        assert [code_in(cell_number(page, number)) for number in (3, 4)] == [mine[2], mine[3]]
        expect(cell_number(page, 2).locator(".CodeMirror")).to_have_count(0)
        expect(cell_number(page, 4)).to_contain_text("The book has changed this cell")
        expect(page.locator(".live-panel pre")).to_have_text(mine[4])

        with page.expect_download() as download:
            press(page.locator(".live-page"), "Download notebook")
        assert download.value.suggested_filename == "small.ipynb"
        nbformat.validate(notebook := nbformat.read(download.value.path(), as_version=4))
        assert notebook.cells[2].id == "reader-install"
        code = [cell.source for cell in notebook.cells[3:] if cell.cell_type != "markdown"]
        assert code == [*edition[:2], *mine.values()]


def test_neither_edit_is_lost_to_a_second_tab_nor_one_to_a_reset_and_a_reload(visit, teachers_page):
    first = visit(teachers_page)
    second = first.context.new_page()
    second.goto(teachers_page)
    rewrite(cell_number(first, 2), "print('first')")
    rewrite(cell_number(second, 2), "print('second')")
    cell = cell_number(first, 2)
    expect(cell.locator(".live-version pre")).to_have_text("print('second')")
    second.reload()  # It opens with the latest, and types over that.
    press(cell_number(second, 2), "Use this version")
    rewrite(cell_number(second, 2), "print('third')")
    expect(cell_number(second, 2).locator(".live-version")).to_have_count(2)
    second.close()
    first.reload()
    kept = [code_in(cell), *cell.locator(".live-version pre").all_text_contents()]
    assert sorted(kept) == ["print('first')", "print('second')", "print('third')"]
    for _ in range(2):
        cell.get_by_role("button", name="Discard it").first.click()
    press(cell, "Reset")
    first.reload()
    press(cell, "Undo reset")
    assert code_in(cell) == kept[0]


def test_edits_stored_in_version_1_open_and_rubbish_is_passed_over(visit, teachers_page):
    page = visit(teachers_page)
    edits = [{"id": "c1", "base": CELLS[1], "source": "print(2)"}, {"id": 5}]
    store = "text => localStorage.setItem('poissonbook:edits:1:/html/book/small', text)"
    page.evaluate(store, json.dumps({"version": 1, "edits": edits}))
    page.reload()
    assert code_in(cell_number(page, 2)) == "print(2)"
    page.evaluate(store, "{not json")
    page.reload()
    settle(page)
    expect(page.locator(".live-bar > :text-is('Edit'):not([hidden])")).to_have_count(
        len(CELLS + ENDING)
    )
