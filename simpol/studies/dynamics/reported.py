"""Which statistics a transition or a cycle reports. That is known before anything is solved."""

from collections.abc import Iterable
from typing import NamedTuple

from simpol.config.government import balancing_keys
from simpol.config.keys import declared_keys, is_on_a_diagonal, is_real
from simpol.config.life_cycle import POPULATION_GROWTH
from simpol.config.scenario import Scenario
from simpol.config.variables import Kind, Role
from simpol.households.statistics import (
    STATISTICS,
    Statistic,
    as_a_statistic,
    having,
    in_a_papers_order,
    statistics_in,
)
from simpol.model.means import LABOUR, OF_CHOICES
from simpol.model.model import Model
from simpol.model.outcomes import name_as_a_statistic, variable_of_key
from simpol.model.terms import jumps_with_a_choice
from simpol.studies.dynamics.experiment import Experiment, given_in, kind_of, moved_with


class Reported(NamedTuple):
    """The statistics in their order, and the dotted key behind each of those that is a key."""

    statistics: dict[str, Statistic]
    keys: dict[str, str]
    new: list[str]  # those that only a transition's final economy has

    @property
    def names(self) -> list[str]:
        """The names of the statistics."""
        return list(self.statistics)


def reported_on_a_path(experiment: Experiment) -> Reported:
    """The statistics of either economy, and each key that moves or differs between the two.

    Of the user's own, it has the final economy's, and any term that only the first budget has.
    """
    first, final = experiment.models
    of_households = in_a_papers_order(having(Role.ON_PATHS))
    names = _outcomes_through_time(final, of_households)
    is_comparable = {*STATISTICS, *first.household.budget}.difference(experiment.final.own_names)
    names += [
        name
        for name in first.outcome_names
        if name in is_comparable.difference(experiment.first.unknowns or ())
    ]
    abilities = [[one.ability for one in model.given.households] for model in experiment.models]
    has_other_incomes = (
        experiment.first.income != experiment.final.income or abilities[0] != abilities[1]
    )
    lives = [one.life_cycle for one in (experiment.first, experiment.final)]
    has_other_incomes |= lives[0] != lives[1] or experiment.changes(POPULATION_GROWTH)
    if has_other_incomes or _moves_labour([*experiment.paths, *final.found_keys], experiment.final):
        names.append(LABOUR)
    if final.given.has_government and final.knows_its_budget:
        names += balancing_keys()
    names += [name for name, key in final.keys_reported.items() if experiment.changes(key)]

    # A key that jumps at time 0 moves too, if it is one of those that can.
    jumping = [
        key
        for key in declared_keys()
        if is_real(key) and kind_of(key) is not Kind.FIXED and experiment.changes(key)
        if None not in (given_in(experiment.first, key), given_in(experiment.final, key))
    ]
    moving = _further_keys([*moved_with(experiment.paths, experiment.final), *jumping], final)
    declared = _declared(moving, experiment.first, experiment.final)
    statistics = {name: declared[name] for name in (*names, *of_households, *moving)}

    # A term that a budget lacks has a value before the news, of zero.
    known = {*statistics_in(experiment.first), *final.household.budget}
    known |= {name for name, key in moving.items() if experiment.first.value_of(key) is not None}
    new = [name for name in statistics if name not in known]
    return Reported(statistics, _keys_among(statistics, final.keys_reported | moving), new)


def reported_in_a_cycle(model: Model, shocks: Iterable[str]) -> Reported:
    """The economy's outcomes, the households' statistics, and each key that the shocks move."""
    scenario, shocks = model.given.keys, list(shocks)
    moved, names = moved_with(shocks, scenario), _outcomes_through_time(model)
    names += [name for name, key in model.keys_reported.items() if key in moved]
    if _moves_labour([*shocks, *model.found_keys], scenario):
        names.append(LABOUR)
    moving = _further_keys(moved, model)
    declared = _declared(moving, scenario)
    names += [*in_a_papers_order(having(Role.IN_CYCLES)), *moving]
    statistics = {name: declared[name] for name in names}
    return Reported(statistics, _keys_among(statistics, model.keys_reported | moving), [])


def stocks_among(outcomes: list[str], model: Model) -> list[str]:
    """Return the outcomes whose growth may enter others, as that of capital enters investment."""
    statistics, keys = statistics_in(model.given.keys), model.keys_reported
    known = {*keys, *(model.given.keys.unknowns or ())}  # whose growth the inputs have already
    return [name for name in outcomes if statistics[name].kind is Kind.STOCK and name not in known]


def _outcomes_through_time(model: Model, of_households: Iterable[str] = ()) -> list[str]:
    """The economy's outcomes, and those of the user's that name only keys, means and outcomes.

    They may also name these statistics of the households. A mean that jumps with consumption or
    hours is left out, since no grid could follow its moves.
    """
    formulas = model.given.keys.formulas
    in_steps = {term.name for term in formulas.terms if jumps_with_a_choice(term)}
    names = [name for name in model.outcome_names if name not in in_steps]
    known = {*OF_CHOICES, *of_households}
    for formula in formulas.outcomes:
        if all("." in name or name in known or name in names for name in formula.tree.names):
            names.append(formula.name)
    return names


def _moves_labour(keys: Iterable[str], scenario: Scenario) -> bool:
    """Whether these keys can move labour in efficiency units, even where hours are fixed."""
    moved = moved_with(keys, scenario)
    return any(key.endswith(".ability") or key.startswith("income.") for key in moved)


def _further_keys(references: Iterable[str], model: Model) -> dict[str, str]:
    """The dotted keys among these that are no statistic of the economy, by the names they take."""
    scenario, keys = model.given.keys, {}
    for key in sorted({one for one in references if "." in one}):
        is_reported = key in (*model.keys_reported.values(), *scenario.keys_found)
        if not (is_reported or is_on_a_diagonal(key)):
            name = name_as_a_statistic(key)
            keys[key if name in statistics_in(scenario) else name] = key
    return keys


def _declared(moving: dict[str, str], *scenarios: Scenario) -> dict[str, Statistic]:
    of_keys = {name: variable_of_key(key, scenarios[-1]) for name, key in moving.items()}
    return {**statistics_in(*scenarios), **{k: as_a_statistic(one) for k, one in of_keys.items()}}


def _keys_among(names: Iterable[str], keys: dict[str, str]) -> dict[str, str]:
    return {name: keys[name] for name in names if name in keys}
