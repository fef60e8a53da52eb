"""In a preview, take a reference's number from our labels. Sphinx loads a whole page for each."""

import os
from typing import Any

from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform


def connect(app: Sphinx) -> None:
    if os.environ.get("POISSONBOOK_PREVIEW"):
        app.add_post_transform(QuickNumbers)


class QuickNumbers(SphinxPostTransform):
    default_priority = 6  # Before Sphinx resolves them.

    def run(self, **_: Any) -> None:
        env: Any = self.env
        for link in list(self.document.findall(addnodes.pending_xref)):
            target = env.book_labels.get(f"label:{link['reftarget']}")
            if link["reftype"] == "numref" and target and target.number and not link["refexplicit"]:
                where = link["refdoc"], self.app.builder, target.page, target.anchor
                reference = env.get_domain("std").build_reference_node(
                    *where, target.number, "numref", nodeclass=addnodes.number_reference
                )
                link.replace_self(reference)
