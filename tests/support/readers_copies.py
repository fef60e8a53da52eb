"""Reading a reader's copy as a viewer does, and checking it against its source and its page."""

import re
from urllib.parse import unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_MARKDOWN = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, allow_labels=False)
_MYST = re.compile(r":::|\{[a-z:-]+\}|^\([\w-]+\)=|^:\w+:|\b(?:sec|thm|def|eq|ex|ch)-[a-z]", re.M)


def read(path):
    return nbformat.read(path, as_version=4)


def chapter_code(notebook):
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [cell for cell in cells if "reader-setup" not in cell.metadata.get("tags", [])]


def prose(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]


def rendered(notebook):
    """By CommonMark with tables and dollars, a cell at a time."""
    return BeautifulSoup("".join(map(_MARKDOWN.render, prose(notebook))), "html.parser")


def article(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").article


def _bare(tex):
    tex = re.sub(r"(?<!\\)%.*", "", tex)
    return re.sub(r"\\tag\{.*?\}|\\(begin|end)\{(split|aligned)\}|^\\[(\[]|\\[)\]]$|\s", "", tex)


def check_copy(site, name, source, address=""):
    """`site` is the built folder, and `address` the one that it was told it will have."""
    copy, source = read(site / f"_notebooks/{name}.ipynb"), read(source)
    nbformat.validate(copy)
    assert [c.source for c in chapter_code(copy)] == [c.source for c in chapter_code(source)]
    assert prose(read(site / f"_sources/{name}.ipynb")) == prose(source)
    assert [cell.id for cell in copy.cells if cell.cell_type == "code"][0] == "reader-install"
    shown, page = rendered(copy), article(site / f"{name}.html")
    _check_links(shown, site, address)

    in_solution = [
        cell for cell in chapter_code(copy) if "solution" in cell.metadata.get("tags", [])
    ]
    assert all(cell.metadata.jupyter.source_hidden and not cell.outputs for cell in in_solution)
    data = [out.get("data", {}) for cell in chapter_code(copy) for out in cell.get("outputs", [])]
    captions = [d["text/plain"] for d in data if "book-caption" in d.get("text/html", "")]
    assert captions == [p.text for p in page.select(".book-caption:not(.solution *)")]
    pictures = page.select(".cell :is(.book-figure, .explorer) > img:not(.solution *)")
    assert [d["text/plain"] for d in data if "image/png" in d] == [i["alt"] for i in pictures]

    for extra in page.select(".cell, .headerlink, script, .toctree-wrapper"):
        extra.extract()
    tags = re.findall(r"\\tag\{(.*?)\}", shown.text)
    assert [f"({tag})" for tag in tags] == [eqno.extract().text for eqno in page.select(".eqno")]
    assert len(shown.select(".math")) == len(page.select(".math"))
    for ours, theirs in zip(shown.select(".math"), page.select(".math"), strict=True):
        if "\\def" not in ours.text and not ours.find_parent("table"):
            assert _bare(ours.text.strip()) == _bare(theirs.text.strip())
        ours.string = theirs.string = "§"
    assert not _MYST.findall(shown.text)

    # The page's words, and so its numbers, come in order; and what it folds is folded.
    def words(tag):
        return re.sub(r"\s|\u2060", "", tag.text)

    for solution in page.select(".solution > .admonition-title"):
        solution.extract()
    everything, at = words(shown), 0
    for block in page.select("h1, h2, h3, h4, p, pre, dt"):
        at = everything.index(words(block), at) + len(words(block))
    hidden = "".join(map(words, shown.select("details")))
    for block in page.select(".dropdown p:not(.admonition-title)"):
        assert words(block) in hidden
    for citation in page.select(".bibtex-citation a"):
        entry = shown.find(id=f"reference-{urlsplit(citation['href']).fragment}").parent
        assert re.search(r"\d{4}", citation["title"])[0] in entry.text


def _check_links(shown, site, address):
    anchors = {}
    for link in shown.select("a[href]"):
        url = urlsplit(href := link["href"])
        if href.startswith("#"):
            assert shown.find(id=unquote(url.fragment)), href
        elif address and href.startswith(address):
            path = site / unquote(urlsplit(href.removeprefix(address)).path)
            if path not in anchors:
                anchors[path] = re.findall(r' id="(.*?)"', path.read_text(encoding="utf-8"))
            assert not url.fragment or unquote(url.fragment) in anchors[path], href
        else:
            assert url.scheme, href
