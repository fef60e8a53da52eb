"""Give the bibliography's entries a role that screen readers know; docutils uses a retired one."""

from typing import Any

from sphinx.application import Sphinx


def connect(app: Sphinx) -> None:
    app.connect("html-page-context", mend_roles)


def mend_roles(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')
