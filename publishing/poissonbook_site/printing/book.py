"""Print the built site as one PDF, with Chromium. `poissonbook pdf` calls `write`.

Chromium cannot tell a link the page of its target. So the book is printed twice, and the page
numbers that are read from the first printing go into the contents and the index of the second.
"""

import re
from io import BytesIO
from os.path import relpath
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from playwright.sync_api import Error, sync_playwright
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit

from ..errors import CommandError
from .chromium import FLAGS
from .manuscript import manuscript

_OLDEST = 131  # The first Chromium to print in a page's margins, where its number goes.
_MENU_END = re.compile(r'(<nav class="bd-links bd-docs-nav".*?)(</ul>\s*</div>\s*</nav>)', re.S)


def write(root: Path, chromium: str, *, solutions: bool) -> Path:
    target = root / "_build" / ("book.pdf" if solutions else "book-without-solutions.pdf")
    print("Setting the book for print.", flush=True)
    with TemporaryDirectory(dir=target.parent) as folder:
        source, draft = Path(folder, "book.html"), Path(folder, "book.pdf")
        source.write_text(manuscript(root, solutions=solutions), encoding="utf-8")
        try:
            _print(source, chromium).write(draft)
        except Error as error:
            raise CommandError(f"{chromium} failed: {error.message.splitlines()[0]}") from error
        draft.replace(target)
    if solutions:
        _link_from_site(root / "_build/html", target)
    return target


def _print(source: Path, chromium: str) -> PdfWriter:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        if int(browser.version.split(".")[0]) < _OLDEST:
            raise CommandError(
                f"{chromium} is version {browser.version}; update it to {_OLDEST} or later"
            )
        pages: dict[str, int | None] = {}
        for _ in range(4):  # Two are enough, unless the numbers themselves move a page break.
            # A new tab each time: a tab's second printing may break a full page differently.
            with browser.new_page() as tab:
                tab.goto(source.as_uri(), timeout=0)
                if faults := tab.evaluate("prepare", pages):
                    raise CommandError(f"the PDF would be faulty: {faults[0]}")
                data = tab.pdf(prefer_css_page_size=True, print_background=True)
                printed, bookmarks = PdfReader(BytesIO(data)), tab.evaluate("bookmarks()")
            found = {
                name.removeprefix("/"): printed.get_destination_page_number(place)
                for name, place in printed.named_destinations.items()
            }
            if found == pages:
                return _with_bookmarks(printed, bookmarks)
            print(f"Numbering {len(printed.pages)} pages.", flush=True)
            pages = found
    raise CommandError("the PDF's page numbers did not settle in four printings")


def _with_bookmarks(printed: PdfReader, bookmarks: list[tuple[int, str, str]]) -> PdfWriter:
    book, places = PdfWriter(printed, incremental=True), printed.named_destinations
    parents: dict[int, Any] = {}
    for level, title, anchor in bookmarks:
        place = places[f"/{anchor}"]
        parents[level] = book.add_outline_item(
            title=title,
            page_number=printed.get_destination_page_number(place),
            parent=parents.get(level - 1),
            fit=Fit.xyz(top=place.top),
            is_open=level == 0,
        )
    book.page_mode = "/UseOutlines"
    return book


def _link_from_site(site: Path, pdf: Path) -> None:
    """A build puts its own pages back, so the link lasts just as long as the file does."""
    (site / pdf.name).write_bytes(pdf.read_bytes())
    for path in site.rglob("*.html"):
        text, address = path.read_text(encoding="utf-8"), relpath(site / pdf.name, path.parent)
        link = f'<a class="reference" href="{Path(address).as_posix()}">The book as a PDF</a>'
        if link not in text and _MENU_END.search(text):
            text = _MENU_END.sub(rf'\1<li class="toctree-l1">{link}</li>\2', text, count=1)
            path.write_text(text, encoding="utf-8")
