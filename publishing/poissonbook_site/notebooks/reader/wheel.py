"""The wheel that a reader's copy installs: the library that the site was built with, alone."""

from importlib.metadata import distribution
from pathlib import Path

import poissonbook

from ... import wheels

# Unlike the whole package's, or pip would later take that to be installed already.
_VERSION = f"{poissonbook.__version__}.dev0"


def wheel_name() -> str:
    return wheels.wheel_name(_VERSION)


def write_wheel(folder: Path) -> None:
    package = distribution("poissonbook")
    needs = [need for need in package.requires or [] if "extra ==" not in need]
    metadata = [
        "Metadata-Version: 2.1",
        "Name: poissonbook",
        f"Version: {_VERSION}",
        f"Requires-Python: {package.metadata['Requires-Python']}",
        *(f"Requires-Dist: {need}" for need in needs),
        "",
    ]
    wheel = wheels.pack(_VERSION, wheels.library_files(), {"METADATA": "\n".join(metadata)})
    folder.mkdir(parents=True, exist_ok=True)
    (folder / wheel_name()).write_bytes(wheel)
