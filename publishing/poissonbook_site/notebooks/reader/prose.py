"""Write the elements of a built page as Markdown, with `<details>` for what is folded."""

import re
from collections.abc import Iterable
from html import escape
from itertools import groupby
from typing import Any
from urllib.parse import quote

from bs4.element import PreformattedString

from .formulas import formula
from .page import Page

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_BLOCKS = {*HEADINGS, "p", "div", "section", "aside", "nav", "figure", "figcaption", "blockquote"}
_BLOCKS |= {"ul", "ol", "dl", "dt", "dd", "table", "pre", "hr", "details", "summary"}
_AS_HTML = {"sub", "sup", "kbd", "s", "del", "u", "mark"}
_EMBEDDED = {"iframe", "video", "audio", "svg"}
# A viewer looks for formulas before and after it reads the Markdown, so a backslash would not do
# for a dollar, a bracket or another backslash.
_ESCAPES = {c: f"\\{c}" for c in "*_`~|"} | {"&": "&amp;", "<": "&lt;", "[": "&#91;", "]": "&#93;"}
_ESCAPES |= {"$": "<span>&#36;</span>", "\\": "<span>&#92;</span>"}


def plain(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return re.sub(r"[ \t\r\n]+", " ", text).translate(str.maketrans(_ESCAPES))


def folded(summary: str, text: str) -> str:
    """The blank lines have viewers read the inside as Markdown, formulas and all."""
    return f"<details><summary>{summary}</summary>\n\n{text}\n\n</details>"


def classes(node: Any) -> list[str]:
    return node.get("class", []) if node.name else []


def is_block(node: Any) -> bool:
    return node.name in _BLOCKS


def runs(nodes: Iterable[Any]) -> list[tuple[bool, list[Any]]]:
    """Blocks, and the loose words between them, in turn."""
    return [(block, list(run)) for block, run in groupby(nodes, is_block)]


class Prose:
    def __init__(self, page: Page) -> None:
        self.page = page

    def anchor(self, node: Any) -> str:
        """Only for what the notebook itself links to."""
        if node.get("id") not in self.page.targets:
            return ""
        return '<a id="{0}" name="{0}"></a>'.format(escape(node["id"]))

    def blocks(self, nodes: Iterable[Any]) -> str:
        parts: list[str] = []
        for block, run in runs(nodes):
            parts += map(self.block, run) if block else [self.paragraph(run)]
        return "\n\n".join(filter(None, parts))

    def paragraph(self, nodes: Iterable[Any]) -> str:
        """What would open a list, a heading or a quotation is escaped."""
        return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+#>]))", r"\1\\", self.line(nodes))

    def line(self, nodes: Iterable[Any]) -> str:
        return re.sub(r"  +(?=[^`]*$)", " ", self._run(nodes)).strip()

    def block(self, node: Any) -> str:
        anchor = self.anchor(node)
        if node.name in HEADINGS:
            return f"{'#' * int(node.name[1])} {self.line(node)}"
        if node.name == "p":
            return anchor + self.paragraph(node)
        if "admonition" in classes(node):
            return self._box(node)
        return "\n\n".join(filter(None, [anchor, self._unanchored(node)]))

    def _unanchored(self, node: Any) -> str:
        if "math" in classes(node):
            return formula(node, self.page.macros)
        match node.name:
            case "ul" | "ol":
                return self._list(node)
            case "table":
                return self._table(node)
            case "pre":
                return _fenced(node)
            case "blockquote":
                return _quoted(self.blocks(node))
            case "dt":
                return f"**{self.line(node)}**"
            case "hr":
                return "---"
            case "details":
                summary = node.summary.extract().text.strip() if node.summary else "Show"
                return folded(escape(summary), self.blocks(node))
        return self.blocks(node)

    def title(self, box: Any) -> str:
        """Take the title out of a box, and return it without links or emphasis."""
        title = box.find(class_="admonition-title", recursive=False)
        if not title:
            return ""
        for tag in title.select("a, strong"):
            tag.unwrap()
        return self.line(title.extract())

    def _box(self, box: Any) -> str:
        anchor, title, kinds = self.anchor(box), self.title(box), classes(box)
        text = self.blocks(box)
        if box.get("id") == "proof":
            end = "\n\n∎" if text.endswith(("$$", "```", "|", ">")) else " ∎"
            return re.sub(r"^Proof\.", "*Proof.*", text) + end
        if "solution" in kinds and "dropdown" in kinds:
            return anchor + "\n\n" * bool(anchor) + folded("Solution", text)
        if "dropdown" in kinds and title == "Hint":
            return anchor + "\n\n" * bool(anchor) + folded(title, text)
        if "dropdown" in kinds:  # The title stays outside, since it may hold a formula.
            text = folded("Answer" if "tip" in kinds else "Show", text)
        return _quoted(f"{anchor}{title and f'**{title}**'}\n\n{text}".strip())

    def _list(self, node: Any) -> str:
        items = []
        for k, item in enumerate(node.find_all("li", recursive=False), int(node.get("start", 1))):
            marker = f"{k}. " if node.name == "ol" else "- "
            items.append(marker + self.blocks(item).replace("\n", "\n" + " " * len(marker)))
        return ("\n\n" if any("\n" in item for item in items) else "\n").join(items)

    def _table(self, node: Any) -> str:
        rows = [
            [self.blocks(cell).replace("\n\n", "<br>") for cell in row.find_all(["th", "td"])]
            for row in node.find_all("tr")
        ]
        width = max(map(len, rows), default=0)
        head = rows.pop(0) if node.th else []
        rows = [head + [""] * (width - len(head)), ["---"] * width, *rows]
        table = "\n".join(f"| {' | '.join(row)} |".replace("\n", " ") for row in rows)
        return f"{self.line(node.caption)}\n\n{table}" if node.caption else table

    def _run(self, nodes: Iterable[Any]) -> str:
        text = ""
        for part in map(self._inline, nodes):
            # VS Code sees no formula in $n$th. A word joiner parts the two, and shows nothing.
            if re.fullmatch(r"\$[\w$]|\w\$", text[-1:] + part[:1]):
                text += "&#8288;"
            text += part
        return text

    def _inline(self, node: Any) -> str:
        if not node.name:
            return "" if isinstance(node, PreformattedString) else plain(node)
        return self.anchor(node) + self._element(node)

    def _element(self, node: Any) -> str:
        if "math" in classes(node):
            return formula(node, self.page.macros)
        if node.name in _EMBEDDED:
            return " ".join(str(node).split())
        if node.name == "code":
            return _code(node)
        if node.name == "img":
            return f"![{plain(node.get('alt', ''))}]({_url(self.page.picture(node['src']))})"
        if node.name == "br":
            return "<br>"
        text = self._run(node)
        if node.name == "a" and (address := self.page.address(node.get("href", "#"))):
            return f"[{text}]({_url(address)})" if node.has_attr("href") else text
        if node.name in ("em", "i", "strong", "b") and text.strip():
            mark = "*" if node.name in ("em", "i") else "**"
            return text.replace(text.strip(), f"{mark}{text.strip()}{mark}")
        return f"<{node.name}>{text}</{node.name}>" if node.name in _AS_HTML else text


def _url(address: str) -> str:
    return quote(address, safe="%/:?#@!&'+,;=")


def _quoted(text: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in text.split("\n"))


def _ticks(code: str, least: int) -> str:
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", code))])


def _code(node: Any) -> str:
    code = node.text.replace("\n", " ")
    if node.find_parent("table"):
        code = code.replace("|", r"\|")
    ticks, space = _ticks(code, 1), " " * ("`" in code)
    return f"{ticks}{space}{code}{space}{ticks}"


def _fenced(node: Any) -> str:
    kinds = [kind for parent in node.parents for kind in classes(parent)]
    language = next((k.removeprefix("highlight-") for k in kinds if k.startswith("highlight-")), "")
    fence = _ticks(code := node.text.rstrip(), 3)
    return f"{fence}{language.replace('default', '')}\n{code}\n{fence}"
