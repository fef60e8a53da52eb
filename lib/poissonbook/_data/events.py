"""Event times together with the window in which they were observed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import calendar
from .labels import streams
from .printing import data_frame, warn
from .validate import Floats, finite_array, one_each
from .value import Value, set_frozen
from .windows import Interval, interval


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Events(Value):
    """Sorted event times, and the window in which they were observed.

    Parameters
    ----------
    times : array_like
        In any order and any unit. They may tie, and may lie on either end of the window.
        Dates and durations, from Python, numpy or pandas or as ISO strings, need `unit`.
    window : (start, end)
        When observation began and ended. Left out, it runs from the first event to the last,
        with a warning: that overstates the rate. For dates it is a pair of dates or of ISO
        strings, and its start becomes time 0.
    marks : array_like, optional
        One value for each event, such as a size or a label. Sorted along with the times.
    sources : array_like of int or str, optional
        For a network, the stream that each event belongs to: a number from 0, or a name.
    n_sources : int, optional
        The number of streams, needed when the last of them may be silent.
    source_names : sequence of str, optional
        The name of each stream. By default, the names in `sources` in sorted order.
    unit : str, optional
        ``"microsecond"``, ``"millisecond"``, ``"second"``, ``"minute"``, ``"hour"``, ``"day"``,
        ``"week"`` or ``"year"`` (365.25 days). Times given as numbers are taken to be in it.

    Attributes
    ----------
    origin : datetime or None
        The date of time 0, if the times were dates.

    Examples
    --------
    >>> events = pb.Events([2, 1, 4], window=(0, 5), marks=["b", "a", "c"])
    >>> events.times, events.marks.tolist()
    (array([1., 2., 4.]), ['a', 'b', 'c'])
    >>> events[events.times > 1.5]
    Events(2 in [0, 5], marked)
    >>> days = np.array(["2024-03-02", "2024-03-05"], "datetime64[D]")
    >>> log = pb.Events(days, window=("2024-03-01", "2024-03-08"), unit="hour")
    >>> log.times, str(log.to_dates(36))
    (array([24., 96.]), '2024-03-02 12:00:00')
    """

    times: Floats
    window: Interval
    marks: NDArray[Any] | None = None
    sources: NDArray[np.intp] | None = None
    n_sources: int = 1
    source_names: tuple[str, ...] | None = None
    unit: str | None = None
    origin: datetime | None = None

    def __init__(
        self,
        times: Any,
        window: Any = None,
        *,
        marks: ArrayLike | None = None,
        sources: ArrayLike | None = None,
        n_sources: int | None = None,
        source_names: Sequence[str] | None = None,
        unit: str | None = None,
    ) -> None:
        origin, unit = None, None if unit is None else calendar.unit_name(unit)
        times, window, marks, sources = _from_matrices(times, window, marks, sources)
        if unit and np.size(times) == 0 and calendar.is_calendar_window(window):
            times = np.empty(0, "M8[us]") if not calendar.is_dated(times) else times
        if calendar.is_dated(times):
            (ticks, zone), unit = calendar.as_ticks(times), calendar.unit_name(unit)
            times, window, origin = calendar.as_numbers(ticks, zone, window, unit)
        t = finite_array("times", times, ndim=1)
        if t.size and t.max() <= 1 and np.asarray(times).dtype == bool:
            raise TypeError(
                "times holds True and False, as a binned train does; give the times of its "
                "events, as np.flatnonzero(train) * bin_width"
            )
        start, end = first_to_last(t) if window is None else interval(window)
        if t.size and (t.min() < start or t.max() > end):
            outside = t[(t < start) | (t > end)]
            raise ValueError(
                f"times has {outside.size} outside the window [{start:.12g}, {end:.12g}], such as "
                f"{outside[0]:.12g}; widen the window or leave those events out"
            )
        labels = None if marks is None else one_each("marks", marks, t.size)
        fields = streams(sources, n_sources, source_names, t.size)
        if (t[1:] < t[:-1]).any():
            order = np.argsort(t, kind="stable")
            t, labels = t[order], take(labels, order)
            fields["sources"] = take(fields["sources"], order)
        set_frozen(
            self, times=t, window=(start, end), marks=labels, unit=unit, origin=origin, **fields
        )

    @property
    def duration(self) -> float:
        """The length of the window."""
        return self.window[1] - self.window[0]

    def to_dates(self, t: ArrayLike | None = None) -> Any:
        """The datetime at `t`, or an array of them for several times: by default, the events'."""
        origin, unit = self._calendar()
        t = self.times if t is None else finite_array("t", t)
        dates = [calendar.date_at(x, origin, unit) for x in t.flat]
        return np.array(dates, object).reshape(t.shape)[()]

    def to_times(self, dates: Any) -> Any:
        """The times of dates or ISO strings. Those with no zone are on the record's own clock."""
        origin, unit = self._calendar()
        given = np.asarray(dates)
        times = [calendar.time_of(value, origin, unit, "dates") for value in given.flat]
        return np.reshape(times, given.shape)[()]

    def to_frame(self) -> Any:
        """A pandas DataFrame of ``time``, and of any ``date``, ``source`` and ``mark``."""
        dates, names = self.to_dates() if self.origin else None, self.source_names
        sources = take(np.array(names), self.sources) if names else self.sources
        return data_frame(time=self.times, date=dates, source=sources, mark=self.marks)

    def _as_times(self, name: str, values: Any) -> Any:
        """Dates and durations as numbers on this record's clock. Numbers stay as they are."""
        if calendar.is_duration(values):
            return in_unit_of([self], name, values)
        return self.to_times(values) if calendar.is_dated(values) else values

    def _as_window(self, window: Any) -> Interval:
        if np.iterable(window) and not isinstance(window, str):
            window = tuple(self._as_times("window", end) for end in window)
        return interval(window)

    def _calendar(self) -> tuple[datetime, str]:
        if self.origin is None or self.unit is None:
            raise ValueError("these events have no origin: they were made from numbers, not dates")
        return self.origin, self.unit

    def count(self, u: Any, v: Any) -> Any:
        """The number of events in (u, v]. Arrays of ends give an array of counts.

        Here and in `restrict` and `split`, the ends may be dates if the times were.
        """
        u, v = finite_array("u", self._as_times("u", u)), finite_array("v", self._as_times("v", v))
        if (u > v).any():
            raise ValueError(f"count(u, v) needs u <= v, got u={u}, v={v}")
        return np.searchsorted(self.times, v, "right") - np.searchsorted(self.times, u, "right")

    def restrict(self, window: Any) -> "Events":
        """What an observer would have recorded in (start, end], a part of the window.

        Events at the very start of the whole window belong to a part that starts there, so
        parts that tile the window share out every event exactly once.
        """
        start, end = self._as_window(window)
        return self._part(start, end, closed=start == self.window[0])

    def split(self, windows: Iterable[Any]) -> list["Events"]:
        """A trial for each stretch in which events could be recorded, on the same clock.

        This is how to fit a record with nights off or an outage. Events outside every window are
        left out. A window holds both its ends, but where two meet, an event goes to the earlier.

        Examples
        --------
        >>> pb.Events([9.5, 12, 34], window=(0, 48)).split([(9.5, 16), (33.5, 40)])
        [Events(2 in [9.5, 16]), Events(1 in [33.5, 40])]
        """
        listed = list(windows) if np.iterable(windows) else []
        if not listed or any(np.shape(window) != (2,) for window in listed):
            raise TypeError(f"windows must be a list of pairs (start, end), got {windows!r:.200}")
        spans = list(map(self._as_window, listed))
        for before, after in pairwise(sorted(spans)):
            if after[0] < before[1]:
                raise ValueError(f"windows {before} and {after} overlap; trials share no time")
        ends = {end for _, end in spans}
        return [self._part(start, end, closed=start not in ends) for start, end in spans]

    def _part(self, start: float, end: float, *, closed: bool) -> "Events":
        if start < self.window[0] or end > self.window[1]:
            raise ValueError(f"window {start, end} must lie within the observed {self.window}")
        first = np.searchsorted(self.times, start, "left" if closed else "right")
        return revised(self[first : np.searchsorted(self.times, end, "right")], window=(start, end))

    def __len__(self) -> int:
        return self.times.size

    def __iter__(self) -> Any:
        return iter(self.times)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.times, dtype=dtype, copy=copy)

    def __getitem__(self, index: Any) -> "Events":
        """The events picked by a mask, a slice or an array of positions, in the same window."""
        if isinstance(index, int | np.integer):
            raise TypeError(f"events[{index}] is not a set of events; use events.times[{index}]")
        keep = np.sort(np.arange(len(self))[index])
        marks, sources = take(self.marks, keep), take(self.sources, keep)
        return revised(self, times=self.times[keep], marks=marks, sources=sources)

    def __repr__(self) -> str:
        extras = "" if self.sources is None else f", {self.n_sources} sources"
        extras += "" if self.marks is None else ", marked"
        if self.origin is not None:
            extras = f" {self.unit}s from {self.origin}{extras}"
        return f"Events({len(self)} in [{self.window[0]:.10g}, {self.window[1]:.10g}]{extras})"


