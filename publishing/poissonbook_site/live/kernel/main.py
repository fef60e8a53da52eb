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

    plt.switch_backend("agg")
    session = Session(send)
    outputs = session.outputs
    use(outputs)
    sys.stdout, sys.stderr = Stream(outputs, "text"), Stream(outputs, "stderr")
    setattr(warnings, "showwarning", outputs.warning)  # noqa: B010
    vars(builtins).update(input=_no_input, help=_help, exit=_exit, quit=_exit)
    plt.show = outputs.open_figures
    tqdm.monitor_interval = 0  # Its monitor is a thread, and there are none.

    def look_at(name: str, options: dict[str, Any]) -> None:
        from poissonbook._io.preview import preview

        session.at_rest()
        try:
            send("preview", **preview(name, **options))
        except ValueError as error:
            raise Failed(str(error)) from None

    verbs: dict[str, Callable[..., None]] = {
        "open": session.open,
        "forget": session.forget,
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


def _exit(*_: Any) -> None:
    """Python's own would close the standard input first."""
    raise SystemExit("exit() ends this cell. Python itself goes on")


def _help(*topics: Any) -> None:
    """Python's own would look for a terminal."""
    import pydoc

    if not topics:
        print("Give help() something to describe, as in help(np.cumsum).")
    for topic in topics:
        pydoc.Helper(output=sys.stdout).help(topic)
