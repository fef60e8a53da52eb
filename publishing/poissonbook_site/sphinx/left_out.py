"""A reference to a part of the book that this copy leaves out keeps its number, and gets a dagger.

It links to the full book if `full_book_url` in `_config.yml` says where that is.
"""

import re
from posixpath import dirname, join, normpath, splitext
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ExtensionError
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

from ..building.settings import read_config
from ..course.edition import TITLE
from .labels import Target, as_text, full_book, labels, note_ids
from .launch import SITE_ADDRESS

logger = logging.getLogger(__name__)
_NOTE = "left-out-note"


def connect(app: Sphinx) -> None:
    app.add_config_value("full_book_url", "", "html")
    app.connect("config-inited", read_address)
    app.connect("doctree-read", note_ids)
    app.connect("env-get-updated", note_labels, priority=800)  # Once they are numbered.
    app.add_post_transform(LeftOut)


def read_address(app: Sphinx, config: Config) -> None:
    address = str(read_config(app.srcdir).get("full_book_url") or config.full_book_url).strip()
    if address and not SITE_ADDRESS.fullmatch(address):
        raise ExtensionError(
            "full_book_url in _config.yml must be the address of the full book's site, such as "
            "https://owner.github.io/name. Leave it empty if that is not known"
        )
    address = re.sub(r"(/book)?/index\.html$", "", address).rstrip("/")
    config.full_book_url = address and f"{address}/"


def note_labels(app: Sphinx, env: Any) -> list[str]:
    """The file is what `full_book.json` must be, when this is the full book."""
    env.book_labels = labels(env)
    (app.doctreedir.parent / "labels.json").write_text(as_text(env.book_labels), encoding="utf-8")
    return []


def left_out_target(env: Any, link: addnodes.pending_xref) -> Target | None:
    """What a reference leads to, if the full book has it and this one does not."""
    keys = _keys(link, link.get("refdoc", env.docname))
    if any(key in env.book_labels for key in keys):
        return None
    target = next((full_book()[key] for key in keys if key in full_book()), None)
    if target is None and link["reftype"] == "myst":  # A heading of a page that is not here.
        page = keys[0].partition("#")[0]
        target = None if page in env.book_labels else full_book().get(page)
    return target


def _keys(link: addnodes.pending_xref, source: str) -> list[str]:
    name, domain, role = link["reftarget"], link.get("refdomain"), link["reftype"]
    if domain == "doc":  # A Markdown link to a file that exists.
        heading = link.get("reftargetid")
        return [f"page:{name}#{heading}" if heading else f"page:{name}"]
    if role in ("myst", "doc"):
        file, _, heading = name.partition("#")
        page = splitext(normpath(join("/", dirname(source), file)))[0].lstrip("/")
        return [f"page:{page}#{heading}" if heading else f"page:{page}", f"label:{name.lower()}"]
    if domain == "std":
        return [f"label:{name}", f"prf:{name}"]
    kinds = {"prf": "prf", "math": "eq", "py": "py"}
    return [f"{kinds.get(domain, domain)}:{name}"]


def full_book_link(config: Config, target: Target | None, *words: nodes.Node) -> nodes.Element:
    """To a place in the full book, or to its front. Without its address, just the words."""
    if not config.full_book_url:
        return nodes.inline("", "", *words)
    place = f"{quote(target.page)}.html#{target.anchor}".removesuffix("#") if target else ""
    return nodes.reference("", "", *words, refuri=config.full_book_url + place)


class LeftOut(SphinxPostTransform):
    default_priority = 4  # Before any resolver can warn of them.

    def run(self, **_: Any) -> None:
        marked = False
        for link in list(self.document.findall(addnodes.pending_xref)):
            if target := left_out_target(self.env, link):
                link.replace_self(self._marked(link, target))
                marked = True
            elif link.get("refdomain") == "prf":
                self._require_statement(link)
        if marked:
            sections = [node for node in self.document.children if isinstance(node, nodes.section)]
            (sections[-1] if sections else self.document).append(self._note())

    def _marked(self, link: addnodes.pending_xref, target: Target) -> nodes.Element:
        dagger = nodes.reference("", "†", refid=_NOTE, reftitle="Not in this course")
        shown = full_book_link(self.config, target, *_words(link, target))
        return nodes.inline("", "", shown, nodes.superscript("", "", dagger), classes=["left-out"])

    def _note(self) -> nodes.Element:
        book = full_book_link(self.config, None, nodes.emphasis(text=TITLE))
        opening = nodes.Text("† This is not in this course. It has the same number or name in ")
        ending = nodes.Text(", the full book.")
        return nodes.paragraph("", "", opening, book, ending, ids=[_NOTE], classes=[_NOTE])

    def _require_statement(self, link: addnodes.pending_xref) -> None:
        """sphinx-proof's own warning names neither the file nor the line."""
        if f"prf:{link['reftarget']}" not in self.env.book_labels:  # type: ignore[attr-defined]
            logger.warning(f"undefined label: {link['reftarget']!r}", location=link)
            link.replace_self(link[0])


def _words(link: addnodes.pending_xref, target: Target) -> list[nodes.Node]:
    """What the reference would say in the full book."""
    role = link["reftype"]
    if link.get("refdomain") == "py":
        return [link[0].deepcopy()]
    if link.get("refexplicit") and role == "numref":
        digits = target.number.rpartition(" ")[2]
        return [nodes.Text(re.sub(r"%s|\{number\}", digits, link.astext()))]
    if link.get("refexplicit"):
        return [child.deepcopy() for child in link[0].children]
    by_title = role in ("myst", "doc") or (role == "ref" and target.number.startswith("Section"))
    words = target.title if by_title else target.number
    return [nodes.Text(words or target.number or target.title)]
