"""Time Python in the page beside native Python, and print the table of docs/in-the-page.md.

    .venv/bin/python benchmarks/in_page.py [01 index ...]

For Linux, with the site built. Both sides run the same kernel on the same cells.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from poissonbook_site.building.build import build
from poissonbook_site.building.server import Server
from poissonbook_site.printing.chromium import FLAGS, LOOPBACK_ONLY, find_chromium

ROOT = Path(__file__).resolve().parents[1]
REPEATS = 3  # Of each slider step; the median counts.

# Returns milliseconds, and the requests that were made, for the native side to repeat.
IN_THE_PAGE = """async repeats => {
    const requests = [], request = Book.python.request.bind(Book.python);
    let finished;
    Book.python.request = (verb, details, ...rest) => {
        const noted = () => requests[requests.push([verb, details()]) - 1][1];
        return finished = request(verb, noted, ...rest);
    };
    const times = [];
    async function time(label, action) {
        const start = performance.now();
        action();
        if (!await finished) throw new Error(`${label} failed`);
        times.push([label, performance.now() - start, requests.at(-1)]);
    }
    const explorers = Book.explorers.stored;
    for (const explorer of explorers) {
        await time(times.length ? "other" : "first", () => explorer.buttons.start.click());
        await time("other", () => explorer.buttons.back.click());
        for (const [k, slider] of explorer.element.querySelectorAll("[type=range]").entries()) {
            const move = stop => {
                slider.value = stop;
                slider.dispatchEvent(new Event("input"));
            };
            const first = slider.value, last = Number(slider.max);
            for (const [end, step] of [[0, 1], [last, -1]]) {
                for (let n = 0; n < repeats; n++) {
                    const stop = Math.min(last, Math.max(0, end + step * n));
                    await time(`step ${explorer.place} ${k} ${end}`, () => move(stop));
                }
            }
            await time("other", () => move(first));
        }
    }
    await time("cells", () => document.querySelector(".live-page button").click());
    return {times, book: Book.page.cells.map(({source, facts}) => ({...facts, source}))};
}"""

# A view ends, as in a notebook, with the picture encoded for the browser.
NATIVE = """
import json, sys, time
from poissonbook_site.live.kernel.session import Session
from PIL import Image
from poissonbook.plots import _display, _outlet

def send(kind, pixels=None, **fields):
    if pixels is not None:
        size = fields["width"], fields["height"]
        _display.png(Image.frombuffer("RGBA", size, pixels).convert("RGB"))

session = Session(send)
_outlet.use(session.outputs)
out, sys.stdout = sys.stdout, sys.stderr
book, requests = json.load(sys.stdin)
session.open(book)
for verb, details in requests:
    start = time.perf_counter()
    getattr(session, verb)(**details)
    print(1000 * (time.perf_counter() - start), file=out, flush=True)
"""


def in_the_page(address: str) -> tuple[dict[str, Any], float]:
    """In a browser with an empty cache: the timings and cells, and the tab's peak memory in MB."""
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch_persistent_context(
            folder, executable_path=find_chromium(), args=FLAGS + LOOPBACK_ONLY
        )
        page = browser.pages[0]
        page.goto(address)
        page.evaluate("window.MathJax?.startup?.promise")
        found = page.evaluate(IN_THE_PAGE, REPEATS)
        children = psutil.Process().children(recursive=True)
        peak = max(peak_megabytes(p.pid) for p in children if "=renderer" in " ".join(p.cmdline()))
        browser.close()
    return found, peak


def peak_megabytes(pid: int) -> float:
    """Peak resident memory, less the browser's own program, which all its tabs share."""
    status = dict(
        line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines()
    )
    peak, shared = (int(status[name].split()[0]) for name in ("VmHWM", "RssFile"))
    return (peak - shared) * 1024 / 1e6


def natively(book: list[Any], requests: list[Any]) -> list[float]:
    """Milliseconds for each request. The first includes starting Python and its imports."""
    settings = {"MPLBACKEND": "agg", "TQDM_DISABLE": "1"}
    start = perf_counter()
    with subprocess.Popen(
        [sys.executable, "-c", NATIVE],
        cwd=ROOT / "book",
        env=os.environ | settings | {"OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as python:
        assert python.stdin and python.stdout
        json.dump([book, requests], python.stdin)
        python.stdin.close()
        python.stdout.readline()
        return [1000 * (perf_counter() - start), *map(float, python.stdout)]


def row(name: str, root: str) -> str:
    found, peak = in_the_page(f"{root}/book/{name}.html")
    times = found["times"]
    native_times = natively(found["book"], [request for *_, request in times])
    pairs: dict[str, list[tuple[float, float]]] = {}
    for (label, page, _), native in zip(times, native_times, strict=True):
        pairs.setdefault(label, []).append((page, native))
    medians = {k: tuple(map(median, zip(*v, strict=True))) for k, v in pairs.items()}
    steps = [pair for label, pair in medians.items() if label.startswith("step")]
    page, native = max(steps, key=lambda pair: (pair[0] - 5) / pair[1])
    seconds = [
        f"{a / 1e3:.1f} / {b / 1e3:.1f} = {a / b:.1f}"
        for a, b in map(medians.__getitem__, ("first", "cells"))
    ]
    step = f"({page:.0f} − 5) / {native:.0f} = {(page - 5) / native:.1f}"
    return f"| {name} | {' | '.join(seconds)} | {step} | {peak:.0f} |"


def main() -> None:
    site = build(ROOT)

    def megabytes(*patterns: str) -> float:
        return sum(path.stat().st_size for pattern in patterns for path in site.glob(pattern)) / 1e6

    first = megabytes(*(f"_python/{kind}-*" for kind in ("core", "first", "book", "worker")))
    print(f"The site has {megabytes('**/*'):.0f} MB, and a first figure takes {first:.1f} MB.")
    print("\n| Notebook | First figure, s | Cells, s | Worst slider step, ms | Tab, MB |")
    print("|---|--:|--:|--:|--:|")
    with Server(site, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for path in sorted((ROOT / "book").glob("*.ipynb")):
            if path.name.startswith(tuple(sys.argv[1:]) or "") and "explorer(" in path.read_text():
                print(row(path.stem, f"http://127.0.0.1:{server.server_port}"), flush=True)
        server.shutdown()


if __name__ == "__main__":
    main()
