"""Columns of dates and clock times.

Cells that differ only in their digits share a shape, such as ``99/99/9999 9:99 PM``. Each shape
is parsed once, and the digits of all its cells are then cut out together.
"""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from .._data.printing import warn
from .column import Column

_NINES = str.maketrans("012345678\u00a0\u202f−", "999999999  -")
_WORD = r"[^\W\d_]+"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +)?"
_NEXT = r"(?:st|nd|rd|th)?[-/., 年月]+"
_CLOCK = (
    r"(?P<hour>99?)(?:[:.h](?P<minute>99)(?:[:.](?P<second>99)(?:[.,](?P<part>9{1,9}))?)?)?"
    r" *(?P<half>[ap]\.?m\.?)?"
)
_ZONE = r" *(?P<zone>[a-z]{1,4})? *(?:(?P<sign>[-+])(?P<east>99?):?(?P<extra>99)?)?"
_FORMS = [
    re.compile(rf"(?P<open>\[)?(?:{form})(?(open)\])", re.I)
    for form in (
        rf"{_WEEKDAY}(?P<a>9999|99?|{_WORD}){_NEXT}(?P<b>99?|{_WORD}){_NEXT}(?P<c>9999|99?)[.日]?"
        rf"(?:(?:[T_:]|,? +(?:at |- )?){_CLOCK}{_ZONE})?",
        rf"(?P<a>9999)(?P<b>99)(?P<c>99)(?:[T _]?(?P<hour>99):?(?P<minute>99):?(?P<second>99)?"
        rf"(?:\.(?P<part>9{{1,9}}))?{_ZONE})?",
        rf"{_WEEKDAY}(?P<a>{_WORD}) +(?P<b>99?) {_CLOCK}{_ZONE} (?P<c>9999)",
    )
]
_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name[:letters]: number
    for language in _NAMES
    for number, name in enumerate(language.split(), start=1)
    for letters in (3, 4, 10)
}
del _MONTHS["jui"]  # Both juin and juillet.
# BST, CST and IST are left out: each stands for several zones.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_FIELDS = ("a", "b", "c", "hour", "minute", "second", "part", "east", "extra")
DURATION = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", re.ASCII)
_DAYS_IN_NANOSECONDS = 106_000  # On either side of 1970, as far as 64 bits will count.


class _WrittenDays(NamedTuple):
    """What each row says of its day."""

    parts: Any  # Year, month and day, with the day taken first where the order is open.
    open_order: Any  # Whether day and month could be either way round.
    short: Any  # Whether the year has no century.
    dotted: Any  # Whether dots part the fields.


def looks_like_date(cell: str) -> bool:
    return bool(_match(cell.translate(_NINES)) or DURATION.fullmatch(cell))


def dates(column: Column, years: range | None) -> tuple[Any, Any]:
    """What the clock showed, and its offset from UTC in minutes: NaN where none is written."""
    import pandas as pd

    n = len(column.cells)
    cells = np.array(column.cells, object)
    codes, shapes = pd.factorize(np.array([c.translate(_NINES) for c in column.cells], object))
    ends = np.cumsum(np.bincount(codes))
    groups = np.split(np.argsort(codes, kind="stable"), ends[:-1])  # The rows of each shape.

    offset = np.full(n, np.nan)
    nanoseconds = np.zeros(n, np.int64)
    written = _WrittenDays(np.zeros((3, n), int), *np.zeros((3, n), bool))
    for shape, rows in zip(shapes, groups, strict=False):
        match = _match(shape)
        if match is None:
            odd = np.array([_match(other) is None for other in shapes])[codes]
            raise column.unreadable(odd, "is not a date in a known spelling (see date_format=)")
        text: Any = defaultdict(str, match.groupdict(""))
        characters = cells[rows].astype(f"U{len(shape)}").view(np.int32)
        digits = characters.reshape(rows.size, -1) - ord("0")
        values = {name: _field(digits, match, name) for name in _FIELDS}
        offset[rows] = _minutes_east(column, rows, text, values)
        nanoseconds[rows] = _since_midnight(column, rows, text, values)

        order = _year_month_day(text, column.year_first)
        written.parts[:, rows] = [values[name] for name in order]
        written.short[rows] = len(text[order[0]]) < 4
        written.open_order[rows] = order == "cba" and not text["b"].isalpha()
        written.dotted[rows] = shape[match.end("a")] == "."

    days = _days(column, written, years)
    clock = nanoseconds.astype("m8[ns]")
    in_range = (abs(days.astype(int)) < _DAYS_IN_NANOSECONDS).all()
    if not (in_range and (nanoseconds % 1000).any()):
        clock = clock.astype("m8[us]")
    return days + clock, offset


