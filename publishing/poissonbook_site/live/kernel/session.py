"""Serving the page: running cells as a run from the top would, and drawing their explorers."""

import builtins
import gc
import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from types import ModuleType
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.artist import Artist

from poissonbook.plots._outlet import Control, Curve, Slider, outline, page_values

from .cell import compile_cell, execute, short_traceback
from .facts import Facts
from .names import EVERY_NAME, Mentions, mentions
from .objects import Look, Walker
from .outputs import Outputs, Send, view
from .replay import Doubts, Inputs, Place, Run, Skipped, Spoilt
from .settings import ABSENT, Settings, Values

_MOST_REPLAYS = 3  # Of one cell for one request. Beyond that, the chapter is run straight through.


class Failed(Exception):
    """A request ended early. The message is one line for the reader."""


@dataclass
class _Request:
    sources: list[str]
    wanted: set[int]
    shown: set[int]
    last: int
    drawing: bool = False  # An explorer of the last cell is about to be drawn.
    straight: bool = False
    runs: Counter[int] = field(default_factory=Counter)


class Session:
    def __init__(self, send: Send) -> None:
        self.send, self.outputs = send, Outputs(send)
        self.module = ModuleType("__main__")
        self.namespace = vars(self.module)
        self.settings = Settings()
        self.book: list[Facts] = []
        self.files: Sequence[str] = ()
        self.runs: dict[int, Run] = {}
        self.numbers = count(1)
        self.ready_to_draw: tuple[int, list[str]] | None = None

    def open(self, book: list[dict[str, Any]]) -> None:
        """Take the book's own cells, with what the build saw of them."""
        self.book = [Facts(**facts) for facts in book]

    def forget(self, files: Sequence[str] = ()) -> None:
        """Drop all that has been computed, since the reader's `files` are about to change."""
        self.files, self.ready_to_draw = files, None
        self.runs.clear()
        self.namespace.clear()
        self.settings.forget_files()

    def at_rest(self) -> None:
        """Undo the cells' settings, for work that belongs to no cell."""
        self.ready_to_draw = None
        self.settings.put({})

    def run(self, sources: list[str], cells: Sequence[int], shown: Sequence[int] = ()) -> None:
        """Run `cells` afresh. Of the others that must run, only those in `shown` give output."""
        for cell in cells:
            self.runs.pop(cell, None)
        self._serve(_Request(sources, {*cells}, {*cells, *shown}, max(cells, default=-1)))

    def draw(
        self,
        sources: list[str],
        cell: int,
        number: int,
        controls: list[dict[str, Any]],
        values: list[Any],
        seed: int,
        shown: Sequence[int] = (),
    ) -> None:
        """One view of the cell's explorer of this `number`, which the page knows by `controls`."""
        if self.ready_to_draw != (cell, sources[: cell + 1]):
            self._serve(_Request(sources, {cell}, {*shown} - {cell}, cell, drawing=True))
            self.ready_to_draw = cell, sources[: cell + 1]
        explorers = self.runs[cell].explorers
        self.outputs.begin(shown=False)
        frames = None
        try:
            frames = explorers[number]() if number < len(explorers) else None
            if not frames or _shape(outline(frames.sliders, False)["controls"]) != _shape(controls):
                raise Failed("This explorer's controls have changed. Run its cell to see them.")
            named = zip(frames.sliders.items(), values, strict=True)
            self.send("view", **view(frames, {k: _value(c, v) for (k, c), v in named}, seed))
        except Failed:
            raise
        except (Exception, SystemExit) as error:
            if frames and not frames.stored and isinstance(error, ValueError):
                raise Failed(str(error)) from None
            reason = str(error).partition("\n")[0] or type(error).__name__
            raise Failed(f"This view could not be drawn: {reason}") from None

    def _serve(self, request: _Request) -> None:
        self.ready_to_draw = None
        self.walker = Walker(self.settings.modules, [*self.settings.holders(), self.outputs])
        while True:
            try:
                return self._go_down(request)
            except Skipped as skipped:
                request.wanted |= skipped.cells
            except Spoilt as spoilt:
                for cell in spoilt.cells:
                    self.runs.pop(cell, None)
                if any(request.runs[cell] >= _MOST_REPLAYS for cell in spoilt.cells):
                    self.runs.clear()
                    request.wanted, request.straight = {*range(request.last + 1)}, True

    def _go_down(self, request: _Request) -> None:
        """One pass over the chapter. Past the last cell asked for, it only sees what holds."""
        place, doubts = Place(), Doubts()
        as_printed, kept = [], {}
        for cell, source in enumerate(request.sources):
            facts = self.book[cell] if cell < len(self.book) else Facts("")
            reads_file = any(name in source for name in self.files)
            doubted = source != facts.source or reads_file or doubts.touch(facts)
            place.approach(facts, doubted=doubted)
            run = self.runs.pop(cell, None)
            if run and (run.source != source or not place.gives(run.inputs)):
                run = None
            needed = doubted or facts.for_all or cell in request.wanted
            if not run and needed and cell <= request.last:
                # An explorer that changes things as it draws must draw, even if it is not seen.
                draws = doubted or facts.for_all or bool(facts.changes)
                run = self._run_cell(cell, place, request, draws)
            if run:
                self.runs[cell], kept[cell] = run, run.number
                place.use(run)
            elif doubted:
                break
            else:
                place.skip(cell, facts)
            if run and doubted:
                doubts.pass_doubted(facts, run)
            else:
                doubts.pass_trusted(facts)
                as_printed.append(cell)
            if run and request.drawing and cell == request.last:
                self._prepare_to_draw(run, place, request)
        self.send("holds", printed=as_printed, runs=kept)

    def _prepare_to_draw(self, run: Run, place: Place, request: _Request) -> None:
        functions = [name for name, value in run.inputs.names.items() if callable(value)]
        names = {*mentions(run.source).deferred, *run.bound, *functions}
        for look in self._enter(names, place, request).looks.values():
            look.spent = look.hidden and not isinstance(look.item, Artist)

    def _enter(self, names: Iterable[str], place: Place, request: _Request) -> Inputs:
        """Start from a fresh namespace, which holds what a run from the top has at this place."""
        self.settings.put(place.settings)
        names = [EVERY_NAME] if request.straight else names
        inputs = place.inputs(names, self.walker, self.namespace, check=not request.straight)
        self.namespace.clear()
        self.namespace.update(__name__="__main__", __builtins__=builtins)
        self.namespace.update(place.names)
        vars(builtins)["display"] = self.outputs.display
        return inputs

    def _run_cell(self, cell: int, place: Place, request: _Request, draws: bool) -> Run:
        source, shown = request.sources[cell], cell in request.shown
        try:
            code = mentions(source)
        except (SyntaxError, ValueError, RecursionError, MemoryError):  # It is reported below.
            code = Mentions()
        inputs = self._enter(code.reads, place, request)
        for name in code.stores - inputs.names.keys():  # So that it shows whether they get set.
            self.namespace.pop(name, None)
        for look in inputs.looks.values():
            look.spent = look.hidden
        request.runs[cell] += 1
        number = next(self.numbers)
        self.send("begin", cell=cell, shown=shown, run=number)
        self.outputs.begin(shown=shown, draws=draws)
        try:
            bound, settings = self._execute(source, cell, code.stores)
        except BaseException as error:  # sys.exit() ends a cell, and not the kernel.
            raise self._failure(cell, error) from None
        finally:
            self.send("end", cell=cell)
        left = self._left(cell, inputs, bound.values())
        return Run(number, source, inputs, bound, left, settings, self.outputs.explorers)

    def _execute(
        self, source: str, cell: int, stores: Collection[str]
    ) -> tuple[dict[str, Any], Values]:
        """Returns the names that the cell has bound, and the settings that it has changed."""
        before, after = dict(self.namespace), self.namespace
        with warnings.catch_warnings():  # Leaving it makes Python forget which it has shown.
            pass
        main, sys.modules["__main__"] = sys.modules["__main__"], self.module
        try:
            with self.settings.watching() as settings:
                unset = execute(compile_cell(source, cell), self.namespace, self.outputs)
        finally:
            sys.modules["__main__"] = main
        names = {n for n in {*before, *after} if before.get(n, ABSENT) is not after.get(n, ABSENT)}
        names |= unset | (after.keys() & stores)
        names -= {"__warningregistry__", "__annotations__", "__doc__"}
        return {name: after.get(name, ABSENT) for name in names}, settings

    def _left(self, cell: int, inputs: Inputs, bound: Iterable[Any]) -> dict[int, Look]:
        """The objects that the cell has made or changed, as they are now."""
        found = inputs.looks
        roots = [*bound, *self.settings.modules.values(), *(look.item for look in found.values())]
        left = {}
        for key, look in self.walker.from_objects(roots, self.namespace).items():
            if key not in found or not found[key].matches(look):
                look.cell, left[key] = cell, look
        return left

    def _failure(self, cell: int, error: BaseException) -> Failed:
        if isinstance(error, MemoryError):  # Make room to say so.
            traceback.clear_frames(error.__traceback__)
            self.namespace.clear()
            self.runs.clear()
            gc.collect()
        plt.close("all")
        self.send("error", cell=cell, text=short_traceback(error))
        if isinstance(error, MemoryError):
            self.send("exhausted")
            return Failed("Out of memory. Python will start afresh at the next run.")
        return Failed(f"Cell {cell + 1} ended with an error.")


def _shape(controls: list[dict[str, Any]]) -> list[Any]:
    return [(control["name"], control["kind"], control.get("values")) for control in controls]


def _value(control: Control, given: Any) -> Any:
    if isinstance(control, Slider):
        return page_values(control)[given]
    return tuple(map(float, given)) if isinstance(control, Curve) else str(given)
