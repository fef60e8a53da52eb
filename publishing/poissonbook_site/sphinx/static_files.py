"""Put the machinery's own scripts and style sheets on the site."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

MACHINERY = Path(__file__).parents[1]


def add_static(app: Sphinx, folder: str, place: str = "") -> None:
    """Copy a folder of this package into `_static`. Pages hold checksums, so it is done first."""

    def copy(app: Sphinx) -> None:
        if app.builder.format == "html":
            target = Path(app.outdir, "_static", place)
            target.mkdir(parents=True, exist_ok=True)
            for path in (MACHINERY / folder).iterdir():
                shutil.copyfile(path, target / path.name)

    app.connect("builder-inited", copy)
