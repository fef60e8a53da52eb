"""Taking the machinery out of a copy made by release 1.0.0, and keeping what its owner changed."""

import hashlib
from pathlib import Path
from typing import Any

from ..building.settings import read_config, read_yaml, sphinx_section
from ..files import Content
from . import edition

_MACHINERY = (
    "book/_ext/.ruff.toml",
    "book/_ext/Apache-2.0.txt",
    "book/_ext/bookglue.py",
    "book/_ext/__pycache__/*",
    *(f"book/_ext/book_{part}.py" for part in ("assets", "citations", "execute", "index")),
    *(f"book/_ext/book_{part}.py" for part in ("launch", "maths", "names", "problems")),
    *(f"book/_ext/book_{part}.py" for part in ("python", "solutions")),
    *(f"book/_ext/{folder}/**/*" for folder in ("book_pdf", "book_reader", "sitetools")),
    *(f"book/_ext/{folder}/**/*" for folder in ("pagekernel", "pyruntime")),
    "book/_static/explorer.js",
    "book/_static/live/*",
    "book/_static/problems.css",
    "book/_static/problems.js",
)
# The start of the SHA-256 of each style sheet as it was released.
_RELEASED_STYLES = ("f973be2407f5027b", "db4f4807e83f4c11", "736ee8c0fa40eab3")
_RELEASED_SETTINGS = Path(__file__).with_name("released_settings.yml")
_HEAD = "# The machinery's own settings are installed with it. Any given here win over them.\n"


def shed(root: Path) -> tuple[dict[Path, Content], list[str]]:
    """The changes to make, and lines that say what was kept."""
    found = [path for pattern in _MACHINERY for path in root.glob(pattern) if path.is_file()]
    changes: dict[Path, Content] = dict.fromkeys(found)
    notes = []
    site_style, print_style = root / "book/_static/book.css", root / "book/_ext/book_pdf/print.css"
    if _is_changed(site_style):
        notes.append(
            "book/_static/book.css has changes of yours, so it stays. Cut it down to those, "
            "or its old rules will override later fixes."
        )
    else:
        changes[site_style] = edition.packaged("book/_static/book.css")
    if _is_changed(print_style):
        changes[root / "book/_static/print.css"] = print_style
        notes.append("Your print.css is now in book/_static.")
    changes[root / "_config.yml"] = (_HEAD + edition.as_yaml(_own_settings(root))).encode()
    return changes, notes


def _is_changed(style: Path) -> bool:
    if not style.exists():
        return False
    content = style.read_bytes().replace(b"\r\n", b"\n")
    return not hashlib.sha256(content).hexdigest().startswith(_RELEASED_STYLES)


def _own_settings(root: Path) -> dict[str, Any]:
    config = read_config(root)
    tab_title = sphinx_section(config, "config").pop("html_title", edition.TITLE)
    if config.get("title", edition.TITLE) == edition.TITLE:  # Either of the two was the title.
        config["title"] = tab_title
    config.setdefault("full_book_url", "")
    sphinx = _without(config["sphinx"], read_yaml(_RELEASED_SETTINGS))
    sphinx["extra_extensions"] = ["poissonbook_site.sphinx", *sphinx.get("extra_extensions", [])]
    return config | {"sphinx": sphinx}


def _without(given: dict[str, Any], released: dict[str, Any]) -> dict[str, Any]:
    """What is left of the settings, once those that the releases wrote are taken away."""
    own = {}
    for name, value in given.items():
        theirs = released.get(name)
        if name in released and value == theirs:
            continue
        if isinstance(value, dict) and isinstance(theirs, dict):
            value = _without(value, theirs)
        elif name.startswith(("extra_", "html_")) and isinstance(theirs, list):
            value = [item for item in value if item not in theirs]
        if value not in ({}, []):
            own[name] = value
    return own
