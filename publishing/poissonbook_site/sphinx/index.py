"""List the index in the menu, and keep it about subjects."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

_MEMBERS = (" method)", " attribute)", " property)")


def connect(app: Sphinx) -> None:
    app.connect("doctree-read", add_to_menu, priority=400)  # Before Sphinx collects the menu.
    app.connect("env-updated", drop_members)


def add_to_menu(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx generates the index, and `_toc.yml` can only name pages that have a source file."""
    if app.env.docname == app.config.root_doc:
        for last_part in list(doctree.findall(addnodes.toctree))[-1:]:
            last_part["entries"].append(("Index", "genindex"))


def drop_members(app: Sphinx, env: BuildEnvironment) -> None:
    """The library's classes and functions stay; their methods would outnumber the subjects."""
    for entries in env.domaindata["index"].get("entries", {}).values():
        entries[:] = [entry for entry in entries if not entry[1].endswith(_MEMBERS)]
