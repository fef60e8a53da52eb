"""A first look at a file, for the panel in which a reader of the site chooses its columns."""

from contextlib import suppress
from typing import Any

from . import time_columns
from .dates import looks_like_date
from .numbers import readings
from .table import Table

_ROWS, _COLUMNS, _LONGEST = 5, 40, 60


def preview(
    file: Any, *, max_bytes: float, sheet: str | None = None, encoding: str | None = None
) -> dict[str, Any]:
    """The first rows, and what the panel needs to offer their columns.

    `keys` name the columns for `time=`, which takes several in the order of `order`. `guess` holds
    those that seem to give the time, and `units` a unit for each column of dates or clock times.
    """
    table = Table(file, [], time_columns.USUAL, True, None, None, encoding, sheet, (), max_bytes)
    places = range(min(table.width, _COLUMNS))
    kinds = [_kind(table, k) for k in places]
    guess = _guess(table, kinds)
    parts = [k for k in time_columns.in_parts(table) if k in places]
    order = sorted(dict.fromkeys([*parts, *places]), key=lambda k: _rank(k, kinds[k], parts))
    names = [table.name(k) for k in places]
    keys = [name if names.count(name) == 1 else k for k, name in enumerate(names)]
    rows = [[*cells, *[""] * table.width][: len(places)] for _, cells in table.sample[:_ROWS]]
    return {
        "keys": keys,
        "names": [f"column {key}" if isinstance(key, int) else key[:_LONGEST] for key in keys],
        "rows": [[cell[:_LONGEST] for cell in row] for row in rows],
        "guess": guess,
        "order": order,
        "units": [{"day": "day", "": ""}.get(kind, "hour") for kind in kinds],
    }


def _kind(table: Table, place: int) -> str:
    """Whether a column holds a "day", a "clock" time, a "moment" with both, or none of them."""
    if time_columns.holds_clocks(table, place):
        return "clock"
    if time_columns.holds_days(table, [place]):
        return "day"
    cells = table.first_cells(place)
    dated = sum(looks_like_date(cell) and not readings(cell) for cell in cells)
    return "moment" if 2 * dated > len(cells) else ""


def _rank(place: int, kind: str, parts: list[int]) -> int:
    """A date comes before its clock time, whichever way round the file has them."""
    if kind in ("day", "moment"):
        return 0
    return 1 if place in parts and not kind else 2


def _guess(table: Table, kinds: list[str]) -> list[int]:
    """The reader sees the guess and can change it, so it may be bolder than `read_events` is."""
    first = {kind: kinds.index(kind) for kind in kinds}
    found: list[int] = []
    with suppress(ValueError):
        found = [table.place("time", key) for key in time_columns.default(table)]
    halves = [first[kind] for kind in ("day", "clock") if kind in first]
    if len(halves) == 2 and set(found) <= set(halves) and (found or "moment" not in first):
        return halves
    dated = [first[kind] for kind in ("moment", "day") if kind in first]
    parts = time_columns.in_parts(table)
    return found or dated[:1] or (parts if len(parts) >= 3 else halves)
