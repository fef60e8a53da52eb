"""Setting Markdown one sentence to a line, so that a diff can be read and a correction merged.

    python -m poissonbook_site.notebooks.sentences book/*.ipynb book/*.md

Only the breaks within a paragraph move, so the page stays the same.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from ..files import write_all

_FENCE = re.compile(r"\s*(`{3,}|~{3,})")
_ITEM = re.compile(r" *(?:[-*+]|\d+[.)]) +")
# A line that is not prose: a heading, a table, a directive or its option, a label, HTML and so on.
_APART = re.compile(
    r"\s*($|#|\||:|>|<|%|\$\$|\+\+\+|\\begin|\\end|\([\w.-]+\)=|\[[^\]]+\]:|\{[#.]|[-=*_]{3,}\s*$)"
)
_UNBROKEN = re.compile(r"(`+).+?\1|(?<!\\)\$.+?(?<!\\)\$|\[[^\]]*\]\([^)]*\)|<[^ >][^>]*>")
_END = re.compile(r"[.?!][\"”’)*]* +(?=[A-Z$*\[{`“\"(0-9])")
_ABBREVIATION = re.compile(
    r"(\b(e\.g|i\.e|cf|vs|al|St|Mrs?|Dr|No|Vol|Fig|pp?)|(?<![\w$’'-])[A-Z])\.$"
)


def one_to_a_line(text: str) -> str:
    return "\n".join(_lines(text.split("\n")))


def _lines(lines: list[str]) -> Iterator[str]:
    paragraph: list[str] = []
    for line, is_prose in _sorted_out(lines):
        if not is_prose or _opens_item(line, paragraph):
            yield from _broken(paragraph)
            paragraph = []
        if is_prose:
            paragraph.append(line)
        else:
            yield line
    yield from _broken(paragraph)


def _opens_item(line: str, paragraph: list[str]) -> bool:
    """Within a plain paragraph, a line that begins "1890. " opens no list."""
    if not _ITEM.match(line):
        return False
    return not paragraph or bool(re.match(r" *([-*+]|1[.)]) ", line) or _in_list(paragraph))


def _in_list(paragraph: list[str]) -> bool:
    return paragraph[0].startswith(" ") or bool(_ITEM.match(paragraph[0]))


def _sorted_out(lines: list[str]) -> Iterator[tuple[str, bool]]:
    """Each line, and whether it is prose."""
    closing = "---" if lines[0] == "---" else None  # What will end the block that we are in.
    for k, line in enumerate(lines):
        if closing:
            ended = closing in line if closing in ("$$", "\\end") else line.strip() == closing
            closing = None if ended and k else closing
            yield line, False
            continue
        if fence := _FENCE.match(line):
            closing = fence[1]
        elif line.count("$$") % 2:
            closing = "$$"
        elif line.lstrip().startswith("\\begin") and "\\end" not in line:
            closing = "\\end"
        yield line, not (closing or _APART.match(line))


def _broken(paragraph: list[str]) -> list[str]:
    has_hard_break = any(line.endswith(("  ", "\\")) for line in paragraph)
    if not paragraph or has_hard_break or paragraph[0].startswith(("    ", "\t")):
        return paragraph
    opening = (_ITEM.match(paragraph[0]) or re.match(" *", paragraph[0]))[0]  # type: ignore[index]
    text = " ".join(line.strip() for line in [paragraph[0].removeprefix(opening), *paragraph[1:]])
    first, *rest = _sentences(text)
    return [opening + first, *(" " * len(opening) + sentence for sentence in rest)]


def _sentences(text: str) -> Iterator[str]:
    masked = _UNBROKEN.sub(lambda span: span[0][0] + "x" * (len(span[0]) - 1), text)
    start = 0
    for end in _END.finditer(masked):
        following = text[end.end() :]
        would_be_markup = (
            _APART.match(following) or _ITEM.match(following) or _FENCE.match(following)
        )
        if not (would_be_markup or _ABBREVIATION.search(masked[: end.start() + 1])):
            yield text[start : end.end()].rstrip()
            start = end.end()
    yield text[start:]


def reset(path: Path) -> bytes:
    """The file of a notebook or a page, with its prose one sentence to a line."""
    if path.suffix != ".ipynb":
        return one_to_a_line(path.read_text(encoding="utf-8-sig")).encode()
    from .files import as_bytes, read  # It needs the book extra, which the rest does not.

    notebook = read(path)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = one_to_a_line(cell.source)
    return as_bytes(notebook)


if __name__ == "__main__":
    write_all({path: reset(path) for path in map(Path, sys.argv[1:])})
