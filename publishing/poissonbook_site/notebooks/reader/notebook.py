"""Cut a built page into cells of Markdown, and put the notebook's own code back between them."""

from collections.abc import Iterable
from typing import Any

from nbformat.v4 import new_markdown_cell, new_notebook

from .page import Page
from .prose import HEADINGS, Prose, classes, folded, is_block, runs

_OPENING = (
    "*This notebook is made from {page}. Run the cell below first, and then the others in order "
    "(in Colab: Runtime → Run all). That brings the sliders and answer boxes to life.*"
)
_OWN_FILE = (
    "*A notebook has no such panel. Put your file beside the notebook, and give its name as `FILE` "
    "below. In Colab, drop it on the Files pane at the left. That sends it to Google's computer, "
    "which keeps it until the runtime is deleted.*"
)
_NO_INPUT = {"hide-input", "remove-input", "hide-cell", "remove-cell"}


def readers_copy(page: Page, code: list[Any], first: list[Any]) -> Any:
    """`code` holds the source's code cells, and `first` those to run before them."""
    cutter = _Cutter(page, code)
    cutter.walk(page.article)
    cutter.code_up_to(len(code))
    home = "a page of the book"
    if page.site:
        home = f"[{home}]({page.address('')})"
    for cell in first:
        _fold(cell)
    cells = cutter.cells
    at = int(bool(cells) and cells[0].cell_type == "markdown" and cells[0].source.startswith("# "))
    cells[at:at] = [new_markdown_cell(_OPENING.format(page=home)), *first]
    _name(cells)
    # Colab goes by a list of headings, and by an id of its own.
    closed = [cell for cell in cells if "jp-MarkdownHeadingCollapsed" in cell.metadata]
    for cell in closed:
        cell.metadata.id = cell.id
    colab = {"collapsed_sections": [cell.id for cell in closed], "toc_visible": True}
    return new_notebook(cells=cells, metadata={"colab": colab})


class _Cutter:
    """A heading opens a cell, since the outline and the folds of a viewer go by cells."""

    def __init__(self, page: Page, code: list[Any]) -> None:
        self.prose, self.code = Prose(page), code
        self.numbers = {id(element): number for number, element in page.cells.items()}
        self.cells: list[Any] = []
        self.placed = 0  # How many of the code cells.
        self.level = 1  # Of the last heading of a section.
        self.anchors = ""  # Those that wait for the next words.
        self.joining = False  # Whether the last cell takes more prose.

    def walk(self, nodes: Iterable[Any]) -> None:
        for block, run in runs(nodes):
            if block:
                for node in run:
                    self.place(node)
            elif all(node.name in (None, "span") and not node.text.strip() for node in run):
                self.anchors += self.prose.line(run)
            else:
                self.add(self.prose.paragraph(run))

    def place(self, node: Any) -> None:
        kinds = classes(node)
        if id(node) in self.numbers:
            self.code_up_to(self.numbers[id(node)] + 1)
        elif node.name in HEADINGS:
            self.level = int(node.name[1])
            self.heading(self.level, self.prose.line(node))
        elif "admonition" in kinds and {"exercise", "problem"} & set(kinds):
            self.anchors += self.prose.anchor(node)
            self.heading(self.level + 1, self.prose.title(node))
            self.walk(node)
        elif {"solution", "dropdown"} <= set(kinds) and self.holds_code(node):
            self.solution(node)
        elif node.name == "section" or self.holds_code(node):
            self.anchors += self.prose.anchor(node)
            if title := self.prose.title(node):
                self.add(f"**{title}**")
            self.walk(node)
        else:
            self.add(self.prose.block(node))

    def holds_code(self, node: Any) -> bool:
        return any(id(cell) in self.numbers for cell in node.select("div.cell"))

    def solution(self, box: Any) -> None:
        """No `<details>` can hold a code cell, so the whole goes under a heading that is closed.

        A viewer that opens every heading still finds the prose and the code folded, and no output.
        """
        self.anchors += self.prose.anchor(box)
        self.heading(self.level + 2, self.prose.title(box))
        heading, start, self.joining = self.cells[-1], len(self.cells), False
        self.walk(box)
        for k, cell in enumerate(self.cells[start:]):
            if cell.cell_type == "code":
                cell.outputs = []
                _fold(cell)
            else:
                cell.source = folded("The solution goes on" if k else "Solution", cell.source)
        self.joining = False
        # It would take with it whatever comes before the next heading.
        after = box.find_next_sibling(is_block)
        if not after or after.name == "section" or {"exercise", "problem"} & set(classes(after)):
            heading.metadata["jp-MarkdownHeadingCollapsed"] = True

    def heading(self, level: int, words: str) -> None:
        self.cells.append(new_markdown_cell(f"{'#' * min(level, 6)} {words}"))
        self.joining = level > 1  # The title stands alone, for the first cells to follow it.

    def add(self, text: str) -> None:
        if not text:
            return
        text, self.anchors = f"{self.anchors}\n\n{text}".strip(), ""
        if self.joining:
            self.cells[-1].source += f"\n\n{text}"
        else:
            self.cells.append(new_markdown_cell(text))
        self.joining = True

    def code_up_to(self, end: int) -> None:
        """Any cell that the page leaves out comes too, since later ones may need it."""
        for cell in self.code[self.placed : end]:
            if self.anchors:
                self.add(" ")
            tags = {tag.replace("_", "-") for tag in cell.metadata.get("tags", [])}
            if "own-file" in tags:
                self.add(_OWN_FILE)
            if tags & _NO_INPUT:
                _fold(cell)
            if tags & {"hide-cell", "remove-cell", "hide-output", "remove-output"}:
                cell.outputs = []
            self.cells.append(cell)
            self.joining = False
        self.placed = max(self.placed, end)


def _fold(cell: Any) -> None:
    cell.metadata.setdefault("jupyter", {})["source_hidden"] = True


def _name(cells: list[Any]) -> None:
    """Ids that are the same at every build. A code cell keeps its own."""
    taken: set[str] = set()
    for k, cell in enumerate(cells):
        name = cell.get("id") if cell.cell_type == "code" else None
        cell["id"] = name if name and name not in taken else f"reader-{k}"
        taken.add(cell.id)
