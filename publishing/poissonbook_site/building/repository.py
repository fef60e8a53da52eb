"""Finding the public repository that launch buttons should open."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from ..errors import CommandError

# HTTPS and SSH forms alike. Any user name or token in front of the host is left behind.
_PUBLIC = re.compile(
    r"(?:\w+://)?(?:[^@/]+@)?(?:www\.)?(github|gitlab)\.com(?::\d+(?=/))?[:/]"
    r"([\w.-]+(?:/[\w.-]+?)+?)(?:\.git)?/?"
)


class Repository(NamedTuple):
    url: str
    provider: str
    branch: str
    hub: str


def find_repository(root: Path) -> Repository | None:
    """From BOOK_REPO_URL, else from a git remote on GitHub or GitLab, else None."""
    if given := os.environ.get("BOOK_REPO_URL", "").strip():
        match = _PUBLIC.fullmatch(given)
        if not match:
            raise CommandError(
                "BOOK_REPO_URL must be a repository on GitHub or GitLab, such as "
                "https://github.com/owner/name; unset it to build without launch buttons"
            )
    else:
        match = next(filter(None, map(_PUBLIC.fullmatch, _remotes(root))), None)
    if not match:
        return None
    return Repository(
        url=f"https://{match[1]}.com/{match[2]}",
        provider=match[1],
        branch=os.environ.get("BOOK_REPO_BRANCH") or "main",
        hub=os.environ.get("BOOK_JUPYTERHUB_URL", "").rstrip("/"),
    )


def _remotes(root: Path) -> list[str]:
    """The addresses of the remotes, `origin` first."""
    if not (root / ".git").exists():  # A copy inside some other repository is not that repository.
        return []
    try:
        command = ["git", "-C", str(root), "config", "--get-regexp", r"^remote\..*\.url$"]
        lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    except FileNotFoundError:
        return []
    lines.sort(key=lambda line: not line.startswith("remote.origin."))
    return [line.partition(" ")[2] for line in lines]
