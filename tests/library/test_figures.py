"""The shared plots, the digest that stands for a figure, and explorers in both of their forms."""

import json
from io import BytesIO

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.collections import PathCollection
from PIL import Image

import poissonbook as pb
from poissonbook import plots
from poissonbook.plots._digest import digest
from poissonbook.plots._explorer import widget
from poissonbook.plots._frames import Frames
from poissonbook.plots._slider import page_values
from poissonbook_site.notebooks.pictures import markup

T = np.linspace(0, 1, 50)
AWKWARD = '<b onclick="x()">R&D</b>'


@pytest.fixture
def ax():
    fig, ax = plots.figure(height=1.5)
    ax.set(xlim=(0, 1), ylim=(0, 4))
    yield ax
    plt.close(fig)


@pytest.fixture
def pictures(tmp_path, monkeypatch):
    monkeypatch.setenv("POISSONBOOK_PICTURES", str(tmp_path))
    monkeypatch.setenv("POISSONBOOK_PICTURES_URL", "")
    return tmp_path


def test_the_time_plots_draw_their_data(ax):
    events = pb.Events([1, 2, 4], (0, 5))
    plots.staircase(ax, events)
    plots.raster(ax, [events, events[:1]], height=1)
    plots.rate_curve(ax, lambda t: 2 * t, (0, 5))
    stairs, ticks, curve = (line.get_xydata() for line in ax.lines)
    assert stairs.tolist() == [[0, 0], [1, 1], [2, 2], [4, 3], [5, 3]]
    assert ticks[::3].tolist() == [[1, -0.5], [2, -0.5], [4, -0.5], [1, 0.5]]
    np.testing.assert_allclose(curve[:, 1], 2 * curve[:, 0])


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax, y: ax.plot(T, y),
        lambda ax, y: ax.scatter(T, y),
        lambda ax, y: ax.bar(T, y),
        lambda ax, y: ax.stairs(y),
        lambda ax, y: ax.vlines(T, 0, y),
        lambda ax, y: ax.fill_between(T, y),
        lambda ax, y: ax.imshow(y.reshape(5, 10)),
        lambda ax, y: ax.pcolormesh(y.reshape(5, 10)),
    ],
)
def test_the_digest_sees_a_change_of_data_but_not_of_rounding(ax, draw):
    def of(y):
        ax.clear()
        draw(ax, y)
        return digest([ax])

    y = 1 + T**2
    assert of(y) == of(y * (1 + 1e-13))
    assert of(y) != of(1.02 * y)
    assert of(y) != of(y[::-1])


@pytest.mark.parametrize("method", ["plot", "scatter", "bar", "fill_between"])
def test_the_digest_sees_a_change_along_x(ax, method):
    def of(x):
        ax.clear()
        getattr(ax, method)(x, 1 + T**2)
        return digest([ax])

    assert of(T) == of(T * (1 + 1e-13))
    assert of(T) != of(T + 0.02)


def test_a_figure_is_shown_even_if_it_cannot_be_summarised(monkeypatch):
    shown = []
    monkeypatch.setattr("poissonbook.plots._display.in_notebook", lambda: True)
    monkeypatch.setattr("poissonbook.plots._display.emit", lambda bundle, *_: shown.append(bundle))
    # As if matplotlib had renamed the private attribute in which it keeps 3-D points.
    monkeypatch.setattr("poissonbook.plots._digest.Path3DCollection", PathCollection)
    fig, (left, right) = plots.figure(1, 2, height=1.5)
    left.scatter(T, T)
    right.plot(T, T)
    plots.show(fig, "Two panels.")
    assert Image.open(BytesIO(shown[0]["image/png"])).width > 100
    first, second = shown[0]["text/x-digest"].splitlines()
    assert "not summarised" in first and "_offsets3d" in first
    assert second.startswith("axes 2: lines (50 ")


def dots(ax, level, shape, rng):
    ax.plot(rng.random(5), np.full(5, level), shape)
    return f"Level {level:g}."


def frames_of(ax, draw=dots, label="Level", alt="Dots."):
    sliders = {
        "level": plots.Slider(label, [1.0, 2, 3]),
        "shape": plots.Slider("Shape", ["o", "x"]),
    }
    return Frames([ax], draw, alt, sliders)


def test_a_view_depends_on_its_values_and_seed_alone(ax):
    frames = frames_of(ax)
    first = frames.picture(frames.first)[0]
    assert frames.picture({"level": 1.0, "shape": "o"})[0] != first
    assert frames.picture(frames.first, seed=1)[0] != first
    assert frames.picture(frames.first)[0] == first
    assert not ax.lines


