"""A built page: its article, the works that it cites, and where its links lead from a notebook."""

import mimetypes
import re
from base64 import b64encode
from pathlib import Path
from posixpath import dirname, join, normpath
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup, SoupStrainer

_SITE_ONLY = "script, style, noscript, .headerlink, .toctree-wrapper, .backrefs"


class Page:
    def __init__(self, folder: Path, name: str, site: str, macros: dict[str, Any]) -> None:
        """`site` is the public address of `folder`, with its last slash, or "" if none is known."""
        self.folder, self.file, self.site, self.macros = folder, f"{name}.html", site, macros
        self.article = _article(folder / self.file)
        self.cells = {
            int(name.removeprefix("tag_code-")): cell
            for cell in self.article.select("div.cell")
            for name in cell["class"]
            if re.fullmatch(r"tag_code-\d+", name)
        }
        self._list_references()
        links = [link["href"] for link in self.article.select("a[href]")]
        self.targets = {link[1:] for link in map(self.address, links) if link.startswith("#")}

    def captions(self, number: int) -> list[Any]:
        return self.cells[number].select(".book-caption") if number in self.cells else []

    def address(self, href: str) -> str:
        """Where a link should lead from the copy, or "" if it must do without."""
        url = urlsplit(href)
        if url.scheme or url.netloc:
            return href
        file = self._file(url.path)
        if file == self.file and url.fragment:
            return f"#{unquote(url.fragment)}"
        return self.site and f"{self.site}{quote(file)}#{url.fragment}".removesuffix("#")

    def picture(self, src: str) -> str:
        """A picture of the site's own goes into the copy whole."""
        url = urlsplit(src)
        path = (self.folder / self._file(url.path)).resolve()
        if url.scheme or not (path.is_relative_to(self.folder.resolve()) and path.is_file()):
            return src
        return (
            f"data:{mimetypes.guess_type(path)[0]};base64,{b64encode(path.read_bytes()).decode()}"
        )

    def _file(self, path: str) -> str:
        return normpath(join(dirname(self.file), unquote(path))) if path else self.file

    def _list_references(self) -> None:
        """End the article with the entries that it cites on other pages, and link to them there."""
        cited: dict[str, set[str]] = {}
        for link in self.article.select(".bibtex-citation a.internal"):
            url = urlsplit(link["href"])
            if url.path:
                cited.setdefault(self._file(url.path), set()).add(url.fragment)
                link["href"] = f"#reference-{url.fragment}"
        if not cited:
            return
        section: Any = BeautifulSoup("<section><h2>References</h2>", "html.parser").section
        for file, names in cited.items():
            for entry in _article(self.folder / file).select(".citation"):
                if entry["id"] in names:
                    entry.p["id"] = f"reference-{entry['id']}"
                    section.append(entry.p)
        self.article.append(section)


def _article(path: Path) -> Any:
    markup = path.read_text(encoding="utf-8")
    article: Any = BeautifulSoup(markup, "html.parser", parse_only=SoupStrainer("article")).article
    for extra in article.select(_SITE_ONLY):
        extra.extract()
    return article
