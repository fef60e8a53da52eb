"""Going from page to page in one tab, with the back/forward cache on as a reader has it."""

import sys
import time

import psutil
import pytest
from playwright.sync_api import Error

from poissonbook_site.printing.chromium import FLAGS, LOOPBACK_ONLY, find_chromium

pytestmark = [
    pytest.mark.full,
    pytest.mark.skipif(sys.platform != "linux", reason="it reads memory as Linux counts it"),
]

RUN = "Book.cells.all[2].run().then(() => Book.cells.all[2].output.element.textContent)"
ALLOWED = 150  # MB, for two more pages in the cache. One Python takes over twice as much.


class Tab:
    """Playwright loses track of a page that comes out of the cache, so this asks Chromium."""

    def __init__(self, browser):
        self.control = browser.new_browser_cdp_session()
        page = browser.new_page()
        self.session = page.context.new_cdp_session(page)

    def ask(self, code):
        options = {"expression": code, "awaitPromise": True, "returnByValue": True}
        return self.session.send("Runtime.evaluate", options)["result"].get("value")

    def go(self, code, address):
        self.ask(f"void setTimeout(() => {code})")
        assert eventually(lambda: self.is_at(address))

    def is_at(self, address):
        try:
            return self.ask(f"location.href == {address!r} && document.readyState == 'complete'")
        except Error:  # The page was left while it was being asked.
            return False

    def megabytes(self):
        processes = self.control.send("SystemInfo.getProcessInfo")["processInfo"]
        tabs = [psutil.Process(p["id"]).memory_info() for p in processes if p["type"] == "renderer"]
        return sum(memory.rss - memory.shared for memory in tabs) / 1e6


def eventually(holds):
    for _ in range(600):
        if holds():
            return True
        time.sleep(0.2)
    return False


@pytest.fixture
def tab(browser):
    caching = browser.browser_type.launch(
        executable_path=find_chromium(),
        args=FLAGS + LOOPBACK_ONLY,
        ignore_default_args=["--disable-back-forward-cache"],
    )
    yield Tab(caching)
    caching.close()


def test_memory_does_not_grow_from_page_to_page_and_back_works(tab, teachers_page):
    addresses, sizes = [f"{teachers_page}?visit={k}" for k in range(3)], []
    for address in addresses:
        tab.go(f"location.assign({address!r})", address)
        assert (output := tab.ask(RUN)).startswith("second draw")
        tab.ask("window.visited = true")
        sizes.append(tab.megabytes())
    assert eventually(lambda: tab.megabytes() < sizes[0] + ALLOWED), sizes

    tab.go("history.back()", addresses[1])
    assert tab.ask("window.visited"), "the page was loaded afresh, so the cache was not on"
    assert tab.ask("Book.cells.all[2].output.element.textContent") == output
    assert tab.ask(RUN) == output