Trials: TypeAlias = Events | Sequence[Events]


def as_trials(events: Trials) -> list[Events]:
    """Return one record, or several independent ones, as a list."""
    if isinstance(events, Events):
        return [events]
    if isinstance(events, list | tuple) and events and all(isinstance(e, Events) for e in events):
        for field in ("unit", "source_names"):
            shared(events, field)
        return list(events)
    raise TypeError(f"events must be Events or a non-empty list of Events, got {_instead(events)}")


def shared(records: Iterable[Events], field: str, what: str = "trials") -> Any:
    """The one value of `field` among the records that have any. Two would be mixed in silence."""
    if len(values := {getattr(record, field) for record in records} - {None}) > 1:
        shown = " and ".join(sorted(map(str, values)))
        raise ValueError(f"{what} must share one {field}, got {shown}; give each the same")
    return values.pop() if values else None


def in_unit_of(trials: list[Events], name: str, value: Any) -> Any:
    """A duration as a number in the unit of `trials`. Anything else stays as it is."""
    if not calendar.is_duration(value):
        return value
    if (unit := shared(trials, "unit")) is None:
        raise TypeError(f"{name} is a duration and the events have no unit; give them unit=")
    return calendar.elapsed(calendar.as_ticks(value, name)[0], None, unit)[()]


