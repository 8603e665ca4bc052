"""The declaration of each statistic that comes from the equations, or that the user has named."""

import math
import re
from dataclasses import replace

from simpol.config.equations import STOCK
from simpol.config.government import FISCAL_KEYS
from simpol.config.household import Economy
from simpol.config.illiquid import ILLIQUID_R, ILLIQUID_RATE, Illiquid
from simpol.config.keys import declaration_of, parameter_named_by
from simpol.config.life_cycle import PENSION, PENSION_RATES, Pension
from simpol.config.scenario import Scenario
from simpol.config.variables import Kind, Role, Topic, Unit, Variable
from simpol.model.household import INTEREST_RATE
from simpol.model.illiquid import COSTS, ILLIQUID_WEALTH, LIQUID_WEALTH
from simpol.model.life import INHERITANCE, MEAN_PENSION

EVERYWHERE = Role.HEADLINE | Role.COMPARED | Role.CHARTED | Role.LEADING
A_KIND_OF_WEALTH = Variable("", Unit.WEALTH, Kind.STOCK, roles=EVERYWHERE, needs_two_assets=True)

OUTCOMES: dict[str, Variable] = {
    "r": replace(
        Economy.declared()["r"], topic=Topic.PRICES, roles=EVERYWHERE, symbol="", short_label="r"
    ),
    ILLIQUID_R: replace(
        Illiquid.declared()["r"], topic=Topic.PRICES, roles=EVERYWHERE, needs_two_assets=True
    ),
    LIQUID_WEALTH: replace(A_KIND_OF_WEALTH, label="Liquid wealth"),
    ILLIQUID_WEALTH: replace(
        A_KIND_OF_WEALTH, label="Illiquid wealth", bounds=(0, math.inf), is_illiquid=True
    ),
    COSTS: Variable(
        "Adjustment costs",
        Unit.NET_GOODS,
        bounds=(0, math.inf),
        needs_two_assets=True,
    ),
    "wage": Variable("Wage", Unit.GOODS, topic=Topic.PRICES, roles=Role.SUPPORTING),
    "capital": Variable("Capital", Unit.GOODS, Kind.STOCK, roles=Role.LEADING),
    "output": Variable("Output", Unit.GOODS, roles=Role.LEADING),
    "investment": Variable("Investment", Unit.NET_GOODS),
    "mean_hours": Variable("Mean hours", topic=Topic.WORK, roles=Role.SUPPORTING),
    "labour": Variable("Labour, in efficiency units", topic=Topic.WORK, short_label="Labour"),
    "revenue": Variable(
        "Tax revenue", Unit.NET_GOODS, topic=Topic.GOVERNMENT, roles=Role.SUPPORTING
    ),
    **FISCAL_KEYS,
    "average_labour_tax": Variable(
        "Average rate of tax on earnings", Unit.FRACTION, topic=Topic.GOVERNMENT
    ),
    **{
        name: key
        for name, key in Pension.declared().items()
        if f"{PENSION}.{name}" in PENSION_RATES
    },
    MEAN_PENSION: Variable("Mean pension", Unit.NET_GOODS, topic=Topic.GOVERNMENT),
    INHERITANCE: Variable("Inheritance", Unit.NET_GOODS),
    "debt_output": Variable("Public debt over output", topic=Topic.GOVERNMENT),
    "spending_output": Variable("Government spending over output", topic=Topic.GOVERNMENT),
    "capital_output": Variable("Capital over output"),
    "saving_rate": Variable("Saving rate", Unit.FRACTION),
}
OF_GENERATIONS = (*(key.rpartition(".")[2] for key in PENSION_RATES), MEAN_PENSION, INHERITANCE)
# These need the growth of capital, which a path knows only once its equations are solved.
OF_INVESTMENT = ("investment", "saving_rate")

