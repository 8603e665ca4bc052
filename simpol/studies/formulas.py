"""Whether each name in a scenario's formulas has a meaning there, and each formula may stand where
it does. Every line starts with the path of the key at fault."""

from collections.abc import Iterator

from simpol.config.fields import nearest
from simpol.config.formula import Formula, about
from simpol.config.illiquid import ILLIQUID, LIQUID
from simpol.config.keys import declaration_of
from simpol.config.names import (
    ABILITY,
    OF_A_LIFE,
    OF_THE_CHOICES,
    OF_THE_STATE,
    Names,
    further_states,
)
from simpol.config.scenario import Scenario
from simpol.config.variables import Kind, Topic
from simpol.formulas.tree import NUMBER
from simpol.households.statistics import STATISTICS, statistic_names
from simpol.model.budget import LIFE_TERMS, TERMS
from simpol.model.government import INTEREST, ON_CONSUMPTION
from simpol.model.household import WAGE
from simpol.model.life import OF_THE_POPULATION
from simpol.model.means import OF_CHOICES
from simpol.model.model import model_of
from simpol.model.outcomes import (
    NAMES_IN_A_LIFE_CYCLE,
    NAMES_IN_RESULTS,
    NAMES_WITH_TWO_ASSETS,
    OF_GENERATIONS,
)
from simpol.model.terms import jumps_with_a_choice

OF_A_TERM = (*OF_THE_STATE, ABILITY)
SYMBOLS = {"w": "y", "K": "capital", "Y": "output", "C": "mean_consumption"}  # as papers write them
NOT_OFFERED = (
    "which this economy does not have; it needs the market, government or labour that gives it, "
    "which the documentation's table of statistics names"
)


