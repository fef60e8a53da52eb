"""The package, installed outside the checkout into clean environments. These tests download."""

import os
import shutil
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

from live_page import go_live, run_cell, unfold_everything
from poissonbook import plots
from poissonbook_site.course.edition import BESIDE_TEXT
from project import NOTEBOOKS, ROOT, install_into, run, succeed, write_small_book
from servers import jupyterlab, started

pytestmark = pytest.mark.full

PACKAGED = ("pyproject.toml", "README.md", ".gitignore", *BESIDE_TEXT)
USE_THE_LIBRARY = """
import sys
import poissonbook as pb
assert pb.__file__.startswith(sys.prefix), pb.__file__
for name in sorted(set(pb.datasets.__all__) - {"credit", "path"}):
    assert len(getattr(pb.datasets, name)()) and "Licence" in pb.datasets.credit(name)
assert (pb.datasets.path("coal").parent / "licences/GPL-3.txt").exists()
open("times.csv", "w").write("when\\n2024-03-01 10:00\\n2024-03-01 16:00\\n")
day = pb.read_events("times.csv", time="when", window=("2024-03-01", "2024-03-02"), unit="hour")
pb.plots.raster(pb.plots.figure()[1], day)
print(day.times, f"{pb.fit_poisson(pb.datasets.coal()).model.rate * 112:.0f}")
"""

SECTION = """\
## My own section

As {prf:ref}`thm-pasta` says, and {numref}`sec-top-down` does not.

::::{admonition} Problem 4.99 (Mine)
:class: problem

What is a third?
::::"""
EXPLORER = """\
fig, ax = plots.figure(height=1.5)
ax.set(xlim=(0, 10), ylim=(-1, 1))

@plots.explorer(ax, "My ticks.", rate=plots.Slider("My rate", [1.0, 2, 4]))
def my_ticks(ax, rate, rng):
    plots.raster(ax, pb.sample_top_down(rate, (0, 10), rng=rng))"""


def fetch(url):
    with build_opener(ProxyHandler({})).open(url, timeout=60) as response:
        return response.read().decode()


def pins(path):
    return [line for line in path.read_text().splitlines() if "==" in line]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working tree, as a repository of its own."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("lib", "publishing", "book", "binder"):
        shutil.copytree(ROOT / name, folder / name)
    for name in PACKAGED:
        shutil.copyfile(ROOT / name, folder / name)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["-c", "commit.gpgsign=false", "commit", "-m", "all"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    return folder


def new_environment(folder):
    succeed("-m", "venv", "--without-pip", folder / "env")
    return folder / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(requirement, folder):
    """A new environment with `requirement` at the pinned versions. Returns its Python."""
    python = new_environment(folder)
    (folder / "pins.txt").write_text("\n".join(pins(ROOT / "requirements.txt")))
    install_into(python, "--constraint", folder / "pins.txt", requirement)
    return python


def check_library_and_copy(python, folder):
    assert succeed("-c", USE_THE_LIBRARY, python=python, cwd=folder).endswith("[10. 16.] 191\n")
    succeed("copy", "mine", python=python.with_name("poissonbook"), cwd=folder)
    for path in [*NOTEBOOKS, ROOT / "_config.yml"]:
        assert (folder / "mine" / path.relative_to(ROOT)).read_bytes() == path.read_bytes()


def check_a_course(python, folder, visit):
    """Three chapters, with a new section, explorer and problem: built, served and run."""
    command = python.with_name("poissonbook")
    succeed("copy", "course", "--chapters", "1,3,4", python=command, cwd=folder)
    path = folder / "course/book/04-superposition-thinning.ipynb"
    notebook = nbformat.read(path, as_version=4)
    checker = f'plots.checker("4.99", "{plots.seal(1 / 3)}")'
    notebook.cells += [
        new_markdown_cell(SECTION),
        new_code_cell(checker, metadata={"tags": ["remove-input"]}),
        new_code_cell(EXPLORER),
        new_code_cell("print(pb.__version__)"),
    ]
    nbformat.write(notebook, path)
    succeed("build", "course", python=command, cwd=folder)
    with started("serve", folder / "course", "--port", 0, python=python) as address:
        page = visit(f"{address}/book/{path.stem}.html")
        section = page.locator("#my-own-section")
        expect(section.locator("h2")).to_contain_text("4.")
        expect(section.locator(".left-out")).to_contain_text("Theorem 14.")
        (box := section.get_by_label("Your answer to 4.99")).fill("1/3")
        box.press("Enter")
        expect(section.locator(".checker [role=status]")).to_contain_text("Correct.")
        unfold_everything(page)
        go_live(section.locator(".explorer"))
        output = run_cell(section.locator(".cell").last, "print(len(pb.datasets.coal()))")
        expect(output).to_contain_text("191")
        page.goto("about:blank")  # Before the server that it polls has gone.


def test_from_a_git_url(source, tmp_path, visit):
    python = install(f"poissonbook @ git+{source.as_uri()}", tmp_path)
    check_library_and_copy(python, tmp_path)
    result = run("-m", "poissonbook", "build", "mine", python=python, cwd=tmp_path)
    assert result.returncode == 1
    assert result.stdout.count("\n") == 1 and "needs the book extra" in result.stdout
    with_extra = f"poissonbook[book] @ git+{source.as_uri()}"
    install_into(python, "--constraint", tmp_path / "pins.txt", with_extra)
    check_a_course(python, tmp_path, visit)


def test_from_a_wheel(source, tmp_path, visit):
    if run("-m", "uv", "build", "--python", sys.executable, "-o", tmp_path, source).returncode:
        succeed("-m", "pip", "wheel", "--no-deps", "-w", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    python = install(f"{wheel}[book]", tmp_path)
    check_library_and_copy(python, tmp_path)
    check_a_course(python, tmp_path, visit)
    with jupyterlab(tmp_path / "course", tmp_path, python=python) as address:
        assert "index.ipynb" in fetch(f"{address}/api/contents/book?token=test")


@pytest.mark.parametrize("needs", ["requirements.txt", "binder/requirements.txt"])
def test_a_pinned_copy_installs_all_that_its_workflow_and_binder_need(tmp_path, monkeypatch, needs):
    succeed("-m", "poissonbook", "copy", copy := tmp_path / "course", "--chapters", "1")
    succeed("-m", "poissonbook", "pin", copy)
    monkeypatch.chdir(copy)
    python = new_environment(tmp_path)
    install_into(python, "-r", needs)
    check_library_and_copy(python, tmp_path)
    if needs == "requirements.txt":  # The wheel that `pin` packs must find where figures go.
        write_small_book(copy)
        succeed("-m", "poissonbook", "build", copy, python=python)
        assert 'class="explorer"' in (copy / "_build/html/book/small.html").read_text("utf-8")
