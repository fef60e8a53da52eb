"""The project on machines unlike this one: Windows's git, other browsers, GitHub's container."""

import os
import shutil
import subprocess

import pytest

from firefox import started
from poissonbook_site.errors import CommandError
from poissonbook_site.printing import chromium
from project import ROOT, environment

pytestmark = pytest.mark.skipif(os.name == "nt", reason="its stand-in programs are shell scripts")
WINDOWS = {
    "PROGRAMFILES": "Program Files",
    "PROGRAMFILES(X86)": "Program Files (x86)",
    "LOCALAPPDATA": "home/AppData/Local",
}


def write_program(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text('#!/bin/sh\necho "$@"\n')
    path.chmod(0o755)


def output(*command, **settings):
    done = subprocess.run(command, env=environment(**settings), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_clone_with_autocrlf_has_the_same_bytes_and_its_scripts_run(tmp_path):
    origin, clone = tmp_path / "origin", tmp_path / "clone"
    output("git", "init", "--bare", origin)
    git = ["git", "-C", ROOT, f"--git-dir={origin}", f"--work-tree={ROOT}"]
    git += ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    output(*git, "add", "--all")
    output(*git, "commit", "--no-gpg-sign", "--message=The working tree")
    output("git", "clone", "--config=core.autocrlf=true", origin, clone)

    names = output("git", "-C", clone, "ls-files", "-z").split("\0")[:-1]
    assert [n for n in names if (clone / n).read_bytes() != (ROOT / n).read_bytes()] == []
    assert "usage: python3 run.py" in output(clone / "run.py", "--help")
    # With these, it installs and tests nothing.
    for name in ("chromium", "firefox-esr", "WebKitWebDriver", "Xvfb", "python3"):
        write_program(tmp_path / "bin" / name)
    path = f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"
    assert output(clone / ".ci/run", PATH=path).startswith("run.py test --full")


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A folder that stands for the whole disk of a machine with no browser."""
    monkeypatch.delenv("BOOK_CHROMIUM", raising=False)
    for variable, folder in {"PATH": "bin", "HOME": "home", **WINDOWS}.items():
        monkeypatch.setenv(variable, str(tmp_path / folder))
    folders = [f"{tmp_path}{f}" if f.startswith("/") else f for f in chromium._MAC_FOLDERS]
    monkeypatch.setattr(chromium, "_MAC_FOLDERS", folders)
    return tmp_path


@pytest.mark.parametrize(
    "program",
    [
        "bin/microsoft-edge",
        "bin/microsoft-edge-stable",
        "Applications/Chromium.app/Contents/MacOS/Chromium",
        "Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
        "home/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "home/AppData/Local/Google/Chrome/Application/chrome.exe",
        "home/AppData/Local/Chromium/Application/chrome.exe",
        "Program Files/Google/Chrome/Application/chrome.exe",
        "Program Files (x86)/Google/Chrome/Application/chrome.exe",
        "Program Files (x86)/Microsoft/Edge/Application/msedge.exe",
    ],
)
def test_the_only_browser_is_found(machine, program):
    with pytest.raises(CommandError, match="Chromium, Chrome or Edge"):
        chromium.find_chromium()
    write_program(machine / program)
    assert chromium.find_chromium() == str(machine / program)


def test_a_browser_that_was_named_is_never_replaced_by_another(machine, monkeypatch):
    write_program(machine / "bin/microsoft-edge")
    monkeypatch.setenv("BOOK_CHROMIUM", str(machine / "gone"))
    with pytest.raises(CommandError, match="no Chromium was found at .*gone"):
        chromium.find_chromium()


@pytest.mark.full
def test_firefox_starts_though_home_belongs_to_another_user(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    if os.geteuid() == 0:  # Only root can give a folder away, and only root does Firefox refuse.
        shutil.chown(home, user=1001)
    for variable in ("HOME", "XDG_RUNTIME_DIR", "XAUTHORITY"):
        monkeypatch.setenv(variable, str(home))
    (folder := tmp_path / "firefox").mkdir()
    with started(folder) as firefox:
        assert "Firefox" in firefox.evaluate("() => navigator.userAgent")
    assert list(home.iterdir()) == []
