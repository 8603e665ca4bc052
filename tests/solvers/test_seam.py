"""The HJB and the FPK know the economy only through a Problem's arrays."""

from dataclasses import replace

import numpy as np
import pytest

import simpol
from simpol.checks.conservation import conservation
from simpol.checks.simulation import Simulator
from simpol.config.numerics import Numerics
from simpol.households.one_asset.fpk import solve_fpk
from simpol.households.one_asset.hjb import backward
from simpol.model.budget import TERMS, Account, Term
from simpol.numerics.grid import nodes
from tests.reference import HUGGETT, TABLE_2_ECONOMY
from tests.solving import equilibrium, problem_on, solved

NUMERICS = Numerics(simpol.Grid(), simpol.Solver(), simpol.Postprocess())


@pytest.mark.parametrize("r", [0.04, 0.07])  # after the fee, impatient and patient
def test_a_fee_on_interest_in_the_budget_is_a_lower_rate(r, monkeypatch):
    economy, grid = TABLE_2_ECONOMY | {"y": 100, "sigma": 22, "a_min": -50}, {"a_max": 2000}
    expected = solved(economy=economy | {"r": 0.75 * r}, grid=grid)
    fee = Term("Fee", Account.OUTSIDE, lambda household, a: -0.25 * household.r * a, False)
    monkeypatch.setitem(TERMS, "fee", fee)
    _, model, people = equilibrium(economy=economy | {"r": r}, grid=grid)
    assert people.consumption == pytest.approx(expected.consumption, rel=1e-9)
    assert people.why_none == expected.why_none
    if not people.why_none:
        assert not conservation(people, model).failures
        assert model.goods_market(people.inputs, people.means).excess == pytest.approx(0, abs=1e-6)


def test_a_variance_that_grows_with_wealth_is_solved_and_simulated_alike():
    problem = problem_on(nodes(0, 30, 481, 2), economy=TABLE_2_ECONOMY)
    risky = replace(problem, variance=problem.variance + (0.2 * problem.wealth) ** 2)
    plain, state = (
        solve_fpk(backward(one, NUMERICS).policy, NUMERICS.solver) for one in (problem, risky)
    )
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


BORROWERS = HUGGETT["scenario"] | {"government": {}}


@pytest.mark.parametrize(("exemption", "is_at_zero"), [(0, True), (0.05, False)])
def test_only_a_bend_at_zero_gives_borrowers_another_rate(exemption, is_at_zero, monkeypatch):
    tax = Term("Tax", Account.TAX, lambda _, a: 0.01 * np.maximum(a - exemption, 0), False)
    monkeypatch.setitem(TERMS, "tax", tax)
    assert ("mass_at_zero" in simpol.solve(**BORROWERS)) == is_at_zero
