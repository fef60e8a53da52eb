"""What is kept of a release in `tests/releases/VERSION`, and the program that writes it.

    .venv/bin/python tests/support/release_records.py tests/releases/VERSION

Run it at the released commit. The folder already holds its `program.py`.
"""

import dataclasses
import inspect
import json
import pickle
import re
import sys
import warnings
from collections.abc import Mapping
from contextlib import contextmanager
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch
from zipfile import ZIP_DEFLATED, ZipFile

import matplotlib.pyplot as plt
import numpy as np

import poissonbook as pb
from poissonbook.plots._checker import precision, unseal
from project import write_small_book

REQUIRED = "required"
# Wording may improve, and a function has no value to compare.
UNCOMPARED = ("notes", "refit")
PAGE = """\
(notation)=
# Theorems and exercises

:::{prf:theorem} Counts add
:label: thm-add

If $N$ and $M$ are independent and Poisson, so is $N + M$ {cite:p}`kingman1993`.
:::

:::{exercise} Merging
:label: ex-merge

Check {prf:ref}`thm-add` with {func}`pb.superpose`.
:::

:::{solution} ex-merge
:class: dropdown

Compare the mean of the count with its variance.
:::

```{bibliography}
```
"""


@contextmanager
def running(folder):
    """The release's program, under the name by which its pickles know it."""
    spec = spec_from_file_location("program", folder / "program.py")
    spec.loader.exec_module(program := module_from_spec(spec))
    sys.modules["program"] = program
    try:
        with warnings.catch_warnings(), patch.object(plt, "show"):
            warnings.simplefilter("ignore", UserWarning)  # A later release may have more doubts.
            yield program
    finally:
        del sys.modules["program"]


def attributes(kind):
    """The public fields and properties of a class."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = [*(field.name for field in fields), *getattr(kind, "_fields", ())]
    names += [name for name in dir(kind) if isinstance(getattr(kind, name), property)]
    return [name for name in names if not name.startswith("_")]


def attribute(thing, name):
    """A property may refuse, as the stationary rate does when the baseline varies."""
    try:
        return getattr(thing, name)
    except ValueError:
        return "refused"


def interface():
    """The default of every argument, and the fields of every class, by public name."""
    found = {}

    def add(name, value):
        if inspect.isfunction(value) or inspect.isclass(value):
            found[f"{name}()"] = {
                key: REQUIRED if argument.default is argument.empty else repr(argument.default)
                for key, argument in inspect.signature(value).parameters.items()
                if argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
            }
        if inspect.isclass(value):
            found[name] = attributes(value)
            for member in dir(value):
                if not member.startswith("_"):
                    add(f"{name}.{member}", getattr(value, member))

    for module in (pb, pb.plots, pb.checks, pb.datasets):
        for name in module.__all__:
            add(f"{module.__name__}.{name}", getattr(module, name))
    return found


def plain(value):
    """A value as JSON holds it. A long array leaves its shape, its size in sum, and six entries."""
    if type(value).__module__.startswith("poissonbook") and not isinstance(value, Mapping):
        names = (name for name in attributes(type(value)) if name not in UNCOMPARED)
        return {name: plain(attribute(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "dist"):  # One of scipy's distributions.
        return [value.dist.name, plain(value.ppf([0.1, 0.9]))]
    if value is None or callable(value):
        return None
    array = np.asarray(value)
    if array.ndim:
        picks = np.linspace(0, array.size - 1, min(array.size, 6)).round().astype(int)
        total = np.abs(array).sum() if array.dtype.kind in "biuf" else None
        return [str(array.shape), plain(total), *map(plain, array.ravel()[picks])]
    if array.dtype.kind == "f":
        return float(f"{value:.9g}") if np.isfinite(value) else str(float(value))
    return array.item() if array.dtype.kind in "biu" else str(value)


def exercise(program, name, thing):
    """What the program gets from one object: its attributes, and the results of its uses."""
    use = program.USES.get(name.partition(".")[0], lambda _: None)
    return plain({"attributes": thing, "uses": use(thing)})


def write_json(path, entries):
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def write_book(path, checkout):
    """The release's settings, style and reference page, around two short pages."""
    with TemporaryDirectory() as folder, ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.write(write_small_book(Path(folder)), "book/small.ipynb")
        archive.writestr("book/page.md", PAGE)
        chapters = "chapters:\n  - file: book/page\n  - file: book/library\n"
        archive.writestr("_toc.yml", f"format: jb-book\nroot: book/small\n{chapters}")
        parts = "_config.yml book/_static/**/* book/references.bib"
        for file in sorted(file for part in parts.split() for file in checkout.glob(part)):
            if file.is_file():
                archive.write(file, file.relative_to(checkout))
        reference = (checkout / "book/library.md").read_text(encoding="utf-8")
        directives = re.findall(r"^```\{eval-rst\}.*?^```$", reference, re.DOTALL | re.MULTILINE)
        archive.writestr("book/library.md", "\n\n".join(["# Library reference", *directives]))


def sealed_keys(checkout):
    """Each key in the release's chapters, with the answer and the precision that it holds."""
    text = "".join(p.read_text(encoding="utf-8") for p in sorted(checkout.glob("book/*.ipynb")))
    keys = re.findall(r'"([0-9a-f]{36})\\"', text)
    return {key: {"answer": unseal(key)[0], "asks": precision(key)} for key in keys}


def record(folder):
    write_json(folder / "interface.json", interface())
    with running(folder) as program, ZipFile(folder / "pickles.zip", "w", ZIP_DEFLATED) as pickles:
        things = program.make()
        for name, thing in things.items():
            pickles.writestr(name, pickle.dumps(thing))
        used = {name: exercise(program, name, thing) for name, thing in things.items()}
        write_json(folder / "objects.json", used)
        write_json(folder / "calls.json", plain(program.calls()))
    checkout = Path(pb.__file__).parents[2]
    write_book(folder / "book.zip", checkout)
    write_json(folder / "keys.json", sealed_keys(checkout))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
