"""Where the book's files are, and a one-page book for tests that must build or run something."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import yaml

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted((ROOT / "book").glob("*.ipynb"))
CHAPTERS = [path for path in NOTEBOOKS if path.name[0].isdigit()]
RELEASES = sorted(path.parent for path in ROOT.glob("tests/releases/*/program.py"))

_toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [_toc["root"], *(page["file"] for part in _toc["parts"] for page in part["chapters"])]

CELLS = [
    """\
import numpy as np
import poissonbook as pb
from poissonbook import plots
print("explosions:", len(pb.datasets.coal()))""",
    """\
t = np.linspace(0, 10, 200)
fig, ax = plots.figure(height=1.5)
ax.plot(t, 3 + 2 * np.sin(t))
plots.show(fig, "A wave.")""",
    """\
fig, ax = plots.figure(height=1.5)
ax.set(xlim=(0, 10), ylim=(0, 30))

@plots.explorer(ax, "A line.", slope=plots.Slider("Slope", [1.0, 2, 3]))
def line(ax, slope):
    ax.plot(t, min(slope, 3) * t)""",
]


def write_small_book(root):
    """The real settings around one short page. Returns that page's path."""
    (root / "book").mkdir(parents=True, exist_ok=True)
    for name in ("_config.yml", "book/references.bib"):
        if not (root / name).exists():
            shutil.copyfile(ROOT / name, root / name)
    (root / "_toc.yml").write_text("format: jb-book\nroot: book/small\n")
    cells = [nbformat.v4.new_markdown_cell("# A small book\n\nFirst words.")]
    cells += map(nbformat.v4.new_code_cell, CELLS)
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=kernel), root / "book/small.ipynb"
    )
    return root / "book/small.ipynb"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def environment(**settings):
    """This process's environment, less what would steer a build or a pytest of its own."""
    ours = ("BOOK_", "PYTEST_", "PYTHONPATH")
    return {k: v for k, v in os.environ.items() if not k.startswith(ours)} | settings


def run(*arguments, python=sys.executable, cwd=None, **settings):
    """Run Python with these arguments; `.stdout` of the result holds both of its streams."""
    return subprocess.run(
        [python, *map(str, arguments)],
        cwd=cwd,
        env=environment(**settings),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=900,
    )


def succeed(*arguments, **options):
    result = run(*arguments, **options)
    assert result.returncode == 0, result.stdout
    return result.stdout


def install_into(python, *requirements):
    if run("-m", "uv", "pip", "install", "--python", python, *requirements).returncode:
        succeed("-m", "pip", "--python", python, "install", *requirements)  # It may know a mirror.
