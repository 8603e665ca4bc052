"""The parser against Python's arithmetic, and against text that is no formula."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

from simpol.formulas.parsing import MAX_DEPTH, MAX_LENGTH, parsed
from simpol.report.mathematics import maths

VALUES = {"a": 1.5, "lambda": 0.25, "Y": 3.0, "y": -2.0, "economy.rho": 0.05}
RULES = {
    "{} + {}": np.add,
    "{} - {}": np.subtract,
    "{}*{}": np.multiply,
    "{}/{}": np.divide,
    "{}^{}": np.power,
    "{}**{}": np.power,
    "min({}, {})": np.minimum,
    "max({},{})": np.maximum,
    "abs({}) - exp({})": lambda x, y: np.abs(x) - np.exp(y),
    "sqrt({}) * -log({})": lambda x, y: np.sqrt(x) * -np.log(y),
    "{} <= {}": lambda x, y: math.nan if np.isnan([x, y]).any() else float(x <= y),
}


def joined(rule, left, right):
    with np.errstate(all="ignore"):
        return rule.format(f"({left[0]})", f"({right[0]})"), RULES[rule](left[1], right[1])


ATOMS = st.sampled_from(list(VALUES.items())) | st.floats(0, 1e6).map(lambda x: (repr(x), x))
FORMULAS = st.recursive(
    ATOMS, lambda part: st.builds(joined, st.sampled_from(list(RULES)), part, part), max_leaves=12
)
PIECES = [*VALUES, *"+-*/^(),.<>=!%;'\"\\[]{} \n\0", "1", "2e", "max", "log", "__class__", "é", "²"]


@given(FORMULAS)
def test_a_formula_has_the_value_of_its_parts_and_can_be_typeset(formula):
    text, expected = formula
    assert parsed(text).value(VALUES) == pytest.approx(expected, nan_ok=True, rel=1e-14)
    typeset = maths(text)
    assert typeset.latex.count("{") == typeset.latex.count("}")
    assert convert(typeset.for_the_page).startswith("<math")


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_a_formula_or_is_refused_with_the_place(text):
    try:
        tree = parsed(text)
    except ValueError as fault:
        assert re.match(r"in the formula .*, at (character \d+|its end)", str(fault), re.DOTALL)
    else:
        assert np.ndim(tree.value(dict.fromkeys(tree.names, 0.5))) == 0
        assert maths(text).latex.isascii()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/0.96 - 1", 1 / 0.96 - 1),
        ("-a^2", -2.25),
        ("2^3^2", 512),
        ("2^-1*4", 2),
        ("8/4/2", 1),
        ("8 - 4 - 2", 2),
        ("1 + 2 < 4", 1),
        ("2 < a < 3", 0),
        ("1 < a <= 1.5", 1),
        ("Y - y", 5),
        ("MAX(y, 0, a)", 1.5),
        ("2×a − 1", 2),
        ("1_000*.5e-3", 0.5),
    ],
)
def test_signs_bind_as_on_paper(text, expected):
    assert parsed(text).value(VALUES) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,03", "decimal point"),
        ("3%", "0.03 for 3%"),
        ("2a", "to multiply, write *"),
        ("a = 1", "write =="),
        ("__import__('os').system('true')", "no such function"),
        ("(" * (MAX_DEPTH + 1) + "a" + ")" * (MAX_DEPTH + 1), f"limit of {MAX_DEPTH}"),
        ("-" * 1500 + "a", f"limit of {MAX_DEPTH}"),
        ("a^" * 900 + "a", f"limit of {MAX_DEPTH}"),
        ("a+" * 900 + "a", f"limit of {MAX_DEPTH}"),
        ("a" * (MAX_LENGTH + 1), "limit of 2,000"),
    ],
    ids=lambda text: text[:12],
)
def test_what_is_no_formula_gets_its_remedy(text, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        parsed(text)


def test_a_vast_power_is_infinite_at_once():
    assert parsed("9^9^9^9").value({}) == math.inf
