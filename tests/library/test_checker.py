"""The box that checks an answer, in a kernel."""

import math
from unittest.mock import Mock

import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

from checker_cases import CASES
from poissonbook import plots
from poissonbook.plots import _display
from poissonbook.plots._arithmetic import evaluate
from poissonbook.plots._checker import judge, precision, widget


def test_verdicts():
    assert [case for case in CASES if not judge(case[1], case[0]).startswith(case[2])] == []


@given(st.floats(1e-12, 1e12), st.sampled_from([1, -1]), st.integers(2, 9))
def test_any_answer_rounded_as_asked_is_accepted_and_a_wrong_one_is_not(size, sign, digits):
    key = plots.seal(answer := sign * size, digits=digits)
    assert judge(f"{answer:.{digits}g}", key).startswith("Correct.")
    assert judge(repr(answer * (1 + 10.0 ** (1 - digits))), key).startswith(("Close", "Not yet"))


SUMS = st.recursive(
    st.sampled_from(["1.0", "2.0", "0.5", "3.0", "pi"]),
    lambda part: (
        st.builds("{}{}{}".format, part, st.sampled_from(["+", "-", "*", "/", "**", "**-"]), part)
        | st.builds("{}({})".format, st.sampled_from(["", "-", "exp", "sqrt"]), part)
    ),
    max_leaves=6,
)


@settings(max_examples=300)
@given(SUMS)
def test_arithmetic_has_the_value_that_python_gives_it(text):
    try:
        value = float(eval(text, vars(math).copy()))
    except (ArithmeticError, ValueError, TypeError):
        reject()
    assume(math.isfinite(value))
    assert evaluate(text) == (pytest.approx(value, rel=1e-12), "")


@pytest.mark.parametrize("text", ["√" * 199 + "1", "1^" * 99 + "1", "-" * 198 + "1"])
def test_the_deepest_text_allowed_is_read(text):
    assert judge(text, plots.seal(1)) == "Correct. Read as 1."


@pytest.mark.parametrize(("unit", "asked"), [("minutes", "in minutes"), ("per dB", "per dB")])
def test_a_box_asks_for_its_unit_and_judges_by_it(monkeypatch, unit, asked):
    monkeypatch.setattr(_display, "page", outlet := Mock())
    plots.checker("1.1", plots.seal(2), unit=unit)
    prompt, key = outlet.checker.call_args.args
    assert prompt == f"Your answer to 1.1, {asked}, to 3 significant figures"
    assert judge(f"2 {unit}", key) == f"Correct. Read as 2 {unit}."


def test_it_says_what_precision_it_wants():
    assert precision(plots.seal(2)) == "to 3 significant figures"
    assert precision(plots.seal(2, within=0.05)) == "to within 0.05"
    assert precision(plots.seal(2, within=0)) == "exactly"


def test_the_widget_answers_when_a_number_is_entered():
    prompt, box, button, verdict = widget("<i>", plots.seal(1 / 3)).children
    button.click()
    assert verdict.value.startswith("Type a number") and "<" not in prompt.value
    box.value = "0,333"
    assert verdict.value == "Correct. Read as 0.333."


def test_a_widget_made_again_keeps_its_answer_unless_the_problem_has_changed():
    widget("again", plots.seal(2)).children[1].value = "2"
    _, box, _, verdict = widget("again", plots.seal(2)).children
    assert (box.value, verdict.value) == ("2", "Correct.")
    assert widget("again", plots.seal(3)).children[3].value == ""


def test_mistakes_are_refused():
    key = plots.seal(1 / 3)
    for wrong in (1 / 3, key[:-1], key[:-4] + "0000"):
        with pytest.raises(ValueError, match=r"plots\.seal\(answer\)"):
            plots.checker("1.1", wrong)
    for options in ({"digits": 0}, {"digits": 2.5}, {"within": -1}):
        with pytest.raises(ValueError, match=next(iter(options))):
            plots.seal(1, **options)
    for unit in (60, None, "<b>", "per 100,000"):
        with pytest.raises(ValueError, match="unit must be words"):
            plots.checker("1.1", key, unit=unit)
