"""Every page: its scripts, formulas, explorers, accessibility, and width on a phone."""

import re

import pytest
from playwright.sync_api import expect

from live_page import STICKING_OUT, serious_faults
from project import PAGES

WORDS_OUTSIDE_CODE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("pre, code, mjx-container, script, style").forEach(e => e.remove());
    return copy.textContent;
}"""
ALWAYS = ("book/index", "book/01-poisson-process")  # The rest wait for --full.


@pytest.fixture(
    scope="module",
    params=[pytest.param(name, marks=[] if name in ALWAYS else pytest.mark.full) for name in PAGES],
)
def page(request, watched, address):
    with watched(f"{address}/{request.param}.html") as page:
        page.evaluate(
            "document.querySelectorAll('.toggle-hidden')"
            ".forEach(fold => fold.classList.remove('toggle-hidden'))"
        )
        yield page


def test_the_page_loads_cleanly_with_its_pictures(page):
    assert page.faults == []
    expect(page.locator("article h1")).to_have_count(1)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_every_formula_and_directive_is_rendered(page):
    errors = page.locator("[data-mjx-error]")
    assert errors.evaluate_all("all => all.map(e => e.dataset.mjxError)") == []
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    words = page.locator("article.bd-article").evaluate(WORDS_OUTSIDE_CODE)
    assert re.findall(r".{0,30}(?:\\[A-Za-z(\[]|\$|:::|\{\w+(?::\w+)?\}|`).{0,30}", words) == []


def test_each_control_changes_its_picture_and_nothing_else_moves(page):
    for explorer in page.locator(".explorer:not(:has(.explorer-controls))").all():
        image, height = explorer.locator("img"), explorer.bounding_box()["height"]
        for slider in explorer.locator("input[type=range]").all():
            first, last = slider.input_value(), slider.get_attribute("max")
            source = image.get_attribute("src")  # Pictures are named by their content.
            for key in [key for key, end in (("Home", "0"), ("End", last)) if end != first]:
                before, alt = image.get_attribute("src"), image.get_attribute("alt")
                slider.press(key)
                expect(image).not_to_have_attribute("alt", alt)
                assert image.get_attribute("src") != before, alt
                assert slider.get_attribute("aria-valuetext") in image.get_attribute("alt")
                assert explorer.bounding_box()["height"] == pytest.approx(height, abs=0.1)
            slider.fill(first)
            expect(image).to_have_attribute("src", source)
    assert page.faults == []


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_no_serious_accessibility_fault(page, theme):
    assert serious_faults(page, theme) == []


def test_nothing_overflows_on_a_phone(page):
    size = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate("document.getAnimations().forEach(animation => animation.finish())")
    width, wide = page.evaluate("document.documentElement.scrollWidth"), page.evaluate(STICKING_OUT)
    page.set_viewport_size(size)
    assert wide == [] and width <= 390


def test_nothing_of_python_is_fetched_unasked(page):
    assert [request.url for request in page.requests if "/_python/" in request.url] == []
