"""Wheels of the package as it is installed here, so that others get the very code that ran.

They are packed by hand because a copy of the book has no project to build them from.
"""

import hashlib
from base64 import urlsafe_b64encode
from collections.abc import Mapping
from importlib.metadata import distribution
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import poissonbook

_WHEEL = "Wheel-Version: 1.0\nGenerator: poissonbook\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_COMMAND = ("_source/", "_cli/", "__main__.py")


def files_under(folder: Path) -> dict[str, bytes]:
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }


def library_files(*, command: bool = False) -> dict[str, bytes]:
    """The library, by its names in a wheel. The book's text is never among them."""
    found = files_under(Path(poissonbook.__file__).parent)
    left_out = ("_source/",) if command else _COMMAND
    return {f"poissonbook/{k}": v for k, v in found.items() if not k.startswith(left_out)}


def wheel_name(version: str) -> str:
    return f"poissonbook-{version}-py3-none-any.whl"


def pack(version: str, files: Mapping[str, bytes], about: Mapping[str, str]) -> bytes:
    """A wheel of `files`. `about` holds METADATA, and any other file for its dist-info."""
    info = f"poissonbook-{version}.dist-info"
    licence = distribution("poissonbook").read_text("licenses/LICENSE") or ""
    texts = {**about, "WHEEL": _WHEEL, "licenses/LICENSE": licence}
    members = {**files, **{f"{info}/{name}": text.encode() for name, text in texts.items()}}
    record = [f"{name},sha256={_hash(data)},{len(data)}\n" for name, data in members.items()]
    members[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    archive = BytesIO()
    with ZipFile(archive, "w") as wheel:
        for name, data in members.items():
            entry = ZipInfo(name)  # With a fixed date, so the same files give the same bytes.
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, ZIP_DEFLATED)
    return archive.getvalue()


def _hash(data: bytes) -> str:
    return urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
