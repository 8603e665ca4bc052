"""The declarations of what a transition or a cycle gives beside its paths: welfare, and moments.

Those that are single numbers can be named in an outcome, swept, maximised and put in a table.
"""

import re
from collections.abc import Callable, Collection, Iterable
from enum import Enum, auto
from typing import NamedTuple

from simpol.config.dynamics import Cycle, Transition
from simpol.config.fields import nearest
from simpol.config.formula import Formula
from simpol.config.own import statistic_as_defined
from simpol.config.scenario import Scenario
from simpol.config.variables import Unit, Variable, in_a_sentence
from simpol.errors import ConfigError
from simpol.formulas.tree import OF_A_PATH
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.outcome_names import outcomes_in_order, rests_on
from simpol.studies.dynamics.reported import Reported, reported_on_a_path

REVALUATION = "revaluation"


class Of(Enum):
    """Whose values a result about welfare adds up. That tells when it has a meaning."""

    ALL_TYPES = auto()  # a sum of values over the types, which must share their risk aversion
    EACH_TYPE = auto()  # a sum within each type
    EACH_STATE = auto()  # it sums no values
    SPENDING = auto()  # the government's, in the same units


class Result(NamedTuple):
    """The declaration of one result about welfare."""

    label: str
    of: Of
    dims: tuple[str, ...] = ()
    is_long_run: bool = False  # it compares the two steady states, and leaves the path out
    heading: str = ""  # its words in a table or a figure, if it is a single number
    beside: str = ""  # the change in spending that must be shown with it


RESULTS = {
    "welfare": Result(
        "Welfare gain of those alive at time 0, as a share of consumption",
        Of.ALL_TYPES,
        heading="Welfare gain",
        beside="spending_change",
    ),
    "long_run_welfare": Result(
        "Welfare gain between the steady states, likewise",
        Of.ALL_TYPES,
        is_long_run=True,
        heading="Long-run welfare gain",
        beside="long_run_spending_change",
    ),
    "spending_change": Result(
        "Change in government spending, as a lasting share of consumption",
        Of.SPENDING,
        heading="Change in spending",
    ),
    "long_run_spending_change": Result(
        "Change in it between the steady states, likewise",
        Of.SPENDING,
        is_long_run=True,
        heading="Long-run change in spending",
    ),
    "share_gaining": Result(
        "Share of households who gain", Of.EACH_STATE, heading="Share who gain"
    ),
    "welfare_by_income": Result(
        "Welfare gain by income state at time 0", Of.ALL_TYPES, ("income",)
    ),
    "welfare_by_quintile": Result(
        "Welfare gain by wealth quintile at time 0", Of.ALL_TYPES, ("quintile",)
    ),
    "welfare_by_type": Result("Welfare gain by type", Of.EACH_TYPE, ("type",)),
    "welfare_by_birth": Result(
        "Welfare gain by cohort, as a share of its remaining consumption", Of.ALL_TYPES, ("birth",)
    ),
    "welfare_by_state": Result(
        "Welfare gain by state at time 0", Of.EACH_STATE, ("type", "income", "wealth")
    ),
}


def numbers_of_a_path(final: Scenario) -> list[str]:
    """The names of a transition's own single numbers."""
    names = [
        name
        for name, result in RESULTS.items()
        if not result.dims and (final.government or result.of is not Of.SPENDING)
    ]
    return [*names, REVALUATION] if final.jumps_in_assets else names


def outcomes_on_a_path(experiment: Experiment, section: Transition) -> list[Formula]:
    """Return a transition's outcomes in the order of their evaluation, or raise ConfigError."""
    if not section.outcomes:
        return []
    reported, final = reported_on_a_path(experiment), experiment.final
    return outcomes_in_order(section.outcomes, reported, numbers_of_a_path(final), final)


def moments_of(names: Collection[str]) -> dict[str, tuple[str, ...]]:
    """Return each moment of these statistics by its name, with its kind and its statistics."""
    moments: dict[str, tuple[str, ...]] = {}
    for kind in ("volatility", "autocorrelation"):
        moments |= {f"{kind}_of_{name}": (kind, name) for name in names}
    pairs = ((one, other) for one in names for other in names if one != other)
    return moments | {"correlation_of_{}_with_{}".format(*k): ("correlation", *k) for k in pairs}


def outcomes_in_a_cycle(reported: Reported, scenario: Scenario, section: Cycle) -> list[Formula]:
    """Return a cycle's outcomes in the order of their evaluation, or raise ConfigError."""
    if not section.outcomes:
        return []
    return outcomes_in_order(section.outcomes, reported, moments_of(reported.names), scenario)


def names_by_shock(name: str, formulas: list[Formula], shocks: Collection[str]) -> list[str]:
    """Return the names under which an outcome is reported as single numbers.

    With several shocks it has one name for each, if it rests on the responses.
    """
    is_of_responses = any(part.kind in OF_A_PATH for part in rests_on(name, formulas))
    return [f"{name}.{key}" for key in shocks] if is_of_responses and len(shocks) > 1 else [name]


def names_in_logs(written: Iterable[str] | None, reported: Reported) -> list[str]:
    """Return the statistics that a cycle's ``logs`` names. Raise ConfigError for an unknown one."""
    by_key = {key: name for name, key in reported.keys.items()}
    names = [statistic_as_defined(name, reported.statistics) for name in written or ()]
    names = [by_key.get(name, name) for name in names]
    for name in (name for name in names if name not in reported.statistics):
        raise ConfigError(
            f"logs: {name!r} is not a statistic of this cycle; {nearest(name, reported.names)}"
        )
    return names


def declaration_of_a_number(
    name: str, declared: Callable[[str], Variable], in_logs: Collection[str] = ()
) -> Variable | None:
    """Return the label and unit of a result about welfare, or of a moment, or else None.

    ``declared`` gives those of a statistic, and ``in_logs`` names the statistics that are in logs.
    """
    if name in RESULTS and RESULTS[name].heading:
        return Variable(RESULTS[name].heading, Unit.FRACTION)
    if name == REVALUATION:
        return Variable("Revaluation of wealth", Unit.FRACTION)
    match = re.fullmatch(r"(volatility|autocorrelation|correlation)_of_(.+?)(?:_with_(.+))?", name)
    if not match:
        return None
    kind, subjects = match[1], [subject for subject in match.groups()[1:] if subject]
    variables = [*map(declared, subjects)]
    words = [
        "log " * (subject in in_logs) + in_a_sentence(one.label)
        for subject, one in zip(subjects, variables, strict=True)
    ]
    if kind != "volatility":
        return Variable(f"{kind.capitalize()} of {' with '.join(words)}")
    unit = Unit.FRACTION if subjects[0] in in_logs else variables[0].unit
    return Variable(f"S.d. of {words[0]}", unit)


def needs_a_path(number: str, outcomes: Collection[str]) -> bool:
    """Whether this number of a transition rests on more than its two steady states."""
    is_of_the_path = number in RESULTS and not RESULTS[number].is_long_run
    return is_of_the_path or number == REVALUATION or number in outcomes
