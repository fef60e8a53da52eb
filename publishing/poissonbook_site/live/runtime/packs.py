"""Packs: gzipped tar files, named by their content, which the page checks and unpacks.

They are compressed here and not by the server, and end in .bin, so that every server sends them
as they are.
"""

import gzip
import hashlib
import tarfile
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path
from typing import TypedDict

_PIECE = 6_000_000  # Bytes before compression. Progress is counted a pack at a time.


class Pack(TypedDict):
    file: str
    sha256: str
    size: int


def write_pack(folder: Path, label: str, files: Mapping[str, bytes]) -> Pack:
    archive = BytesIO()
    with tarfile.open(fileobj=archive, mode="w", format=tarfile.PAX_FORMAT) as tar:
        for name, content in sorted(files.items()):
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, BytesIO(content))
    data = gzip.compress(archive.getvalue(), compresslevel=7, mtime=0)
    sha256 = hashlib.sha256(data).hexdigest()
    file = f"{label}-{sha256[:12]}.bin"
    (folder / file).write_bytes(data)
    return {"file": file, "sha256": sha256, "size": len(data)}


def in_pieces(files: Mapping[str, bytes]) -> Iterator[dict[str, bytes]]:
    piece: dict[str, bytes] = {}
    for name, content in sorted(files.items()):
        piece[name] = content
        if sum(map(len, piece.values())) > _PIECE:
            yield piece
            piece = {}
    if piece:
        yield piece
