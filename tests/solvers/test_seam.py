"""The solvers know the economy only through a Problem's arrays."""

from dataclasses import replace

import numpy as np
import pytest

import simpol
from simpol.checks.conservation import conservation
from simpol.checks.simulation import Simulator
from simpol.config.scenario import Numerics
from simpol.households.one_asset.hjb import backward
from simpol.households.one_asset.steady import steady_state
from simpol.model.government import Totals
from simpol.model.household import Household
from simpol.model.markets import Aiyagari, GivenPrices, Huggett, market_of
from simpol.model.validity import checked_scenario
from simpol.numerics.grid import nodes
from tests.reference import AIYAGARI, HUGGETT, TABLE_2_ECONOMY
from tests.solving import equilibrium, problem_on

NUMERICS = Numerics(simpol.Grid(), simpol.Solver(), simpol.Postprocess())


@pytest.mark.parametrize("r", [0.04, 0.07])  # after tax, impatient and patient
def test_a_tax_on_interest_in_the_budget_is_a_lower_rate(r, monkeypatch):
    economy, grid = TABLE_2_ECONOMY | {"y": 100, "sigma": 22, "a_min": -50}, {"a_max": 2000}
    *_, expected = equilibrium(economy=economy | {"r": 0.75 * r}, grid=grid)
    untaxed = Household.other_income
    monkeypatch.setattr(
        Household, "other_income", lambda self, p, a: untaxed(self, p, a) - 0.25 * p.r * a
    )
    _, market, found = equilibrium(economy=economy | {"r": r}, grid=grid)
    distribution = found.states[0].distribution
    assert distribution.policy.consumption == pytest.approx(
        expected.states[0].hjb.policy.consumption, rel=1e-9
    )
    assert distribution.why_none == expected.states[0].distribution.why_none
    assert distribution.why_none or not conservation(found.people, market, found.prices).failures


def test_a_variance_that_grows_with_wealth_is_solved_and_simulated_alike():
    problem = problem_on(nodes(0, 30, 481, 2), economy=TABLE_2_ECONOMY)
    risky = replace(problem, variance=problem.variance + (0.2 * problem.wealth) ** 2)
    plain, state = (steady_state(one, NUMERICS).distribution for one in (problem, risky))
    start = np.ones(40_000), np.zeros(40_000, np.uint8)
    wealth, _ = Simulator(state.policy, 0.05).run(*start, 2000, [0])
    is_rich = problem.wealth > 2
    margin = 4 * np.sqrt(state.mean(is_rich) / wealth.size)
    assert np.mean(wealth > 2) == pytest.approx(state.mean(is_rich), abs=margin)
    assert state.mean(is_rich) > plain.mean(is_rich) + 3 * margin


@pytest.mark.parametrize("dt", [0.01, 1, 100])
def test_a_step_back_from_the_stationary_value_stays_there(dt):
    problem = problem_on(nodes(-0.15, 3, 241, 2), **HUGGETT["scenario"])
    stationary = backward(problem, NUMERICS)
    step = backward(problem, NUMERICS, stationary.value, dt)
    assert step.value == pytest.approx(stationary.value, rel=1e-9)
    assert step.policy.consumption == pytest.approx(stationary.policy.consumption, rel=1e-6)


def test_steps_back_from_a_higher_value_discount_the_difference():
    problem = problem_on(nodes(0, 60, 241, 2), economy=TABLE_2_ECONOMY | {"y": 3})
    stationary = backward(problem, NUMERICS).value
    value = stationary + 1  # a prize that changes no choice
    for _ in range(10):
        value = backward(problem, NUMERICS, value, dt=0.5).value
    assert value - stationary == pytest.approx((1 + 0.04 * 0.5) ** -10, rel=1e-8)


@pytest.mark.parametrize(
    ("sections", "kind", "unknowns", "demand"),
    [
        ({"economy": TABLE_2_ECONOMY}, GivenPrices, [], []),
        (HUGGETT["scenario"], Huggett, ["r"], [0]),
        (AIYAGARI["scenario"], Aiyagari, ["r"], [1.5 * (0.1 / 3 / 0.08) ** 1.5]),
    ],
)
def test_a_market_names_its_unknowns_and_returns_its_gaps(sections, kind, unknowns, demand):
    market = market_of(checked_scenario(sections))
    assert type(market) is kind
    assert [unknown.name for unknown in market.unknowns] == unknowns
    gaps = market.gaps(
        market.prices([0.03 for _ in unknowns]),
        Totals(wealth=7, labour=market.household.chain.mean),
    )
    assert [gap.demand for gap in gaps] == pytest.approx(demand)
    assert all(gap.supply == 7 for gap in gaps)
