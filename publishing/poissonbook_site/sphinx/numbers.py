"""A chapter keeps its number whatever is left out: it is the number that begins its file's name.

A chapter whose file has none comes after all that do, and after the last of the full book.
"""

import re
from collections.abc import Iterator
from posixpath import basename
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment.collectors.toctree import TocTreeCollector
from sphinx.util import logging
from sphinx_external_toc.collectors import TocTreeCollectorWithStyles

from .labels import chapters, full_book

logger = logging.getLogger(__name__)


def connect(app: Sphinx) -> None:
    for listener in list(app.events.listeners["env-get-updated"]):
        collector = getattr(listener.handler, "__self__", None)
        if isinstance(collector, TocTreeCollector):
            collector.disable(app)
    app.add_env_collector(KeptNumbers)


class KeptNumbers(TocTreeCollectorWithStyles):
    """Theorems, equations, exercises and figures are then numbered from the sections."""

    def assign_section_numbers(self, env: Any) -> list[str]:
        before = env.toc_secnumbers
        super().assign_section_numbers(env)
        for chapter, number in _chapter_numbers(env).items():
            for page in _with_subpages(env, chapter):
                _renumber(env, page, number)
        return [page for page, now in env.toc_secnumbers.items() if now != before.get(page)]


def _chapter_numbers(env: Any) -> dict[str, int]:
    tops: dict[str, Any] = {
        page: numbers.get("") or () for page, numbers in env.toc_secnumbers.items()
    }
    pages = [page for page, top in tops.items() if len(top) == 1 and isinstance(top[0], int)]
    numbers: dict[str, int] = {}
    for page in pages:
        if not (prefix := re.match(r"\d\d?(?=[-_ ]|$)", basename(page))):
            continue
        number = int(prefix[0])
        for other in [other for other, taken in numbers.items() if taken == number]:
            logger.warning(
                f"{other} is Chapter {number} too. Begin one file's name with another number",
                location=page,
            )
        numbers[page] = number
    last = max(numbers.values(), default=0)
    published = chapters(full_book())
    if any(chapter.page in numbers for chapter in published.values()):
        last = max(last, *published)
    unnumbered = [page for page in pages if page not in numbers]
    return numbers | {page: number for number, page in enumerate(unnumbered, start=last + 1)}


def _with_subpages(env: Any, page: str) -> Iterator[str]:
    yield page
    for subpage in env.toctree_includes.get(page, []):
        yield from _with_subpages(env, subpage)


def _renumber(env: Any, page: str, chapter: int) -> None:
    sections = env.toc_secnumbers.get(page, {})
    for anchor, number in sections.items():
        sections[anchor] = number and (chapter, *number[1:])
    for node in (env.titles[page], *env.tocs[page].findall(nodes.reference)):
        if node.get("secnumber"):
            node["secnumber"] = [chapter, *node["secnumber"][1:]]
