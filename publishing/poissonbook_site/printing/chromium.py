"""Finding the browser that prints the PDF and runs the site's tests."""

import os
import shutil
from collections.abc import Iterator

from ..errors import CommandError

# Each list is in order of preference. Edge is built on Chromium, and prints as it does.
_ON_PATH = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
_ON_PATH += ["microsoft-edge", "microsoft-edge-stable", "msedge"]
_MAC_APPS = ["Chromium", "Google Chrome", "Microsoft Edge"]
_MAC_FOLDERS = ["/Applications", "~/Applications"]
_WINDOWS_PROGRAMS = [
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
]
_WINDOWS_FOLDERS = ["PROGRAMFILES", "PROGRAMW6432", "PROGRAMFILES(X86)", "LOCALAPPDATA"]
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def find_chromium() -> str:
    given = os.environ.get("BOOK_CHROMIUM")
    if path := next(filter(None, map(shutil.which, [given] if given else _usual_places())), None):
        return path
    raise CommandError(
        f"no Chromium was found{f' at {given}' if given else ''}. Install it (on Debian: sudo "
        "apt-get install chromium), or set BOOK_CHROMIUM to the program of Chromium, Chrome or Edge"
    )


def _usual_places() -> Iterator[str]:
    """Where installers put a browser, for all users or for one."""
    yield from _ON_PATH
    for app in _MAC_APPS:
        for folder in _MAC_FOLDERS:
            yield os.path.expanduser(f"{folder}/{app}.app/Contents/MacOS/{app}")
    for program in _WINDOWS_PROGRAMS:
        for variable in _WINDOWS_FOLDERS:
            if folder := os.environ.get(variable, ""):
                yield os.path.join(folder, program)
