"""The number that a reader typed, read by a parser. The site's `answer-arithmetic.js` is its twin.

Text that can be read in two ways is refused, since a guess might call a wrong answer right.
Every step is in floats, so no text takes long.
"""

import math
import operator
import re
import unicodedata
from collections.abc import Callable

LETTER = "[a-zà-öø-ÿα-ω]"
NO_NUMBER = "Type a number, such as 0.25, 1/4, 2.5e-3 or 1 - exp(-2)."
NO_VALUE = "That has no finite value."
_TOO_LONG = "That is too long. Work it out, and type the number."
_NO_BRACKETS = "That can be read in two ways. Add brackets, or a * sign."
_LONGEST, _MOST_BRACKETS = 200, 40

_CONSTANTS = {"pi": math.pi, "e": math.e}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "exp": math.exp,
    "ln": math.log,
    "log": math.log,
    "log2": math.log2,
    "log10": math.log10,
    "sqrt": math.sqrt,
    "cbrt": math.cbrt,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "atan": math.atan,
    "arctan": math.atan,
}
_SPELLINGS = [
    (r"[\u2212\u2013]", "-"),
    (r"[\u2044\u2215÷]", "/"),
    (r"\*\*", "^"),
    (rf"[×·⋅]|(?<!{LETTER})x(?!{LETTER})", "*"),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
    ("π", " pi "),
    ("√", " sqrt "),
    (r"(np|numpy|math)\.", ""),
    (r"[ \t\r\n\u00a0\u2009\u202f\u3000]+", " "),
    (r"^ ?[=≈~]? ?| $", ""),
]
_TOKEN = re.compile(
    r" ?([0-9.,]+(?: [0-9]{3}(?![0-9])[0-9.,]*)*(?:e[+-]?[0-9]+)?"
    rf"|log(?:2|10)(?= ?\()|{LETTER}+|[^ ])"
)
_MIXED = re.compile(r"([+-]?) ?([0-9]+) (?:and )?([1-9][0-9]*) ?/ ?([0-9]+)(?![0-9.,])")


class Unreadable(ValueError):
    """Its message tells the reader what to type instead."""


def evaluate(typed: str) -> tuple[float, str]:
    """The value of the arithmetic that opens the text, and the rest, which may be a unit."""
    if len(typed) > _LONGEST:
        raise Unreadable(_TOO_LONG)
    text = tidy(typed)
    if text.count("(") > _MOST_BRACKETS:
        raise Unreadable(_TOO_LONG)
    if mixed := _MIXED.match(text):
        whole, top, bottom = map(float, mixed.groups()[1:])
        if top < bottom:
            sign = -1 if mixed[1] == "-" else 1
            return sign * (whole + top / bottom), text[mixed.end() :].lstrip(" ")
    parser = _Parser(text)
    return parser.sum(), parser.rest()


def tidy(text: str) -> str:
    """One spelling for each sign. Unicode's own folding would turn 3¼ into 31/4 and 2³ into 23."""

    def folded(found: re.Match[str]) -> str:
        return unicodedata.normalize("NFKC", found[0])

    fraction = r"(?:[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[\u2044/][₀-₉]+)"
    text = re.sub("[！-～]", folded, text).lower()
    text = re.sub(rf"(?<=[0-9]) ?{fraction}", lambda found: f" {folded(found)}", text)
    text = re.sub(fraction, lambda found: f"({folded(found)})", text)
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", lambda found: f"^({folded(found)})", text)
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return text


def _number(token: str) -> float:
    digits, e, exponent = token.partition("e")
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        either, other = token.replace(",", ""), token.replace(",", ".")
        raise Unreadable(f"That can be read in two ways. Type {either} or {other}.")
    if re.fullmatch(r"[1-9][0-9]{0,2}([, ][0-9]{3})+(\.[0-9]*)?", digits):
        digits = re.sub("[, ]", "", digits)
    elif re.fullmatch(r"[1-9][0-9]{0,2}([. ][0-9]{3})+,[0-9]+", digits):
        digits = re.sub("[. ]", "", digits)
    digits = digits.replace(",", ".")
    if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", digits):
        raise Unreadable(NO_NUMBER)
    return _apply(float, digits + e + exponent)


def _apply(function: Callable[..., float], *arguments: float | str) -> float:
    try:
        value = function(*arguments)
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise Unreadable(NO_VALUE)
    return value


def _factorial(n: float) -> float:
    return float(math.factorial(int(n))) if n.is_integer() and 0 <= n <= 170 else math.nan


class _Parser:
    """Recursive descent, from the loosest operation to the tightest."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.at = text, list(_TOKEN.finditer(text)), 0

    def peek(self, ahead: int = 0) -> str:
        place = self.at + ahead
        return self.tokens[place][1] if place < len(self.tokens) else ""

    def take(self, *kinds: str) -> str:
        if (token := self.peek()) not in kinds:
            return ""
        self.at += 1
        return token

    def rest(self) -> str:
        return self.text[self.tokens[self.at].start(1) :] if self.peek() else ""

    def factor_follows(self) -> bool:
        """One with no sign before it, as in 2pi or 3(1 + e)."""
        return self.peek() in ("(", *_CONSTANTS, *_FUNCTIONS)

    def unit_follows(self) -> bool:
        """As in 5/min."""
        word = self.peek(1)
        known = word in _CONSTANTS or word in _FUNCTIONS
        return self.peek() == "/" and bool(re.match(LETTER, word)) and not known

    def sum(self) -> float:
        value = self.product()
        while sign := self.take("+", "-"):
            value = _apply(operator.add if sign == "+" else operator.sub, value, self.product())
        return value

    def product(self) -> float:
        value = self.signed()
        while not self.unit_follows():
            if self.take("/"):
                value = _apply(operator.truediv, value, self.signed())
                if self.factor_follows():  # 1/2pi
                    raise Unreadable(_NO_BRACKETS)
            elif self.take("*") or self.factor_follows():
                value = _apply(operator.mul, value, self.signed())
            else:
                break
        return value

    def signed(self) -> float:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        return -self.power() if negative else self.power()

    def power(self) -> float:
        value = self.atom()
        if self.take("!"):
            value = _apply(_factorial, value)
        if self.take("^"):
            bracketed = self.peek() == "("
            value = _apply(math.pow, value, self.signed())
            if not bracketed and self.factor_follows():  # e^-2pi
                raise Unreadable(_NO_BRACKETS)
        return value

    def atom(self) -> float:
        token = self.peek()
        self.at += 1
        if token == "(":
            value = self.sum()
            if not self.take(")"):
                raise Unreadable(NO_NUMBER if self.peek() else "A bracket is not closed.")
            return value
        if token in _FUNCTIONS:
            bracketed = self.peek() == "("
            value = _apply(_FUNCTIONS[token], self.atom())
            if not bracketed and (self.factor_follows() or self.peek() in ("^", "!")):  # √2pi
                raise Unreadable(_NO_BRACKETS)
            return value
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        return _number(token)
