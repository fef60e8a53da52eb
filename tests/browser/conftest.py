"""Real Chromium on the built site. Any error, or request beyond loopback, fails the test."""

import re
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from poissonbook_site.building.build import build
from poissonbook_site.errors import CommandError
from poissonbook_site.printing.chromium import FLAGS, find_chromium
from project import ROOT
from servers import served
from teachers_book import build_teachers_book

OUTSIDE = re.compile(r"^(?!(http|ws)://127\.0\.0\.1[:/]|file:|data:|blob:)")
SEEDED = "{ let x = 12345; Math.random = () => (x = x * 48271 % 2147483647) / 2147483647; }"
PATIENCE = 120_000  # Milliseconds. Nothing here is a test of speed.


@pytest.fixture(scope="session")
def browser():
    try:
        path = find_chromium()
    except CommandError as missing:
        pytest.skip(str(missing))
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="session")
def site():
    return build(ROOT)


@pytest.fixture(scope="session")
def address(browser, site):
    """The site under a sub-path, as GitHub Pages serves it."""
    with served(site.parent) as root:
        yield f"{root}/{site.name}"


@pytest.fixture
def address_at_root(browser, site):
    with served(site) as root:
        yield root


@pytest.fixture(scope="session")
def watched(browser):
    """Opens a page. `page.faults` gathers what went wrong, and must be empty at the end."""

    @contextmanager
    def watch(url, **options):
        options.setdefault("viewport", {"width": 1400, "height": 1000})
        with browser.new_context(**options) as context:
            context.set_default_timeout(PATIENCE)
            context.add_init_script(SEEDED)
            page = context.new_page()
            faults = page.faults = []

            def block(route):
                faults.append(f"request outside: {route.request.url}")
                route.abort()

            context.route(OUTSIDE, block)
            page.on("pageerror", lambda error: faults.append(f"script: {error.stack}"))
            page.on("console", lambda m: m.type == "error" and faults.append(f"console: {m.text}"))
            page.on("response", lambda r: r.status >= 400 and faults.append(f"{r.status}: {r.url}"))
            page.requests = []
            context.on("request", lambda request: page.requests.append(request))
            page.goto(url)
            if options.get("java_script_enabled", True):
                page.evaluate("window.MathJax?.startup?.promise")
            yield page
            assert faults == []

    return watch


@pytest.fixture
def visit(watched):
    with ExitStack() as stack:
        yield lambda url, **options: stack.enter_context(watched(url, **options))


@pytest.fixture(scope="session")
def teachers_site(browser, tmp_path_factory):
    return build_teachers_book(tmp_path_factory.mktemp("teacher"))


@pytest.fixture(scope="session")
def teachers_page(teachers_site):
    with served(teachers_site.parent) as root:
        yield f"{root}/html/book/small.html"
