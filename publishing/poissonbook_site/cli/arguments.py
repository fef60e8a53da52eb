"""The command's arguments."""

import argparse
import os
import re
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

_COMMANDS = {
    "copy": "write the book's text into DIR, to edit; never over an existing file",
    "serve": "show the site on this computer, and build it again at each edit",
    "build": "build the site into DIR/_build/html",
    "pdf": "build the site if it has changed, and print the whole book to DIR/_build/book.pdf",
    "lab": "open the chapters in JupyterLab; further options are passed on to it",
    "refresh": "re-execute chapters and store their text outputs",
    "pin": "make a copy's GitHub workflow and Binder install the version that is installed here",
    "colab": "push the built site's notebooks to the branch BOOK_COLAB_BRANCH, for Colab",
    "update": "merge the installed edition's corrections into a copy, and shed any old machinery",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if "required: DIR" in message:
            message += "; write a folder whose name begins with a dash as ./-name"
        self.exit(2, f"poissonbook: {message} (see `{self.prog} --help`)\n")


def parser() -> argparse.ArgumentParser:
    whole = _Parser(prog="poissonbook", description="Poisson Processes and Beyond, to take home.")
    whole.add_argument("--version", action="version", version=version("poissonbook"))
    commands = whole.add_subparsers(dest="command", required=True, metavar="COMMAND")
    each = {}
    for name, purpose in _COMMANDS.items():
        each[name] = commands.add_parser(name, help=purpose, description=purpose)
        each[name].add_argument("folder", metavar="DIR", type=_folder, help="the book's folder")
    each["copy"].add_argument(
        "--chapters", type=_chapters, metavar="LIST", help="such as 1,3,4 or 1-5,8; default: all"
    )
    each["serve"].add_argument("--port", type=_port, help="default: 8000, or else any free port")
    each["pdf"].add_argument(
        "--no-solutions",
        action="store_true",
        help="leave out the solutions, and write book-without-solutions.pdf",
    )
    each["refresh"].add_argument("chapters", nargs="*", default=[], help="such as 03; default: all")
    each["update"].add_argument(
        "--since",
        type=_folder,
        metavar="OLD",
        help="for a copy of 1.0.0: an untouched copy or clone of the edition that it began as",
    )
    return whole


def _folder(text: str) -> Path:
    """A name such as ~draft is left as it is, unless there is a user called draft."""
    return Path(os.path.expanduser(text))


def _chapters(text: str) -> set[int]:
    numbers: set[int] = set()
    for part in text.strip(" ,").split(","):
        found = re.fullmatch(r" *(\d{1,3})(?: *[-–] *(\d{1,3}))? *", part, re.ASCII)
        run = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        if not run:
            raise argparse.ArgumentTypeError(f"must be like 1,3,4 or 1-5,8, got {text!r}")
        numbers.update(run)
    return numbers


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError(f"must be a number from 0 to 65535, got {text!r}")
    return int(text)
