"""`poissonbook serve`: build at every change of the sources, and tell the open pages of it."""

import json
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from pathlib import Path
from subprocess import Popen
from typing import Any
from urllib.parse import urlsplit

from ..errors import CommandError
from .build import BuildFailed, build, start_worker, stop_worker
from .server import Handler, open_server
from .sources import PAGES, source_files, tool_files

_PAUSE = 0.2  # Seconds between looks at the sources.
_NO_SITE = (
    '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>No site yet</title></head>'
    "<body><p>The site will appear here when it has been built.</p></body></html>"
)

Snapshot = dict[Path, tuple[int, int]]


def snapshot(paths: list[Path]) -> Snapshot:
    """A few hundred files are cheap to poll, and polling works on any kind of disk."""
    found = {}
    for path in paths:
        with suppress(OSError):  # An editor may be replacing it.
            status = path.stat()
            found[path] = (status.st_mtime_ns, status.st_size)
    return found


class Workers:
    """Keeps one ready, since its imports take as long as the rest of a small build."""

    def __init__(self) -> None:
        self.ready: Popen[str] | None = None
        self.tools: Snapshot = {}

    def prepare(self) -> None:
        if self.ready is None:
            self.tools = snapshot(tool_files())
            self.ready = start_worker()

    def take(self) -> Popen[str]:
        if self.ready and (self.ready.poll() is not None or self.tools != snapshot(tool_files())):
            self.stop()  # It has died, or has loaded code that has since been edited.
        worker, self.ready = self.ready, None
        return worker or start_worker()

    def stop(self) -> None:
        if self.ready:
            stop_worker(self.ready)
        self.ready = None


class Preview:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.workers = Workers()
        # What pages are told. A page reloads when `site` is not what it was served with.
        self.state: dict[str, Any] = {"site": "", "building": True, "faults": []}

    def rebuild(self) -> None:
        self.state = self.state | {"building": True}
        faults = []
        try:
            build(self.root, preview=self.workers.take)
        except (CommandError, OSError) as error:
            faults = error.faults if isinstance(error, BuildFailed) else [str(error)]
            print(f"poissonbook: {error}", file=sys.stderr, flush=True)
        self.state = {"site": self._edition(), "building": False, "faults": faults}

    def _edition(self) -> str:
        """Each build that succeeds writes this file."""
        stamp = self.root / "_build/fingerprint"
        return str(stamp.stat().st_mtime_ns) if stamp.exists() else ""

    def snapshot(self) -> Snapshot:
        return snapshot([*source_files(self.root), *tool_files()])

    def watch(self, built_from: Snapshot) -> None:
        restless: set[Path] = set()  # The files that changed during the last build.
        while True:
            self.workers.prepare()
            time.sleep(_PAUSE)
            now = self.snapshot()
            if now == built_from:
                continue
            time.sleep(_PAUSE / 2)
            if self.snapshot() != now:  # It is still being saved.
                continue
            started = time.monotonic()
            self.rebuild()
            if not self.state["faults"]:
                print(f"Updated in {time.monotonic() - started:.0f} s.", flush=True)
            after = self.snapshot()
            changed = {path for path in after if after[path] != now.get(path)}
            # A cell that writes a data file would otherwise set off builds without end.
            written = {path for path in changed & restless if path.suffix not in PAGES}
            built_from = now | {path: after[path] for path in written}
            restless = changed
            time.sleep(1)  # The page reloads before the next worker takes the processor.


class _Handler(Handler):
    """Adds the preview's script to each page as it is served, so the site itself never has it."""

    def __init__(self, preview: Preview, *arguments: Any, **options: Any) -> None:
        self.preview = preview
        super().__init__(*arguments, **options)

    def do_GET(self) -> None:
        state = self.preview.state  # Before the file is read, so that no change slips between.
        address = urlsplit(self.path).path
        file = Path(self.translate_path(self.path))
        if address.endswith("/"):
            file /= "index.html"
        if address == "/_preview/state":
            self._send("application/json", json.dumps(state).encode())
        elif address == "/_preview/script.js":
            self._send("text/javascript", Path(__file__).with_name("preview.js").read_bytes())
        elif file.suffix == ".html" and file.is_file():
            self._send_page(file.read_bytes(), state["site"])
        elif file.suffix == ".html" and not state["site"]:
            self._send_page(_NO_SITE.encode(), "", HTTPStatus.SERVICE_UNAVAILABLE)
        else:
            super().do_GET()

    def _send_page(self, page: bytes, site: str, status: HTTPStatus = HTTPStatus.OK) -> None:
        script = f'<script src="/_preview/script.js" data-site="{site}"></script>'
        body, end, rest = page.rpartition(b"</body>")
        self._send("text/html", body + script.encode() + end + rest if end else page, status)

    def _send(self, kind: str, content: bytes, status: HTTPStatus = HTTPStatus.OK) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)


def serve(root: Path, port: int | None) -> None:
    """Build if needed, then serve and watch until interrupted."""
    preview = Preview(root)
    try:
        with open_server(root / "_build/html", port, partial(_Handler, preview)) as server:
            sources = preview.snapshot()
            preview.rebuild()
            threading.Thread(target=server.serve_forever, daemon=True).start()
            address = f"http://127.0.0.1:{server.server_port}/"
            print(f"Read the book at {address}  (it follows your edits; Ctrl+C stops)", flush=True)
            try:
                preview.watch(sources)
            finally:
                server.shutdown()
    finally:
        preview.workers.stop()
