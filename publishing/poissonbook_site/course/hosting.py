"""The files by which GitHub Pages and Binder install this very version, to build or run a copy.

The package is on no index. So they name the public address that it was installed from, or else a
wheel in the copy itself.
"""

import json
import re
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit

from .. import wheels
from ..files import Content, write_all
from . import edition

_TEMPLATES = Path(__file__).with_name("templates")
_FIXED = {
    ".github/workflows/book.yml": "workflow.yml",
    ".gitignore": "gitignore",
    "README.md": "README.md",
}
_PINS = ".github/pins.txt"
_OURS = re.compile(r"^(poissonbook\b.*|\./wheels/poissonbook-.*)$", re.MULTILINE)
_WHEEL = f"wheels/{wheels.wheel_name(edition.VERSION)}"
_HEAD = "# `poissonbook pin .` writes the {}. Add any packages of your own at the end.\n"


def fixed_files() -> dict[str, bytes]:
    """Those that do not change with the version."""
    return {name: (_TEMPLATES / template).read_bytes() for name, template in _FIXED.items()}


def public_source() -> str | None:
    """Where pip took the package from, if others can take it from there too."""
    origin = json.loads(distribution("poissonbook").read_text("direct_url.json") or "{}")
    url = urlsplit(origin.get("url", ""))
    if url.scheme != "https" or "@" in url.netloc:  # With a password or a token, it is private.
        return None
    if commit := origin.get("vcs_info", {}).get("commit_id"):
        return f"git+{url.geturl()}@{commit}"
    return url.geturl()


def requirements() -> dict[str, bytes]:
    source = public_source()
    library = f"poissonbook @ {source}" if source else f"./{_WHEEL}"
    book = f"poissonbook[book] @ {source}" if source else f"./{_WHEEL}[book]"
    texts = {
        "requirements.txt": _HEAD.format("next line") + f"{book}\n-c {_PINS}\n",
        _PINS: "# The versions that the book was tested with.\n" + _pins("requirements.txt"),
        "binder/requirements.txt": _HEAD.format("lines below")
        + f"{library}\n{_pins('binder/requirements.txt')}",
        "binder/runtime.txt": edition.packaged("binder/runtime.txt").decode(),
    }
    return {name: text.encode() for name, text in texts.items()}


def _pins(name: str) -> str:
    return "".join(
        f"{line}\n" for line in edition.packaged(name).decode().splitlines() if "==" in line
    )


def is_pinned(root: Path) -> bool:
    """Whether the copy's workflow can install the package as things stand."""
    needs = root / "requirements.txt"
    by_address = needs.exists() and b"poissonbook[book] @" in needs.read_bytes()
    return by_address or any(root.glob("wheels/poissonbook-*.whl"))


def pinned(root: Path, *, wheel: bool) -> dict[Path, Content]:
    """The changes that make a copy ask for this version. Lines that its owner added stay.

    With `wheel`, they include the package itself if it has no public source.
    """
    changes: dict[Path, Content] = dict.fromkeys((root / "wheels").glob("poissonbook-*.whl"))
    for name, content in requirements().items():
        path = root / name
        changes[path] = content + _own_lines(path, content) if path.exists() else content
    if wheel and not public_source():
        changes[root / _WHEEL] = _whole_package()
    for name, content in fixed_files().items():
        if not (root / name).exists():
            changes[root / name] = content
    return changes


def _own_lines(path: Path, written: bytes) -> bytes:
    if path.name != "requirements.txt":
        return b""
    known = {_package(line) for line in written.decode().splitlines()}
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    own = [x for x in lines if x.strip() and _package(x) not in known and not _OURS.match(x)]
    return "".join(f"{line}\n" for line in own).encode()


def _package(line: str) -> str:
    return line.partition("==")[0].strip()


def pin(root: Path) -> str:
    """Returns where the copy now takes the package from."""
    write_all(pinned(root, wheel=True))
    return public_source() or _WHEEL


def _whole_package() -> bytes:
    package = distribution("poissonbook")
    machinery = wheels.files_under(Path(__file__).parents[1])
    source = edition.text_files() | {name: edition.packaged(name) for name in edition.BESIDE_TEXT}
    files = {
        **wheels.library_files(command=True),
        **{f"poissonbook_site/{name}": content for name, content in machinery.items()},
        **{f"poissonbook/_source/{name}": content for name, content in source.items()},
    }
    about = {name: package.read_text(name) or "" for name in ("METADATA", "entry_points.txt")}
    return wheels.pack(edition.VERSION, files, about)
