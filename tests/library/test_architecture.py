"""Imports run one way, the mathematics stays light, and every public name is in the reference."""

import ast
import re
from importlib.util import resolve_name
from inspect import signature

import pytest

import poissonbook as pb
from poissonbook.plots import _outlet
from poissonbook_site.building.sources import source_files
from poissonbook_site.live.kernel.outputs import Outputs
from poissonbook_site.notebooks.pictures import Pictures
from project import ROOT, succeed

PACKAGE = ROOT / "lib/poissonbook"
MACHINERY = ROOT / "publishing/poissonbook_site"
LAYERS = [
    {"_data", "_book"},
    {"_intensity", "checks", "datasets"},
    {"_sampling"},
    {"_models"},
    {"_inference", "_io"},
    {"_hawkes", "_etas"},
    {"plots", "_moved"},
    {"_cli", "__init__", "__main__"},
]
HEAVY = {"matplotlib", "ipywidgets", "pandas", "sphinx", "IPython"}


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def level(part):
    (found,) = [i for i, layer in enumerate(LAYERS) if part in layer]
    return found


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[1:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        for name in imports(path):
            if name[0] == "poissonbook":
                assert level(name[1]) <= level(part_of(path)), f"{path.name} imports {name}"
            elif part_of(path) not in ("plots", "_cli", "_io"):
                assert name[0] not in HEAVY, f"{path.name} imports {name}"


def test_the_library_reaches_the_machinery_only_through_its_doors():
    for path in PACKAGE.rglob("*.py"):
        if part_of(path) != "_cli":
            assert "poissonbook_site" not in {name[0] for name in imports(path)}, path


def test_the_machinery_uses_only_what_the_library_declares_for_it():
    declared = {f"poissonbook.plots._outlet.{name}" for name in _outlet.__all__}
    declared |= {"poissonbook", "poissonbook._book.PACKAGED", "poissonbook._io.preview.preview"}
    used = {
        ".".join(name)
        for path in MACHINERY.rglob("*.py")
        for name in imports(path)
        if name[0] == "poissonbook" and any(part.startswith("_") for part in name)
    }
    assert used and used <= declared


@pytest.mark.parametrize("outlet", [Outputs, Pictures])
def test_the_build_and_the_page_each_implement_the_whole_outlet(outlet):
    for name in ("figure", "explorer", "checker"):
        declared, given = (signature(getattr(kind, name)) for kind in (_outlet.Outlet, outlet))
        assert list(given.parameters) == list(declared.parameters)


def test_the_book_is_text_and_nothing_is_found_by_changing_the_path():
    assert {path.suffix for path in source_files(ROOT / "book")} <= {
        ".ipynb",
        ".md",
        ".bib",
        ".css",
    }
    for path in [*PACKAGE.rglob("*.py"), *MACHINERY.rglob("*.py")]:
        if path.name != "in_pyodide.py":  # It makes a Python installation.
            text = path.read_text(encoding="utf-8")
            assert not re.search(r"(sys\.path|__path__)(\.\w+\(|\[:\]| \+?=)", text), path


def test_importing_and_fitting_load_nothing_heavy():
    code = "import sys, poissonbook as pb; pb.fit_hawkes(pb.datasets.coal()); print(*sys.modules)"
    loaded = set(succeed("-c", code).split())
    assert "numpy" in loaded and not loaded & HEAVY


@pytest.mark.parametrize("module", [pb, pb.plots, pb.checks, pb.datasets], ids=lambda m: m.__name__)
def test_every_public_name_is_documented(module):
    text = "".join(p.read_text(encoding="utf-8") for p in (ROOT / "book").glob("library*.md"))
    whole = f".. automodule:: {module.__name__}\n   :members:" in text
    for name in module.__all__:
        if callable(value := getattr(module, name)):
            assert value.__doc__, name
            assert whole or re.search(rf":: {module.__name__}\.{name}$", text, re.MULTILINE), name