def problems_of_names(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each name that is repeated, or that has no meaning in its formula.

    These problems can be told before the economy is built.
    """
    if not (scenario.formulas.everything or scenario.own_names):
        return
    yield from _repeated_names(scenario)
    own = scenario.own_names
    for formula in scenario.formulas.everything:
        for name in (one for one in formula.tree.names if "." not in one and one not in own):
            if why := _why_no_meaning(name, formula, scenario):
                yield about(formula, why)


def problems_of_formulas(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each problem in the formulas that shows only once the economy is built.

    Its list of statistics is known by then.
    """
    formulas = scenario.formulas
    if not formulas.everything:
        return
    offered = statistic_names(model_of(scenario))
    in_steps = {term.name for term in formulas.terms if jumps_with_a_choice(term)}
    # The outcomes on which the economy rests.
    needed = {one.name for one in formulas.of_keys}
    needed.update(*(one.tree.names for one in formulas.of_the_model))
    for outcome in reversed(formulas.outcomes):
        needed.update(outcome.tree.names if outcome.name in needed else ())
    for formula in formulas.everything:
        feeds_back = formula.kind != "outcomes" or formula.name in needed
        for name in (one for one in formula.tree.names if "." not in one):
            if name in _of_a_household(scenario) and formula in formulas.terms:
                continue
            if name not in offered:
                yield about(formula, f"names {name}, {NOT_OFFERED}")
            elif feeds_back and (name in in_steps or not _comes_from_means(name, scenario)):
                yield about(
                    formula,
                    f"names {name}, which the economy cannot depend on, since it is not a smooth "
                    "mean of the households; name mean_wealth, output, revenue or a smooth term "
                    "under household.means, or calibrate a parameter to it",
                )
    yield from _keys_that_cannot_be_found(scenario)
    yield from _states_that_do_not_exist(scenario)


def _of_a_household(scenario: Scenario) -> tuple[str, ...]:
    """The names that a term has for a household's own state and choices."""
    further = further_states(bool(scenario.life_cycle), bool(scenario.illiquid))
    return (*OF_A_TERM, *OF_THE_CHOICES, *further)


def _repeated_names(scenario: Scenario) -> Iterator[str]:
    names = Names(scenario.as_written())
    keys = {key.rpartition(".")[2]: key for key in reversed(names.keys)}
    of_households = _of_a_household(scenario) if scenario.household else ()
    holders: dict[str, str] = {}
    for name, holder in names.own:
        taken = ""
        if name in holders:
            taken = f"stands under {holders[name]} too"
        elif name in keys:
            taken = f"is the name of the key {keys[name]} already"
        elif name in STATISTICS and _is_ours(name, scenario):
            taken = "is the name of a statistic already"
        elif name in of_households:
            taken = "is what a term calls the household's own wealth, income or choice"
        elif holder != "parameters" and _is_in_results(name, scenario):
            taken = "is a name that the results use for something else"
        if taken:
            yield f".{holder}.{name}: {taken}; choose another name, and give it any title"
        holders[name] = holder


def _is_in_results(name: str, scenario: Scenario) -> bool:
    of_a_life = name in (*LIFE_TERMS, *OF_THE_POPULATION) or NAMES_IN_A_LIFE_CYCLE.fullmatch(name)
    if scenario.life_cycle and of_a_life:
        return True
    if scenario.illiquid and NAMES_WITH_TWO_ASSETS.fullmatch(name):
        return True
    of_the_accounts = (*TERMS, INTEREST, ON_CONSUMPTION)
    return name in of_the_accounts or bool(NAMES_IN_RESULTS.fullmatch(name))


def _is_ours(name: str, scenario: Scenario) -> bool:
    """Whether a steady state or a path of this scenario may have a built-in statistic so named."""
    one, market = STATISTICS[name], scenario.market
    if name in OF_GENERATIONS:
        return bool(scenario.life_cycle)
    if one.needs_two_assets:
        return bool(scenario.illiquid)
    if one.measure or name in (*OF_CHOICES, "r"):
        return True
    if one.topic is Topic.GOVERNMENT:
        return scenario.has_government
    has_a_firm = market is not None and market.kind == "aiyagari"
    return has_a_firm or (
        name == "output" and bool(scenario.labour) and not scenario.formulas.assets
    )


def _why_no_meaning(name: str, formula: Formula, scenario: Scenario) -> str:
    """Why a name that is no key, and not the user's own, cannot stand in this formula."""
    is_a_term = formula in scenario.formulas.terms
    if name in OF_THE_CHOICES and is_a_term and formula.kind != "means":
        return (
            f"names {name}, which would change the household's first-order conditions; use "
            "government.consumption_tax, labour_tax and progressivity, or labour.kind. With fixed "
            f"hours, earnings are y*z{'*efficiency' if scenario.life_cycle else ''}"
        )
    if name in _of_a_household(scenario):
        return (
            ""
            if is_a_term
            else (
                f"names {name}, which differs between households; only a term under household may, "
                "and any formula can then name that term's mean"
            )
        )
    if name in STATISTICS:
        return ""
    if name in (LIQUID, ILLIQUID):
        return f"names {name}, which needs a second asset; add an illiquid section, or name a"
    if name in OF_A_LIFE:
        return f"names {name}, which households have only in a life cycle; add a life_cycle section"
    offered = [*scenario.formulas.names_on_offer, *_of_a_household(scenario) * is_a_term]
    offered = list(dict.fromkeys([*offered, *(k for k in STATISTICS if _is_ours(k, scenario))]))
    alike = [one for one in offered if one.lower() == name.lower() or one == SYMBOLS.get(name)]
    advice = f"did you mean {alike[0]!r}?" if alike else nearest(name, offered)
    if formula.text == name and not is_a_term:
        return f"is not a number, nor a parameter, key or statistic; {advice}"
    return f"names {name!r}, which is no parameter, key or statistic; {advice}"


def _comes_from_means(name: str, scenario: Scenario) -> bool:
    return name in (*OF_CHOICES, *scenario.own_names) or STATISTICS[name].measure is None


def _states_that_do_not_exist(scenario: Scenario) -> Iterator[str]:
    """Whoever counts the states from 1 would otherwise get a term that applies to nobody."""
    states = len(model_of(scenario).household.chain.levels)
    for term in scenario.formulas.terms:
        for test in (part for part in term.tree.parts() if part.kind in ("==", "!=")):
            sides = {side.name or side.kind: side for side in test.operands}
            if sides.keys() == {"state", NUMBER} and sides[NUMBER].value({}) not in range(states):
                words = f"tests {test.text}, but the income states run from 0 to {states - 1}"
                yield about(term, f"{words}; name one of those")


def _keys_that_cannot_be_found(scenario: Scenario) -> Iterator[str]:
    formulas = scenario.formulas
    of_the_wage = formulas.moved_by([WAGE]) if WAGE in scenario.determined_keys else set()
    for formula in (one for one in formulas.of_keys if one.name in formulas.found_keys):
        declaration = declaration_of(formula.name)
        if not declaration or declaration.kind is Kind.FIXED:
            yield about(
                formula,
                "names an unknown or a statistic, but this key cannot move with the economy, as "
                "prices, taxes and transfers can; give it a number, or calibrate it",
            )
        elif formula.name.startswith("market.") and formula.name in of_the_wage:
            yield about(
                formula, "names the wage, which the firm's keys define in turn; name output instead"
            )
