"""Fetching the packs that a first figure does not need, when a module or a font is asked for."""

import builtins
import hashlib
import io
import os
import sys
import tarfile
from collections.abc import Callable
from importlib import invalidate_caches
from typing import Any


class OnDemand:
    """An import hook that finds nothing itself: it puts the files where Python will find them."""

    def __init__(self, packs: list[dict[str, Any]], fetch: Callable[..., bytes]) -> None:
        self.waiting = {name: pack for pack in packs for name in pack["holds"]}
        self.fetch = fetch

    def install(self) -> None:
        plain_open = io.open

        def fetching_open(file: Any, *arguments: Any, **options: Any) -> Any:
            if isinstance(file, str | os.PathLike) and os.path.isabs(file):
                self.find_spec(os.fspath(file))
            return plain_open(file, *arguments, **options)

        sys.meta_path.insert(0, self)
        io.open = builtins.open = fetching_open

    def find_spec(self, name: str, *_: Any) -> None:
        if not (pack := self.waiting.get(name)):
            return
        for again in (False, True):  # The second time, past a damaged copy in the browser's cache.
            data = self.fetch(pack, again)
            if hashlib.sha256(data).hexdigest() == pack["sha256"]:
                break
        else:  # Not an ImportError, which a package would take to mean "not installed".
            raise ConnectionError(
                f"{pack['name']} could not be fetched, or arrived damaged. Try again, or reload"
            )
        self.waiting = {key: other for key, other in self.waiting.items() if other is not pack}
        with tarfile.open(fileobj=io.BytesIO(data), mode="r|gz") as archive:
            for entry in archive:
                os.makedirs(f"/{os.path.dirname(entry.name)}", exist_ok=True)
                with open(f"/{entry.name}", "wb") as file:
                    file.write((archive.extractfile(entry) or io.BytesIO()).read())
        invalidate_caches()
