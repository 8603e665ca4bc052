"""The statistics that are followed through time, on one level."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simpol.households.one_asset.estimates import error_from_targets, misplaced_wealth
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.population import Population
from simpol.households.statistics import STATISTICS, Measured, measure
from simpol.model.government import Totals
from simpol.model.household import Prices
from simpol.model.markets import Market
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import DEBT, Experiment

OF_SHARES = ("gini", "top_10_share", "top_1_share", "bottom_50_share")
OF_INEQUALITY = (*OF_SHARES, "consumption_gini")
OF_HOUSEHOLDS = ("mean_wealth", "mean_consumption", *OF_INEQUALITY)
FISCAL = (*Prices._field_defaults, "spending")
CANNOT_JUMP = ("mean_wealth", "capital", *OF_SHARES)


def outcomes_at(market: Market, prices: Prices, totals: Totals) -> dict[str, float]:
    """Prices and aggregates. Any tax may move, and so may labour, even with fixed hours."""
    outcomes = market.outcomes(prices, totals)
    outcomes |= {"mean_hours": totals.hours, "labour": totals.labour}
    if market.has_government:
        outcomes |= {key: getattr(prices, key) for key in Prices._field_defaults}
        outcomes["spending"] = market.budget(prices, totals).spending
        outcomes["debt"] = market.household.government.debt
    return outcomes


def names_along(experiment: Experiment) -> list[str]:
    """Those that mean something in either economy."""
    first, final = experiment.ends
    names = [*final.outcome_names, *first.outcome_names]
    if experiment.first.income != experiment.final.income:
        names.append("labour")
    if final.has_government:
        names += FISCAL
    if DEBT in experiment.courses:
        names.append("debt")
    return list(dict.fromkeys([*names, *OF_HOUSEHOLDS]))


def measured_at(
    names: list[str], people: Population, market: Market, prices: Prices, totals: Totals
) -> Measured:
    """At one date."""
    return measure(names, people, outcomes_at(market, prices, totals))


def error_from_piles(names: list[str], ends: Sequence[Population]) -> Array:
    """Of inequality. Where households pile up between two nodes changes from date to date."""
    errors = np.zeros((len(ends), len(names)))
    for row, people in zip(errors, ends, strict=True):
        misplaced = misplaced_wealth(people) if people.policies[0].is_second_order else 0.0
        for k, name in enumerate(names):
            if name in OF_INEQUALITY and misplaced and people.mean_wealth:
                row[k] = error_from_targets(STATISTICS[name], misplaced, people)
    return errors.max(axis=0)


def add_net_investment(
    by_step: Array, names: list[str], dates: Dates, capital: Any, output: Any
) -> None:
    """To the saving rate, which is δK/Y only in a steady state. ``capital`` is that of time 0."""
    change = np.diff(by_step[..., names.index("capital")], axis=0, prepend=capital)
    by_step[..., names.index("saving_rate")] += (change.T / dates.lengths).T / output


def imbalances(path: Path, experiment: Experiment) -> dict[str, float]:
    """The largest gap in the goods market and in the budget, at any date, relative to income.

    No solver imposes the first: output = consumption + investment + spending + the spread's cost.
    """
    setting, income = path.setting, path.setting.final.people.problem.unit
    first, dates = setting.first, setting.dates
    steps = list(zip(setting.markets, path.prices, path.totals, strict=True))
    assets = [experiment.ends[0].assets_on_offer(first.prices, first.totals)]
    assets += [market.assets_on_offer(prices, totals) for market, prices, totals in steps]
    investment = np.diff(assets) / dates.lengths - experiment.growth_of(DEBT, dates)
    goods, budgets = [], []
    for (market, prices, totals), people, invested in zip(
        steps, path.people, investment, strict=True
    ):
        budget = market.budget(prices, totals)
        uses = people.mean_consumption + invested + budget.spending
        uses += market.household.economy.spread * totals.debts
        goods.append(market.net_output(prices, totals) - uses)
        budgets.append(budget.revenue - budget.outlays)
    return {"goods": _largest(goods) / income, "budget": _largest(budgets) / income}


def _largest(gaps: list[float] | Array) -> float:
    return float(np.abs(gaps).max())
