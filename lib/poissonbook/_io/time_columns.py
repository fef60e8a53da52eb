"""Which columns hold the time, whether they tell the whole of it, and how several make one."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from .._data.printing import warn
from .column import Column
from .dates import looks_like_date
from .layout import Key, describe, fold
from .table import Table

USUAL = ("time", "times", "t", "timestamp", "datetime", "date", "when")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? *([a-z.]{1,4})? *([-+][\d:]+)?", re.I)
_SERIAL = re.compile(r"(?!19|20)\d{8}")  # Eight digits, but not a date such as 20240314.
_PART = re.compile(r"(\d+[.,]?\d*|[.,]\d+)(e[-+]\d\d)?", re.I)
_COUNT = re.compile(r"n|freq(uency)?|anzahl|cases|(n|num|number)(of)?events|.*(?<!ac|is)counts?")
_DATE_NAMES = ("year|yr|yyyy|jahr|année|año", "month|mon?|monat|mois|mes", "day|dy|tag|jour|día")
_CLOCK_NAMES = ("hour|hr|hh", "minute|min|mn", "second|sec|ss")


def default(table: Table) -> list[Key]:
    """The columns to read when none is named."""
    usual = _named(table, "|".join(USUAL))
    date = _named(table, "date")[:1] or _in_turn(table, _DATE_NAMES)
    clock = _named(table, "(time|clock|uhrzeit|heure|hora)(utc|gmt|local|ofday)?")
    if sorted(fold(table.names[i]) for i in usual) == ["date", "time"]:
        return [*date, *_named(table, "time")]
    alone = len(clock) == 1 and set(usual) <= {*date, *clock}
    if alone and holds_days(table, date) and holds_clocks(table, clock[0]):
        return [*date, *clock]
    filled = [i for i in range(table.width) if table.first_cells(i)] or [0]
    if table.numbered and len(filled) == 2:
        del filled[0]
    for found in (usual, table.dated, filled):
        if len(found) == 1:
            return [found[0]]
    raise ValueError(
        f"give time=, the column of times: {describe(table.names, table.width)}. For a date in "
        "parts, list them as in time=('year', 'month', 'day', 'hour'); if each row holds all the "
        "times of a trial, give trial_per_row=True"
    )


def in_parts(table: Table) -> list[int]:
    """The columns named for the year, month, day, hour, minute and second, in that order."""
    return _in_turn(table, _DATE_NAMES + _CLOCK_NAMES)


def check_whole(table: Table, places: list[int]) -> None:
    """Warn if a date is read without its clock time, or a clock time without its date."""
    rest, date, clock = [i for i in range(table.width) if i not in places], [], []
    if holds_days(table, places):
        date, clock = places, [i for i in rest if holds_clocks(table, i)][:1]
        if not clock and _named(table, _CLOCK_NAMES[0]):
            clock = _in_turn(table, _CLOCK_NAMES)
    elif len(places) == 1 and holds_clocks(table, places[0]):
        date, clock = [i for i in rest if holds_days(table, [i])][:1], places
        date = date or _in_turn(table, _DATE_NAMES)
    if date and clock:
        warn(
            f"row {table.sample[0][0]}: only the {'date' if date is places else 'clock time'} is "
            f"read; give time={tuple(map(table.name, date + clock))} to read the rest too, or "
            f"time={list(map(table.name, places))} to confirm"
        )


def check_counts(table: Table, used: list[int], values: Any) -> None:
    """Evenly spaced times beside a column of whole numbers are bins, not events."""
    for i in set(range(table.width)) - set(used):
        cells = table.first_cells(i)
        if not all(re.fullmatch(r"[0-9]{1,9}([.,]0+)?", c) for c in cells) or len(set(cells)) < 2:
            continue
        steps = np.diff(np.unique(values[:1000])).astype(float)
        slack = 1.11 if values.dtype.kind == "M" else 1.01  # Months differ by 31 / 28.
        even = steps.size > 1 and np.mean(steps < slack * steps.min()) > 0.7
        unnamed = 10 <= steps.size + 1 == len(values[:1000]) and len(set(cells)) < len(cells)
        if even and (unnamed or _COUNT.fullmatch(fold(str(table.name(i))))):
            warn(
                f"the rows look like counts: their times are evenly spaced, and column "
                f"{table.name(i)!r} holds whole numbers. Each row is read as one event. Give "
                f"mark={table.name(i)!r} to keep the numbers; to make that many events of each "
                "row, repeat its time with np.repeat, and spread the ties with jitter"
            )
            return


def check_trials(table: Table) -> None:
    """Rows of rising numbers, of several lengths or in no order, are trials, not events."""
    try:
        rows = [[float(cell) for cell in row if cell.strip()] for _, row in table.sample]
    except ValueError:
        return
    lengths, firsts = set(map(len, rows)), [row[:1] for row in rows]
    unsorted = min(lengths, default=0) > 3 and firsts != sorted(firsts)
    odd = len(rows) == 1 or len(lengths) > 1 or unsorted
    if not table.names and odd and max(lengths) > 2 and all(row == sorted(row) for row in rows):
        warn(
            "one column is read, but each row looks like the rising times of a trial; give "
            "trial_per_row=True to read them all, or the column in a list, as time=[0], to confirm"
        )


def joined(columns: list[Column], date_format: str | None) -> Column:
    """One column of text from a date, or a year, month and day, and then the parts of a clock."""
    first = columns[0]
    if len(columns) == 1 or not first.cells:
        return first
    for column in columns:
        if "" in column.cells:
            raise column.unreadable(column.cells.index(""), "leaves the time incomplete")
    parts, form = [column.cells for column in columns], " ".join(["{}"] * len(columns))
    n = 1 if looks_like_date(first.cells[0]) else 3  # The number of columns in the date.
    if len(columns) > 2 and date_format is None:
        if (clock := columns[n:]) and ":" not in clock[0].cells[0]:
            parts[n:] = [_padded(column, fraction=k == 2) for k, column in enumerate(clock)]
            form = "{} " * n + ":".join(["{}"] * len(clock))
        parts[:n] = [[cell.removesuffix(".0") for cell in part] for part in parts[:n]]
    cells = [form.format(*row) for row in zip(*parts, strict=True)]
    by_year = len(columns) > 2 and not re.match("|".join(_DATE_NAMES[1:]), fold(str(first.name)))
    return replace(first, cells=cells, ticks=None, year_first=by_year and n == 3)


def _padded(column: Column, fraction: bool) -> list[str]:
    """Hours, minutes or seconds as a clock shows them: 7.5 is 07.5. Only seconds have fractions."""
    shown = {}
    for cell in dict.fromkeys(column.cells):
        value = float(cell.replace(",", ".")) if _PART.fullmatch(cell) else 99
        if value >= 61 or (value % 1 and not fraction):
            raise column.unreadable(column.cells.index(cell), "is not a part of a clock time")
        shown[cell] = f"{value:012.9f}" if fraction else f"{value:02.0f}"
    return [shown[cell] for cell in column.cells]


def _named(table: Table, pattern: str) -> list[int]:
    return [i for i, name in enumerate(table.names) if re.fullmatch(pattern, fold(name))]


def _in_turn(table: Table, patterns: tuple[str, ...]) -> list[int]:
    return [i for pattern in patterns for i in _named(table, pattern)[:1]]


def holds_clocks(table: Table, place: int) -> bool:
    return _most([bool(_CLOCK.fullmatch(cell)) for cell in table.first_cells(place)])


def holds_days(table: Table, places: list[int]) -> bool:
    """Whether the columns give dates with no time of day."""
    dates = map("-".join, zip(*map(table.first_cells, places), strict=False))
    return _most([looks_like_date(f"{d}T00:00") and not _SERIAL.fullmatch(d) for d in dates])


def _most(votes: list[bool]) -> bool:
    return 2 * sum(votes) > len(votes)
