"""Finding the browser that prints the PDF and runs the site's tests."""

import os
import shutil

from ..errors import CommandError

_NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
_NAMES += ["/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"]
_NAMES += ["C:/Program Files/Google/Chrome/Application/chrome.exe"]
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def find_chromium() -> str:
    given = os.environ.get("BOOK_CHROMIUM")
    if path := next(filter(None, map(shutil.which, [given] if given else _NAMES)), None):
        return path
    raise CommandError(
        f"no Chromium was found{f' at {given}' if given else ''}. Install it (on Debian: sudo "
        "apt-get install chromium), or set BOOK_CHROMIUM to the program of Chromium or Chrome"
    )
