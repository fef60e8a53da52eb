"""Opening the chapters in JupyterLab."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from subprocess import call


def lab(root: Path, options: Sequence[str]) -> int:
    """Become JupyterLab, open at the front page. `options` are passed on to it."""
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={root}"]
    command += ["--LabApp.default_url=/lab/tree/book/index.ipynb", *options]
    if hasattr(os, "geteuid"):
        os.execv(sys.executable, command + ["--allow-root"] * (os.geteuid() == 0))
    return call(command)
