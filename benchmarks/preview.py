"""Time the preview on a copy of the whole book, and print the table of docs/budgets.md.

    .venv/bin/python benchmarks/preview.py [01 09 ...]

Each time runs from saving the file to the first frame in which the page that is open in Chromium
has the change. Its formulas are typeset after that, as at any visit. A chapter's own time is that
of running it as `refresh` does, with no pictures stored.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import perf_counter, sleep, time
from typing import Any

from playwright.sync_api import Error, Page, sync_playwright

from poissonbook_site.building.build import build
from poissonbook_site.course.copies import copy_book
from poissonbook_site.notebooks.files import read
from poissonbook_site.notebooks.running import execute
from poissonbook_site.printing.chromium import FLAGS, LOOPBACK_ONLY, find_chromium

ROOT = Path(__file__).resolve().parents[1]
TYPING = 8  # Seconds between one change and the next.
NOTE_THE_FRAME = """requestAnimationFrame(function look() {
    const words = sessionStorage.getItem("awaited");
    const isWhole = document.getElementById("preview-notice");
    if (!isWhole) requestAnimationFrame(look);
    else if (words && document.body.textContent.includes(words)) window.seenAt = Date.now();
})"""


@contextmanager
def previewed(root: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "poissonbook", "serve", str(root), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            found = (re.search(r"http://\S+", line) for line in server.stdout)
            address = next(filter(None, found))[0]
            threading.Thread(target=server.stdout.read, daemon=True).start()
            yield address
        finally:
            server.terminate()


def time_to_appear(page: Page, path: Path, kind: str, line: str, shown: str) -> float:
    """Add a line to the first cell of this kind, and wait until the page has `shown`."""
    notebook: Any = json.loads(path.read_bytes())
    cell = next(cell for cell in notebook["cells"] if cell["cell_type"] == kind)
    cell["source"] = "".join(cell["source"]) + line
    sleep(TYPING)
    page.evaluate("words => sessionStorage.setItem('awaited', words)", shown)
    start = time()
    path.write_text(json.dumps(notebook), encoding="utf-8")
    while time() - start < 300:
        with suppress(Error):  # The page is reloading.
            if (seen := page.evaluate("window.seenAt")) and seen / 1000 > start:
                return seen / 1000 - start
        sleep(0.5)
    raise TimeoutError(f"{shown!r} never appeared in {path.name}")


def own_time(path: Path) -> float:
    start = perf_counter()
    execute(read(path), path, {})
    return perf_counter() - start


def main(names: list[str]) -> None:
    build(ROOT)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        root = Path(folder)
        copy_book(root)
        shutil.copytree(ROOT / "_build/executed", root / "_build/executed")  # To spare minutes.
        chapters = sorted((root / "book").glob("[0-9]*.ipynb"))
        options = {"executable_path": find_chromium(), "args": FLAGS + LOOPBACK_ONLY}
        page = playwright.chromium.launch(**options).new_page()  # type: ignore[arg-type]
        page.add_init_script(NOTE_THE_FRAME)
        print("| Chapter | Sentence, s | Cell, s | Chapter's own run, s | Cell, less that |")
        print("|---|--:|--:|--:|--:|")
        with previewed(root) as address:
            for path in [path for path in chapters if path.name.startswith(tuple(names) or "")]:
                page.goto(f"{address}book/{path.stem}.html")
                sentence = time_to_appear(page, path, "markdown", "\nA new remark.", "new remark")
                cell = time_to_appear(page, path, "code", "\nprint(12345 * 11)", "135795")
                sleep(TYPING)
                own = own_time(path)
                row = f"{path.stem} | {sentence:.1f} | {cell:.1f} | {own:.1f} | {cell - own:.1f}"
                print(f"| {row} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
