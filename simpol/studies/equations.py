"""Whether the user's unknowns and equations make a model, as far as one can tell without solving
it. Every line starts with the path of the key at fault."""

from collections.abc import Iterable, Iterator

from simpol.config.equations import JUMP, STATIC, STOCK
from simpol.config.formula import ASSETS, about
from simpol.config.government import DEBT
from simpol.config.keys import is_a_stock
from simpol.config.scenario import Scenario
from simpol.errors import first_few
from simpol.formulas.tree import BEFORE, OF_TIME, RATE_OF_CHANGE, STEADY
from simpol.model.means import WEALTH


def problems_of_equations(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each problem in the user's unknowns and equations."""
    yield from _misplaced_operations(scenario)
    if scenario.unknowns or scenario.equations:
        yield from _problems_of_counting(scenario)
        yield from _idle_unknowns(scenario)
        yield from _hidden_jumps(scenario)
    if scenario.jumps_in_assets and scenario.economy.a_min and not scenario.illiquid:
        yield (
            f".{ASSETS}: names the jump {scenario.jumps_in_assets[0]}, so news revalues all "
            "wealth, which has no meaning beside debts or a positive limit; set economy.a_min to 0"
        )


def _listed(names: Iterable[str]) -> str:
    return ", ".join(first_few(sorted(names), 12)) or "none"


def _problems_of_counting(scenario: Scenario) -> Iterator[str]:
    unknowns, equations = scenario.unknowns or {}, scenario.equations or {}
    if len(unknowns) == len(equations):
        return
    remedy = "add an equation, or make an unknown a parameter"
    if len(equations) > len(unknowns):
        remedy = "add an unknown, or move an equation that follows from the others to checks"
    yield (
        f".equations: there must be one for each unknown, but there are {len(equations)} "
        f"({_listed(equations)}) for {len(unknowns)} ({_listed(unknowns)}); {remedy}"
        + (". The market has its own, for r" if scenario.market else "")
    )


def _idle_unknowns(scenario: Scenario) -> Iterator[str]:
    """Unknowns that nothing could determine, and equations that could determine nothing."""
    formulas = scenario.formulas
    in_equations = {
        name for one in formulas.of_the_model if one.kind != "checks" for name in one.tree.names
    }
    in_outcomes = {one.name for one in formulas.outcomes}
    for name in scenario.unknowns or ():
        moved = formulas.moved_by([name])
        if not (moved & in_equations or moved - in_outcomes - {name}):
            yield (
                f".unknowns.{name}: appears in no equation, key or term, so nothing determines it; "
                "use it in one, or remove it"
            )
    for equation in dict.fromkeys([*formulas.equations, *formulas.in_steady_states]):
        if all("." in name and name not in scenario.keys_found for name in equation.tree.names):
            yield about(equation, "names only numbers that are given; make one of them an unknown")


def _misplaced_operations(scenario: Scenario) -> Iterator[str]:
    formulas, can_change = scenario.formulas, scenario.unknowns_of_kind(STOCK, JUMP)
    for formula in formulas.everything:
        is_an_equation = formula.kind in ("equations", "checks")
        is_a_key = formula.name == formula.place
        used = {part.kind for part in formula.tree.parts()}.intersection(OF_TIME)
        allowed = OF_TIME if is_an_equation else (STEADY, BEFORE) if is_a_key else ()
        if misplaced := used.difference(allowed):
            yield about(
                formula,
                f"has {min(misplaced)}(), which cannot stand here; give that part an unknown and "
                "an equation of its own, and name the unknown",
            )
            continue
        for name in formula.tree.names_inside(RATE_OF_CHANGE):
            if name in (scenario.unknowns or {}) and name not in can_change:
                yield about(
                    formula,
                    f"has d({name}), but {name} is static; declare it as {name}: {{guess: …, kind: "
                    "stock} if it is given at time 0, or with kind: jump if it is free then",
                )
            elif name not in can_change and not ("." in name and is_a_stock(name)):
                yield about(
                    formula,
                    f"has d({name}), but d takes an unknown of kind stock or jump, or a stock "
                    f"such as debt; declare one, with an equation that sets it to {name}",
                )


def _hidden_jumps(scenario: Scenario) -> Iterator[str]:
    """Wealth can jump only if the market's own formula shows the price that revalues it."""
    formulas, jumps = scenario.formulas, set(scenario.unknowns_of_kind(JUMP))
    if not jumps:
        return
    # What a jump moves at once: through formulas, and through equations that have no d().
    tied, static = formulas.moved_by(jumps), {*scenario.unknowns_of_kind(STATIC)}
    if not scenario.market:
        static.add(WEALTH)
    at_once = [one for one in formulas.equations if not one.tree.names_inside(RATE_OF_CHANGE)]
    for _ in at_once:
        for names in (set(one.tree.names) for one in at_once):
            # It defines a name only if that is the one which is still free in it.
            if names & tied and len(free := (names & static) - tied) == 1:
                tied = formulas.moved_by(tied | free)

    remedy = "write that price in the market itself, as in market: {kind: own, assets: q*K}"
    if WEALTH in tied:
        equation = next(one for one in at_once if WEALTH in one.tree.names)
        yield about(equation, f"ties {WEALTH} to a jump, but wealth cannot jump so; {remedy}")
    for assets in formulas.of_the_market:
        if hidden := (tied - jumps).intersection(assets.tree.names):
            yield about(
                assets,
                f"names {min(hidden)}, which moves at once with a jump, so that news would revalue "
                f"wealth unseen; {remedy}",
            )


def debt_that_nobody_holds(scenario: Scenario) -> list[str]:
    """A warning, if there is public debt and the user's own market leaves it out."""
    formulas = scenario.formulas
    has_debt = scenario.value_of(DEBT) or DEBT in scenario.keys_found
    if not (has_debt and formulas.of_the_market):
        return []
    is_held = formulas.moved_by([DEBT]).intersection(formulas.names_in_assets)
    is_in_equations = any(DEBT in one.tree.names for one in formulas.equations)
    if is_held or is_in_equations:
        return []
    return [
        f"{ASSETS} leaves out {DEBT}, so the households hold none of it; to count it, add + debt"
    ]
