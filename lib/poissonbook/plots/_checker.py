"""Checking a reader's answer to a problem. The site's `problems.js` judges by the same rules."""

import re
import struct
import unicodedata
from html import escape
from math import floor, log10
from typing import Any
from zlib import crc32

from .._data.validate import nonnegative, number
from . import _outlet
from ._display import checker_stand_in, emit, in_notebook, view_of

_FIELDS = struct.Struct("<ddB")  # The answer, the error allowed, and the significant figures.
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"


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


def checker(problem: str, key: str) -> None:
    """Show a box that checks a reader's answer to a problem, such as ``"3.2"`` or ``"3.2(a)"``.

    `key` comes from :func:`seal`. The box reads 1/3, 0.333 and 0,333 alike. It needs a notebook,
    and on the built site it works without Python.
    """
    prompt = f"Your answer to {problem}, {precision(key)}"
    outlet: Any = _outlet.current()
    if outlet is None:
        box = view_of(widget(prompt, key)) if in_notebook() else {}
        emit({"text/plain": checker_stand_in(prompt)} | box)
    elif hasattr(outlet, "checker"):
        outlet.checker(prompt, key)
    else:  # The kernel in a copy that has its own machinery.
        outlet.text(checker_stand_in(prompt))


def widget(prompt: str, key: str) -> Any:
    import ipywidgets as widgets

    box, verdict = widgets.Text(continuous_update=False, layout={"width": "10em"}), widgets.HTML()
    button = widgets.Button(description="Check", layout={"width": "6em"})

    def check(_: Any) -> None:
        verdict.value = judge(box.value, key)

    box.observe(check, "value")
    button.on_click(check)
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
    answer, within, _ = unseal(key)
    if not (errors := [abs(value - answer) for value in _readings(text)]):
        return "Type a number, such as 0.25, 1/4 or 2.5e-3."
    if min(errors) <= within + 1e-12 * abs(answer):
        return "Correct."
    return "Close, but not precise enough." if min(errors) <= 9 * within else "Not yet. Try again."


def _readings(text: str) -> list[float]:
    """All that the text may mean: 1,234 and 5% each have two readings."""
    text = "".join(unicodedata.normalize("NFKC", text).lower().split())
    text = text.replace("\u2212", "-").replace("\u2044", "/")
    top, slash, bottom = text.removesuffix("%").partition("/")
    values = [a / b for a in _numbers(top) for b in (_numbers(bottom) if slash else [1]) if b]
    return values + [value / 100 for value in values if text.endswith("%")]


def _numbers(text: str) -> list[float]:
    forms = [text.replace(",", ".")]
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        forms.append(text.replace(",", ""))
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d*", text):
        forms.append(text.replace(".", "").replace(",", "."))
    return [float(form) for form in forms if re.fullmatch(_DECIMAL, form, re.ASCII)]


def _scramble(data: bytes, salt: int) -> bytes:
    """Its own inverse."""
    return bytes(byte ^ (salt + 91 * k) ** 3 % 251 for k, byte in enumerate(data, start=1))
