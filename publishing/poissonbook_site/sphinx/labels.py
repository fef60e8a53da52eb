"""All that a reference can lead to in a book, with its number: in this one, and in the full book.

A key is a kind and a name, such as "prf:thm-memoryless" or "page:book/primer#aic".
"""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.nodes import clean_astext

FULL_BOOK = Path(__file__).with_name("full_book.json")
_FIRST_IDS = "book_first_ids"


class Target(NamedTuple):
    page: str
    anchor: str
    number: str  # As a reference prints it: "Theorem 3.2", "Section 3.1" or "(3.4)". Or "".
    title: str


def note_ids(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx numbers a thing under its first id, and a label is often its second."""
    firsts = {name: node["ids"][0] for name, node in doctree.ids.items() if node["ids"]}
    app.env.metadata[app.env.docname][_FIRST_IDS] = firsts


def labels(env: Any) -> dict[str, Target]:
    return dict(sorted([*_pages(env), *_labelled(env), *_statements(env), *_others(env)]))


@cache
def full_book() -> dict[str, Target]:
    return {key: Target(*entry) for key, entry in json.loads(FULL_BOOK.read_bytes()).items()}


def as_text(targets: dict[str, Target]) -> str:
    """One to a line, for the sake of a diff."""
    lines = [f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in targets.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def chapters(targets: dict[str, Target]) -> dict[int, Target]:
    """By their numbers."""
    pages = [t for key, t in targets.items() if key == f"page:{t.page}" and t.number.isdecimal()]
    return dict(sorted((int(page.number), page) for page in pages))


def _pages(env: Any) -> Iterator[tuple[str, Target]]:
    for page, title in env.titles.items():
        number = _dotted(env.toc_secnumbers.get(page, {}).get(""))
        yield f"page:{page}", Target(page, "", number, clean_astext(title))
        for slug, (_, anchor, words) in env.metadata[page].get("myst_slugs", {}).items():
            yield f"page:{page}#{slug}", Target(page, anchor, "", words)


def _labelled(env: Any) -> Iterator[tuple[str, Target]]:
    std = env.domaindata["std"]
    theorems = getattr(env, "proof_list", {})
    for label, (page, anchor) in std["anonlabels"].items():
        if page in env.titles and label not in theorems:
            title = std["labels"].get(label, ("", "", ""))[2]
            yield f"label:{label}", Target(page, anchor, _number(env, page, anchor), title)


def _number(env: Any, page: str, anchor: str) -> str:
    first = env.metadata[page].get(_FIRST_IDS, {}).get(anchor, anchor)
    if section := env.toc_secnumbers.get(page, {}).get(f"#{first}"):
        return env.config.numfig_format["section"] % _dotted(section)
    for kind, numbers in env.toc_fignumbers.get(page, {}).items():
        if first in numbers and kind in env.config.numfig_format:
            return env.config.numfig_format[kind] % _dotted(numbers[first])
    return ""


def _statements(env: Any) -> Iterator[tuple[str, Target]]:
    for label, about in getattr(env, "proof_list", {}).items():
        page = about["docname"]
        numbers = env.toc_fignumbers.get(page, {}).get(about["countertype"], {})
        number = f"{about['realtype'].title()} {_dotted(numbers.get(label))}".strip()
        yield f"prf:{label}", Target(page, label, number, "")


def _others(env: Any) -> Iterator[tuple[str, Target]]:
    for label, (page, _) in env.domaindata["math"]["objects"].items():
        anchor = nodes.make_id(f"equation-{label}")
        numbers = env.toc_fignumbers.get(page, {}).get("displaymath", {})
        if not _is_unnamed(label):
            yield f"eq:{label}", Target(page, anchor, f"({_dotted(numbers.get(anchor))})", "")
    for name, entry in env.domaindata["py"]["objects"].items():
        if not entry.aliased:
            yield f"py:{name}", Target(entry.docname, entry.node_id, "", "")


def _is_unnamed(label: str) -> bool:
    """MyST labels an `align` with a new UUID at each reading."""
    return len(label) == 36 and label.count("-") == 4 and label[14] == "4"


def _dotted(numbers: Any) -> str:
    return ".".join(map(str, numbers or ()))
