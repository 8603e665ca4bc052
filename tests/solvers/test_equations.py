"""The economy is one function of equations, around any block that fills the households' protocol.

The block here has no grid. Its savers close a share SPEED of the distance to a target wealth each
year, and the target is linear in r, so every answer has a closed form.
"""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import simpol
from simpol.equilibrium.determinacy import winding_number
from simpol.equilibrium.linear import LinearEconomy
from simpol.equilibrium.path import PathSearch
from simpol.equilibrium.reduced import Effect, Reduced
from simpol.equilibrium.riccati import newtons_step
from simpol.equilibrium.steady import steady_state
from simpol.model.equations import Gap
from simpol.model.markets import Aiyagari
from simpol.model.means import WEALTH, amounts
from simpol.model.model import model_of
from simpol.numerics.dates import Dates
from simpol.studies.validity import checked_scenario
from tests.reference import AIYAGARI

SPEED, ALPHA, DELTA = 0.2, 0.3, 0.08


def target(r):
    return 2 + 80 * r


def demand(r, tfp):
    return (ALPHA * tfp / (r + DELTA)) ** (1 / (1 - ALPHA))


@dataclass
class Savers:
    inputs: object
    gross_wealth: float
    why_none = ""

    @property
    def means(self):
        each = amounts(self.inputs.household, np.array([self.gross_wealth]), np.ones((1, 1)))
        return {name: np.asarray(amount).item() for name, amount in each.items()}


@dataclass
class Path:
    means: list
    guess = ()
    fell_back = False


class Block:
    def steady(self, inputs, guess=None):
        return Savers(inputs, target(inputs.r))

    def guess_from(self, near):
        return np.zeros(1)

    def is_next_finer_than(self, other):
        return False

    def path(self, inputs, dates, first, final, guess=None, revaluation=1.0):
        wealth, means = first.gross_wealth, []
        for one, dt in zip(inputs, dates.lengths, strict=True):
            wealth = (wealth + dt * SPEED * target(one.r)) / (1 + dt * SPEED)
            means.append(Savers(one, wealth).means)
        return Path(means)


@dataclass
class Linear:
    steady: Savers

    def effect_of(self, nudged, size):
        saving = SPEED * (target(nudged(1e-6).r) - target(nudged(-1e-6).r)) / 2e-6
        return Effect(np.zeros(1), np.array([saving]), np.zeros(len(self.steady.means)))

    def output(self, weights):
        return weights[list(self.steady.means).index(WEALTH)]

    def reduced(self, effects, outputs, fastest, repeats):
        (effect,), (weight,), zero, one = effects, outputs, np.zeros((1, 1)), np.ones((1, 1))
        backward, forward = -one, -SPEED * one
        return Reduced(
            *(backward, zero, forward, zero, effect.source * one, weight * one, zero, zero),
            blocks_of_value=1,
            mass_basis=zero,
            by_consumption=zero,
            by_source=zero,
            revalued=np.zeros(1),
        )


def economy(tfp=1.0, **sections):
    market = {"kind": "aiyagari", "alpha": ALPHA, "delta": DELTA, "tfp": tfp}
    keys = {"rho": 0.1, "gamma": 2, "sigma": 0.1}
    return model_of(checked_scenario({"economy": keys, "market": market, **sections}))


def test_another_block_has_a_steady_state_with_a_firm_and_a_government():
    government = {"spending": 0.1, "debt": 0.5, "capital_tax": 0.2, "balance": "labour_tax"}
    inputs = steady_state(economy(government=government), Block()).inputs
    r = brentq(lambda r: target(r) - demand(r, 1) - 0.5, 0, 0.1, xtol=1e-15)
    wage = (1 - ALPHA) * demand(r, 1) ** ALPHA
    assert inputs.r == pytest.approx(r, rel=1e-8)
    expected = (0.1 + r * 0.5 - 0.2 * r * target(r)) / wage
    assert inputs.government.labour_tax == pytest.approx(expected, rel=1e-7)


def test_another_block_has_one_path_and_it_solves_the_differential_equation():
    model, dates = economy(tfp=1.1), Dates.spanning(100, 1).halved(5)
    first, final = (steady_state(one, Block()).people for one in (economy(), model))
    linear = LinearEconomy(model, final, Linear(final))
    assert winding_number(linear) == 0
    search = PathSearch(model, Block(), [model.given] * dates.ends.size, dates, first, final)
    path = search.solve(
        newtons_step(linear.gap_model(16, 2), dates.lengths), search.first_guess()
    ).path

    def saving(_, capital):
        return SPEED * (target(ALPHA * 1.1 * capital ** (ALPHA - 1) - DELTA) - capital)

    exact = solve_ivp(saving, (0, 100), [first.gross_wealth], t_eval=dates.ends, rtol=1e-9).y[0]
    move = final.gross_wealth - first.gross_wealth
    assert [means[WEALTH] for means in path.means] == pytest.approx(exact, abs=0.005 * move)


def test_the_steady_state_the_path_and_the_cycle_all_obey_the_one_function(monkeypatch):
    """Foreigners hold a fifth of the capital. Only the condition says so, and only once."""

    def with_foreigners(market, inputs, means):
        return Gap(means[WEALTH], 0.8 * market.assets(inputs, means))

    monkeypatch.setattr(Aiyagari, "wealth_and_assets", with_foreigners)
    sections = AIYAGARI["scenario"]
    steady = simpol.refine(**sections)["limit"]
    assert steady.loc["mean_wealth"] == pytest.approx(0.8 * steady.loc["capital"].item(), rel=1e-6)
    with pytest.warns(UserWarning, match="goods gap"):  # that check knows nothing of them
        path = simpol.transition(
            sections, paths={"market.tfp": {"change": 0.05, "persistence": 0.5}}
        )
    assert path["mean_wealth"].values == pytest.approx(0.8 * path["capital"].values, rel=1e-5)
    assert np.ptp(path["capital"].values) > 0.01 * path["capital"][0]
    response = simpol.cycle(sections, {"market.tfp": {"sd": 0.05, "persistence": 0.5}})["response"]
    wealth, capital = (response.sel(statistic=name).values for name in ("mean_wealth", "capital"))
    assert wealth == pytest.approx(0.8 * capital, abs=1e-6 * capital.max())
