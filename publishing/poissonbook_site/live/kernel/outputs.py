"""A cell's output, sent to the page as text and pixels, and never as markup."""

import io
import re
import sys
from collections.abc import Callable
from functools import cache
from pprint import pformat
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from poissonbook.plots._outlet import PAGE_DPI, Frames, checker_stand_in, digest, outline

Send = Callable[..., None]  # send(kind, pixels=None, **fields)
_MOST_TEXT, _MOST_MESSAGES, _MOST_FIGURES = 100_000, 4000, 40  # For each cell.
_REDRAWING = re.compile(r"\r.{0,200}|(\x1b\[A)+")  # A progress bar takes no more room.
_ROWS, _COLUMNS = 30, 20  # Of a table.


class Outputs:
    """The `Outlet` of `poissonbook.plots` in the page. It also takes the standard streams."""

    def __init__(self, send: Send) -> None:
        self.send = send
        self.begin(shown=False)

    def begin(self, *, shown: bool, draws: bool = False) -> None:
        """A cell that runs only for another's sake draws nothing, unless it `draws` regardless."""
        self.draws = draws
        self.shown, self.characters, self.messages, self.figures = shown, 0, 0, 0
        self.explorers: list[Callable[[], Frames]] = []

    def text(self, text: str) -> None:
        self.write("text", f"{text}\n")

    def write(self, kind: str, text: str) -> None:
        if not (self.shown and text):
            return
        if not (kind == "stderr" and _REDRAWING.fullmatch(text)):
            text = text[: _MOST_TEXT + 1 - self.characters]
            self.characters, self.messages = self.characters + len(text), self.messages + 1
        self.send(kind, text=text)
        if self.characters > _MOST_TEXT or self.messages > _MOST_MESSAGES:
            self._cut()

    def warning(self, message: Warning | str, category: type[Warning], *_: Any) -> None:
        self.write("warning", f"{category.__name__}: {message}")

    def figure(self, fig: Figure, alt: str, caption: str = "") -> None:
        if self._room_for_a_figure():
            summary, canvas = "\n".join(digest(fig.axes)), FigureCanvasAgg(fig)
            canvas.draw()
            self.send("figure", **picture(canvas), alt=alt, digest=summary)
            self._caption(caption)

    def explorer(self, make: Callable[[], Frames], caption: str) -> None:
        self.explorers.append(cache(make))
        if self._room_for_a_figure():
            frames = self.explorers[-1]()
            self.send(
                "explorer",
                outline=outline(frames.sliders, frames.random),
                digest=frames.summary(),
                **view(frames, frames.first, 0),
            )
            self._caption(caption)
        elif self.draws:
            frames = self.explorers[-1]()
            frames.summary()
            frames.render(frames.first)

    def checker(self, prompt: str, key: str) -> None:
        self.text(checker_stand_in(prompt))

    def open_figures(self, *_: Any, **__: Any) -> None:
        """Show what was drawn with matplotlib alone, as a notebook does."""
        for fig in map(plt.figure, plt.get_fignums()):
            plt.close(fig)
            self.figure(fig, "A figure drawn by this cell.")

    def display(self, *values: Any) -> None:
        for value in values:
            pandas = sys.modules.get("pandas")
            if isinstance(value, Figure):
                plt.close(value)
                self.figure(value, "A figure drawn by this cell.")
            elif pandas and isinstance(value, pandas.DataFrame):
                self._table(value)
            elif type(value) in (list, tuple, dict, set):
                self.text(pformat(value, width=79, sort_dicts=False))
            else:
                self.text(repr(value))

    def _table(self, frame: Any) -> None:
        if self._room_for_a_figure():
            part = frame.iloc[:_ROWS, :_COLUMNS]
            rows = [["", *part.columns], *part.itertuples()]
            cells = [[f"{x:.6g}" if isinstance(x, float) else str(x) for x in row] for row in rows]
            note = "" if part.shape == frame.shape else "Of {:,} rows and {:,} columns."
            self.send("table", rows=cells, note=note.format(*frame.shape))

    def _caption(self, caption: str) -> None:
        if caption:
            self.send("caption", text=caption)

    def _room_for_a_figure(self) -> bool:
        self.figures += 1
        if self.shown and self.figures > _MOST_FIGURES:
            self._cut()
        return self.shown

    def _cut(self) -> None:
        self.send("warning", text="This cell has more output than the page will show.")
        self.shown = False


class Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, outputs: Outputs, kind: str) -> None:
        self.outputs, self.kind = outputs, kind

    def write(self, text: str) -> int:
        self.outputs.write(self.kind, text)
        return len(text)

    def close(self) -> None:
        """The cells after this one need it too."""


def picture(canvas: FigureCanvasAgg) -> dict[str, Any]:
    pixels = canvas.buffer_rgba()
    height, width, _ = pixels.shape or (0, 0, 0)
    shown = round(canvas.figure.get_figwidth() * PAGE_DPI)
    return {"pixels": pixels.cast("B"), "width": width, "height": height, "shownWidth": shown}


def view(frames: Frames, values: dict[str, Any], seed: int) -> dict[str, Any]:
    readout, code = frames.parts(frames.render(values, seed))
    alt = frames.describe(values, readout)
    return {**picture(frames.canvas), "readout": readout, "code": code, "alt": alt}
