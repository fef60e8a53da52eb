"""Going down a chapter, and working out what a run from the top would hold at each cell.

A cell is run, or a kept run of it is used, or it is skipped. A kept run is used only if it had
the same code and the very same inputs. Before any code runs, each object that it can reach is
compared with how it should be at that place. If a later cell has changed it, the cell that made
it is run again: nothing is copied back.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .facts import Facts
from .names import EVERY_NAME
from .objects import Look, Walker
from .settings import ABSENT, Values


class Skipped(Exception):
    """These cells were skipped, and turn out to be needed."""

    def __init__(self, cells: set[int]) -> None:
        self.cells = cells


class Spoilt(Exception):
    """What these cells made has been changed since, so they must run again."""

    def __init__(self, cells: set[int]) -> None:
        self.cells = cells


@dataclass(eq=False)
class Inputs:
    names: dict[str, Any]  # Each that the code may read. Its value may be ABSENT.
    looks: dict[int, Look]  # The objects that they lead to.
    settings: Values


@dataclass(eq=False)
class Run:
    number: int
    source: str
    inputs: Inputs
    bound: dict[str, Any]  # A name that it deleted is ABSENT.
    left: dict[int, Look]  # The objects that it made or changed.
    settings: Values  # Those that it changed.
    explorers: list[Callable[[], Any]]

    @cached_property
    def changed(self) -> list[Look]:
        return [look for key, look in self.inputs.looks.items() if key in self.left]

    @cached_property
    def shares(self) -> bool:
        """Whether it made a new way to an object that was there before."""
        made = (look for key, look in self.left.items() if key not in self.inputs.looks)
        held = [self.bound.values(), *(look.members for look in made)]
        return any(not self.inputs.looks.keys().isdisjoint(map(id, part)) for part in held)


@dataclass
class Place:
    """What a run from the top holds between two cells."""

    names: dict[str, Any] = field(default_factory=dict)
    looks: dict[int, Look] = field(default_factory=dict)
    settings: Values = field(default_factory=dict)
    # For each name, the skipped cells that would have set or changed it.
    owed: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    fillers: dict[int, Facts] = field(default_factory=dict)  # Skipped, and they only fill caches.

    def approach(self, facts: Facts, *, doubted: bool) -> None:
        """An empty cache is as good as a full one, until what its results rest on may change."""
        for cell, filler in list(self.fillers.items()):
            if doubted or facts.for_all or {*filler.behind} & {*facts.binds, *facts.changes}:
                del self.fillers[cell]
                for name in filler.fills:
                    self.owed[name].add(cell)

    def skip(self, cell: int, facts: Facts) -> None:
        for name in facts.binds:
            self.names.pop(name, None)
            self.owed[name] = {cell}
        for name in facts.changes:
            self.owed[name].add(cell)
        if facts.fills:
            self.fillers[cell] = facts

    def use(self, run: Run) -> None:
        for name, value in run.bound.items():
            self.owed.pop(name, None)
            self.names[name] = value
            if value is ABSENT:
                del self.names[name]
        self.looks |= run.left
        if run.settings:
            self.settings = self.settings | run.settings

    def gives(self, inputs: Inputs) -> bool:
        if self._owing(inputs.names) or inputs.settings != self.settings:
            return False
        if EVERY_NAME in inputs.names and not self.names.keys() <= inputs.names.keys():
            return False
        same = all(self.names.get(name, ABSENT) is value for name, value in inputs.names.items())
        return same and inputs.looks.items() <= self.looks.items()

    def inputs(
        self, names: Iterable[str], walker: Walker, namespace: dict[str, Any], *, check: bool
    ) -> Inputs:
        """What code that mentions `names` starts from here. Raises if that is not to be had."""
        names, now = walker.from_names(names, self.names, namespace)
        if cells := self._owing(names):
            raise Skipped(cells)
        due = {key: self.looks[key] for key in now if key in self.looks}
        wrong = [look for key, look in due.items() if check and not look.matches(now[key])]
        if cells := {look.cell for look in wrong if not look.is_generator}:
            raise Spoilt(cells)
        for look in wrong:
            look.reseed()
        return Inputs({name: self.names.get(name, ABSENT) for name in names}, due, self.settings)

    def _owing(self, names: Collection[str]) -> set[int]:
        asked = self.owed if EVERY_NAME in names else names
        return set[int]().union(*(self.owed.get(name, ()) for name in asked))


class Doubts:
    """What may differ from the book's own run, at one place."""

    def __init__(self) -> None:
        self.names = set[str]()
        self.aliases = False  # Names may lead to one another's objects in ways that the book lacks.
        self.everything = False

    def touch(self, facts: Facts) -> bool:
        """Whether the book's cell might do here something other than the build saw."""
        if self.everything or (self.aliases and (facts.changes or facts.fills or facts.random)):
            return True
        return bool(self.names if EVERY_NAME in facts.reads else self.names & {*facts.reads})

    def pass_trusted(self, facts: Facts) -> None:
        self.names.difference_update(facts.binds)

    def pass_doubted(self, facts: Facts, run: Run) -> None:
        """Both what the cell did and what the book's would have done are in doubt."""
        self.names.update(run.bound, facts.binds, facts.changes, facts.fills)
        if facts.for_all or run.settings or not all(look.is_generator for look in run.changed):
            self.everything = True
        if run.changed or run.shares or not run.bound.keys() >= {*facts.binds}:
            self.aliases = True
