"""Building the site. Sphinx writes a draft, and only a draft without a warning becomes the site.

_build/html        the last good site
_build/.draft      what Sphinx wrote last, with its memory of the pages in .draft-doctrees
_build/executed    each notebook's outputs and pictures
"""

import filecmp
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import PIPE, STDOUT, Popen

from filelock import FileLock, Timeout

from ..errors import CommandError
from ..files import Content, write_all
from .faults import fault
from .settings import has_own_machinery, read_yaml
from .sources import fingerprint, settings_fingerprint, source_files

_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_PROGRESS = re.compile(
    r"Running \d+ notebook|\[\d+/\d+\] |Python in the page:"
    r"|(reading sources|writing output)\.\.\. \["
)
_OWN_MACHINERY = (
    "This copy is built by machinery of its own, in book/_ext, which gets no fixes. "
    "`poissonbook update` sheds it."
)


class BuildFailed(CommandError):
    def __init__(self, faults: list[str], root: Path) -> None:
        self.faults = faults
        more = f", with {len(faults) - 1} more" if len(faults) > 1 else ""
        kept = "The last good site stays" if (root / "_build/html").exists() else "There is no site"
        log = root / "_build/build.log"
        super().__init__(f"the build failed: {faults[0]}. {kept} (the log{more} is in {log})")


def start_worker() -> Popen[str]:
    """A process that gets ready to run Sphinx once. It ends by itself if this one does."""
    command = [sys.executable, "-u", "-P", "-m", f"{__package__}.worker"]
    environment = os.environ | {"NO_COLOR": "1", "PYTHONIOENCODING": "utf-8"}
    pipes = {"stdin": PIPE, "stdout": PIPE, "stderr": STDOUT}
    return Popen(command, env=environment, encoding="utf-8", errors="replace", **pipes)  # type: ignore[call-overload]


def build(root: Path, *, preview: Callable[[], Popen[str]] | None = None) -> Path:
    """Bring `root`/_build/html up to date, with warnings as errors.

    A preview gives its own source of workers, and has only the changed pages written. That can
    leave a file behind that no page uses any more, so a build for publishing starts from nothing.
    """
    site, stamp = root / "_build/html", root / "_build/fingerprint"
    read_yaml(root / "_toc.yml")  # To name a mistake there before anything starts.
    own_machinery = has_own_machinery(root)
    with _alone(root):
        files = source_files(root)
        settings = settings_fingerprint(root)
        clean = fingerprint(files, settings)
        patched = f"{clean} (preview)"
        current = (clean, patched) if preview else (clean,)
        if (site / "index.html").exists() and stamp.exists() and stamp.read_text() in current:
            print(f"The site in {site} is up to date.", flush=True)
            return site
        if own_machinery:
            print(_OWN_MACHINERY, flush=True)
        reused = _prepare_draft(root, settings, files, reuse=bool(preview) and not own_machinery)
        if not reused:
            print("Building the book. The first build takes a few minutes.", flush=True)
        log = _run_sphinx(root, (preview or start_worker)(), is_preview=reused)
        _publish(root / "_build/.draft", site)
        is_whole = "Python in the page: left out" not in log
        if not is_whole or fingerprint(source_files(root), settings) != clean:
            stamp.write_text("to be built again")
        else:
            stamp.write_text(patched if reused else clean)
    if not reused:
        print(f"The site is in {site}.", flush=True)
    return site


@contextmanager
def _alone(root: Path) -> Iterator[None]:
    """A preview and a build of the same book take turns."""
    (root / "_build").mkdir(exist_ok=True)
    lock = FileLock(root / "_build/.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print("Waiting for another build of this book to end.", flush=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _prepare_draft(root: Path, settings: str, files: list[Path], *, reuse: bool) -> bool:
    """Empty the draft, unless it has the same settings and no source has gone. True if it stays."""
    record = root / "_build/.draft.json"
    names = [path.relative_to(root).as_posix() for path in files]
    try:
        last = json.loads(record.read_bytes())
        reuse = reuse and last["settings"] == settings and set(last["files"]) <= set(names)
    except (OSError, ValueError):
        reuse = False
    reuse = reuse and (root / "_build/.draft").is_dir()
    if not reuse:
        record.unlink(missing_ok=True)
        for name in (".draft", ".draft-doctrees"):
            with suppress(FileNotFoundError):
                shutil.rmtree(root / "_build" / name)
    record.write_text(json.dumps({"settings": settings, "files": names}))
    return reuse


def _run_sphinx(root: Path, worker: Popen[str], *, is_preview: bool) -> str:
    """Show progress and faults as they come, and keep the whole output in a log; return it."""
    log = root / "_build/build.log"
    order = [root, root / "_build/.draft", root / "_build/.draft-doctrees"]
    faults: list[str] = []
    assert worker.stdin and worker.stdout
    try:
        with log.open("w", encoding="utf-8") as file:
            with suppress(OSError):  # If it has died, its output says why.
                worker.stdin.write(json.dumps([*map(str, order), is_preview]) + "\n")
                worker.stdin.close()
            for raw in worker.stdout:
                line = _COLOUR.sub("", raw)
                file.write(line)
                if _PROGRESS.match(line):
                    if not is_preview or ": ran" in line:
                        print(line.rstrip(), flush=True)
                elif (found := fault(root, line)) and found not in faults:
                    faults.append(found)
                    print(f"Fault: {found}.", file=sys.stderr, flush=True)
        worker.wait()
    finally:
        stop_worker(worker)
    output = log.read_text(encoding="utf-8")
    if worker.returncode:
        last_words = output.strip().rpartition("\n")[2] or "no reason was given"
        raise BuildFailed(faults or [last_words], root)
    return output


def stop_worker(worker: Popen[str]) -> None:
    """Its kernels end when they see that it has."""
    worker.kill()
    worker.wait()
    for pipe in (worker.stdin, worker.stdout):
        with suppress(OSError):
            pipe and pipe.close()


def _publish(draft: Path, site: Path) -> None:
    """Make `site` equal to `draft`. A page comes after all that it needs, and removals last."""
    wanted = {site / path.relative_to(draft): path for path in draft.rglob("*") if path.is_file()}
    changes: dict[Path, Content] = {
        target: source
        for target, source in sorted(wanted.items(), key=lambda item: item[0].suffix == ".html")
        if not (target.is_file() and filecmp.cmp(source, target))
    }
    filecmp.clear_cache()
    present = list(site.rglob("*"))
    changes |= {path: None for path in present if path not in wanted and not path.is_dir()}
    write_all(changes)
    for folder in sorted((path for path in present if path.is_dir()), reverse=True):
        with suppress(OSError):  # Only an empty one goes.
            folder.rmdir()
