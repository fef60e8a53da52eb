"""What each of the book's own cells was seen to do, when the build ran its chapter.

The page skips a cell only on this evidence, and only while the cell and all that it reads are
the book's. The build loads this module into the chapter's kernel, as an extension of IPython.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from .names import EVERY_NAME, Mentions, mentions
from .objects import Look, Walker
from .settings import ABSENT, NoteAttributes, Settings


class Facts(NamedTuple):
    source: str
    reads: Sequence[str] = ()  # Itself, or through the functions that it can call.
    binds: Sequence[str] = ()
    changes: Sequence[str] = ()  # Every name that leads to an object which it changed in place.
    fills: Sequence[str] = ()  # The same, if it did no more than add to some functions' caches.
    behind: Sequence[str] = ()  # The names on which those cached results rest.
    random: bool = False  # It can reach a random generator that an earlier cell made.
    for_all: bool = True  # It changed a setting, or nothing is known of it.


class Watcher:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.settings = Settings()
        self.walker = Walker(self.settings.modules, self.settings.holders())
        self.facts: list[Facts] = []
        self.names = set[str]()  # The cells' own, among those that IPython keeps for itself.
        self.reach: dict[str, dict[int, Look]] = {}  # What names lead to, until that changes.

    @contextmanager
    def cell(self, source: str) -> Iterator[None]:
        """Watch one cell as it runs."""
        try:
            code = mentions(source)
        except (SyntaxError, ValueError):  # One of IPython's commands.
            code = Mentions(reads={EVERY_NAME})
        before, present = self._values(), set(self.namespace)
        reads, found = self.walker.from_names(code.reads, before, self.namespace)
        with self.settings.watching() as settings:
            yield
        self.names |= code.stores | reads
        self.names |= {name for name in self.namespace.keys() - present if name[:1] != "_"}
        after = self._values()
        binds = {n for n in self.names if before.get(n, ABSENT) is not after.get(n, ABSENT)}
        # A name that is as it was may have been set to the same value, or have been left alone.
        reads |= code.stores - code.certain - binds
        changed = self._changed(found)
        self.reach = {name: ids for name, ids in self.reach.items() if name not in binds}
        changes = [name for name in after if changed and self._leads_to(name, changed)]
        behind = self._behind_caches(changes, changed, found)
        modules = self.walker.from_objects(self.settings.modules.values(), self.namespace)
        self.facts.append(
            Facts(
                source,
                reads=sorted(reads),
                binds=sorted(binds | code.stores),
                changes=[] if behind else sorted(changes),
                fills=sorted(changes) if behind else [],
                behind=sorted(behind),
                random=any(look.is_generator for look in found.values()),
                for_all=bool(settings) or EVERY_NAME in reads or bool(changed & modules.keys()),
            )
        )

    def _values(self) -> dict[str, Any]:
        return {name: self.namespace[name] for name in self.names if name in self.namespace}

    def _changed(self, found: dict[int, Look]) -> set[int]:
        now = self.walker.from_objects([look.item for look in found.values()], self.namespace)
        return {key for key, look in found.items() if look.hidden or not look.matches(now[key])}

    def _behind_caches(
        self, names: list[str], changed: set[int], found: dict[int, Look]
    ) -> set[str]:
        """Nothing, unless only caches have changed, and their functions print nothing."""
        if not changed or changed.difference(*(look.memo for look in found.values())):
            return set()
        behind, _ = self.walker.from_names(names, self._values(), self.namespace)
        return set() if behind & {"print", "display", EVERY_NAME} else behind

    def _leads_to(self, name: str, changed: set[int]) -> bool:
        if name not in self.reach:
            self.reach[name] = self.walker.from_objects([self.namespace[name]], self.namespace)
        if changed.isdisjoint(self.reach[name]):
            return False
        del self.reach[name]
        return True


def load_ipython_extension(shell: Any) -> None:
    """If watching a cell fails, no facts are given from there on, and the page skips nothing."""
    watcher, watching = Watcher(shell.user_ns), ExitStack()

    def attempt(step: Callable[[], Any]) -> None:
        try:
            step()
        except Exception:
            shell.events.unregister("pre_run_cell", begin)

    def begin(cell: Any) -> None:
        attempt(lambda: watching.enter_context(watcher.cell(cell.raw_cell)))

    shell.ast_transformers.append(NoteAttributes())
    shell.events.register("pre_run_cell", begin)
    shell.events.register("post_run_cell", lambda _: attempt(watching.close))
    shell.book_facts = lambda: print(json.dumps([facts._asdict() for facts in watcher.facts]))
