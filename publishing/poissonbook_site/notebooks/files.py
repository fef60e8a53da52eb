"""Reading and writing a notebook's file, and naming a cell so that its author can find it."""

from pathlib import Path
from textwrap import shorten
from typing import Any

import nbformat

from ..errors import CommandError


def read(path: Path) -> Any:
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise CommandError(
            f"{path.name} is not a valid notebook: {str(error)[:80]}. Put back its last good "
            "version, which JupyterLab keeps in .ipynb_checkpoints"
        ) from error


def as_bytes(notebook: Any) -> bytes:
    return f"{nbformat.writes(nbformat.from_dict(notebook))}\n".encode()


def code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def describe_cell(notebook: Any, cell: Any) -> str:
    """As in: cell 7, which begins "rng = np.random.default_rng(1)"."""
    number = next(k for k, other in enumerate(notebook.cells, start=1) if other is cell)
    opening = shorten(cell.source.strip().partition("\n")[0], 60, placeholder=" ...")
    return f'cell {number}, which begins "{opening}"'
