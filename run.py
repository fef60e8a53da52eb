#!/usr/bin/env python3
"""Set up the book's virtual environment, then run one command in it.

usage: python3 run.py [COMMAND] [OPTIONS]

  serve     serve the site, and build it again at each edit (the default); takes --port N
  build     build the site into _build/html
  pdf       print the whole book to _build/book.pdf; takes --no-solutions
  lab       open the chapters in JupyterLab
  refresh   re-execute chapters and store their text outputs; `refresh 03` does one
  test      run the linters, nbval and the tests; takes --quick, or --full
  bench     time the library beside its peers, in an environment of their own
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = "Scripts/python.exe" if os.name == "nt" else "bin/python"
# Two files in the environment. The first is written before anything else, and the second last.
CLAIM, STAMP = "made-by-run-py", "installed"
COMMANDS = {
    **{
        name: ["-m", "poissonbook", name, str(ROOT)]
        for name in ("serve", "build", "pdf", "lab", "refresh")
    },
    "test": [str(ROOT / "tests" / "suite.py")],
    "bench": [str(ROOT / "benchmarks" / "bench.py")],
}


def is_ours(folder: Path) -> bool:
    """Whether this script made the folder. Release 1.0.0 left a stamp and no claim."""
    try:
        return not folder.is_symlink() and (
            (folder / CLAIM).is_file()
            or re.fullmatch(rb"[0-9a-f]{64}", (folder / STAMP).read_bytes()) is not None
        )
    except OSError:
        return False


def is_free(folder: Path) -> bool:
    if folder.is_symlink():
        return False
    return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))


def choose_folder() -> Path:
    """The environment that this script made earlier, or else the first name that is free."""
    names = [".venv", ".venv-book", *(f".venv-book-{k}" for k in range(2, 10))]
    folders = [ROOT / name for name in names]
    folder = next(filter(is_ours, folders), None) or next(filter(is_free, folders), None)
    if folder is None:
        sys.exit(f"run.py: {names[0]} to {names[-1]} all hold other things; move one of them")
    if folder != folders[0] and not is_free(folders[0]):
        print(f"run.py did not make .venv, so it leaves that alone and uses {folder}.", flush=True)
    return folder


def empty(folder: Path) -> None:
    """Leave the claim alone in the folder, so that a run stopped at any point knows it again."""
    folder.mkdir(exist_ok=True)
    (folder / CLAIM).write_text("run.py empties this folder whenever the requirements change.\n")
    (folder / STAMP).unlink(missing_ok=True)
    for path in list(folder.iterdir()):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        elif path.name != CLAIM:
            path.unlink()


def install() -> Path:
    """Return the environment's Python, made anew unless it matches the pins and this folder."""
    requirements = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    wanted = hashlib.sha256(f"{ROOT}{requirements}{project}".encode()).hexdigest()
    folder = choose_folder()
    python, stamp = folder / PYTHON, folder / STAMP
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return python
    print(f"Installing the book's packages into {folder}. This happens once.", flush=True)
    empty(folder)
    if not succeeds(sys.executable, "-m", "venv", str(folder)):
        sys.exit("run.py: could not make a virtual environment; on Debian, install python3-venv")
    pip = [str(python), "-m", "pip", "install", "--disable-pip-version-check"]
    uv = [str(python), "-m", "uv", "pip", "install", "--python", str(python), "--compile-bytecode"]
    # uv is several times faster, but it does not read pip's settings, so pip is the fallback.
    pin = re.findall(r"^uv==\S+", requirements, flags=re.MULTILINE)
    fast = succeeds(*pip, "--quiet", *pin) and succeeds(*uv, "--quiet", "-r", "requirements.txt")
    if not (fast or succeeds(*pip, "-r", "requirements.txt")):
        sys.exit("run.py: could not install requirements.txt; the reason is above")
    stamp.write_text(wanted)
    return python


def succeeds(*command: str) -> bool:
    return subprocess.call(command, cwd=ROOT) == 0


def main() -> int:
    arguments = sys.argv[1:]
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    name = arguments.pop(0) if arguments and not arguments[0].startswith("-") else "serve"
    if name not in COMMANDS:
        sys.exit(f"run.py: unknown command {name!r}; choose from {', '.join(COMMANDS)}")
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an old Python meets first)
        sys.exit(f"run.py: the book needs Python 3.11 or later, not {sys.version.split()[0]}")
    python = install()
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [str(python), *COMMANDS[name], *arguments]
    if os.name != "nt":
        os.execv(python, command)  # Signals then reach the command itself.
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
