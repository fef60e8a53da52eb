"""A book's source files, and fingerprints that tell when what was made from them is stale."""

import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from importlib.util import find_spec
from pathlib import Path

from ..errors import CommandError
from .repository import find_repository
from .settings import read_config

PAGES = (".ipynb", ".md", ".rst")
_FOR_READERS = (*PAGES, ".bib", ".css", ".js", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".pdf")
_NEVER = (".*", "*~", "#*#", "~$*", "__pycache__", "_build", "node_modules", "Thumbs.db")
_ADDRESSES = ("BOOK_SITE_URL", "BOOK_COLAB_BRANCH")
_MACHINERY = Path(__file__).parents[1]
_WATCHING = ("facts", "names", "objects", "settings")  # What they see is kept with the outputs.
_LARGE = 20e6  # Bytes. A larger file is known by its size and date, and is not read.


def source_files(root: Path) -> list[Path]:
    """All that a build may read: whatever is not hidden, an environment, or excluded."""
    try:
        excluded = read_config(root).get("exclude_patterns") or []
    except (CommandError, OSError):  # The build will say what is wrong with it.
        excluded = []
    return sorted(_walk(root, root, [str(pattern) for pattern in excluded], set()))


def _walk(folder: Path, root: Path, excluded: list[str], seen: set[Path]) -> Iterator[Path]:
    seen.add(folder.resolve())  # A symbolic link may lead back up.
    try:
        paths = list(folder.iterdir())
    except OSError:
        return
    for path in paths:
        name = path.relative_to(root).as_posix()
        if any(fnmatch(path.name, p) for p in _NEVER) or any(fnmatch(name, p) for p in excluded):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and path.resolve() not in seen and not _is_environment(path):
            yield from _walk(path, root, excluded, seen)


def _is_environment(folder: Path) -> bool:
    return any(os.path.exists(folder / mark) for mark in ("pyvenv.cfg", "conda-meta"))


def tool_files() -> list[Path]:
    """The library and the machinery, which change in a checkout and at an upgrade."""
    return [*_library_files(), *_package_files(_MACHINERY)]


def _library_files() -> list[Path]:
    spec = find_spec("poissonbook")  # Importing it would take a second.
    return _package_files(Path(spec.origin).parent) if spec and spec.origin else []


def _package_files(folder: Path) -> list[Path]:
    return sorted(_walk(folder, folder, ["_source"], set()))


def inputs_fingerprint(root: Path) -> str:
    """Of what any notebook's outputs may depend on: the library, the packages and data files."""
    data = [
        path
        for path in source_files(root)
        if path.suffix.lower() not in _FOR_READERS
        and path.parent != root
        and path.relative_to(root).parts[0] != "wheels"
    ]
    drawing = _MACHINERY / "notebooks/pictures.py"
    watching = [_MACHINERY / f"live/kernel/{name}.py" for name in _WATCHING]
    return fingerprint([*_library_files(), drawing, *watching, *data], sys.version, *_packages())


def settings_fingerprint(root: Path) -> str:
    """Of what every page depends on."""
    references = [path for path in source_files(root) if path.suffix == ".bib"]
    files = [root / "_config.yml", root / "_toc.yml", *references, *tool_files()]
    addresses = [os.environ.get(name, "") for name in _ADDRESSES]
    return fingerprint(files, repr(find_repository(root)), *addresses, sys.version, *_packages())


def _packages() -> list[str]:
    """The folders that describe what is installed have the versions in their names."""
    return sorted(path.name for entry in sys.path if entry for path in Path(entry).glob("*-info"))


def fingerprint(paths: Iterable[Path], *texts: str) -> str:
    total = hashlib.sha256("\n".join(texts).encode())
    for path in paths:
        total.update(os.fsencode(f"{path.parent.name}/{path.name}"))
        status = path.stat()
        if status.st_size > _LARGE:
            total.update(f"{status.st_size} {status.st_mtime_ns}".encode())
        else:
            total.update(hashlib.sha256(path.read_bytes()).digest())
    return total.hexdigest()