def _minutes_east(column: Column, rows: Any, text: Any, values: Any) -> Any:
    """The offset from UTC of cells of one shape, or NaN if they give none."""
    if not (text["zone"] or text["sign"]):
        return np.nan
    hours = _ZONES.get(text["zone"].lower() or "z")
    if hours is None:
        raise ValueError(
            f"{column.at(rows[0])} has the unknown or ambiguous zone {text['zone']!r}; "
            "write it as plain text in date_format=, and name the zone with tz="
        )
    if not text["sign"]:
        return 60 * hours
    minutes = 60 * values["east"] + values["extra"]
    return -minutes if text["sign"] == "-" else minutes


def _since_midnight(column: Column, rows: Any, text: Any, values: Any) -> Any:
    """In nanoseconds, for cells of one shape."""
    hour = values["hour"]
    # Second 60, from a leap second or from rounding, runs on into the next minute.
    wrong = (values["minute"] > 59) | (values["second"] > 60)
    wrong |= (values["east"] > 14) | (values["extra"] > 59)
    if text["half"]:
        wrong |= hour > 12
        afternoon = text["half"][0] in "pP"
        hour = hour % 12 + (12 if afternoon else 0)
    seconds = 3600 * hour + 60 * values["minute"] + values["second"]
    wrong |= seconds > 86400
    if wrong.any():
        raise column.unreadable(rows[wrong][0], "is not a time of day")
    return seconds * 10**9 + values["part"] * 10 ** (9 - len(text["part"]))


def _year_month_day(text: Any, year_first: bool) -> str:
    """Which of the three fields is which. Two numbers before the year are taken as day, month."""
    if text["a"] == "9999" or (year_first and text["c"] != "9999"):
        return "abc"
    return "cab" if text["a"].isalpha() else "cba"


def _readings(written: _WrittenDays, dayfirst: bool | None, years: range | None) -> dict[str, Any]:
    """Each way to take the fields as year, month and day, by the option that would choose it."""
    parts = written.parts
    year, month, day = parts
    readings = {
        "dayfirst=True": parts,
        "dayfirst=False": np.where(written.open_order, [year, day, month], parts),
    }
    all_short = written.open_order & written.short
    if dayfirst is not None:
        del readings[f"dayfirst={not dayfirst}"]
    elif (all_short & ~written.dotted).any():
        first_as_year = _century(day[written.open_order][0])
        if years is None or first_as_year in years:
            readings["date_format= if the year is first"] = np.where(all_short, parts[::-1], parts)
    return readings


def _days(column: Column, written: _WrittenDays, years: range | None) -> Any:
    """The one reading of day, month and year that suits every row."""
    dayfirst, short = column.dayfirst, written.short
    found, flaws = {}, {}
    for way, (year, month, day) in _readings(written, dayfirst, years).items():
        year = np.where(short, _century(year), year)
        if years is not None and len(years) < 100:  # The window shows the century.
            too_late = short & (year >= years.stop) & (year - 100 >= years.start)
            year = np.where(too_late, year - 100, year)
        first = (12 * (year - 1970) + month - 1).astype("M8[M]")
        days = first.astype("M8[D]") + (day - 1)
        wrong = (month < 1) | (month > 12) | (days.astype("M8[M]") != first)
        if wrong.any():
            flaws[way] = wrong
        else:
            found[way] = days
    if not found:
        reading = "" if dayfirst is None else f" with dayfirst={dayfirst}"
        column.refuse(np.all([*flaws.values()], axis=0), f"is not a day of the calendar{reading}")
        raise ValueError(
            f"{column.at(flaws['dayfirst=False'])} has the day first, but "
            f"{column.at(flaws['dayfirst=True'])} has the month first; write them all one way"
        )
    days, *others = found.values()
    for other in others:
        doubtful = (other != days) & ~written.dotted
        if doubtful.any():
            i = np.argmax(doubtful)
            raise ValueError(
                f"{column.at(i)} is ambiguous: it may be {days[i]} or {other[i]}, and no row "
                f"settles the order of day and month; give {' or '.join(found)}"
            )
    if others and (others[0] != days).any():  # With dots, custom puts the day first.
        i = np.argmax(others[0] != days)
        warn(
            f"{column.at(i)} is read as {days[i]}, but may be {others[0][i]}, as no row settles "
            "the order of day and month; give dayfirst=True to confirm it, or dayfirst=False"
        )
    return days


def _century(year: Any) -> Any:
    return year + 1900 + 100 * (year < 69)


def _match(shape: str) -> re.Match[str] | None:
    for form in _FORMS if len(shape) <= 80 else []:
        if match := form.fullmatch(shape):
            words = [match[name].lower() for name in "ab" if match[name].isalpha()]
            if len(words) < 2 and all(word in _MONTHS for word in words):
                return match
    return None


def _field(digits: Any, match: re.Match[str], name: str) -> Any:
    """One field of every cell, in 64 bits: nanoseconds overflow a browser's default of 32."""
    text = match.groupdict().get(name) or ""
    if not text.startswith("9"):
        return np.full(len(digits), _MONTHS.get(text.lower(), 0), np.int64)
    place_values = 10 ** np.arange(len(text), dtype=np.int64)[::-1]
    return digits[:, match.start(name) : match.end(name)] @ place_values
