"""Storing the text outputs of notebooks, for nbval to compare. All are stored, or none."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..building.sources import source_files
from ..errors import CommandError
from ..files import write_all
from .files import as_bytes, code_cells, describe_cell, read
from .running import execute, side_by_side

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def refresh(root: Path, names: Sequence[str]) -> None:
    """Run again the notebooks whose names begin with one of `names`, or all of them."""
    before = {path: path.read_bytes() for path in _chosen(root, names)}
    changed = {}

    def run(path: Path) -> str:
        after = _refreshed(path)
        if after == before[path].replace(b"\r\n", b"\n"):
            return "unchanged"
        changed[path] = after
        return "has new outputs"

    try:
        side_by_side(run, list(before), lambda line: print(line, flush=True))
    except CommandError as error:
        raise CommandError(f"{error}. Nothing was stored") from error
    for path in changed:
        if path.read_bytes() != before[path]:
            raise CommandError(
                f"{path.name} was saved while it ran, so nothing was stored; refresh it again"
            )
    write_all(changed)
    print(f"Stored {len(changed)} notebook{'s' * (len(changed) != 1)}.")


def _chosen(root: Path, names: Sequence[str]) -> list[Path]:
    """Those under book/, at any depth, and any other that `_toc.yml` names."""
    contents = (root / "_toc.yml").read_text(encoding="utf-8-sig")
    notebooks = [
        path
        for path in source_files(root)
        if path.suffix == ".ipynb"
        and (
            path.is_relative_to(root / "book")
            or path.relative_to(root).with_suffix("").as_posix() in contents
        )
    ]
    chosen = [] if names else notebooks
    for name in names:
        found = [path for path in notebooks if _is_called(path, Path(name))]
        if not found:
            raise CommandError(f"no notebook in {root / 'book'} has a name beginning {name!r}")
        chosen += found
    return chosen


def _is_called(path: Path, name: Path) -> bool:
    """`name` is the start of the file's name, and may come after the folder that holds it."""
    in_folder = not name.parent.name or path.parent.name == name.parent.name
    return in_folder and path.name.startswith(name.name)


def _refreshed(path: Path) -> bytes:
    notebook = read(path)
    execute(notebook, path, {})
    for cell in code_cells(notebook):
        for output in cell.outputs:
            _require_no_warning(path, notebook, cell, output)
            if "data" in output:
                output.data = {k: v for k, v in output.data.items() if k.startswith("text/")}
                output.metadata = {}
    notebook.metadata = _METADATA
    return as_bytes(notebook)


def _require_no_warning(path: Path, notebook: Any, cell: Any, output: Any) -> None:
    if output.get("name") == "stderr":
        raise CommandError(
            f"{path.name} warns in code cell {cell.execution_count}: "
            f"{' '.join(output.text.split())} See {describe_cell(notebook, cell)}. A warning "
            "would store a path of this computer, so mend its cause or catch it"
        )
