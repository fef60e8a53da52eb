"""Sphinx's warnings, put in an author's terms: the file, the cell, the line and the remedy."""

import re
from pathlib import Path

from ..errors import CommandError
from ..notebooks.files import describe_cell, read
from .worker import FAILED

LINES_TO_A_CELL = 10_000  # myst-nb calls line 3 of cell 12 line 120003.
_WARNING = re.compile(
    r"(?:(?P<file>.+?)(?::(?P<line>\d*))?: )?(?:WARNING|ERROR|CRITICAL|SEVERE): (?P<text>.*)"
)
_LABEL = "Correct the label's spelling, or put the label on what it should lead to"
_REMEDIES = {
    "undefined label|equation not found|label '.*' not found": _LABEL,
    "could not find bibtex key": "Correct the key, or add the work to book/references.bib",
    "py:.* reference target not found": "Correct the name: the library's reference lists them",
    "target not found|Unknown source document|local id not found": (
        "Correct the link, and see that the page it leads to is in _toc.yml"
    ),
    "[Dd]uplicate": "Give one of the two another label",
    "toctree contains reference": "Correct that line of _toc.yml, or put the file back",
    "Unknown (directive type|interpreted text role)": "Correct the name between the braces",
    "(image|download) file not readable": "Put the file there, or correct its name",
    "header levels|headings start at": "Begin with one # heading, and go down a level at a time",
}


def fault(root: Path, line: str) -> str | None:
    """What is wrong, if this line of Sphinx's output says that something is."""
    if line.startswith(f"{FAILED}[etoc] "):
        problem = line.removeprefix(f"{FAILED}[etoc] ").strip()
        return f"_toc.yml: {problem}. Give each page a line such as `- file: book/name`, once"
    if line.startswith(FAILED):
        return line.removeprefix(FAILED).strip() or "it was interrupted"
    match = _WARNING.match(line)
    if not match:
        return None
    text = re.sub(r" \[[\w.]+\]$", "", match["text"].strip()).rstrip(".")
    remedy = next((words for kind, words in _REMEDIES.items() if re.search(kind, text)), None)
    if remedy is None and ". " not in text:  # Our own warnings end with their remedy.
        remedy = "Mend the markup there"
    place = _place(root, match["file"], int(match["line"] or 0)) if match["file"] else ""
    return "".join([place and f"{place}: ", text, f". {remedy}" if remedy else ""])


def _place(root: Path, file: str, line: int) -> str:
    path = Path(file.removesuffix(".rst") if file.endswith((".ipynb.rst", ".md.rst")) else file)
    name = path.relative_to(root).as_posix() if path.is_relative_to(root) else str(path)
    number, within = divmod(line, LINES_TO_A_CELL)
    if path.suffix != ".ipynb":
        return f"{name}, line {line}" if line else name
    try:
        notebook = read(path)
        if not 1 <= number <= len(notebook.cells):
            return name
    except (CommandError, OSError):
        return name
    cell = describe_cell(notebook, notebook.cells[number - 1])
    return f"{name}, near line {max(within - 1, 1)} of {cell}"
