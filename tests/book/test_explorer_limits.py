"""An explorer's axes are fixed, so it must say when a new sample runs off them."""

import re
from itertools import product

import numpy as np
import pytest
from matplotlib.lines import Line2D
from matplotlib.patches import StepPatch

from native import code_of, ran, with_what_they_need
from project import CHAPTERS

pytestmark = pytest.mark.slow

SAID = re.compile(r"[Oo]ff the (top|chart)|leav(es|ing) the (chart|picture)")
# A ruined firm's last step may end below the chart, and the sentence counts the ruined.
MAY_FALL = {"ruin_and_premium"}
# Views that do run off. Most are rare, and a sweep of a few seeds would miss them.
KNOWN = {
    "three_views": (37, {"rate": 5.0}),
    "swinging_rate": (10, {"level": 4.0, "amplitude": 0.0, "period": 1.0}),
    "hazards": (2, {"shape": 0.5}),
    "genealogy": (67, {"weight": 0.7, "tau": 1}),
    "families": (6, {"kappa": 5.0, "mu": 24.0, "omega": 0.01}),
    "ruin_and_premium": (6, {"premium": 1.5, "law": "heavy tail"}),
    "sequence": (2, {"productivity": 0.025, "p": 1.4}),
    "lagging": (5, {"tau": 0.5, "kind": "fixed"}),
}


def samples_anew(source):
    return "@plots.explorer" in source and re.search(r"^def \w+\(.*\brng\):", source, re.MULTILINE)


def strays(frames, values, seed):
    """The points of lines and bars that lie above or below their axes, and the view's sentence."""
    found = set()
    with frames._drawn(values, seed) as (artists, readout):
        for artist in artists:
            if not isinstance(artist, Line2D | StepPatch) or artist.axes.get_aspect() != "auto":
                continue  # A map is meant to show only its window.
            to_axes = artist.get_transform() - artist.axes.transAxes
            x, y = to_axes.transform(artist.get_path().vertices).T
            out = (y > 1.001) | ((y < -0.001) & (frames.name not in MAY_FALL))
            found |= set(np.round(x + 1j * y, 6)[out & (x > 0.001) & (x < 0.999)])
    return found, readout


def explorers(path):
    return ran(with_what_they_need(code_of(path), samples_anew))


def test_descendants_off_the_top_are_counted():
    (path,) = [path for path in CHAPTERS if path.name.startswith("06")]
    with explorers(path) as (genealogy, _):
        said = genealogy().render({"weight": 0.7, "tau": 1}, seed=67)
    assert said.endswith("Off the top of the picture: 14 of them.")


@pytest.mark.full
@pytest.mark.parametrize("path", [p for p in CHAPTERS if p.name[:2] != "11"], ids=lambda p: p.stem)
def test_a_sample_that_leaves_the_axes_is_mentioned(path):
    unsaid = []
    with explorers(path) as makers:
        for frames in filter(lambda frames: frames.random, (make() for make in makers)):
            ends = [(slider.values[0], slider.values[-1]) for slider in frames.sliders.values()]
            for corner in product(*ends):
                values = dict(zip(frames.sliders, corner, strict=True))
                views = [strays(frames, values, seed) for seed in (1, 2, 3)]
                theory = set.intersection(*(found for found, _ in views))  # Alike at any seed.
                if any(found - theory and not SAID.search(said) for found, said in views):
                    unsaid.append((frames.name, values))
            if frames.name in KNOWN:
                seed, values = KNOWN[frames.name]
                found, said = strays(frames, values, seed)
                assert found and SAID.search(said), frames.name
    assert unsaid == []
