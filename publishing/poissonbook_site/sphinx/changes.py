"""Tell Sphinx which pages to read and write again, where its own reckoning falls short.

It goes by dates, so it misses new outputs. It forgets a warning once it has given it. And it does
not write a page again when a theorem that the page refers to gets another number.

For other parts, `env.book_changed` holds the pages whose content this build may change.
"""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from ..building.sources import fingerprint, settings_fingerprint
from .execute import last_run
from .notebooks import is_notebook

_LABELS = ""  # The entry that stands for all numbers and titles. No page has this name.


def connect(app: Sphinx) -> None:
    record = _Record(Path(app.doctreedir, "sound-pages.json"))
    app.connect("env-get-outdated", record.pages_to_read)
    app.connect("env-before-read-docs", record.note_read)
    app.connect("env-get-updated", record.pages_to_write, priority=900)  # After `note_labels`.
    app.connect("build-finished", record.finish, priority=999)


class _Record:
    """On disk, what each page was made from when it last came through a build with no warning."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.now: dict[str, str] = {}
        try:
            self.sound = json.loads(path.read_bytes())
        except (OSError, ValueError):
            self.sound = {}

    def pages_to_read(self, app: Sphinx, env: Any, *_: Any) -> list[str]:
        has_python = Path(app.outdir, "_python").exists()
        settings = f"{settings_fingerprint(Path(app.srcdir))} {has_python}"
        for name in env.found_docs:
            outputs = last_run(app, name).name if is_notebook(app, name) else ""
            self.now[name] = fingerprint([Path(env.doc2path(name))], settings, outputs)
        env.book_changed = set(self._strike_out(sorted(env.found_docs)))
        return sorted(env.book_changed)

    def pages_to_write(self, app: Sphinx, env: Any) -> list[str]:
        self.now[_LABELS] = fingerprint([], json.dumps(env.book_labels), repr(_citations(env)))
        if not self._strike_out([_LABELS]):
            return []
        env.book_changed = set(env.found_docs)
        return sorted(env.book_changed)

    def note_read(self, app: Sphinx, env: Any, names: list[str]) -> None:
        """Sphinx has reasons of its own too, such as a changed picture."""
        env.book_changed.update(names)

    def _strike_out(self, names: list[str]) -> list[str]:
        """Before the work starts, so that a build which fails or is killed leaves it to do."""
        changed = [name for name in names if self.sound.get(name) != self.now[name]]
        for name in changed:
            self.sound.pop(name, None)
        self._save(self.sound)
        return changed

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        if not (error or app._warncount):
            self._save(self.now)

    def _save(self, entries: dict[str, str]) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_text(json.dumps(entries), encoding="utf-8")


def _citations(env: Any) -> list[Any]:
    """The bibliography lists each of them, and a key may be new."""
    cited = env.domaindata.get("cite", {}).get("citation_refs", [])
    return sorted((ref.docname, ref.citation_ref_id, repr(ref.targets)) for ref in cited)
