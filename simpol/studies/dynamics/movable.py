"""Which keys can move through time, along a path or as a shock."""

from collections.abc import Iterator

from simpol.config import illiquid_conflicts
from simpol.config.dynamics import Cycle
from simpol.config.equations import STOCK
from simpol.config.government import DEBT
from simpol.config.keys import (
    annotation_of,
    declaration_of,
    is_a_list,
    is_a_stock,
    parameter_named_by,
    why_it_cannot_change,
)
from simpol.config.life_conflicts import NOT_SUPPORTED
from simpol.config.life_cycle import PENSION, PENSION_RATES
from simpol.config.scenario import Scenario
from simpol.config.variables import Kind
from simpol.errors import ConfigError
from simpol.model.household import BORROWING_LIMIT
from simpol.model.model import model_of
from simpol.model.outcomes import OF_INVESTMENT
from simpol.model.validity import problems_of_growth
from simpol.studies.dynamics.experiment import (
    kind_of,
    moved_with,
    value_in,
    with_room_for,
)
from simpol.studies.dynamics.reported import reported_in_a_cycle
from simpol.studies.dynamics.results import names_in_logs, outcomes_in_a_cycle

GROWTH = "economy.growth"
MOVING_NORM = (
    "moves a rate between income states, beside income.normalise, which would move every level "
    "with it; remove normalise, and scale the levels yourself"
)


def why_it_cannot_move(key: str, scenario: Scenario) -> str:
    """Return why this key can have no path and no shock, or "" if it can move."""
    try:
        annotation_of(key)
    except ValueError as error:
        return str(error)
    if kind_of(key) is not Kind.FIXED and is_a_list(key):
        return f"is a list; name the entry of one income state, as in {key}.0"
    if key.endswith("rates") and not parameter_named_by(key):
        return f"is a matrix; name the rate from one state to another, as in {key}.0.1"
    if kind_of(key) is Kind.FIXED:
        return (
            "cannot move through time, as prices, taxes, incomes and rho can; to "
            "change it for good, give it in the final scenario of a transition"
        )
    if key == BORROWING_LIMIT and scenario.illiquid:
        return f"a limit that moves {illiquid_conflicts.NOT_SUPPORTED}; give economy.spread a path"
    if key.startswith(PENSION) and scenario.life_cycle and not scenario.life_cycle.pension:
        return "the final scenario has no pension; to phase one out, give it a rate of 0 there"
    scenario = with_room_for([key], scenario)
    if why := _why_its_formulas_cannot_follow(key, scenario):
        return why
    if key == DEBT and key in scenario.determined_keys:
        return "is an outcome, since it takes up the deficit; give a tax or a transfer a path"
    if key in PENSION_RATES and key in scenario.determined_keys:
        return (
            "is an outcome, since it balances the pension's budget at every date; give the other "
            "rate a path, or give this one a value in the final scenario"
        )
    if key.startswith("government.") and key in scenario.determined_keys:
        return (
            "is an outcome of the scenario's budget, which it balances at every date; to move it "
            "by borrowing, give government.debt a path, or else name another government.balance"
        )
    if is_a_stock(key) and key in scenario.formulas.found_keys:  # that holds in steady states alone
        return ""
    return why_it_cannot_change(key, scenario)


def _why_its_formulas_cannot_follow(key: str, scenario: Scenario) -> str:
    formulas, moved = scenario.formulas, moved_with([key], scenario)
    for formula in (one for one in formulas.of_keys if one.name in moved - {key}):
        if "." in formula.name and kind_of(formula.name) is Kind.FIXED:
            return (
                f"sets {formula.name} by the formula {formula.text!r}, and that key cannot move "
                "through time; to change it for good, do so in the final scenario of a transition"
            )
    stocks = formulas.moved_by([key]) - moved
    is_all_it_does = not formulas.reaches_the_economy(key, held=filter(is_a_stock, stocks))
    if parameter_named_by(key) and stocks and is_all_it_does:
        stock = min(filter(is_a_stock, stocks))
        return (
            f"only sets {stock}, a stock, whose formula holds in steady states alone; change it in "
            f"the final scenario, and give {stock} a path with a persistence"
        )
    if why := _why_it_upsets_a_stock(moved, scenario):
        return why
    if GROWTH in moved:
        growing = model_of(scenario).first_inputs.with_keys({GROWTH: 1e-9}, is_whole=False)
        return next(problems_of_growth(growing), "").removeprefix(f".{GROWTH}: ")
    return ""


