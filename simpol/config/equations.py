"""The sections that hold the user's own model: ``unknowns``, ``equations`` and ``checks``."""

from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from simpol.config.fields import Section, Text, choice, number, shown
from simpol.config.own import BY_NAME
from simpol.formulas.parsing import in_standard_form, parsed, parsed_equation

STATIC, STOCK, JUMP = "static", "stock", "jump"
MAX_UNKNOWNS = 40


def _equation(given: Any) -> str:
    if not isinstance(given, str):
        raise ValueError(f"needs an equation, such as r = i - pi, and not {shown(given)}")
    parsed_equation(given)
    return in_standard_form(given)


def _amount(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise ValueError(f"needs a formula, such as q*K, and not {shown(given)}")
    parsed(str(given))
    return in_standard_form(str(given))


EquationText = Annotated[str, BeforeValidator(_equation)]
Amount = Annotated[str, BeforeValidator(_amount)]


class OwnUnknown(Section):
    """A number that the equations determine.

    A stock is given at time 0. A jump is free then, and must end at the final steady state.
    """

    guess: Annotated[float, number(-1e15, 1e15)]  # at its value in a steady state
    kind: Annotated[str, choice(STATIC, STOCK, JUMP)] = STATIC


class Check(Section):
    """An equation that should hold, though nothing imposes it."""

    formula: EquationText
    title: Text | None = None


class Equation(Check):
    """An equation. One that says nothing in a steady state has a second form for there."""

    steady: EquationText | None = None


def _as_a_section(given: Any) -> Any:
    return given if isinstance(given, Mapping | Section) else {"formula": given}


def _few_enough(unknowns: dict[str, OwnUnknown]) -> dict[str, OwnUnknown]:
    if len(unknowns) > MAX_UNKNOWNS:
        raise ValueError(
            f"has {len(unknowns)} entries, above the limit of {MAX_UNKNOWNS}; write any that is "
            "only a formula in the others under outcomes"
        )
    return unknowns


Unknowns = Annotated[dict[str, OwnUnknown], BY_NAME, AfterValidator(_few_enough)]
NamedEquations = Annotated[dict[str, Annotated[Equation, BeforeValidator(_as_a_section)]], BY_NAME]
Checks = Annotated[dict[str, Annotated[Check, BeforeValidator(_as_a_section)]], BY_NAME]
