"""Edits and links that a release's site left with its readers open in today's."""

import json

import pytest
from playwright.sync_api import expect

from live_page import go_live
from project import ROOT
from release_in_browser import VIEW

pytestmark = pytest.mark.full

RECORDS = [json.loads(p.read_bytes()) for p in sorted(ROOT.glob("tests/releases/*/browser.json"))]
STORED = [item for record in RECORDS for item in record["localStorage"].items()]
LINKS = [item for record in RECORDS for item in record["links"].items()]


@pytest.mark.parametrize(("key", "value"), STORED, ids=[key for key, _ in STORED])
def test_stored_edits_come_back_in_their_cells(visit, address_at_root, key, value):
    page = visit(f"{address_at_root}{key.rpartition(':')[2]}.html")
    page.evaluate("([key, value]) => localStorage.setItem(key, value)", [key, value])
    page.reload()
    editors, edits = page.locator(".cell .CodeMirror"), json.loads(value)["edits"]
    expect(editors).to_have_count(len(edits))
    shown = editors.evaluate_all("all => all.map(editor => editor.CodeMirror.getValue())")
    assert shown == [edit["source"] for edit in edits]


@pytest.mark.parametrize(("link", "view"), LINKS, ids=[link.partition("?")[0] for link, _ in LINKS])
def test_a_copied_link_gives_the_view_that_was_shared(visit, address_at_root, link, view):
    explorers = visit(f"{address_at_root}/{link}").locator(".explorer")
    place = int(link.partition("explorer=")[2].partition("&")[0]) - 1
    go_live(explorers.nth(place))
    assert explorers.nth(place).evaluate(VIEW) == view
