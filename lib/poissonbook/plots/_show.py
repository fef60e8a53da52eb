"""Showing a finished figure."""

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from . import _display, _outlet
from ._digest import digest


def show(fig: Figure, alt: str, *, caption: str = "") -> None:
    """Display a figure in a notebook, with `alt` as its description for those who cannot see it.

    `caption` is plain text to go beneath it. Outside a notebook this is ``plt.show()``.
    """
    outlet = _outlet.current()
    if not (outlet or _display.in_notebook()):
        plt.show()
        return
    plt.close(fig)  # Or the notebook would show it a second time.
    if outlet:
        outlet.figure(fig, alt, caption)
        return
    texts = _display.stand_ins(f"Figure: {alt}", "\n".join(digest(fig.axes)))
    canvas = FigureCanvasAgg(fig)
    canvas.draw()
    picture = _display.png(_display.pixels(canvas))
    details = {"width": round(fig.get_figwidth() * _display.PAGE_DPI), "alt": alt}
    _display.emit({"image/png": picture, **texts}, {"image/png": details})
    _display.emit_caption(caption)
