"""What can be wrong between a scenario's sections, when each is right alone."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from simpol.config.fields import FRACTION, MISSING, Section, nearest
from simpol.config.government import DEBT
from simpol.config.household import LEAST_DISCOUNT_RATE
from simpol.config.illiquid_conflicts import conflicts_with_two_assets
from simpol.config.life_conflicts import conflicts_with_a_life_cycle
from simpol.config.life_cycle import PENSION
from simpol.config.numerics import MAX_GRADING, MAX_MATRIX
from simpol.config.scenario import Scenario


def missing_keys(sections: Any) -> Iterator[str]:
    """Yield a message for each missing key of ``economy`` that no other section stands in for.

    It reads the sections as written, so that these are reported beside any other faults.
    """
    sections = _keys(sections)
    economy, types = _keys(sections.get("economy")), _keys(sections.get("types")).values()
    for key in ("rho", "gamma"):
        given_by_types = [key in _keys(_keys(one).get("economy")) for one in types]
        if key not in economy and not (types and all(given_by_types)):
            yield f".economy.{key}: {MISSING}" + (", unless every type gives it" if types else "")
    if "r" not in economy and "market" not in sections:
        yield ".economy.r: is missing; give a rate, or a market that determines it"


def _keys(section: object) -> dict[str, Any]:
    if not isinstance(section, Section | Mapping):
        return {}
    return {str(k).strip().lower(): v for k, v in dict(section).items() if v is not None}


def conflicts(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each conflict between a scenario's sections, starting with its key."""
    for path, reason in scenario.determined_keys.items():
        section, _, key = path.rpartition(".")
        if section == "parameters":
            yield from _problems_of_a_balancing_parameter(key, scenario)
        elif path == DEBT:
            if DEBT in scenario.formulas.found_keys:
                yield f".{path}: balances the budget, so it can have no formula; give a first guess"
        elif key in scenario.value_of(section).model_fields_set and section != PENSION:
            yield f".{path}: {reason}; remove it ({key}: null if it is inherited)"
    yield from _household_problems(scenario)
    yield from _discount_rates_too_low(scenario)
    if scenario.formulas.liquid_assets and not scenario.illiquid:
        yield ".market.assets: has two kinds, but there is one asset; add an illiquid section"
    if scenario.illiquid:
        yield from conflicts_with_two_assets(scenario)
    elif scenario.life_cycle:
        yield from conflicts_with_a_life_cycle(scenario)
    else:
        yield from _papers_devices(scenario)
        yield from _grid_problems(scenario)


def _discount_rates_too_low(scenario: Scenario) -> Iterator[str]:
    for key in ("economy.rho", *(f"types.{name}.economy.rho" for name in scenario.types or ())):
        rho = scenario.value_of(key, own_only=True)
        if rho is not None and (why := why_out_of_range_in(scenario, key, rho)):
            yield f".{key}: {why}"


def why_out_of_range_in(scenario: Scenario, key: str, value: float) -> str:
    """Return why this scenario rules out a value that the schema allows, or "" if it does not."""
    if scenario.life_cycle or not key.endswith("economy.rho") or value >= LEAST_DISCOUNT_RATE:
        return ""
    fault = "is not positive" if value <= 0 else f"is below the limit of {LEAST_DISCOUNT_RATE:g}"
    return f"{value:.12g} {fault}; {FRACTION}, and only a life_cycle allows so low a rho"


def _problems_of_a_balancing_parameter(name: str, scenario: Scenario) -> Iterator[str]:
    key, formulas, names = f"parameters.{name}", scenario.formulas, scenario.parameters or {}
    if name not in names:
        yield (
            f".government.balance: there is no parameter {name!r}; {nearest(name, names)} (its "
            "value is the first guess)"
        )
    elif key in formulas.found_keys:
        yield f".{key}: balances the budget, so it can have no formula; give it a first guess"
    elif not formulas.reaches_the_economy(key):
        yield f".government.balance: no key or term names {name}, so it cannot balance the budget"


def _household_problems(scenario: Scenario) -> Iterator[str]:
    economy = scenario.economy
    benefits = scenario.government.benefits if scenario.government else None
    if benefits is not None and len(benefits) != scenario.states:
        yield (
            f".government.benefits: has {len(benefits)} numbers, but income has "
            f"{scenario.states} states; give one for each, in the order of the levels"
        )
    for name, one in (scenario.types or {}).items():
        if one.labour.model_fields_set and not scenario.labour:
            yield f".types.{name}.labour: has no effect while hours are fixed; add a labour section"
        elif labour := scenario.labour:
            for key in sorted(one.labour.model_fields_set - labour.parameters.keys()):
                yield f".types.{name}.labour.{key}: means nothing with {labour.kind} labour"
    if scenario.income and scenario.income.newborn and not (economy.death or scenario.life_cycle):
        yield (
            ".income.newborn: does nothing, as nobody is born; give economy.death or a "
            "life_cycle, or remove it"
        )
    yield from _unused_parameters_of_types(scenario)
    if economy.death and economy.a_min > 0:
        yield (
            f".economy.a_min: {economy.a_min:g} is above zero, where the newborn start; lower it "
            "to 0, or remove economy.death"
        )
    if economy.death and scenario.grid.a_max is not None and scenario.grid.a_max <= 0:
        yield ".grid.a_max: is not above zero, where the newborn start; raise it"


def _unused_parameters_of_types(scenario: Scenario) -> Iterator[str]:
    """One that neither the scenario nor any formula knows is a slip."""
    trees = (formula.tree for formula in scenario.formulas.everything)
    known = {key.rpartition(".")[2] for tree in trees for key in tree.names if "parameters." in key}
    known.update(scenario.parameters or ())
    for name, one in (scenario.types or {}).items():
        for slip in sorted((one.parameters or {}).keys() - known):
            yield f".types.{name}.parameters.{slip}: no formula names it; {nearest(slip, known)}"


def _papers_devices(scenario: Scenario) -> Iterator[str]:
    in_use = {
        "postprocess.when": scenario.postprocess.when != "never",
        "solver.scheme": scenario.solver.scheme == "as_printed",
        "solver.enforce_mu_nonneg_sigma0": scenario.solver.enforce_mu_nonneg_sigma0,
    }
    for device, is_used in in_use.items():
        if is_used and (beyond := scenario.beyond_the_paper):
            yield (
                f".{device}: is one of the paper's devices, which have no meaning beside "
                f"{', '.join(beyond)}; remove it (null if it is inherited)"
            )


def _grid_problems(scenario: Scenario) -> Iterator[str]:
    grid, a_min, states = scenario.numerics.grid, scenario.economy.a_min, scenario.states
    if grid.a_max is not None and grid.a_max <= a_min:
        yield f".grid.a_max: {grid.a_max:g} is not above the borrowing limit, a_min = {a_min:g}"
    if grid.points * states**2 > MAX_MATRIX:
        yield (
            f".grid.points: {grid.points:,} is above the limit of {MAX_MATRIX // states**2:,} "
            f"for {states} income states"
        )
    if (grid.spacing == "power" or states == 1) and (grid.points - 1) ** grid.power > MAX_GRADING:
        yield (
            f".grid.power: with {grid.points:,} points, {grid.power:g} makes the first gap less "
            f"than {1 / MAX_GRADING:.0e} of the domain, which round-off swamps; lower one of them"
        )
    a_max = math.inf if grid.a_max is None else grid.a_max
    if scenario.w2:
        yield from (f".{problem}" for problem in scenario.w2.outside(a_min, a_max))
