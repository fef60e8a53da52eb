"""The library and every chapter on the oldest packages allowed, which are Colab's. It downloads."""

import os
import sys
import tomllib

import pytest

from project import ROOT, install_into, run, succeed

pytestmark = pytest.mark.full

FLOORS = {
    "numpy": "2.1.3",
    "scipy": "1.16.3",
    "pandas": "2.2.3",
    "matplotlib": "3.10.0",
    "ipywidgets": "7.7.1",
}
# A kernel of their age. With a later pyparsing, this matplotlib warns as it is imported.
KERNEL = ["ipython==7.34.0", "ipykernel==6.17.1", "pyparsing<3.3"]
TOOLS = ["beautifulsoup4", "hypothesis", "nbval", "pytest", "pyyaml"]
VERSIONS = "import sys; from importlib.metadata import version; print(*map(version, sys.argv[1:]))"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """An environment that has the old packages first, and is then given the library."""
    folder = tmp_path_factory.mktemp("floors")
    base = sys.executable if sys.version_info < (3, 14) else ">=3.11,<3.14"
    if run("-m", "uv", "venv", "--no-python-downloads", "--python", base, folder).returncode:
        pytest.skip("numpy 2.1 has no wheels for this Python, and there is no 3.11 to 3.13 on PATH")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    install_into(python, *map("==".join, FLOORS.items()), *KERNEL, *TOOLS)
    install_into(python, "--editable", ROOT)
    return python


def test_the_floors_are_those_that_the_package_declares():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {*project["dependencies"], *project["optional-dependencies"]["book"]}
    assert set(map(">=".join, FLOORS.items())) <= declared


def test_installing_the_library_replaces_none_of_them(python):
    assert succeed("-c", VERSIONS, *FLOORS, python=python).split() == list(FLOORS.values())


@pytest.mark.parametrize("part", ["book", "lib", "tests/library"])
def test_the_chapters_the_examples_and_the_library_pass(python, part):
    options = ["--nbval", "--nbval-current-env", "--doctest-modules"]
    options += ["--ignore=lib/poissonbook/_cli"]  # Its imports need the book extra.
    options += ["-q", "--tb=short", "-p", "no:cacheprovider"]
    assert " passed" in succeed("-m", "pytest", *options, part, python=python, cwd=ROOT)
