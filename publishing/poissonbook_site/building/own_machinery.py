"""A copy made by release 1.0.0 may carry machinery in `book/_ext`. Its parts are used as they are,
since its scripts and styles expect their markup, and its owner may have changed them.
"""

import subprocess
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from ..errors import CommandError
from .settings import has_own_machinery

_PRINT = """
import pathlib, sys
from poissonbook._cli.errors import CommandError
import book_pdf
root, chromium, solutions = sys.argv[1:]
try:
    print("The PDF is", book_pdf.write(pathlib.Path(root), chromium, solutions=solutions == "True"))
except CommandError as error:
    sys.exit(str(error))
"""


def own_outlet(root: Path) -> Any:
    """The copy's module that turns figures into HTML, if it has one."""
    path = root / "book/_ext/sitetools/pictures.py"
    spec = spec_from_file_location("pictures_of_the_copy", path) if path.exists() else None
    if not (spec and spec.loader):
        return None
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def print_with_own(root: Path, chromium: str, *, solutions: bool) -> bool:
    """Have the copy print itself. False if it has nothing to do that with."""
    if not (has_own_machinery(root) and (root / "book/_ext/book_pdf").is_dir()):
        return False
    command = [sys.executable, "-c", _PRINT, str(root), chromium, str(solutions)]
    done = subprocess.run(command, cwd=root / "book/_ext", stderr=subprocess.PIPE, text=True)
    if done.returncode:
        raise CommandError(done.stderr.strip().rpartition("\n")[2])
    return True
