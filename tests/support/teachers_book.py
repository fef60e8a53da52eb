"""A teacher's own one-page book, for the tests of Python in the page."""

import nbformat

from project import succeed, write_small_book

CELLS = [
    """\
import numpy as np
import poissonbook as pb
from poissonbook import plots
rng = np.random.default_rng(1)
rate = 3""",
    'print("first draw:", rng.integers(1000))',
    'print("second draw:", rng.integers(1000), "at rate", rate)',
    'print("needed by none:", open("marks.csv").read().strip())',
    """\
fig, ax = plots.figure(height=1.5)
ax.set(xlim=(0, 10), ylim=(-1, 1))

@plots.explorer(
    ax, "Ticks.",
    keep=plots.Slider("Kept", [0.2, 0.6, 1.0]),
    rows=plots.Slider("Rows", [1, 2, 4], value=1),
    colour=plots.Slider("Colour", ["red", "blue"]),
)
def ticks(ax, keep, rows, colour, rng):
    events = pb.thin(pb.sample_top_down(rate, (0, 10), rng=rng), keep, rng=rng)
    plots.raster(ax, events, color=colour, height=rows / 4)
    return " ".join(f"{t:.2f}" for t in events.times[:8])""",
    """\
fig, ax = plots.figure(height=1.5)
ax.set(xlim=(0, 1), ylim=(0, 3))

@plots.explorer(ax, "A line.", slope=plots.Slider("Slope", [1.0, 2, 3]))
def line(ax, slope):
    ax.plot([0, 1], [0, slope])""",
]


PROBLEM = """\
:::{exercise}
:label: ex-more
Add one to the rate.
:::"""
SOLUTION = """\
:::{solution} ex-more
:class: dropdown
It is this.
:::"""
# After the cells: an empty one for a problem, a folded solution, and one that uses the solution.
ENDING = ["", "more = rate + 1", 'print("one more:", more)']


def _ending():
    new = nbformat.v4
    workspace, solution, last = ENDING
    return [
        new.new_markdown_cell(PROBLEM),
        new.new_code_cell(workspace, id="workspace-1", metadata={"tags": ["workspace"]}),
        new.new_markdown_cell(SOLUTION),
        new.new_code_cell(solution, id="solution", metadata={"tags": ["solution"]}),
        new.new_code_cell(last, id="last"),
    ]


def build_teachers_book(root, cells=CELLS, ids=None):
    """Returns the site's folder. The page is book/small.html."""
    path = write_small_book(root)
    notebook = nbformat.read(path, as_version=4)
    ids = ids or [f"c{k}" for k in range(len(cells))]
    notebook.cells[1:] = [
        nbformat.v4.new_code_cell(code, id=id) for code, id in zip(cells, ids, strict=True)
    ]
    if cells is CELLS:
        notebook.cells += _ending()
    nbformat.write(notebook, path)
    (root / "book/marks.csv").write_text("7,8,9\n")
    (root / "book/private.csv").write_text("a secret\n")
    succeed("-m", "poissonbook", "build", root)
    return root / "_build/html"
