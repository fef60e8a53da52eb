"""Running notebooks, side by side, and stopping them all when one fails or the user says so."""

import json
import os
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from ..errors import CommandError
from .files import code_cells, describe_cell

_DIGEST = "text/x-digest"
_WATCHER = "poissonbook_site.live.kernel.facts"
_LONGEST = 1800  # Seconds, for one cell.
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_REMEDIES = {
    "ModuleNotFoundError": "Install that package beside poissonbook, or mend the import",
    "FileNotFoundError": "Put the file beside the notebook, or mend its name",
    "NameError": "Mend the name, or define it in this cell or one above: cells run from the top",
}
# Run after the last cell. A slider is moved when the whole chapter has run, so its drawing
# function must not lean on a variable that a later cell has changed.
_RECHECK_EXPLORERS = """
def _recheck(stored):
    import gc
    from poissonbook.plots._outlet import Frames
    for frames in [item for item in gc.get_objects() if type(item) is Frames]:
        if frames.summary() not in stored:
            raise AssertionError(f"a later cell changes what this explorer draws: {frames.alt}")
"""


class _Kernels:
    """Those at work. Each has a session of its own, so Ctrl+C in a terminal does not reach it."""

    def __init__(self) -> None:
        self.clients: set[NotebookClient] = set()
        self.stopping = threading.Event()

    def stop(self) -> None:
        self.stopping.set()
        for client in list(self.clients):
            if provisioner := getattr(client.km, "provisioner", None):
                run_sync(provisioner.kill)()


_kernels = _Kernels()


def execute(notebook: Any, path: Path, settings: Mapping[str, str]) -> None:
    """Run `notebook` in place, in the folder of `path`, and recheck its live explorers.

    A build gives `settings`. Its cells are then watched, and each gets `facts` in its metadata.
    A preview saves that time, and its page then skips no cell.
    """
    watched = bool(settings) and not os.environ.get("POISSONBOOK_PREVIEW")
    arguments = ["--log-level=ERROR", "--HistoryManager.enabled=False"]
    arguments += [f"--ext={_WATCHER}"] if watched else []
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=_LONGEST,
        record_timing=False,
        coalesce_streams=True,
        store_widget_state=False,
        resources={"metadata": {"path": str(path.parent)}},
        extra_arguments=arguments,
    )
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TQDM_DISABLE": "1", **settings}
    recheck = current = nbformat.v4.new_code_cell("pass")
    notebook.cells.append(recheck)

    def prepare(cell: Any, cell_index: int) -> None:
        nonlocal current
        current = cell
        _kernels.clients.add(client)  # Not sooner: a kernel killed as it starts is waited for.
        if _kernels.stopping.is_set():
            raise DeadKernelError("stopped")
        if cell is recheck and watched:
            cell.source = "get_ipython().book_facts()"
        elif cell is recheck and not settings and (stored := _digests(notebook)):
            cell.source = f"{_RECHECK_EXPLORERS}\n_recheck({stored!r})"

    client.on_cell_start = prepare
    try:
        client.execute(env=environment)
    except CellExecutionError as error:
        reason = _reason(error)
        if current is recheck:
            raise CommandError(
                f"{path.name} failed after its last cell: {reason} Give the later cell's variable "
                "another name"
            ) from error
        line = re.search(r"In ?\[(\d+)\], line (\d+)", _COLOUR.sub("", error.traceback))
        where = f"line {line[2]} of " if line else ""
        remedy = _REMEDIES.get(error.ename, "Mend the cell, and run the notebook from the top")
        raise CommandError(
            f"{path.name} failed in code cell {current.execution_count}: {reason} "
            f"See {where}{describe_cell(notebook, current)}. {remedy}"
        ) from error
    except (CellTimeoutError, DeadKernelError) as error:
        raise CommandError(
            f"{path.name} failed in {describe_cell(notebook, current)}: its kernel died, or the "
            f"cell took over {_LONGEST // 60} minutes. Give the cell less to hold or to do"
        ) from error
    finally:
        _kernels.clients.discard(client)
        notebook.cells.pop()
    if watched:
        _attach_facts(notebook, recheck)


def _attach_facts(notebook: Any, report: Any) -> None:
    """Cells that are blank, or tagged to be skipped, did not run."""
    printed = [output.text for output in report.outputs if output.get("name") == "stdout"]
    seen = json.loads("".join(printed).splitlines()[-1]) if printed else []
    for cell in code_cells(notebook):
        if seen and seen[0]["source"] == cell.source:
            cell.metadata["facts"] = seen.pop(0)
        elif not cell.source.strip() or "skip-execution" in cell.metadata.get("tags", []):
            cell.metadata["facts"] = {"source": cell.source, "for_all": False}


def _reason(error: CellExecutionError) -> str:
    words = " ".join(f"{error.ename}: {error.evalue}".split())
    return words if words.endswith((".", "?")) else f"{words}."


def _digests(notebook: Any) -> list[str]:
    bundles = [output.get("data", {}) for cell in code_cells(notebook) for output in cell.outputs]
    return [bundle[_DIGEST] for bundle in bundles if _DIGEST in bundle]


def side_by_side(
    run: Callable[[Any], str], items: Sequence[Any], say: Callable[[str], Any]
) -> None:
    """Run one job a core, four at most, and report each as it ends."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    say(f"Running {len(items)} notebook{'s' * (len(items) != 1)}")
    _kernels.stopping.clear()
    try:
        jobs = {pool.submit(run, item): item for item in items}
        for done, job in enumerate(as_completed(jobs), start=1):
            say(f"[{done}/{len(items)}] {Path(jobs[job]).stem}: {job.result()}")
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        _kernels.stop()
        raise
    finally:
        pool.shutdown()
        _kernels.stopping.clear()
