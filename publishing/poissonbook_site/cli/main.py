"""The `poissonbook` command: what each of its verbs does, and what it says.

Each verb imports its own machinery, since most of that needs the book extra and is slow to load.
"""

import os
import re
import shlex
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from ..errors import CommandError
from .arguments import parser

_PARTS = ("_config.yml", "_toc.yml", "book")
_BOOK_EXTRA = ["jupyter_book", "sphinx_proof", "sphinx_exercise", "ipywidgets", "jupyterlab"]
_BOOK_EXTRA += ["filelock", "playwright", "pypdf"]


def main(arguments: Sequence[str] | None = None) -> int:
    commands = parser()
    options, rest = commands.parse_known_args(arguments)
    if rest and options.command != "lab":
        commands.error(f"unrecognised arguments: {' '.join(rest)}")
    options.rest = rest
    try:
        if options.command != "copy":
            options.folder = _require_book(options.folder)
        if options.command not in ("copy", "pin", "colab"):
            _require_extra(options.command)
        return _VERBS[options.command](options) or 0
    except CommandError as error:
        print(f"poissonbook: {error}", file=sys.stderr)
    except OSError as error:
        reason = error.strerror or error
        print(f"poissonbook: {error.filename or 'error'}: {reason}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


def _require_book(root: Path) -> Path:
    if missing := [part for part in _PARTS if not (root / part).exists()]:
        raise CommandError(
            f"{root} does not hold the book: it has no {missing[0]}. "
            "Make a copy with `poissonbook copy DIR`, and give that folder"
        )
    return root.resolve()


def _require_copy(root: Path) -> None:
    if (root / "lib/poissonbook").is_dir():
        raise CommandError(f"{root} is the project itself, and this is for a copy of its text")


def _require_extra(command: str) -> None:
    if not all(map(find_spec, _BOOK_EXTRA)):
        raise CommandError(
            f"`{command}` needs the book extra; install the package again with it, "
            'as in: pip install ".[book]"'
        )


def _copy(options: Namespace) -> None:
    from ..course.copies import copy_book

    count = copy_book(options.folder, options.chapters)
    name = _quoted(str(options.folder))
    print(f"Copied {count} files. Next: `poissonbook serve {name}` or `poissonbook lab {name}`.")


def _quoted(name: str) -> str:
    """As the reader's shell takes it. Double quotes suit both cmd and PowerShell."""
    if name.startswith(("-", "~")):
        name = f"./{name}"
    if sys.platform != "win32":
        return shlex.quote(name)
    return name if re.fullmatch(r"[\w.:\\/-]+", name) else f'"{name}"'


def _serve(options: Namespace) -> None:
    from ..building.preview import serve

    serve(options.folder, options.port)


def _build(options: Namespace) -> None:
    from ..building.build import build

    build(options.folder)


def _pdf(options: Namespace) -> None:
    from ..building.build import build
    from ..building.own_machinery import print_with_own
    from ..printing.book import write
    from ..printing.chromium import find_chromium

    chromium = find_chromium()  # Before the wait for a build.
    solutions = not options.no_solutions
    build(options.folder)
    if not print_with_own(options.folder, chromium, solutions=solutions):
        print(f"The PDF is {write(options.folder, chromium, solutions=solutions)}")


def _lab(options: Namespace) -> int:
    from ..notebooks.lab import lab

    return lab(options.folder, options.rest)


def _refresh(options: Namespace) -> None:
    from ..notebooks.refresh import refresh

    refresh(options.folder, options.chapters)


def _pin(options: Namespace) -> None:
    from ..course.hosting import pin

    _require_copy(options.folder)
    print(f"GitHub and Binder will install {pin(options.folder)}. Commit the changes, and push.")


def _colab(options: Namespace) -> None:
    from ..notebooks.reader.publish import publish

    branch = os.environ.get("BOOK_COLAB_BRANCH", "").strip()
    if not branch:
        raise CommandError("set BOOK_COLAB_BRANCH to a name such as colab-notebooks, and build")
    if not (options.folder / ".git").exists():  # Or git would take a repository further up.
        raise CommandError(f"{options.folder} is not a git repository; push it to GitHub first")
    os.chdir(options.folder)
    publish(options.folder / "_build/html/_notebooks", branch)


def _update(options: Namespace) -> None:
    from ..course.update import update

    _require_copy(options.folder)
    since = options.since and _require_book(options.since)
    if since == options.folder:
        raise CommandError("--since must be another folder, which has none of your changes")
    outcome = update(options.folder, since)
    print(*outcome.notes, sep="\n")
    if outcome.conflicts:
        places = ", ".join(f"{name} ({count})" for name, count in outcome.conflicts.items())
        raise CommandError(
            f"you and the new edition changed the same lines in {places}. Search there for "
            "<<<<<<<, keep one version, and delete the markers"
        )


_VERBS = {
    "copy": _copy,
    "serve": _serve,
    "build": _build,
    "pdf": _pdf,
    "lab": _lab,
    "refresh": _refresh,
    "pin": _pin,
    "colab": _colab,
    "update": _update,
}
