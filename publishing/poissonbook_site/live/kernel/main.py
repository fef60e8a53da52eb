"""Where worker.js meets Python: requests come in, and messages go out, as JSON."""

import builtins
import json
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .on_demand import OnDemand


def start(post: Callable[..., None], download: Callable[..., Any]) -> Callable[..., Any]:
    """Returns the function that serves a request, and gives a reason if it fails."""

    def send(kind: str, pixels: Any = None, **fields: Any) -> None:
        post(json.dumps({"kind": kind, **fields}), pixels)

    def fetch(pack: dict[str, Any], again: bool) -> bytes:
        send("fetching", name=pack["name"], size=pack["size"])
        data = download(pack["file"], again).to_bytes()
        send("fetched")
        return bytes(data)

    later = json.loads(Path(__file__).with_name("later.json").read_text(encoding="utf-8"))
    OnDemand(later, fetch).install()  # Before anything else is imported.
    import matplotlib.pyplot as plt
    from tqdm import tqdm

    from poissonbook.plots._outlet import use

    from .outputs import Stream
    from .session import Failed, Session

    session = Session(send)
    outputs = session.outputs
    use(outputs)
    sys.stdout, sys.stderr = Stream(outputs, "text"), Stream(outputs, "stderr")
    setattr(warnings, "showwarning", outputs.warning)  # noqa: B010
    setattr(builtins, "input", _no_input)  # noqa: B010
    plt.switch_backend("agg")
    plt.show = outputs.open_figures
    tqdm.monitor_interval = 0  # Its monitor is a thread, and there are none.

    def look_at(name: str, options: dict[str, Any]) -> None:
        from poissonbook._io.preview import preview

        session.runs.clear()  # The file may have the name of the last one.
        try:
            send("preview", **preview(name, **options))
        except ValueError as error:
            raise Failed(str(error)) from None

    verbs: dict[str, Callable[..., None]] = {
        "run": session.run,
        "draw": session.draw,
        "preview": look_at,
    }

    def serve(verb: str, arguments: str) -> str | None:
        try:
            verbs[verb](**json.loads(arguments))
        except Failed as error:
            return str(error)
        return None

    return serve


def _no_input(*_: Any) -> str:
    raise RuntimeError("input() does not work in the page; set the value in the code")
