"""Explorers: one declaration serves a notebook, the site's stored pictures and the live page."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, TypeVar

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from . import _display, _outlet
from ._controls import Control, Curve, TextBox
from ._frames import Frames
from ._slider import stop_name

Draw = TypeVar("Draw", bound=Callable[..., Any])


def explorer(
    axes: Axes | Sequence[Axes], alt: str, /, **sliders: Control | str
) -> Callable[[Draw], Draw]:
    """Decorate a drawing function to show it with sliders. This needs a notebook.

    The function receives the axes, then each slider's value by name. If it has an argument `rng`,
    that is a generator seeded alike for every view. It may return a sentence to go under the
    picture. It adds data and nothing else: limits, labels and titles are set beforehand, and
    whatever is labelled in the first view makes up the legend. ::

        fig, ax = plots.figure()
        ax.set(xlim=(0, 10), ylim=(0, 60), xlabel="time", ylabel="count")

        @plots.explorer(ax, "A staircase.", rate=plots.Slider("Rate", [1.0, 2, 4]))
        def draw(ax, rate, rng):
            events = pb.thin(pb.sample_top_down(4, (0, 10), rng=rng), rate / 4, rng=rng)
            plots.staircase(ax, events)
            return f"{len(events)} events."

    ``caption="..."`` puts plain text beneath the explorer. The site holds a picture for every
    combination of stops, and allows 500 for one explorer. A link to a view goes by the function's
    name.

    With a :class:`Curve` or a :class:`TextBox` among the controls, the site stores the first view
    alone. The function may then set limits too, and what it returns after a blank line is shown
    as code. If it raises a `ValueError`, the reader sees the message.
    """
    # Not an argument of its own, since a slider may be named `caption` too.
    caption = str(sliders.pop("caption")) if isinstance(sliders.get("caption"), str) else ""
    controls = {name: slider for name, slider in sliders.items() if isinstance(slider, Control)}
    if not controls or len(controls) < len(sliders):
        raise TypeError(f"explorer needs one or more controls as name=Slider(...), got {sliders}")

    def declare(draw: Draw) -> Draw:
        outlet = _outlet.current()
        if not (outlet or _display.in_notebook()):
            raise RuntimeError("an explorer needs a notebook: start one with `poissonbook lab`")
        panels: list[Any] = np.ravel(np.array(axes, dtype=object)).tolist()
        plt.close(panels[0].figure)
        if outlet:
            outlet.explorer(lambda: Frames(panels, draw, alt, controls), caption)
            return draw
        frames = Frames(panels, draw, alt, controls)
        texts = _display.stand_ins(f"Explorer: {alt}", frames.summary())
        _display.emit(_display.view_of(widget(frames)) | texts)
        _display.emit_caption(caption)
        return draw

    return declare


def widget(frames: Frames) -> Any:
    """The explorer in a notebook: ipywidgets that redraw through the kernel."""
    import ipywidgets as widgets

    width = f"{frames.figure.get_figwidth() * _display.PAGE_DPI:.0f}px"
    image = widgets.Image(format="png", layout={"width": width, "max_width": "100%"})
    caption = widgets.HTML()
    seed = widgets.BoundedIntText(0, max=10**9, description="Seed", layout={"width": "13em"})
    controls = {name: _control(control, width) for name, control in frames.sliders.items()}

    def redraw(_: Any = None) -> None:
        values = {name: control.value for name, control in controls.items()}
        try:
            picture, readout = frames.picture(values, seed.value)
        except Exception as error:  # A callback's traceback goes to a log that few readers find.
            caption.value = escape(f"This view could not be drawn: {error}")
            if isinstance(error, ValueError) and not frames.stored:
                return
            raise
        sentence, code = map(escape, frames.parts(readout))
        image.value = _display.png(picture)
        caption.value = sentence + (code and f'<pre style="line-height: 1.3">{code}</pre>')

    for control in (*controls.values(), seed):
        control.observe(redraw, "value")
    button = widgets.Button(description="New sample")
    button.on_click(lambda _: setattr(seed, "value", seed.value + 1))
    redraw()
    sampling = [widgets.HBox([button, seed])] if frames.random else []
    return widgets.VBox([*controls.values(), *sampling, image, caption])


def _control(control: Control, width: str) -> Any:
    """A widget whose `value` is what the drawing function receives."""
    import ipywidgets as widgets
    from traitlets import Tuple

    look = {"description": control.label, "style": {"description_width": "16em"}}
    look["layout"] = {"width": width, "max_width": "98%"}
    if isinstance(control, TextBox):
        return widgets.Text(
            control.value, placeholder=control.hint, continuous_update=False, **look
        )
    if not isinstance(control, Curve):
        options = [(stop_name(value), value) for value in control.fine_values]
        return widgets.SelectionSlider(options=options, value=control.value, **look)
    upright = {"max": control.top, "step": control.top / 100, "orientation": "vertical"}
    points = [widgets.FloatSlider(y, **upright) for y in control.value]
    box = widgets.VBox([widgets.HTML(escape(control.label)), widgets.HBox(points)])
    box.add_traits(value=Tuple(default_value=control.value))
    for point in points:
        point.observe(lambda _: setattr(box, "value", tuple(p.value for p in points)), "value")
    return box
