"""A web server for a folder, on this computer alone."""

import errno
import os
import sys
from collections.abc import Callable
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from ..errors import CommandError


class Handler(SimpleHTTPRequestHandler):
    extensions_map = {".js": "text/javascript", ".webp": "image/webp"}

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # A reload after a rebuild shows the edit.
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 64
    allow_reuse_address = os.name != "nt"  # There it would let two servers share one port.

    def __init__(self, folder: Path, port: int, handler: Callable[..., Handler] = Handler) -> None:
        super().__init__(("127.0.0.1", port), partial(handler, directory=str(folder)))

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # A browser that moved on.
            super().handle_error(request, client_address)


def open_server(folder: Path, port: int | None, handler: Callable[..., Handler]) -> Server:
    """On `port`, or else on 8000 or any free port."""
    try:
        return Server(folder, 8000 if port is None else port, handler)
    except OSError as error:
        if port is None:
            return Server(folder, 0, handler)
        reason = "is in use" if error.errno == errno.EADDRINUSE else "is not allowed"
        raise CommandError(f"port {port} {reason}; choose another with --port") from error
