"""Running cells, each after the cells that it needs, and drawing their explorers."""

import ast
import builtins
import linecache
import sys
import warnings
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any, NamedTuple

import matplotlib.pyplot as plt

from poissonbook.plots._outlet import Control, Curve, Frames, Slider, outline, page_values

from .needs import Plan, parse, plan
from .outputs import Outputs, Send, short_traceback, view
from .state import State


class Failed(Exception):
    """A request ended early. The message is one line for the reader."""


class _Run(NamedTuple):
    source: str
    after: list[State]  # Of the cells that it needed.
    state: State
    explorers: list[Callable[[], Frames]]


class Session:
    def __init__(self, send: Send) -> None:
        self.send, self.outputs = send, Outputs(send)
        self.module = ModuleType("__main__")
        self.sources: list[str] = []
        self.plans: list[Plan] = []
        self.runs: dict[int, _Run] = {}
        self.current: State | None = None  # What the namespace holds, if it is still so.

    def run(self, sources: list[str], cells: Sequence[int], shown: Sequence[int] = ()) -> None:
        """Run `cells` afresh. Of the cells that they need, only those in `shown` give output."""
        self._adopt(sources)
        for cell in cells:
            self.runs.pop(cell, None)
        self._bring_up(cells, {*cells, *shown})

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
        self._adopt(sources)
        self._bring_up([cell], set(shown) - {cell})
        run = self.runs[cell]
        if self.current is not run.state:
            self._enter([*run.after, run.state])
            self.current = run.state
        self.outputs.begin(shown=False)
        frames = None
        try:
            frames = run.explorers[number]() if number < len(run.explorers) else None
            if not frames or _shape(outline(frames.sliders, False)["controls"]) != _shape(controls):
                raise Failed("This explorer's controls have changed. Run its cell to see them.")
            named = zip(frames.sliders.items(), values, strict=True)
            self.send("view", **view(frames, {k: _value(c, v) for (k, c), v in named}, seed))
        except Failed:
            raise
        except Exception as error:
            if frames and not frames.stored and isinstance(error, ValueError):
                raise Failed(str(error)) from None
            reason = str(error).partition("\n")[0] or type(error).__name__
            raise Failed(f"This view could not be drawn: {reason}") from None

    def _adopt(self, sources: list[str]) -> None:
        if sources != self.sources:
            self.sources, self.plans = sources, plan(sources)

    def _bring_up(self, cells: Sequence[int], shown: set[int]) -> None:
        stale: list[int] = []
        for cell in sorted({*cells}.union(*(self.plans[cell].needs for cell in cells))):
            run = self.runs.get(cell)
            if not run or (run.source, run.after) != (self.sources[cell], self._after(cell)):
                self.runs.pop(cell, None)
                stale.append(cell)
        for step, cell in enumerate(stale, start=1):
            self.send("begin", cell=cell, shown=cell in shown, step=step, steps=len(stale))
            self.outputs.begin(shown=cell in shown)
            try:
                self._execute(cell)
            except BaseException as error:  # sys.exit() ends a cell, and not the kernel.
                plt.close("all")
                self.send("error", text=short_traceback(error))
                if isinstance(error, MemoryError):
                    raise Failed("Python ran out of memory. Try a smaller sample.") from None
                raise Failed(f"Cell {cell + 1} ended with an error, shown beneath it.") from None
            finally:
                self.send("end", cell=cell)

    def _after(self, cell: int) -> list[State]:
        return [self.runs[k].state for k in self.plans[cell].needs if k in self.runs]

    def _enter(self, states: list[State]) -> dict[str, Any]:
        self.current, namespace = None, vars(self.module)
        namespace.clear()
        namespace.update(__name__="__main__", __builtins__=builtins, display=self.outputs.display)
        for state in states:
            state.apply(namespace)
        return namespace

    def _execute(self, cell: int) -> None:
        source, file, after = self.sources[cell], f"<cell {cell + 1}>", self._after(cell)
        linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
        namespace = self._enter(after)
        before, body = dict(namespace), parse(source, file).body
        with warnings.catch_warnings():  # Leaving it makes Python forget which it has shown.
            pass
        main, sys.modules["__main__"] = sys.modules["__main__"], self.module
        try:
            last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
            exec(compile(ast.Module(body, []), file, "exec", dont_inherit=True), namespace)
            if isinstance(last, ast.Expr):
                value = eval(compile(ast.Expression(last.value), file, "eval"), namespace)
                if value is not None and not source.rstrip().endswith(";"):
                    self.outputs.display(value)
            self.outputs.open_figures()
        finally:
            sys.modules["__main__"] = main
        state = State(before, namespace, self.plans[cell].touches)
        self.runs[cell] = _Run(source, after, state, self.outputs.explorers)


def _shape(controls: list[dict[str, Any]]) -> list[Any]:
    return [(control["name"], control["kind"], control.get("values")) for control in controls]


def _value(control: Control, given: Any) -> Any:
    if isinstance(control, Slider):
        return page_values(control)[given]
    return tuple(map(float, given)) if isinstance(control, Curve) else str(given)
