"""WebKitGTK, the nearest thing to Safari on Linux, driven over WebDriver on a virtual screen."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection

import pytest

from servers import listening, served

PATIENCE = 300  # Seconds. Nothing here is a test of speed.
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for a reference to one.
FIND = """(selector, within, text) => {
    const found = [...(within ?? document).querySelectorAll(selector)]
        .find(e => e.checkVisibility() && (text === null || e.textContent.includes(text)));
    found?.scrollIntoView({block: "center", behavior: "instant"});
    return found;
}"""
WATCH = """async () => {
    window.faults = [];
    addEventListener("error", ({message}) => faults.push(message));
    addEventListener("unhandledrejection", ({reason}) => faults.push(String(reason)));
    await window.MathJax?.startup?.promise;
}"""


@contextmanager
def running(*command, **options):
    """A program, which is ended afterwards with all that it has started."""
    process = subprocess.Popen(command, start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.communicate(timeout=60)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as placeholder:
        return placeholder.getsockname()[1]


@contextmanager
def started(folder):
    """Yield a `WebKit`, whose profile and log lie in this folder. Or skip, and say why."""
    if missing := [name for name in ("WebKitWebDriver", "Xvfb") if not shutil.which(name)]:
        pytest.skip(
            f"WebKit cannot be run without {' and '.join(missing)} (on Debian: sudo apt-get "
            "install webkit2gtk-driver xvfb)"
        )
    with ExitStack() as stack:
        log = stack.enter_context((folder / "webkit.log").open("w"))
        screen = ("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x1000x24")
        xvfb = stack.enter_context(running(*screen, stdout=subprocess.PIPE, stderr=log, text=True))
        settings = {  # All of them: it gets no proxy, desktop or message bus of the user's.
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "DISPLAY": f":{xvfb.stdout.readline().strip()}",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "NO_AT_BRIDGE": "1",
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",  # The screen has no graphics card.
        }
        port = free_port()
        command = ("WebKitWebDriver", "--host=127.0.0.1", f"--port={port}")
        driver = stack.enter_context(running(*command, env=settings, stdout=log, stderr=log))
        while not listening(port):
            assert driver.poll() is None, (folder / "webkit.log").read_text()
            time.sleep(0.1)
        # A request for any other host would go to this server of an empty folder, and be noted.
        (nothing := folder / "nothing").mkdir()
        proxy = stack.enter_context(served(nothing, outside := [])).removeprefix("http://")
        webkit = WebKit(port, proxy, outside)
        stack.callback(webkit.ask, "DELETE", "")
        yield webkit


class WebKit:
    def __init__(self, port, proxy, outside):
        self.port, self.outside, self.session = port, outside, "/session"
        through = {"httpProxy": proxy, "sslProxy": proxy, "noProxy": ["127.0.0.1"]}
        wanted = {
            "proxy": {"proxyType": "manual", **through},
            "timeouts": {"script": 1000 * PATIENCE, "pageLoad": 1000 * PATIENCE},
        }
        session = self.ask("POST", "", capabilities={"alwaysMatch": wanted})
        self.session += f"/{session['sessionId']}"
        self.ask("POST", "/window/rect", width=1400, height=1000)

    def ask(self, method, path, **body):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            sent = json.dumps(body) if method == "POST" else None
            connection.request(method, self.session + path, sent)
            response = connection.getresponse()
            value = json.load(response)["value"]
        finally:
            connection.close()
        assert response.status == 200, value
        return value

    def open(self, url):
        self.ask("POST", "/url", url=url)
        self.evaluate(WATCH)

    def evaluate(self, function, *arguments):
        script = f"return ({function})(...arguments)"
        return self.ask("POST", "/execute/sync", script=script, args=arguments)

    def wait(self, function, *arguments):
        """Evaluate a function until it gives something true, and return that."""
        deadline = time.monotonic() + PATIENCE
        while not (result := self.evaluate(function, *arguments)):
            assert time.monotonic() < deadline, f"WebKit never got there: {arguments or function}"
            time.sleep(0.2)
        return result

    def find(self, selector, within=None, text=None):
        """The first such element that is displayed, once there is one, scrolled into view."""
        return self.wait(FIND, selector, within, text)

    def text(self, selector, within=None):
        return self.evaluate("e => e.textContent", self.find(selector, within))

    def click(self, element):
        self.ask("POST", f"/element/{element[ELEMENT]}/click")

    def press(self, within, name):
        self.click(self.find("button", within, name))

    def type(self, keys, holding=""):
        """Press each of these keys in turn, where the focus is."""
        strokes = [(kind, key) for key in keys for kind in ("keyDown", "keyUp")]
        if holding:
            strokes = [("keyDown", holding), *strokes, ("keyUp", holding)]
        actions = [{"type": kind, "value": key} for kind, key in strokes]
        self.ask("POST", "/actions", actions=[{"type": "key", "id": "keys", "actions": actions}])

    def settle(self):
        """Wait until Python has nothing left to do."""
        self.wait("() => Book.python.idle")

    def faults(self):
        """What the page has thrown and not caught, and any request meant for another host."""
        return [*self.evaluate("() => faults"), *self.outside]
