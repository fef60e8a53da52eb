"""Where a figure goes outside a notebook: the whole interface between `plots` and a site.

A build and a reader's page each implement `Outlet`, with the names in `__all__` and no others.
"""

import os
from collections.abc import Callable
from functools import cache
from importlib.metadata import entry_points
from typing import Protocol

from matplotlib.figure import Figure

from . import _display
from ._controls import Control, Curve, outline
from ._digest import DIGEST, digest
from ._display import PAGE_DPI, checker_stand_in, emit, emit_caption, pixels
from ._frames import Frames
from ._slider import Slider, page_values, stop_name

__all__ = [
    "DIGEST",
    "PAGE_DPI",
    "Control",
    "Curve",
    "Frames",
    "Outlet",
    "Slider",
    "checker_stand_in",
    "digest",
    "emit",
    "emit_caption",
    "outline",
    "page_values",
    "pixels",
    "stop_name",
    "use",
]


class Outlet(Protocol):
    """Copies of the book bring outlets of their own, so these methods and arguments must stay."""

    def figure(self, fig: Figure, alt: str, caption: str) -> None:
        """Show a finished figure."""

    def explorer(self, make: Callable[[], Frames], caption: str) -> None:
        """Show an explorer. `make` draws its axes, so call it only if they are to be seen."""

    def checker(self, prompt: str, key: str) -> None:
        """Show a box that checks an answer. `key` may end with a space and the answer's unit."""


def use(outlet: Outlet) -> None:
    """Send everything to `outlet` from now on."""
    _display.page = outlet


def current() -> Outlet | None:
    """The outlet in use. A build asks for its own by giving its kernels a folder for pictures."""
    if _display.page:
        return _display.page
    if "POISSONBOOK_PICTURES" in os.environ and _display.in_notebook():
        return _of_the_build()
    return None


@cache
def _of_the_build() -> Outlet:
    return entry_points(group="poissonbook.outlets")["build"].load()()
