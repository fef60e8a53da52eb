"""A chapter's figures, explorers and answer boxes as the site shows them: HTML and picture files.

This is the `Outlet` of `plots` in the chapter's kernel, while a build runs it.
"""

import hashlib
import inspect
import json
import os
from collections.abc import Callable
from contextlib import suppress
from html import escape
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from poissonbook.plots._outlet import (
    PAGE_DPI,
    Frames,
    Outlet,
    Slider,
    emit,
    emit_caption,
    outline,
    pixels,
    stop_name,
)

_MAX_FRAMES = 500


def outlet() -> Outlet:
    """The entry point by which `plots` finds this module, in a kernel that a build has started."""
    if root := os.environ.get("POISSONBOOK_ROOT"):  # Set only by a copy's own machinery.
        from ..building.own_machinery import own_outlet

        return own_outlet(Path(root)) or Pictures()
    return Pictures()


class Pictures:
    def figure(self, fig: Figure, alt: str, caption: str) -> None:
        canvas = FigureCanvasAgg(fig)
        canvas.draw()
        source = publish(pixels(canvas))
        emit({"text/html": f'<div class="book-figure">{image_tag(fig, source, alt)}</div>'})
        keep_for_print(fig, source)
        emit_caption(caption)

    def explorer(self, make: Callable[[], Frames], caption: str) -> None:
        emit({"text/html": _markup_or_last(make())})
        emit_caption(caption)

    def checker(self, prompt: str, key: str) -> None:
        form = (
            f'<form class="checker" data-key="{escape(key)}"><label><span>{escape(prompt)}</span>'
            '<input type="text" autocomplete="off" spellcheck="false" disabled></label>'
            '<button disabled>Check</button><p role="status"></p>'
            "<noscript><p>Checking an answer needs JavaScript.</p></noscript></form>"
        )
        emit({"text/html": form})


def _markup_or_last(frames: Frames) -> str:
    """For a preview, keep the last run's views if the code, the first view and the ends are alike.

    That is evidence and not proof, so a build for publishing draws them all.
    """
    picture, _ = frames.picture(frames.first)
    kept = Path(os.environ["POISSONBOOK_PICTURES"], Path(publish(picture)).stem + ".json")
    try:
        code = inspect.getsource(frames.draw)
    except (OSError, TypeError):
        return markup(frames)
    signs = repr([code, frames.alt, outline(frames.sliders, frames.random), frames.summary()])
    if os.environ.get("POISSONBOOK_PREVIEW"):
        with suppress(OSError, ValueError):
            last = json.loads(kept.read_bytes())
            if last["signs"] == signs:
                return last["markup"]
    made = markup(frames)
    kept.write_text(json.dumps({"signs": signs, "markup": made}), encoding="utf-8")
    return made


def markup(frames: Frames) -> str:
    """Draw every view ahead; return the HTML that the site's `explorer.js` brings to life."""
    sliders = [s for s in frames.sliders.values() if isinstance(s, Slider) and frames.stored]
    stops = [slider.values for slider in sliders] or [[value] for value in frames.first.values()]
    if (n := np.prod([len(values) for values in stops])) > _MAX_FRAMES:
        raise ValueError(f"these sliders make {n} pictures, over {_MAX_FRAMES}; use fewer stops")
    grid = [dict(zip(frames.sliders, values, strict=True)) for values in product(*stops)]
    views = []
    for values in grid:
        picture, readout = frames.picture(values)
        readout, code = frames.parts(readout)
        alt = frames.describe(values, readout)
        views.append({"src": publish(picture), "alt": alt, "readout": readout, "code": code})
    first = views[grid.index(frames.first)]
    with frames.at_first_view() as figure:
        keep_for_print(figure, first["src"])
    # The longest sentence lies unseen beneath the current one, so the page never changes height.
    longest = max((view["readout"] for view in views), key=len)
    readout = (
        f'<p class="explorer-readout"><span aria-live="polite">{escape(first["readout"])}</span>'
        f'<span aria-hidden="true">{escape(longest)} 0000</span></p>'
    )
    code = escape(first["code"])
    code = code and f'<pre class="explorer-code" tabindex="0">{code}</pre>'
    return (
        f'<div class="explorer" role="group" aria-label="Explorer" '
        f'data-name="{escape(frames.name)}" '
        f'data-outline="{escape(json.dumps(outline(frames.sliders, frames.random)))}" '
        f'data-views="{escape(json.dumps(views, ensure_ascii=False))}">'
        f"{image_tag(frames.figure, first['src'], first['alt'])}{readout if longest else ''}"
        f"{''.join(map(_control, sliders))}{code}"
        "<noscript><p>The sliders need JavaScript. This is the first view.</p></noscript></div>"
    )


def _control(slider: Slider) -> str:
    names, current = list(map(stop_name, slider.values)), escape(stop_name(slider.value))
    return (
        f"<label><span>{escape(slider.label)}</span>"
        f'<input type="range" min="0" max="{len(names) - 1}" step="1" autocomplete="off" disabled '
        f'value="{slider.values.index(slider.value)}" aria-label="{escape(slider.label)}" '
        f'aria-valuetext="{current}" data-stops="{escape(json.dumps(names))}">'
        f'<span class="explorer-value" aria-hidden="true">{current}</span></label>'
    )


def publish(image: Image.Image) -> str:
    """Write a picture for the site; return its address.

    Named by its pixels, it never goes stale, and one from the last run is not encoded again.
    """
    name = hashlib.sha256(repr(image.size).encode() + image.tobytes()).hexdigest()[:12] + ".webp"
    _save(name, lambda path: image.save(path, format="WEBP", lossless=True, method=1, quality=25))
    return os.environ["POISSONBOOK_PICTURES_URL"] + name


def keep_for_print(fig: Figure, source: str) -> None:
    """Beside the picture at `source`, put the same figure as vectors, for the PDF."""
    _save(f"{Path(source).stem}.svg", lambda path: fig.savefig(path, format="svg", dpi=300))


def _save(name: str, write: Callable[[Path], object]) -> None:
    path = Path(os.environ["POISSONBOOK_PICTURES"], name)
    if not path.exists():
        partial = path.with_name("partial")  # The kernel may be stopped at any moment.
        write(partial)
        partial.rename(path)


def image_tag(fig: Figure, source: str, alt: str) -> str:
    """The stated size lets the page keep room for the picture before it loads."""
    width, height = (round(side * PAGE_DPI) for side in fig.get_size_inches())
    return f'<img src="{escape(source)}" alt="{escape(alt)}" width="{width}" height="{height}">'
