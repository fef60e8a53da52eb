"""An anchor that has been released stays, since readers link to it.

The record holds headings, labels, theorems, equations, exercises, problems and the library's names,
but not the serial numbers that Sphinx makes up. No line is ever taken from it. To extend it:

    PYTHONPATH=tests/support .venv/bin/python tests/browser/test_anchors.py _build/html
"""

import re
import sys
from pathlib import Path

from bs4 import BeautifulSoup

from project import ROOT

RECORD = ROOT / "tests/data/anchors.txt"
MADE_UP = re.compile(r"id\d+|index-\d+|.*-solution-\d+|proof|\w+-content")


def anchors(site):
    return {
        f"{page.relative_to(site).as_posix()}#{tag['id']}"
        for page in (site / "book").glob("*.html")
        for tag in BeautifulSoup(page.read_bytes(), "html.parser").select("article [id]")
        if not MADE_UP.fullmatch(tag["id"])
    }


def released():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def test_no_released_anchor_has_gone(site):
    assert sorted(released() - anchors(site)) == []


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(released() | anchors(Path(sys.argv[1])))) + "\n", "utf-8")
