"""Keep the front page and the course plans true of a copy: its title, and the chapters it holds."""

from typing import Any

from docutils import nodes
from markupsafe import escape
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode

from ..course.edition import TITLE
from .labels import chapters, full_book
from .left_out import full_book_link, left_out_target
from .notebooks import EVENT

_FRONT, _PLANS = "book/index", "book/course-plans"
_OF_THE_FULL_BOOK = {
    _FRONT: " The introduction below is that of the full book.",
    _PLANS: " The plans below are for the full book.",
}
_WHOLE = "full-book"  # The tag of a Markdown cell that holds only of the full book.


def connect(app: Sphinx) -> None:
    app.connect("doctree-read", retitle, priority=100)  # Before the title is collected.
    app.connect("html-page-context", escape_titles, priority=900)
    app.connect(EVENT, drop_cells)
    app.add_post_transform(SayWhatIsHere)


def retitle(app: Sphinx, doctree: nodes.document) -> None:
    """Unless its author has given the front page a heading of their own."""
    heading = doctree.next_node(nodes.title)
    if app.env.docname == app.config.root_doc and heading and heading.astext() == TITLE:
        heading[:] = [nodes.Text(app.config.html_title or TITLE)]


def escape_titles(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """The theme writes them as markup in some places. Where it does escape, it will not twice."""
    for name in ("docstitle", "root_title"):
        if name in context:
            context[name] = escape(context[name])


def _is_part(env: Any) -> bool:
    return any(chapter.page not in env.found_docs for chapter in chapters(full_book()).values())


def drop_cells(app: Sphinx, name: str, notebook: Any) -> None:
    if _is_part(app.env):
        notebook.cells = [
            cell
            for cell in notebook.cells
            if cell.cell_type == "code" or _WHOLE not in cell.metadata.get("tags", [])
        ]


class SayWhatIsHere(SphinxPostTransform):
    default_priority = 3  # Before references to what is left out are marked.

    def run(self, **_: Any) -> None:
        heading = self.document.next_node(nodes.title)
        if self.env.docname not in (_FRONT, _PLANS) or heading is None:
            return
        is_retitled = self.env.docname == _FRONT and self.config.html_title != TITLE
        if not (_is_part(self.env) or is_retitled or self._own_chapters()):
            return
        for table in list(self.document.findall(nodes.tbody)):
            self._drop_rows(table)
        heading.parent.insert(1, self._notice())

    def _drop_rows(self, body: nodes.tbody) -> None:
        """Those that are headed by a link to a chapter which is not here."""
        for row in list(body.children):
            link = row.children[0].next_node(addnodes.pending_xref)
            is_heading = link and link.astext() == row.children[0].astext()
            if is_heading and left_out_target(self.env, link):
                body.remove(row)

    def _own_chapters(self) -> list[Any]:
        here = chapters(self.env.book_labels).values()  # type: ignore[attr-defined]
        return [chapter for chapter in here if f"page:{chapter.page}" not in full_book()]

    def _notice(self) -> nodes.Element:
        published = chapters(full_book())
        kept = [number for number, c in published.items() if c.page in self.env.found_docs]
        if len(kept) == len(published):
            held = "all the chapters"
        else:
            held = f"{_listed(kept)} of the {len(published)}" if kept else "none of the chapters"
        book = full_book_link(self.config, None, nodes.emphasis(text=TITLE))
        text = nodes.paragraph("", f"This course holds {held} in ", book)
        for k, chapter in enumerate(self._own_chapters()):
            text += nodes.Text("; " if k else ", and adds ")
            words = nodes.Text(f"Chapter {chapter.number}, {chapter.title}")
            text += make_refnode(self.app.builder, self.env.docname, chapter.page, None, words)
        text += nodes.Text(".")
        if len(kept) < len(published):
            text += nodes.Text(_OF_THE_FULL_BOOK[self.env.docname])
            text += nodes.Text(" A dagger (†) marks a reference to something that is not here.")
        return nodes.container("", text, classes=["course-notice"])


def _listed(numbers: list[int]) -> str:
    """As in "Chapters 1 to 5, 8 and 9"."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts: list[str] = []
    for run in runs:
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    words = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"Chapter{'s' * (len(numbers) > 1)} {words}"
