"""Stock Firefox, driven through Mozilla's Marionette. Playwright needs a patched or newer one."""

import os
import shutil
import time
from contextlib import contextmanager
from unittest.mock import patch

import pytest

PATIENCE = 300  # Seconds. Nothing here is a test of speed.

# In a fresh profile, where Marionette itself turns off telemetry, updates, remote settings, and
# the checks for a captive portal and for connectivity.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,  # No DNS over HTTPS either.
    "network.proxy.type": 0,
    "app.normandy.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.safebrowsing.downloads.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "gfx.webrender.software": True,
    "ui.prefersReducedMotion": 1,  # Nothing is still scrolling when it is clicked.
}
# With this, Firefox heeds the setting for remote settings, and aborts sooner than leave loopback.
LOOPBACK_ONLY = {"MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
TAKE_ERRORS = """
    const errors = Services.console.getMessageArray().filter(message =>
        message instanceof Ci.nsIScriptError && message.flags == Ci.nsIScriptError.errorFlag &&
        !message.isFromChromeContext && /^(blob:)?http:/.test(message.sourceName));
    Services.console.reset();
    return errors.map(error => `${error.sourceName}:${error.lineNumber}: ${error.errorMessage}`);
"""
FIND = """(selector, within, text) => {
    const found = [...(within ?? document).querySelectorAll(selector)]
        .find(e => e.checkVisibility() && (text === null || e.textContent.trim() === text));
    found?.scrollIntoView({block: "center", behavior: "instant"});
    return found;
}"""
# A window is never as narrow as a phone, so the page's frame in it is sized instead.
RESIZE = "gBrowser.selectedBrowser.style.maxWidth = arguments[0] ? `${arguments[0]}px` : ''"


@contextmanager
def started(folder):
    """Yield a `Firefox`, whose home, profile and log lie in this folder. Or skip, and say why."""
    given = os.environ.get("BOOK_FIREFOX")
    names = [given] if given else ["firefox-esr", "firefox"]
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip(
            f"no Firefox was found{f' at {given}' if given else ''}. Install it (on Debian: sudo "
            "apt-get install firefox-esr), or set BOOK_FIREFOX to its program"
        )
    marionette = pytest.importorskip(
        "marionette_driver.marionette", reason="Firefox's driver is installed on Linux only"
    )
    # As root, as in GitHub's containers, it will not start if any of the three is another user's.
    with patch.dict(os.environ, LOOPBACK_ONLY, HOME=str(folder)):
        os.environ.pop("XDG_RUNTIME_DIR", None)
        os.environ.pop("XAUTHORITY", None)
        driver = marionette.Marionette(
            app="fxdesktop",
            bin=path,
            port=0,
            headless=True,
            prefs=PREFERENCES,
            workspace=str(folder),
            gecko_log=str(folder),
        )
    try:
        driver.start_session()
        driver.timeout.script = driver.timeout.page_load = PATIENCE
        driver.set_window_rect(width=1400, height=1000)
        yield Firefox(driver)
    finally:
        driver.cleanup()


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def open(self, url):
        self.driver.navigate(url)
        self.evaluate("async () => void await window.MathJax?.startup?.promise")

    def evaluate(self, function, *arguments):
        script = f"return ({function})(...arguments)"
        return self.driver.execute_script(script, arguments, sandbox=None)

    def wait(self, condition):
        """Call `condition` until it gives something true, and return that."""
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "Firefox never got there"
            time.sleep(0.2)
        return result

    def find(self, selector, within=None, text=None):
        """The first such element that is displayed, once there is one, scrolled into view."""
        return self.wait(lambda: self.evaluate(FIND, selector, within, text))

    def press(self, within, name):
        self.find("button", within, name).click()

    def settle(self):
        """Wait until Python has nothing left to do."""
        self.wait(lambda: self.evaluate("() => Book.python.idle"))

    def take_errors(self):
        """What pages and their workers threw and did not catch, since this was last called."""
        return self._in_the_browser_itself(TAKE_ERRORS)

    @contextmanager
    def narrowed(self, width):
        self._in_the_browser_itself(RESIZE, width)
        try:
            self.wait(lambda: self.evaluate("() => innerWidth") == width)
            yield
        finally:
            self._in_the_browser_itself(RESIZE, None)

    def _in_the_browser_itself(self, script, *arguments):
        with self.driver.using_context("chrome"):
            return self.driver.execute_script(script, arguments)