# An artifact has each statistic as a variable. These are the names of its other variables.
NAMES_IN_RESULTS = re.compile(
    r"value|consumption|drift|hours|mass|density|wealth|income|type|time|budget|account|boundary"
    r"|before|after|curve|horizon|quintile|knot|statistic|snapshot|iteration|search|passed|distance"
    r"|case|reason|warnings|converged|shock|unprocessed|max_change|band_binds|hjb_residual"
    r"|m_matrix_ok|income_(level|rates|share)|next_income|type_(share|ability)|boundary_flux|spectral_gap"
    r"|reflection_inflow|wealth_beyond|account_label|is_revenue|negative_mass|start_wealth"
    r"|snapshot_density|excess_supply|(search|curve)_(r|supply|demand|instrument|surplus)|knot_time"
    r"|borrowing_limit|(goods|budget)_gap|(long_run_)?(welfare|spending_change)|share_gaining"
    r"|check|channel|revaluation|consumption_by_channel|check_(gap|passed)"
    r"|welfare_by_(income|quintile|state)|\w+_by_type|\w+_error"
)
NAMES_IN_A_LIFE_CYCLE = re.compile(r"age|birth|welfare_by_birth|\w+_by_age|pension_gap")  # likewise
NAMES_WITH_TWO_ASSETS = re.compile(r"(il)?liquid|deposit|illiquid_drift|mpc|total_(mass|wealth)")
OF_A_KIND = {  # the unit and the topic of the user's own statistics
    "taxes": (Unit.NET_GOODS, Topic.GOVERNMENT),
    "benefits": (Unit.NET_GOODS, Topic.GOVERNMENT),
    "gains": (Unit.NET_GOODS, Topic.AGGREGATES),
}


def name_as_a_statistic(key: str) -> str:
    """The name under which a key's value is reported: its last part, if that is plain enough."""
    *sections, last = key.split(".")
    if key in PENSION_RATES:
        return last
    if key == ILLIQUID_RATE:
        return ILLIQUID_R
    return last if len(sections) <= 1 and not NAMES_IN_RESULTS.fullmatch(last) else key


def keys_reported(scenario: Scenario) -> dict[str, str]:
    """Each dotted key that is reported if it is found or moves, by its name as a statistic."""
    keys = [INTEREST_RATE, *(f"government.{name}" for name in FISCAL_KEYS)]
    keys += PENSION_RATES if scenario.life_cycle and scenario.life_cycle.pension else ()
    keys += [ILLIQUID_RATE] if scenario.illiquid else []
    keys += [
        *(f"parameters.{name}" for name in scenario.parameters or ()),
        *scenario.formulas.found_keys,
    ]
    return {name_as_a_statistic(key): key for key in keys}


def own_variables(scenario: Scenario) -> dict[str, Variable]:
    """The statistics that the user's formulas add: terms, outcomes, unknowns and some keys."""
    variables = {}
    for formula in (*scenario.formulas.terms, *scenario.formulas.outcomes):
        unit, topic = OF_A_KIND.get(formula.kind, (Unit.NUMBER, Topic.AGGREGATES))
        plain = Variable(formula.name, unit, topic=topic, roles=Role.LEADING)
        variables[formula.name] = as_labelled(plain, formula.name, scenario)
    for name, unknown in (scenario.unknowns or {}).items():
        kind = Kind.STOCK if unknown.kind == STOCK else Kind.FLOW
        variables[name] = as_labelled(Variable(name, kind=kind, roles=Role.LEADING), name, scenario)
    for name, key in keys_reported(scenario).items():
        if OUTCOMES.get(name) is None or parameter_named_by(key):
            variables[name] = variable_of_key(key, scenario)
    return variables


def variable_of_key(key: str, scenario: Scenario) -> Variable:
    """The declaration of a dotted key. That of a parameter has the user's title."""
    declared = declaration_of(key) or Variable(key)
    if place := re.search(r"(\.\d+)+$", key):  # in a list, or a matrix
        declared = replace(
            declared, label=f"{declared.label} ({place[0][1:].replace('.', ' to ')})"
        )
    return as_labelled(declared, parameter_named_by(key), scenario)


def as_labelled(variable: Variable, name: str, scenario: Scenario) -> Variable:
    """The declaration, with any title that the user gave this name, and in percent if asked."""
    if not (label := (scenario.labels or {}).get(name)):
        return variable
    unit = Unit.FRACTION if label.rate else variable.unit
    return replace(variable, label=scenario.title_of(name), unit=unit)
