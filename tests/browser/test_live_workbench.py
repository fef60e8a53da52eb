"""The workbench: its curve, its formula, and the program that it shows."""

import re

import pytest
from playwright.sync_api import expect

from live_page import PHONE, assert_fit_for_all, pixels, press, said, settle

pytestmark = pytest.mark.full


@pytest.fixture(scope="module")
def page(watched, address):
    with watched(f"{address}/book/index.html", **PHONE) as page:
        page.locator("article a[href='workbench.html']").first.tap()
        page.wait_for_url("**/workbench.html")
        yield page


@pytest.fixture
def bench(page):
    bench = page.locator(".explorer")
    yield bench
    press(bench, "Book's view")
    settle(page)


def program(bench):
    return bench.locator(".explorer-code")


def type_formula(bench, formula):
    bench.get_by_role("textbox").fill(formula)
    bench.page.wait_for_timeout(700)  # It waits for a pause in the typing.
    settle(bench.page)


def test_a_finger_and_the_keyboard_move_the_curve(page, bench):
    pad = bench.locator(".explorer-pad")
    pad.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    box, touch = pad.bounding_box(), page.context.new_cdp_session(page)
    for kind, share in (("touchStart", 0.01), ("touchMove", 1 / 8), ("touchMove", 2 / 8)):
        finger = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(program(bench)).to_contain_text("heights = [5, 5, 5, 8, ")
    pad.get_by_role("slider").last.press("End")
    expect(program(bench)).to_contain_text(", 10]")
    assert_fit_for_all(page)


@pytest.mark.parametrize("sampler", range(4))
def test_the_program_shown_makes_the_same_sample(page, bench, sampler):
    type_formula(bench, "3 + 2*sin(pi*t/6)^2")
    bench.get_by_label("Sampler", exact=True).fill(str(sampler))
    bench.get_by_label("Share kept by thinning", exact=True).press("PageDown")
    bench.get_by_label("Children of each event", exact=True).press("PageUp")
    press(bench, "New sample")
    settle(page)
    exec(code := program(bench).text_content(), made := {})
    assert "pb.thin(" in code and "young" in code and made["rate"](3) == 5
    assert ["top_down", "intervals", "rescaling", "thinning"][sampler] in code
    said_under = bench.locator(".explorer-readout span").first
    expect(said_under).to_have_text(re.compile(rf"^{len(made['events'])} events.* \(p [=<] "))


@pytest.mark.parametrize(
    ("formula", "line"),
    [
        ("3 - t", "The intensity is negative at t = 3.01."),
        ("1/t", "The intensity is infinite or undefined at t = 0."),
        ("t^2", "The intensity is over the bench's limit of 50 at t = 7.08."),
        ("9^9^9^9", "The formula does not give a real number."),
        ("2t + (", "The formula is incomplete or malformed."),
        ("__import__('os')", "The formula cannot use __import__('os')."),
        ("'<b>t</b>'", "The formula cannot use '<b>t</b>'."),
    ],
)
def test_a_bad_intensity_gets_one_clear_line(bench, formula, line):
    type_formula(bench, "2")
    good = pixels(bench)
    type_formula(bench, formula)
    assert said(bench).text_content().startswith(line) and "\n" not in said(bench).text_content()
    assert pixels(bench) == good


def test_an_intensity_of_zero_is_drawn_and_a_link_leaves_the_formula_out(page, bench, visit):
    type_formula(bench, "0*t")
    expect(bench).to_contain_text("0 events, against a mean of 0.0. That is too few to test.")
    press(bench, "Copy link")
    expect(said(bench)).to_contain_text("numbers only")
    query = page.url.partition("?")[2]
    assert re.fullmatch(r"explorer=bench&seed=\d+&values=[\d.,]+&without=text", query)
    expect(said(visit(page.url).locator(".explorer"))).to_contain_text("saw another picture")


@pytest.mark.parametrize(("formula", "mean"), [("50*(t%1<0.1)", 120), ("5*(8<t<17)", 45)])
def test_a_formula_with_jumps_has_its_mean(bench, formula, mean):
    type_formula(bench, formula)
    expect(bench).to_contain_text(f"against a mean of {mean}.0.")


def test_after_a_stop_the_books_picture_is_dimmed_until_it_fits_the_controls(page, bench):
    type_formula(bench, "2")
    page.evaluate("Book.python.stop()")
    expect(bench.locator("img")).to_be_visible()
    expect(bench).to_contain_class("explorer-stale")
    expect(said(bench)).to_contain_text("Python has stopped")
    type_formula(bench, "3")
    expect(bench).to_contain_text("against a mean of 72.0.")
    expect(bench).not_to_contain_class("explorer-stale")
    expect(said(bench)).to_have_text("")
