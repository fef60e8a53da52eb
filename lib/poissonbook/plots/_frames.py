"""Drawing an explorer's views quickly: the axes once, and only the data for each view."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ._controls import Control
from ._digest import digest
from ._display import pixels
from ._slider import Slider, stop_name
from ._style import legend


class Frames:
    """A drawing function, its axes and its controls."""

    def __init__(
        self, axes: list[Axes], draw: Callable[..., Any], alt: str, sliders: dict[str, Control]
    ) -> None:
        self.axes, self.draw, self.alt, self.sliders = axes, draw, alt, sliders
        self.name = getattr(draw, "__name__", "")
        self.figure = cast(Figure, axes[0].get_figure(root=True))
        self.canvas = FigureCanvasAgg(self.figure)
        self.first = {name: slider.value for name, slider in sliders.items()}
        # Sliders have few enough views to store, and to choose the limits for beforehand.
        self.stored = all(isinstance(slider, Slider) for slider in sliders.values())
        self.random = "rng" in inspect.signature(draw).parameters
        with self._drawn(self.first, 0):  # The first view settles the legend, limits and layout.
            legend(self.figure)
            self.canvas.draw()
            self.figure.set_layout_engine("none")
            for ax in axes:
                ax.set_autoscale_on(False)
        self._draw_background([])

    def render(self, values: dict[str, Any], seed: int = 0) -> str:
        """Put one view on the canvas; return the sentence that goes under it."""
        with self._drawn(values, seed) as (artists, readout):
            if self._furniture() != self.fixed:
                if self.stored:
                    raise ValueError(
                        f"the drawing function changed an axis limit, label or title at {values}; "
                        "set those before it, and return changing text as a string"
                    )
                self._draw_background(artists)
            self.canvas.restore_region(self.background)
            for artist in sorted(artists, key=Artist.get_zorder):
                self.figure.draw_artist(artist)
            return readout

    def picture(self, values: dict[str, Any], seed: int = 0) -> tuple[Image.Image, str]:
        readout = self.render(values, seed)
        return pixels(self.canvas), readout

    @contextmanager
    def at_first_view(self) -> Iterator[Figure]:
        """The figure with the first view on it, to be saved in another format."""
        with self._drawn(self.first, 0):
            yield self.figure

    def describe(self, values: dict[str, Any], readout: str) -> str:
        """The alt text of one view."""
        settings = "; ".join(f"{s.label}: {stop_name(values[k])}" for k, s in self.sliders.items())
        return f"{self.alt} {settings}. {readout}".strip()

    def parts(self, readout: str) -> tuple[str, str]:
        """The sentence under a view, and any lines of code that follow it."""
        sentence, _, code = (readout, "", "") if self.stored else readout.partition("\n\n")
        return sentence, code

    def summary(self) -> str:
        """The digest of the first view, and of both ends of each slider."""
        stops = {k: s.values for k, s in self.sliders.items() if isinstance(s, Slider)}
        ends = [self.first | {k: values[i]} for k, values in stops.items() for i in (0, -1)]
        lines = []
        for values in [self.first, *(end for end in ends if end != self.first)]:
            with self._drawn(values, 0) as (_, readout):
                settings = ", ".join(f"{k}={stop_name(v)}" for k, v in values.items())
                lines += [f"{settings}: {readout}".strip(), *digest(self.axes)]
        return "\n".join(lines)

    @contextmanager
    def _drawn(self, values: dict[str, Any], seed: int) -> Iterator[tuple[list[Artist], str]]:
        """Add one view's artists to the axes, and take them off again afterwards."""
        before = {artist for ax in self.axes for artist in ax.get_children()}
        containers = [list(ax.containers) for ax in self.axes]

        def added() -> list[Artist]:
            return [a for ax in self.axes for a in ax.get_children() if a not in before]

        for ax in self.axes:
            ax.set_prop_cycle(None)
        # Every view starts from the same random numbers, so points do not jump about.
        extra = {"rng": np.random.default_rng(seed)} if self.random else {}
        try:
            readout = self.draw(*self.axes, **values, **extra)
            yield added(), readout if isinstance(readout, str) else ""
        finally:
            for artist in added():
                artist.remove()
            for ax, kept in zip(self.axes, containers, strict=True):
                ax.containers[:] = kept

    def _draw_background(self, without: list[Artist]) -> None:
        for artist in without:
            artist.set_animated(True)  # Which leaves it out of a draw of the whole figure.
        self.canvas.draw()
        self.background = self.canvas.copy_from_bbox(self.figure.bbox)
        self.fixed = self._furniture()

    def _furniture(self) -> list[Any]:
        return [
            (a.get_xlim(), a.get_ylim(), a.get_xlabel(), a.get_ylabel(), a.get_title("left"))
            for a in self.axes
        ]
