"""Checking a reader's answer to a problem. The site's `answer-verdict.js` judges alike."""

import re
import struct
from html import escape
from math import floor, isfinite, log10
from typing import Any
from zlib import crc32

from .._data.validate import nonnegative, number
from . import _outlet
from ._arithmetic import NO_VALUE, Unreadable, evaluate
from ._display import checker_stand_in, emit, in_notebook, view_of
from ._units import conversion, in_words, measure

_FIELDS = struct.Struct("<ddB")  # The answer, the error allowed, and the significant figures.
_PLAIN = re.compile(r" *-?[0-9]*\.?[0-9]* *")
_typed: dict[tuple[str, str], str] = {}  # By prompt and key, for when a box's cell runs again.


def seal(answer: float, *, digits: int = 3, within: float | None = None) -> str:
    """The key that :func:`checker` takes: an answer and its precision, made illegible.

    The reader is asked for `digits` significant figures, or else to come `within` this much of
    the answer; ``within=0`` asks for it exactly. A key stops a glance, not a determined cheat.

    Examples
    --------
    >>> pb.plots.seal(1 / 3)
    'ded46fca084225c09bab1d240d1cad098fdd'
    """
    answer = number("answer", answer)
    if digits not in range(1, 10):
        raise ValueError(f"digits must be a whole number from 1 to 9, got {digits!r}")
    if within is None and answer:
        # Rounding moves a number by half a unit. The rest lets one near a boundary go either way.
        within = 0.6 * 10.0 ** (floor(log10(abs(answer)) + 1e-12) + 1 - digits)
    else:
        within, digits = nonnegative("within", within or 0), 0
    fields = _FIELDS.pack(answer, within, int(digits))
    return (bytes([salt := crc32(fields) % 256]) + _scramble(fields, salt)).hex()


def checker(problem: str, key: str, *, unit: str = "") -> None:
    """Show a box that checks a reader's answer to a problem, such as ``"3.2"`` or ``"3.2(a)"``.

    `key` comes from :func:`seal`. The box reads ``0.75``, ``0,75``, ``3/4`` and ``75%`` alike, and
    also ``3 1/4`` and ``1 - exp(-2)``. It needs a notebook, and on the built site it works without
    Python.

    `unit` is that of the sealed answer, such as ``"minutes"``, ``"claims a day"`` or
    ``"percent"``. The box asks for it, and converts another unit of time or length into it. A box
    with no unit asks the reader to leave theirs out.
    """
    unit = _readable(unit)
    asked = [in_words(unit), precision(key)] if unit else [precision(key)]
    prompt = f"Your answer to {problem}, {', '.join(asked)}"
    key = f"{key} {unit}".rstrip()
    outlet: Any = _outlet.current()
    if outlet is None:
        box = view_of(widget(prompt, key)) if in_notebook() else {}
        emit({"text/plain": checker_stand_in(prompt)} | box)
    elif hasattr(outlet, "checker"):
        outlet.checker(prompt, key)
    else:  # The kernel in a copy that has its own machinery.
        outlet.text(checker_stand_in(prompt))


def _readable(unit: str) -> str:
    try:
        if isinstance(unit, str) and 0 < measure(unit)[0] < float("inf"):
            return unit.strip()
    except Unreadable:
        pass
    raise ValueError(f'unit must be words such as "minutes" or "claims a day", got {unit!r}')


def widget(prompt: str, key: str) -> Any:
    import ipywidgets as widgets

    box, verdict = widgets.Text(continuous_update=False, layout={"width": "12em"}), widgets.HTML()
    button = widgets.Button(description="Check", layout={"width": "6em"})

    def check(_: Any) -> None:
        _typed[prompt, key] = box.value
        verdict.value = escape(judge(box.value, key))

    box.observe(check, "value")
    button.on_click(check)
    box.value = _typed.get((prompt, key), "")
    parts = [widgets.HTML(escape(prompt)), box, button, verdict]
    return widgets.HBox(parts, layout={"flex_flow": "row wrap"})


def unseal(key: str) -> tuple[float, float, int]:
    data = bytes.fromhex(key) if re.fullmatch("[0-9a-f]{36}", str(key)) else b""
    if not data or crc32(fields := _scramble(data[1:], data[0])) % 256 != data[0]:
        raise ValueError(f"key must be the whole of what plots.seal(answer) returned, got {key!r}")
    return _FIELDS.unpack(fields)


def precision(key: str) -> str:
    _, within, digits = unseal(key)
    if digits:
        return f"to {digits} significant figure{'s' * (digits > 1)}"
    return f"to within {within:g}" if within else "exactly"


def judge(text: str, key: str) -> str:
    """`key` is a sealed key, and then any unit after a space."""
    sealed, _, unit = key.partition(" ")
    answer, within, _digits = unseal(sealed)
    try:
        value, given = evaluate(text)
        value *= conversion(given, unit) if given else 1
    except Unreadable as advice:
        return str(advice)
    if not isfinite(value):
        return NO_VALUE
    error = abs(value - answer)
    if error <= within + 1e-12 * abs(answer):
        verdict = "Correct."
    elif error <= 9 * within:
        verdict = "Close, but not precise enough."
    else:
        verdict = "Not yet. Try again."
    if _PLAIN.fullmatch(text):
        return verdict
    reading = f"{_six_figures(value)} {unit}".rstrip()
    return f"{verdict} Read as {reading}."


def _six_figures(value: float) -> str:
    # The nudge settles a tie, which Python and JavaScript round differently.
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value * (1 + 1e-12):z.6g}")


def _scramble(data: bytes, salt: int) -> bytes:
    """Its own inverse."""
    return bytes(byte ^ (salt + 91 * k) ** 3 % 251 for k, byte in enumerate(data, start=1))
