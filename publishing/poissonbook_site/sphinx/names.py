"""Let chapters link to the library by the name that a reader types, as in {func}`pb.thin`."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def connect(app: Sphinx) -> None:
    app.connect("doctree-read", spell_out)


def spell_out(app: Sphinx, doctree: nodes.document) -> None:
    for link in doctree.findall(addnodes.pending_xref):
        if link.get("refdomain") == "py":
            link["reftarget"] = re.sub(r"^pb\.", "poissonbook.", link["reftarget"])
