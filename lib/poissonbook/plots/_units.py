"""The unit after a reader's number, turned into a box's. The site's `answer-units.js` is its twin.

A word that is not in the table, such as "claims" or "dB", measures a kind of its own.
"""

import re
from collections import Counter

from ._arithmetic import LETTER, NO_NUMBER, Unreadable, tidy

_DAY = 86400
_TABLE = [  # Names, size, and the kind of thing measured.
    ("% percent", 0.01, ""),
    ("event", 1, ""),
    ("thousand", 1e3, ""),
    ("million", 1e6, ""),
    ("billion", 1e9, ""),
    ("ms msec millisecond", 1e-3, "second"),
    ("s sec second", 1, "second"),
    ("min minute", 60, "second"),
    ("h hr hour", 3600, "second"),
    ("d day", _DAY, "second"),
    ("wk week", 7 * _DAY, "second"),
    ("month", 365.25 * _DAY / 12, "second"),
    ("y yr year", 365.25 * _DAY, "second"),
    ("mm millimetre millimeter", 1e-3, "metre"),
    ("cm centimetre centimeter", 1e-2, "metre"),
    ("m metre meter", 1, "metre"),
    ("km kilometre kilometer", 1e3, "metre"),
    ("pc parsec", 1, "parsec"),
    ("db decibel", 1, "decibel"),
]
UNITS = {name: (size, kind) for names, size, kind in _TABLE for name in names.split()}
_TERM = re.compile(
    rf" ?(/ ?|(?:per|an?|each) )?(square |cubic )?({LETTER}+|[%$£€°])\.?"
    r"(?:\^(-?[1-3])|\^\((-?[1-3])\))?"
)


def conversion(given: str, wanted: str) -> float:
    """What a number in the `given` unit is multiplied by, to be in the `wanted` one."""
    size, powers = measure(given)
    wanted_size, wanted_powers = measure(wanted)
    if powers != wanted_powers and powers != _without_what_is_counted(wanted_powers, wanted):
        if wanted:
            raise Unreadable(f"“{given}” does not fit. Give the answer {in_words(wanted)}.")
        raise Unreadable(f"Leave out “{given}”. If the problem names a unit, answer in that one.")
    return size / wanted_size


def in_words(unit: str) -> str:
    return unit if unit.startswith("per ") else f"in {unit}"


def measure(unit: str) -> tuple[float, dict[str, int]]:
    """A unit's size, and the power of each kind in it."""
    text = re.sub(r"^per cent(?![a-z])", "%", tidy(unit))
    text = re.sub(r"^(hz|hertz)$", "/s", text)
    size, sign, at = 1.0, 1, 0
    powers: Counter[str] = Counter()
    while at < len(text):
        if not (term := _TERM.match(text, at)):
            raise Unreadable(NO_NUMBER)
        per, shape, word, exponent, bracketed = term.groups("")
        sign = -1 if per else sign
        power = sign * {"square ": 2, "cubic ": 3, "": 1}[shape] * int(exponent or bracketed or 1)
        name = word if word in UNITS else word.removesuffix("s")
        scale, kind = UNITS.get(name, (1, name))
        size *= float(scale) ** power
        powers[kind] += power
        at = term.end()
    return size, {kind: power for kind, power in powers.items() if kind and power}


def _without_what_is_counted(powers: dict[str, int], unit: str) -> dict[str, int]:
    """So that "a day" will do for "claims a day", and "million" for "million kroner"."""
    counted = [kind for kind, power in powers.items() if power > 0]
    if len(counted) == 1 and counted[0] not in UNITS and re.search("[ /]", unit):
        return {kind: power for kind, power in powers.items() if power < 0}
    return powers