def _why_it_upsets_a_stock(moved: set[str], scenario: Scenario) -> str:
    in_assets = moved & scenario.formulas.names_in_assets
    if jumping := [name for name in sorted(in_assets) if not is_a_stock(name)]:
        return assets_cannot_jump(jumping[0])
    if scenario.income and scenario.income.normalise and any(".rates." in key for key in moved):
        return MOVING_NORM
    return ""


def assets_cannot_jump(name: str) -> str:
    """The words for a change that would move this key of the user's own market at once."""
    return (
        f"moves {name}, which market.assets names, but the assets on offer cannot jump; name a "
        "stock there, such as debt or an unknown of kind stock, and let this move that"
    )


def problems_through_time(scenario: Scenario) -> Iterator[str]:
    """Why this economy has no path at all, though it has a steady state."""
    formulas = scenario.formulas
    named = set(formulas.aggregates).union(*(one.tree.names for one in formulas.of_the_model))
    built_in = sorted(set(OF_INVESTMENT) - scenario.own_names)
    for name in (name for name in built_in if named & formulas.moved_by([name])):
        yield (
            f": a key, a term or an equation names {name}, which through time rests on the growth "
            "of capital; name capital or output instead"
        )
    of_stocks = formulas.moved_by(scenario.unknowns_of_kind(STOCK))
    for formula in (k for k in formulas.of_keys if is_a_stock(k.name) and k.name in of_stocks):
        yield (
            f": {formula.name} is {formula.text!r}, which follows a stock of yours, but such a "
            "key's formula holds in steady states alone; use government.balance: debt, or name "
            "your stock in market: {kind: own, assets: …}"
        )
    if (
        scenario.income
        and scenario.income.normalise
        and any(".rates." in k for k in formulas.found_keys)
    ):
        yield f": a formula {MOVING_NORM}"


def why_no_linear_response(key: str, scenario: Scenario) -> str:
    """Return why this key can be neither a shock nor an input of a Jacobian, or "" if it can."""
    if scenario.life_cycle:
        return (
            f"a cycle or a Jacobian {NOT_SUPPORTED}; for the response to one shock, give a "
            "transition a path with a change and a persistence"
        )
    if kind_of(key) is Kind.STOCK:
        return (
            "is a stock, which cannot jump, and so can have no random shock; give it a path in a "
            "transition"
        )
    if why := why_it_cannot_move(key, scenario):
        return why
    declaration = declaration_of(key)
    if declaration and value_in(scenario, key) == 0 == declaration.bounds[0]:
        return "is 0 and cannot fall, so it has no linear response; raise it"
    return ""


def problems_of_a_cycle(scenario: Scenario, section: Cycle) -> list[str]:
    """A line for each shock, outcome or log that has no meaning, starting with the key's path."""
    problems = list(problems_through_time(scenario))
    for key in section.shocks:
        if why := why_no_linear_response(key, scenario):
            problems.append(f".shocks.{key}: {why}")
    if not problems and (section.logs or section.outcomes):
        scenario = with_room_for(section.shocks, scenario)
        reported = reported_in_a_cycle(model_of(scenario), section.shocks)
        try:
            names_in_logs(section.logs, reported)
            outcomes_in_a_cycle(reported, scenario, section)
        except ConfigError as error:
            problems += [f".{line}" for line in str(error).splitlines()]
    return problems
