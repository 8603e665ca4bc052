"""What a life cycle refuses, by its name and with a remedy that works."""

import re

import pytest

import simpol
from simpol.config.dotted import with_values
from tests.life_cycle.economies import FIRM, REPLACEMENT, SHORT, short

MOTIVE = {"weight": 5, "shift": 2}
FAST = {"levels": [0.5, 1], "rates": [[-1e4, 1e4], [1, -1]]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"life_cycle.last_age": 20}, "last_age: 20 is not above first_age"),
        ({"life_cycle.retirement_age": 40}, "retirement_age: 40 is out of order"),
        ({"life_cycle.retirement_age": 27.5}, "retirement_age: 27.5 is not a whole number"),
        ({"life_cycle.retirement_age": None}, "retirement_age: pensions would start at 32"),
        ({"life_cycle.pension.age": 20}, "pension.age: pensions would start at 20"),
        ({"life_cycle.earnings.ages": [28, 20]}, "earnings.ages: 28 comes before 20"),
        ({"life_cycle.earnings.ages": [20]}, "earnings: has 1 ages and 2 values"),
        ({"life_cycle.earnings.values": [0, 0]}, "earnings: is zero at every age of work"),
        ({"life_cycle.mortality.probabilities": [0.1, 12]}, "a probability lies between 0 and 1"),
        ({"life_cycle.mortality.probabilities": [-0.1, 0.1]}, "a probability lies between 0 and 1"),
        ({"life_cycle.mortality": {"ages": [20, 30], "probabilities": [0, 1]}}, "last_age to 30"),
        (
            {"life_cycle.annuities": True, "life_cycle.bequest_motive": MOTIVE},
            "annuities: the insurer",
        ),
        (
            {"life_cycle.bequest_motive": {"weight": 1}},
            "shift: whoever died at the borrowing limit",
        ),
        ({"life_cycle.pension.payroll_tax": 0.1}, "give replacement or payroll_tax, not both"),
        ({"life_cycle.pension": {"link": 1}}, "replacement: is missing"),
        ({"economy.sigma": 0.1}, "economy.sigma: is not supported beside a life_cycle"),
        ({"economy.return_sd": 0.1}, "economy.return_sd: is not supported"),
        ({"economy.death": 0.1}, "economy.death: is not supported"),
        ({"economy.a_min": 0.1}, "economy.a_min: 0.1 is above zero"),
        ({"unknowns": {"k": {"guess": 1}}, "equations": {"e": "k = 1"}}, "unknowns: is not supp"),
        ({"government.balance": "debt"}, "government.balance: debt is not supported"),
        ({"solver.scheme": "upwind"}, "solver.scheme: has no meaning beside a life_cycle"),
        ({"grid.a_max": 10}, "grid.a_max: has no meaning"),
        ({"grid.points": 500}, "give one of 241, 481"),
        ({"w2.trials": 3}, "w2.trials: has no meaning"),
        ({"monte_carlo.dt": 0.1}, "monte_carlo.dt: has no meaning"),
        ({"household.taxes.t": "0.01*max(a - 2, 0)"}, "bends at a = 2"),
        ({"household.benefits.b": "0.1*(a < 1)"}, "tests a < 1"),
        ({"household.benefits.b": "0.1*(age < 24.1)"}, "may step only on a birthday"),
        ({"household.gains.g": "0.01*a^2"}, "rises with wealth"),
        ({"parameters.link": 1}, "is the name of the key life_cycle.pension.link"),
        ({"income.levels": [0, 1], "life_cycle.mortality": None}, "the poorest cannot live"),
        ({"income": FAST}, "above the limit of 2e+07"),
    ],
)
def test_a_scenario_is_refused(changes, message):
    with pytest.raises((simpol.ConfigError, simpol.NotConverged), match=re.escape(message)):
        simpol.refine(**with_values(SHORT, changes))


@pytest.mark.parametrize(
    ("changes", "key", "remedy"),
    [
        ({"economy.a_min": -100}, "economy.a_min", r"cannot be repaid.*raise a_min to (\S+),"),
        (
            {"economy.a_min": -100, "economy.r": None, "market": FIRM},
            "economy.a_min",
            r"to (-\S+),",
        ),
        ({REPLACEMENT: 3}, REPLACEMENT, r"no payroll tax can pay.*lower it below (\S+),"),
        (
            {"economy.r": -0.02, "economy.a_min": -0.2, "government.capital_tax": 0.3},
            "economy.spread",
            r"economy.spread at least (\S+),",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_remedy_works(changes, key, remedy):
    with pytest.raises(simpol.ConfigError, match=remedy) as refusal:
        simpol.solve(**with_values(SHORT, changes))
    value = float(re.search(remedy, str(refusal.value))[1])
    assert simpol.solve(**with_values(SHORT, changes | {key: value}))["mean_consumption"] > 0


@pytest.mark.parametrize(
    ("to", "paths", "message"),
    [
        (short(life_cycle__last_age=35), None, "the same first_age and last_age"),
        (short(life_cycle=None, economy__rho=0.05), None, "live for ever"),
        (None, {"life_cycle.retirement_age": {"change": 1, "persistence": 0.5}}, "cannot move"),
        (None, {"life_cycle.pension.payroll_tax": {"change": 0.1, "persistence": 0.5}}, "outcome"),
        (None, {"economy.y": {"times": [0, 2.5], "values": [2, 1]}}, "has a corner at 2.5"),
        (None, {"economy.y": {"change": 0.1, "persistence": 0.999}}, "above the limit"),
        (short(life_cycle__pension=None, life_cycle__annuities=True), None, "nothing to live on"),
    ],
)
def test_a_transition_is_refused(to, paths, message):
    first = short(economy__rho=0.3) if message == "nothing to live on" else SHORT
    with pytest.raises((simpol.ConfigError, simpol.NotConverged), match=message):
        simpol.transition(first, to, paths)


def test_cycles_and_jacobians_are_refused():
    with pytest.raises(simpol.ConfigError, match="cycle or a Jacobian is not supported"):
        simpol.cycle(SHORT, {"economy.y": {"persistence": 0.5, "sd": 0.01}})
    with pytest.raises(simpol.ConfigError, match="cycle or a Jacobian is not supported"):
        simpol.jacobian(SHORT)


def test_only_a_life_cycle_may_have_no_discounting_or_name_the_age():
    for_ever = short(life_cycle=None)
    with pytest.raises(simpol.ConfigError, match=r"economy\.rho: 0 is not positive"):
        simpol.solve(**with_values(for_ever, {"economy.rho": 0}))
    with pytest.raises(simpol.ConfigError, match="is not positive"):
        simpol.transition(
            with_values(for_ever, {"economy.rho": 0.05}),
            paths={"economy.rho": {"change": -0.06, "persistence": 0.5}},
        )
    with pytest.raises(simpol.ConfigError, match="only in a life cycle"):
        simpol.solve(**for_ever, household={"gains": {"g": "age"}})
