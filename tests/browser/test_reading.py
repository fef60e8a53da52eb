"""Getting about the site, and using an explorer, in the ways that readers do."""

import re
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from live_page import PHONE
from project import PAGES

pytestmark = pytest.mark.full

FRONT, FIRST = (f"{name}.html" for name in PAGES[:2])


def controls(page):
    explorer = page.locator(".explorer").first
    return explorer.locator("input[type=range]").first, explorer.locator("img")


@pytest.mark.parametrize("place", ["root", "sub-path", "file"])
def test_the_site_works_wherever_it_lies(visit, site, address, address_at_root, place):
    root = {"root": address_at_root, "sub-path": address, "file": site.as_uri()}[place]
    page = visit(f"{root}/{FRONT}")
    slider, image = controls(page)
    before = image.get_attribute("src")
    slider.press("ArrowRight")
    expect(image).not_to_have_attribute("src", before)
    page.locator("a.right-next").click()
    expect(page).to_have_url(f"{root}/{FIRST}")
    expect(page.locator("article mjx-container").first).to_be_visible()
    page.goto(f"{root}/index.html", wait_until="commit")
    expect(page).to_have_url(f"{root}/{FRONT}")


def test_search_finds_a_chapter(visit, address):
    page = visit(f"{address}/{FRONT}")
    button = page.locator("button.search-button__button:visible")
    expect(button).to_have_count(1)
    button.click()
    page.keyboard.type("aftershocks\n")
    page.locator("#search-results a[href*='06-hawkes']").first.click()
    expect(page.locator("article h1")).to_contain_text("Hawkes")


def test_the_menu_opens_on_a_phone(visit, address):
    page = visit(f"{address}/{FRONT}", **PHONE)
    link = page.locator("nav.bd-docs-nav a[href*='03-sampling']").first
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").tap()
    link.tap()
    expect(page).to_have_url(re.compile("03-sampling"))


def test_a_solution_unfolds(visit, address):
    solution = visit(f"{address}/{FIRST}").locator("div.solution").first
    folded = solution.bounding_box()["height"]
    solution.locator(".admonition-title").click()
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    assert solution.bounding_box()["height"] > folded + 20


def test_a_slider_follows_a_finger(visit, address):
    page = visit(f"{address}/{FRONT}", **PHONE)
    slider, image = controls(page)
    slider.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    before, box = image.get_attribute("src"), slider.bounding_box()
    touch = page.context.new_cdp_session(page)
    for kind, share in (("touchStart", 0.3), ("touchMove", 0.6), ("touchMove", 0.99)):
        finger = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(slider).to_have_value(slider.get_attribute("max"))
    expect(image).not_to_have_attribute("src", before)


def test_the_old_picture_stays_until_the_new_one_has_come(visit, address):
    page, held = visit(f"{address}/{FRONT}"), []
    slider, image = controls(page)
    before = image.get_attribute("src")
    page.route("**/*.webp", lambda route: held.append(route))
    with page.expect_request("**/*.webp"):
        slider.press("End")
    page.wait_for_timeout(300)
    assert held and image.get_attribute("src") == before
    assert image.evaluate("e => e.complete && e.naturalWidth > 0")
    page.unroute("**/*.webp")
    expect(image).not_to_have_attribute("src", before)


def test_the_first_view_shows_without_javascript(visit, address):
    slider, image = controls(visit(f"{address}/{FRONT}", java_script_enabled=False))
    expect(slider).to_be_disabled()
    expect(image).to_be_visible()
    assert shades(image).std() > 10


def shades(element):
    return np.asarray(Image.open(BytesIO(element.screenshot())).convert("L"))


def test_figures_keep_dark_ink_on_white_in_dark_mode(visit, address):
    page = visit(f"{address}/{FIRST}", color_scheme="dark")
    assert np.median(shades(page.locator("article h1"))) < 50
    for selector in (".book-figure img", ".explorer img"):
        figure = shades(page.locator(selector).first)
        assert np.median(figure) == 255 and figure[5:-5, 5:-5].min() < 60


def test_a_request_beyond_loopback_is_blocked_and_counted(visit, address):
    page = visit(f"{address}/{FRONT}")
    with page.expect_console_message():
        page.evaluate("fetch('http://outside.invalid/').catch(() => {})")
    assert "request outside: http://outside.invalid/" in page.faults
    page.faults.clear()
