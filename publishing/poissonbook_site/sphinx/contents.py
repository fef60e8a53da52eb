"""Let any lines of `_toc.yml` be deleted: an emptied part goes, and citations keep their list."""

from pathlib import Path

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from ..building.settings import read_yaml

_BIBLIOGRAPHY = "book/bibliography"
_ENDINGS = ("", ".md", ".ipynb")


def connect(app: Sphinx) -> None:
    # The contents are read at priority 900.
    app.connect("config-inited", drop_empty_parts, priority=890)
    app.connect("config-inited", keep_bibliography, priority=910)
    app.connect("doctree-read", excuse_bibliography)


def drop_empty_parts(app: Sphinx, config: Config) -> None:
    contents = read_yaml(app.srcdir / config.external_toc_path)
    tidy = dict(contents)
    if isinstance(tidy.get("parts"), list):
        tidy["parts"] = [part for part in tidy["parts"] if not _is_empty(part)]
    tidy = {key: value for key, value in tidy.items() if value or key not in ("parts", "chapters")}
    if tidy != contents:
        path = Path(app.doctreedir, "toc.yml")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(yaml.safe_dump(tidy), encoding="utf-8")
        config.external_toc_path = path.as_posix()


def _is_empty(part: object) -> bool:
    return part is None or (isinstance(part, dict) and not part.get("chapters"))


def keep_bibliography(app: Sphinx, config: Config) -> None:
    """A citation needs an entry to lead to. So that page is built even if the menu lacks it."""
    file = f"{_BIBLIOGRAPHY}.md"
    if file not in config.exclude_patterns:
        return
    listed = [app.srcdir / f"{page}{end}" for page in config.external_site_map for end in _ENDINGS]
    if not any(path.is_file() and b"{bibliography}" in path.read_bytes() for path in listed):
        config.exclude_patterns = [name for name in config.exclude_patterns if name != file]


def excuse_bibliography(app: Sphinx, doctree: nodes.document) -> None:
    if app.env.docname == _BIBLIOGRAPHY:
        app.env.metadata[_BIBLIOGRAPHY]["orphan"] = True
