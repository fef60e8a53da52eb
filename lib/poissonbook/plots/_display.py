"""A notebook's outputs: pictures, captions, widgets, and the text that is stored in their place."""

from html import escape
from io import BytesIO
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from ._digest import DIGEST

PAGE_DPI = 100  # Pixels of the page for each inch of a figure.

# What `_outlet.use` was given. Copies of the book that have a kernel of their own set it directly.
page: Any = None


def emit_caption(caption: str) -> None:
    """An output of its own, so that it is alike under a picture, a widget and a stand-in."""
    if caption:
        # The last two classes keep MathJax from reading a pair of dollar signs as a formula.
        markup = f'<p class="book-caption tex2jax_ignore mathjax_ignore">{escape(caption)}</p>'
        emit({"text/html": markup, "text/plain": fill(caption, 88)})


def in_notebook() -> bool:
    try:
        from IPython import get_ipython
    except ImportError:
        return False
    return hasattr(get_ipython(), "kernel")


def stand_ins(description: str, summary: str) -> dict[str, str]:
    """What a stored chapter keeps in place of a picture: words for readers, numbers for nbval."""
    return {
        "text/plain": fill(f"[Run the notebook to draw this. {description}]", 88),
        DIGEST: summary,
    }


def checker_stand_in(prompt: str) -> str:
    return f"[Run the notebook to check this. {prompt}.]"


def emit(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import display

    display(bundle, metadata=metadata, raw=True)


def view_of(widget: Any) -> dict[str, Any]:
    """The output that shows a widget. It is spelt out, as ipywidgets 7 has no method for it."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}


def pixels(canvas: FigureCanvasAgg) -> Image.Image:
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def png(image: Image.Image) -> bytes:
    image.save(buffer := BytesIO(), format="PNG", compress_level=1)
    return buffer.getvalue()