def _from_matrices(*columns: Any) -> Iterable[Any]:
    """MATLAB has no vectors. If the times are a matrix of one row or column, flatten all such."""
    flat = [
        np.ravel(c) if isinstance(c, np.ndarray) and c.ndim == 2 and min(c.shape) <= 1 else c
        for c in columns
    ]
    return columns if flat[0] is columns[0] else flat


def one_record(events: Events, name: str = "events") -> Events:
    """Return `events`, which must be a single record."""
    if not isinstance(events, Events):
        raise TypeError(f"{name} must be one Events record, got {_instead(events)}")
    return events


def _instead(given: Any) -> str:
    """What was given in place of Events, and the way out if there is one."""
    kind, item = type(given).__name__, given
    if isinstance(given, list | tuple):
        if not given:
            return f"an empty {kind}; wrap bare times as Events(times, window=(start, end))"
        item = next((e for e in given if not isinstance(e, Events)), given[0])
        kind += f" holding {type(item).__name__}"
    if isinstance(item, Events):
        return f"{kind}; pass trials one at a time"
    if isinstance(item, Value) or not (np.iterable(item) or np.isscalar(item)):
        return kind
    return f"{kind}; wrap bare times as Events(times, window=(start, end))"


def require_events(trials: list[Events], minimum: int, purpose: str) -> int:
    """Return the number of events in all trials, which must be at least `minimum`."""
    n = sum(map(len, trials))
    if n < minimum:
        raise ValueError(f"too few events: {purpose} needs at least {minimum}, and events has {n}")
    return n


def unchecked_events(times: Floats, window: Interval, **fields: Any) -> Events:
    """Build Events from arrays that a sampler made sorted and in range, without copying them."""
    events = object.__new__(Events)
    defaults = {"marks": None, "sources": None, "n_sources": 1}
    defaults |= {"source_names": None, "unit": None, "origin": None}
    set_frozen(events, times=times, window=window, **(defaults | fields))
    return events


def revised(events: Events, **fields: Any) -> Events:
    """A copy of `events` with some fields replaced by values already known to be valid."""
    return unchecked_events(**(vars(events) | fields))


def take(values: NDArray[Any] | None, index: Any) -> NDArray[Any] | None:
    """Index an optional column."""
    return None if values is None else values[index]


def first_to_last(times: Floats) -> Interval:
    """The window to use when none was given, with a warning."""
    if times.size == 0 or times.min() == times.max():
        raise ValueError(
            "window is needed: give window=(start, end), the period of observation, which a "
            "record with one time or none cannot show"
        )
    warn(
        "no window given, so it runs from the first event to the last, which biases the rate "
        "upwards; give window=(start, end), the period of observation"
    )
    return float(times.min()), float(times.max())
