"""Point the launch buttons at the book's repository, or show none if it has no public one."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ExtensionError

from ..building.repository import find_repository
from ..errors import CommandError

BINDER, GITLAB = "https://mybinder.org", "https://gitlab.com/"
COLAB, GITHUB = "https://colab.research.google.com", "https://github.com/"
SITE_ADDRESS = re.compile(r"https?://[^\s/?#@]+(/[^\s?#]*)?")


class Branch(NamedTuple):
    repository: str  # As owner/name.
    name: str


def connect(app: Sphinx) -> None:
    app.connect("config-inited", set_buttons)
    app.connect("html-page-context", mend_subgroup, priority=600)  # After the theme's buttons.
    app.connect("html-page-context", add_colab, priority=600)


def set_buttons(app: Sphinx, config: Config) -> None:
    try:
        repository = find_repository(Path(app.srcdir))
    except CommandError as error:
        raise ExtensionError(str(error)) from None
    options = config.html_theme_options
    options.update(launch_buttons={}, repository_url="", use_repository_button=False)
    if repository:
        options.update(
            repository_url=repository.url,
            repository_branch=repository.branch,
            repository_provider=repository.provider,
            use_repository_button=True,
            launch_buttons={
                "binderhub_url": BINDER,
                "jupyterhub_url": repository.hub,
                "notebook_interface": "jupyterlab",
            },
        )
    site_address(config)  # A bad setting stops the build before the chapters run.
    colab_branch(config)


def site_address(config: Config) -> str:
    """Where the site will be published, with a last slash, or "" if that is not known."""
    address = os.environ.get("BOOK_SITE_URL", "").strip()
    if address and not SITE_ADDRESS.fullmatch(address):
        raise ExtensionError(
            "BOOK_SITE_URL must be the address of the site's folder, such as "
            "https://owner.github.io/name; unset it if that is not known"
        )
    address = (address or config.html_baseurl or "").removesuffix("/index.html")
    return address and f"{address.rstrip('/')}/"


def colab_branch(config: Config) -> Branch | None:
    """Where the reader's copies will be on GitHub. Only whoever pushes them there can say."""
    name = os.environ.get("BOOK_COLAB_BRANCH", "").strip()
    options = config.html_theme_options
    if not (name and options["repository_url"].startswith(GITHUB)):
        return None
    if not re.fullmatch(r"\w[\w.-]*", name, re.ASCII) or name == options["repository_branch"]:
        raise ExtensionError(
            "BOOK_COLAB_BRANCH must be a branch for the reader's copies alone, with a plain name "
            "such as colab-notebooks; unset it to build without a Colab button"
        )
    return Branch(options["repository_url"].removeprefix(GITHUB), name)


def add_colab(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """The theme's own Colab button would open the source, which Colab shows as raw MyST."""
    branch = colab_branch(app.config)
    if not (branch and (app.srcdir / f"{page}.ipynb").exists()):
        return
    button = {
        "type": "link",
        "text": "Colab",
        "tooltip": "Launch on Colab",
        "icon": "_static/images/logo_colab.png",
        "url": f"{COLAB}/github/{branch.repository}/blob/{branch.name}/{quote(page)}.ipynb",
    }
    for group in context["header_buttons"]:
        if group.get("label") == "launch-buttons":
            group["buttons"].insert(0, button)


def mend_subgroup(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """BinderHub cuts at the first slash, and the theme leaves those of a GitLab subgroup bare."""
    url = app.config.html_theme_options["repository_url"]
    bare = f"{BINDER}/v2/git/{quote(url)}/"
    escaped = f"{BINDER}/v2/gl/{quote(url.removeprefix(GITLAB), safe='')}/"
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("url", "").startswith(bare):
                button["url"] = escaped + button["url"].removeprefix(bare)
