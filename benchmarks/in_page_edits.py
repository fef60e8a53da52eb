"""Time the running again of an edited cell in the page, for the table of docs/in-the-page.md.

    .venv/bin/python benchmarks/in_page_edits.py [--book DIR] [01 03 ...]

Each cell in turn is edited and run, edited and run again, and reset. What counts is the second
run, from the press to the answer, less the time for which the cell's own code ran.
"""

import argparse
import threading
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from poissonbook_site.building.build import build
from poissonbook_site.building.server import Server
from poissonbook_site.printing.chromium import FLAGS, LOOPBACK_ONLY, find_chromium

ROOT = Path(__file__).resolve().parents[1]
TARGET = 2  # Seconds.

IN_THE_PAGE = """async () => {
    const cells = Book.cells.all.filter(cell => cell.input && cell.source.trim());
    await cells[0].run();
    let stamps;
    Book.python.worker.addEventListener("message", ({data}) => {
        if (stamps) stamps[`${data.kind} ${data.cell}`] = performance.now();
    });
    const extras = [];
    for (const cell of cells) {
        let extra;
        for (const edit of [1, 2]) {
            await cell.show(`edit_number = ${edit}\\n${cell.original}`);
            stamps = {};
            const start = performance.now();
            await cell.run();
            if (Book.cells.lastError) throw new Error(Book.cells.lastError.text);
            const own = stamps[`end ${cell.number}`] - stamps[`begin ${cell.number}`];
            extra = (performance.now() - start - own) / 1000;
        }
        extras.push(extra);
        cell.reset();
    }
    return extras;
}"""


def row(name: str, extras: list[float]) -> str:
    median, ninth, worst = np.quantile(extras, [0.5, 0.9, 1], method="higher")
    quick = sum(extra < TARGET for extra in extras)
    return f"| {name} | {quick} of {len(extras)} | {median:.2f} | {ninth:.2f} | {worst:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time edited cells in the page.")
    parser.add_argument("--book", type=Path, default=ROOT)
    parser.add_argument("chapters", nargs="*", help="how their files' names begin")
    arguments = parser.parse_args()
    beginnings = tuple(arguments.chapters) or tuple("0123456789")
    paths = sorted((arguments.book / "book").glob("*.ipynb"))
    everything: list[float] = []
    with Server(build(arguments.book.resolve()), 0) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        print(f"| Chapter | Cells under {TARGET} s | Median, s | Nine in ten, s | Worst, s |")
        print("|---|--:|--:|--:|--:|")
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=FLAGS + LOOPBACK_ONLY
        )
        for name in (path.stem for path in paths if path.name.startswith(beginnings)):
            with browser.new_page() as page:
                page.goto(f"http://127.0.0.1:{server.server_port}/book/{name}.html")
                extras = page.evaluate(IN_THE_PAGE)
            everything += extras
            print(row(name, extras), flush=True)
        server.shutdown()
    print(row("All", everything))


if __name__ == "__main__":
    main()
