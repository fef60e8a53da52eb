"""Record what a release's site leaves with its readers: edits in the browser, and copied links.

    .venv/bin/python tests/support/release_in_browser.py SITE tests/releases/VERSION

SITE is the release's built `_build/html`. It is used as a reader would use it, in Chromium.
"""

import json
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from live_page import go_live, press, rewrite, settle, unfold_everything
from poissonbook_site.printing.chromium import FLAGS, find_chromium
from servers import served

EDITED = ("book/01-poisson-process.html", "book/06-hawkes.html")
LINKED = {"book/index.html": 0, "book/03-sampling.html": 1, "book/workbench.html": 0}
VIEW = """explorer => ({
    seed: Number(explorer.querySelector("canvas").dataset.seed),
    sliders: [...explorer.querySelectorAll("input[type=range]")].map(e => e.ariaValueText),
    curve: [...explorer.querySelectorAll("[role=slider]")].map(e => Number(e.ariaValueNow)),
    readout: explorer.querySelector(".explorer-readout span").textContent,
})"""


def edits(page, address):
    for name in EDITED:
        page.goto(f"{address}/{name}")
        unfold_everything(page)
        for number in (1, 4):
            source = page.evaluate("k => Book.page.cells[k].source", number)
            rewrite(page.locator(f".cell.tag_code-{number}"), f'{source}\nprint("<λ> {number}")')
    return page.evaluate("({...localStorage})")


def link(page, address, name, place):
    page.goto(f"{address}/{name}")
    go_live(explorer := page.locator(".explorer").nth(place))
    for control in explorer.get_by_role("slider").all()[:3]:
        control.press("ArrowLeft")
        settle(page)
    press(explorer, "Copy link")
    return page.url.removeprefix(f"{address}/"), explorer.evaluate(VIEW)


def record(site, folder):
    with served(site) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS).new_page()
        links = dict(link(page, address, name, place) for name, place in LINKED.items())
        stored = {k: v for k, v in edits(page, address).items() if k.startswith("poissonbook:")}
    text = json.dumps({"localStorage": stored, "links": links}, indent=1, ensure_ascii=False)
    (folder / "browser.json").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))
