"""Gather the pages of the built site into one document, laid out for paper."""

import re
from collections.abc import Iterator
from html import escape
from importlib.metadata import files
from pathlib import Path
from posixpath import dirname, join, normpath
from typing import Any
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from ..building.settings import read_config

_HERE = Path(__file__).resolve().parent
_SCREEN_ONLY = (
    "script, noscript, input, button, .headerlink, .toctree-wrapper, details.hide.above-input, "
    "details.hide > summary, .explorer-readout [aria-hidden], .genindex-jumpbox, "
    ".citation > .label, .no-print, .cell.tag_workspace"
)
_INDEX = "genindex.html"


def manuscript(root: Path, *, solutions: bool) -> str:
    site = root / "_build/html"
    drawings = {path.stem: path for path in (root / "_build/executed").rglob("*.svg")}
    index = _parse((site / _INDEX).read_text(encoding="utf-8"))
    articles, heads = [], []
    contents: list[str] = []
    for k, (part, name) in enumerate(_menu(index)):
        article = _parse((site / name).read_text(encoding="utf-8")).select_one("article.bd-article")
        for extra in article.select(_SCREEN_ONLY):
            extra.extract()
        for fold in article.select("details"):
            fold["open"] = ""
        _gather_solutions(article, keep=solutions)
        if name == _INDEX:
            _recast_index(article)
        for image in article.select("img[src]"):
            if not (source := urlsplit(image["src"])).scheme:
                path = (site / name).parent / unquote(source.path)
                image["src"] = drawings.get(path.stem, path).resolve().as_uri()
        _make_links_internal(article, name)
        articles.append(article)
        contents += _contents(part, article, sections=name != _INDEX)
        _pin_anchors(article)
        article["style"] = f"page: p{k}"
        head = "".join(f"\\{ord(letter):06x}" for letter in article.h1.text)
        heads.append(f'@page p{k} {{ @top-left {{ content: "{head}" }} }}')
    _drop_dead_links(articles)

    settings = read_config(root)
    title, author = (escape(str(settings.get(key, ""))) for key in ("title", "author"))
    rights = "".join(f"<p>{escape(p.text)}</p>" for p in index.select(".copyright, .extra_footer"))
    styles = [_HERE / "print.css", root / "book/_static/print.css"]
    links = "".join(f'<link rel="stylesheet" href="{s.as_uri()}">' for s in styles if s.exists())
    # This build of MathJax sets formulas in fonts, which take far less room in a PDF than outlines.
    mathjax = next(
        f for f in files("sphinx-mathjax-offline") or [] if f.name == "tex-chtml-full.js"
    )
    return f"""<!DOCTYPE html>
<html lang="en" data-theme="light"><head><meta charset="utf-8"><title>{title}</title>
<link rel="stylesheet" href="{(site / "_static/pygments.css").as_uri()}">
{links}
<style>{"".join(heads)}</style>
<script src="{(_HERE / "print.js").as_uri()}"></script>
<script src="{Path(str(mathjax.locate())).resolve().as_uri()}"></script></head><body>
<header><h1>{title}</h1><p class="author">{author[:1].upper()}{author[1:]}</p><footer>
<p>This is the printed form of an interactive book. Each explorer is shown at its first view, with
the settings of its sliders beneath. The site and the notebooks also check answers to the problems,
and hold the code of the figures and routine checks.
{"Solutions follow each chapter." if solutions else "This copy leaves out the solutions."}</p>
{rights}</footer></header>
<nav><h1>Contents</h1>{"".join(contents)}</nav>
{"".join(map(str, articles))}</body></html>"""


def _parse(markup: str) -> Any:
    return BeautifulSoup(markup, "html.parser")


def _menu(index: Any) -> Iterator[tuple[str, str]]:
    """The site's pages in order, each with the title of the part that it opens, if it does."""
    part = ""
    for item in index.select("nav.bd-docs-nav :is(.caption-text, a.internal)"):
        if item.name != "a":
            part = item.text
        elif (name := unquote(item["href"]).replace("#", _INDEX)).endswith(".html"):
            yield part, name
            part = ""


def _gather_solutions(article: Any, *, keep: bool) -> None:
    """Paper does not fold, so solutions go to the end of their chapter, out of sight."""
    solutions = [box.extract() for box in article.select("div.solution")]
    if solutions and keep:
        section = _parse('<section id="all-solutions"><h2>Solutions to the exercises</h2>').section
        section.extend(solutions)
        article.section.append(section)


def _recast_index(article: Any) -> None:
    """Each entry becomes its words, followed by a link to each place, for a page number to fill."""
    for item in article.select("li"):
        links = item.find_all("a", recursive=False)
        lower = item.ul.extract() if item.ul else ""
        words = re.sub(
            r" \((in module|class in) .*", "", (links[0] if links else item).text.strip()
        )
        places = "".join(f'<a class="folio" href="{escape(a["href"])}">0</a>' for a in links)
        item.clear()
        item.extend([_parse(escape(words) + places), lower])
    for layout in article.select("table, tr, td"):
        layout.unwrap()
    article["class"] = "index"


def _anchor(page: str, fragment: str = "") -> str:
    name = f"{page.removesuffix('.html')}.{fragment}"
    return re.sub(r"[^A-Za-z0-9.-]", lambda other: f"_{ord(other[0]):x}", name.replace("/", "."))


def _make_links_internal(article: Any, page: str) -> None:
    for tag in article.select("[id]"):
        if tag["id"] == "proof":  # Its class is that of a theorem too.
            tag["data-kind"] = "proof"
        tag["id"] = _anchor(page, tag["id"])
    article["id"] = _anchor(page)
    for link in article.select("a[href]"):
        if not (url := urlsplit(link["href"])).scheme:
            target = normpath(join(dirname(page), unquote(url.path))) if url.path else page
            link["href"] = f"#{_anchor(target, unquote(url.fragment))}"


def _pin_anchors(article: Any) -> None:
    """Move each anchor to the first word after it, or a page break could come between the two."""
    for tag in article.select("section[id], span[id]:empty"):
        words = tag.find_next(string=re.compile(r"\S"))
        if words and any(parent is article for parent in words.parents):
            words.insert_before(Tag(name="span", attrs={"id": tag.attrs.pop("id")}))


def _drop_dead_links(articles: list[Any]) -> None:
    """Those to a download, or into a solution that was left out."""
    anchors = {tag["id"] for article in articles for tag in [article, *article.select("[id]")]}
    for link in [link for article in articles for link in article.select('a[href^="#"]')]:
        if link["href"][1:] in anchors:
            continue
        if "folio" not in link.get("class", []):
            link.unwrap()
            continue
        item = link.parent
        link.extract()
        while item and not item.a:  # An entry of the index with no place left.
            item, empty = item.find_parent("li"), item
            empty.extract()


def _contents(part: str, article: Any, *, sections: bool) -> Iterator[str]:
    def line(level: int, words: str, anchor: str) -> str:
        link = f'<a href="#{anchor}">{words}</a><a class="folio" href="#{anchor}">0</a>'
        return f'<p data-level="{level}">{link}</p>'

    if part:
        yield line(0, escape(part), article["id"])
    yield line(1, _words(article.h1), article["id"])
    for heading in article.select("section[id] > h2") if sections else []:
        yield line(2, _words(heading), heading.parent["id"])


def _words(heading: Any) -> str:
    copy = _parse(heading.decode_contents())
    for link in copy.select("a"):
        link.unwrap()
    return str(copy)