def test_axes_may_not_move_with_a_slider(ax):
    frames = frames_of(ax, lambda ax, level, shape: ax.set_ylim(0, level))
    with pytest.raises(ValueError, match="changed an axis limit"):
        frames.picture({"level": 3.0, "shape": "o"})


def test_the_site_gets_a_picture_for_every_position(ax, pictures):
    page = BeautifulSoup(markup(frames := frames_of(ax)), "html.parser")
    views = json.loads(page.select_one(".explorer")["data-views"])
    assert len({view["src"] for view in views}) == 6
    assert page.img["alt"] == "Dots. Level: 2; Shape: x. Level 2."
    stored = Image.open(pictures / views[4]["src"]).convert("RGB")
    assert stored.tobytes() == frames.picture({"level": 3.0, "shape": "o"})[0].tobytes()
    assert [path.stem for path in pictures.glob("*.svg")] == [page.img["src"].split(".")[0]]


def test_text_stays_text(ax, pictures):
    frames = frames_of(ax, lambda ax, level, shape: AWKWARD, label=AWKWARD, alt=AWKWARD)
    page = BeautifulSoup(markup(frames), "html.parser")
    assert not page.select("b, [onclick]")
    assert page.input["aria-label"] == page.select_one("[aria-live]").text == AWKWARD
    assert "<" not in widget(frames).children[-1].value


def test_live_controls_have_fine_steps_and_a_new_sample(ax):
    level, _, sampling, image, caption = widget(frames_of(ax)).children
    button, seed = sampling.children
    seen = [bytes(image.value)]
    level.value = 2.4
    seen.append(bytes(image.value))
    button.click()
    assert len({*seen, bytes(image.value)}) == 3
    assert caption.value == "Level 2.4."
    assert Image.open(BytesIO(image.value)).width == 1080
    assert seed.value == 1
    seed.value = 0
    assert bytes(image.value) == seen[-1]


@pytest.mark.parametrize(
    "stops", [[0.0, 1], [1, 2, 4], [5, 200], [-1.0, 0.25, 3], [1e-3, 0.01, 0.1, 1], [0.1, 0.3, 0.7]]
)
def test_in_the_page_a_slider_is_fine_and_keeps_its_stops(stops):
    values = page_values(plots.Slider("Stop", stops))
    assert values == sorted(set(values)) and set(stops) <= set(values)
    assert (values[0], values[-1]) == (stops[0], stops[-1])
    if isinstance(stops[0], int):
        assert {type(value) for value in values} == {int}
        assert len(values) >= min(60, stops[-1] - stops[0] + 1)
    else:
        assert 60 <= len(values) <= 200
    assert page_values(plots.Slider("Stop", stops, fine=False)) == stops


def test_a_curve_and_a_text_box_work_in_a_notebook_and_store_one_view(ax, pictures):
    def draw(ax, heights, name):
        if name == "bad":
            raise ValueError("Not <that> name.")
        ax.set_ylim(0, max(heights))
        ax.plot(heights)
        return f"Up to {max(heights)}.\n\nprint({name!r})"

    controls = {"heights": plots.Curve("Curve", [1, 2], top=5), "name": plots.TextBox("Name", "a")}
    frames = Frames([ax], draw, "A curve.", controls)
    (view,) = json.loads(BeautifulSoup(markup(frames), "html.parser").div["data-views"])
    assert (view["readout"], view["code"]) == ("Up to 2.0.", "print('a')")
    curve, name, image, caption = widget(frames).children
    before = bytes(image.value)
    curve.children[1].children[0].value = 4
    assert caption.value.startswith("Up to 4.0.<pre") and bytes(image.value) != before
    name.value = "bad"
    assert caption.value.endswith("Not &lt;that&gt; name.")
    with pytest.raises(ValueError, match="heights from 0 to top"):
        plots.Curve("Curve", [1, 6], top=5)


def test_mistaken_declarations_are_refused(ax):
    with pytest.raises(ValueError, match="two or more different stops"):
        plots.Slider("Rate", [1, 1])
    with pytest.raises(ValueError, match="must be one of the stops"):
        plots.Slider("Rate", [1, 2], value=3)
    with pytest.raises(TypeError, match="name=Slider"):
        plots.explorer(ax, "Dots.", level=(0, 1))
    with pytest.raises(RuntimeError, match="needs a notebook"):
        plots.explorer(ax, "Dots.", level=plots.Slider("Level", [1, 2]))(dots)
    many = dict.fromkeys("ab", plots.Slider("Stop", range(30)))
    with pytest.raises(ValueError, match="900 pictures, over 500"):
        markup(Frames([ax], lambda ax, a, b: None, "Nothing.", many))
