"""A faulty model gets a message that names the equations or unknowns at fault, and no numbers."""

import pytest

import simpol
from simpol.config.dotted import with_values
from tests.formulas.test_equations import DEBT_RULE, SMALL_HANK
from tests.reference_equations import AT_THE_BOUND, HANK, TOBINS_Q

SHOCK = {"sd": 0.01, "persistence": 0.5}
NO_ANSWER_TO_DEBT = {"equations.tax_rule": {"formula": "T = steady(T)", "steady": "B = target"}}
CLOSED_BY_GOODS = {
    "market": None,
    "economy.r": "R",
    "unknowns.R": 0.021,
    "equations.goods": "Y = mean_consumption + G",
}
PRICE_LEVEL = {
    "unknowns.P": {"guess": 1, "kind": "stock"},
    "equations.level": {"formula": "d(P) = pi*P", "steady": "P = 1"},
}


def refusal_of(sections, changes):
    with pytest.raises((simpol.ConfigError, simpol.NotConverged)) as caught:
        simpol.cycle(with_values(sections, changes), {"economy.rho": SHOCK})
    return str(caught.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"equations.fisher": None},
            "4 (budget, phillips, tax_rule, taylor) for 5 (B, T, Y, i, pi)",
        ),
        ({"equations.goods": "Y = mean_consumption + G"}, "follows from the others to checks"),
        ({"unknowns.X": 1, "equations.x": "Y = 1"}, "unknowns.X: appears in no equation"),
        ({"unknowns.pi": 0}, "has d(pi), but pi is static"),
        ({"equations.fisher": "d(r) = i"}, "d takes an unknown of kind stock or jump"),
        ({"equations.fisher": "r - i + pi"}, "needs one ="),
        ({"equations.fisher": "r = i - pie"}, "did you mean 'pi'?"),
        ({"equations.fisher": "phi = 2"}, "names only numbers that are given"),
        ({"equations.fisher": "r = i - gini"}, "cannot depend on"),
        ({"outcomes.gap": "Y - steady(Y)"}, "has steady(), which cannot stand here"),
        ({"parameters.phi": 1}, "the equation fisher, or the gap in the equation taylor"),
        ({"parameters.phi_B": 0}, "singular"),
        ({"equations.taylor": "i = r + pi^2 + pi + 0.01"}, "the gap in the equation taylor"),
        ({"unknowns.Y": 0.1}, "at their guesses"),
        ({"equations.taylor": {"formula": "r = 0.5", "steady": "pi = 0"}}, "misses by"),
        ({"parameters.phi": 0.5}, "many paths"),
        ({"unknowns.B.kind": "jump"}, "The jumps are B (in budget), pi (in phillips)"),
        ({"unknowns.pi.kind": "stock"}, "no path leads back"),
        (NO_ANSWER_TO_DEBT, "no path leads back"),
        (PRICE_LEVEL, "let P rest at any level"),
        (CLOSED_BY_GOODS, "clear that for assets"),
        ({"government.debt": "B"}, "holds in steady states alone"),
    ],
)
def test_a_faulty_hank(changes, words):
    assert words in refusal_of(SMALL_HANK, changes)


HIDDEN = {"unknowns.A": 6, "equations.a": "A = q*K", "market.assets": "A"}
NO_MARKET = {"market": None, "economy.r": "R", "unknowns.R": 0, "equations.m": "mean_wealth = q*K"}


@pytest.mark.parametrize(
    ("sections", "changes", "words"),
    [
        (TOBINS_Q, HIDDEN, "revalue wealth unseen"),
        (TOBINS_Q, {"outcomes.A": "q*K", "market.assets": "A"}, "revalue wealth unseen"),
        (TOBINS_Q, NO_MARKET, "ties mean_wealth to a jump"),
        (TOBINS_Q, {"economy.a_min": -1}, "set economy.a_min to 0"),
        (TOBINS_Q, {"unknowns.q.kind": "stock"}, "The stocks are K, q"),
        (DEBT_RULE, {"government.labour_tax": 0.2}, "nothing brings it back"),
    ],
)
def test_faulty_assets(sections, changes, words):
    assert words in refusal_of(sections, changes)


@pytest.mark.slow
def test_a_price_that_is_declared_as_a_stock_has_no_path_either():
    sections = with_values(TOBINS_Q, {"unknowns.q.kind": "stock", "income.states": 2})
    with pytest.raises(simpol.NotConverged, match="kind: jump"):
        simpol.transition(sections, None, {"parameters.tfp": {"change": 0.01, "persistence": 0.5}})


@pytest.mark.slow
def test_the_taylor_principle_holds_at_the_threshold_of_the_reference():
    """Another solver puts the least phi at 0.9925, and nearby steady states put it at 0.9923."""
    assert "many paths" in refusal_of(HANK, {"parameters.phi": 0.9922})
    simpol.transition(with_values(HANK, {"parameters.phi": 0.9926}))


def test_a_passive_rule_has_one_path_if_no_tax_answers_debt():
    sections = with_values(SMALL_HANK, NO_ANSWER_TO_DEBT | {"parameters.phi": 0.5})
    assert simpol.cycle(sections, {"parameters.eps": SHOCK})["check_passed"].all()


def test_too_long_a_spell_at_the_lower_bound_is_refused():
    sections = with_values(AT_THE_BOUND, {"income.states": 3})
    with pytest.raises(simpol.NotConverged, match="stays at a bound"):
        simpol.transition(sections, None, {"economy.rho": {"change": -0.075, "persistence": 0.95}})


@pytest.mark.slow
def test_a_false_check_fails_everywhere():
    with pytest.warns(UserWarning, match="the check goods fails in the steady state"):
        simpol.solve(**with_values(SMALL_HANK, {"checks.goods": "Y = mean_consumption"}))
    sections = with_values(SMALL_HANK, {"checks.goods": "Y = mean_consumption + G + eps/10"})
    with pytest.warns(UserWarning, match="the check goods failed"):
        assert not simpol.cycle(sections, {"parameters.eps": SHOCK})["check_passed"]
    paths = {"parameters.eps": {"change": 0.01, "persistence": 0.5}}
    with pytest.warns(UserWarning, match="the check goods failed"):
        assert simpol.transition(sections, None, paths)["check_gap"] == pytest.approx(-1e-3, 0.01)


def test_a_key_cannot_keep_a_first_value_that_its_steady_state_lacks():
    first = with_values(DEBT_RULE, {"government.transfer": "0.01*before(output)"})
    with pytest.raises(simpol.ConfigError, match=r"government\.transfer: .* ends a path at"):
        simpol.transition(first, with_values(first, {"market.tfp": 1.1}))


def test_an_equation_cannot_name_investment_even_through_an_outcome():
    changes = {"outcomes.uses": "mean_consumption + investment", "checks.goods": "output = uses"}
    assert "rests on the growth of capital" in refusal_of(DEBT_RULE, changes)


INCOME = {"persistence": 0.8, "log_sd": 0.4, "states": 2}
OPEN_ECONOMY = {
    "economy": {"rho": 0.05, "gamma": 2, "r": 0.02, "y": "0.7*A*K^0.3"},
    "income": INCOME,
    "parameters": {"A": 1},
    "unknowns": {"K": 4, "abroad": -3},
    "equations": {"firm": "r + 0.08 = 0.3*A*K^(-0.7)", "assets": "abroad = mean_wealth - K"},
}
TREE = {
    "economy": {"rho": 0.05, "gamma": 2, "y": "Y - D"},
    "income": INCOME,
    "market": {"kind": "own", "assets": "p"},
    "parameters": {"Y": 1, "D": 0.1},
    "unknowns": {"p": {"guess": 2.5, "kind": "jump"}},
    "equations": {"pricing": "d(p) = r*p - D"},
}


@pytest.mark.parametrize(("stock", "guess"), [("K", 4), ("abroad", -3)])
def test_a_stock_that_must_jump_is_refused(stock, guess):
    sections = with_values(OPEN_ECONOMY, {f"unknowns.{stock}": {"guess": guess, "kind": "stock"}})
    with pytest.raises(simpol.NotConverged, match=f"{stock}: declared as a stock"):
        simpol.transition(sections, with_values(sections, {"parameters.A": 1.05}))
    with pytest.raises(simpol.NotConverged, match=f"{stock}: declared as a stock"):
        simpol.cycle(sections, {"parameters.A": SHOCK})


def test_without_its_kind_it_jumps():
    path = simpol.transition(OPEN_ECONOMY, with_values(OPEN_ECONOMY, {"parameters.A": 1.05}))
    assert path["K"][0] == pytest.approx((0.3 * 1.05 / 0.1) ** (1 / 0.7), rel=1e-5)


@pytest.mark.filterwarnings("error")
def test_a_rate_that_does_not_move_is_no_fault():
    """If all incomes rise by a tenth for good, so do the tree's price and everyone's welfare."""
    path = simpol.transition(TREE, with_values(TREE, {"parameters.Y": 1.1, "parameters.D": 0.11}))
    for name in ("revaluation", "welfare"):
        assert abs(path[name] - 0.1) < path[f"{name}_error"] < 1e-4


@pytest.mark.filterwarnings("error")
def test_nor_is_an_unknown_that_does_not_respond():
    sections = with_values(TREE, {"unknowns.C": 1, "equations.c": "C = mean_consumption"})
    response = simpol.cycle(sections, {"economy.rho": SHOCK}).sel(statistic="C")
    assert (abs(response["response"]) <= response["response_error"]).all()


def test_a_key_cannot_be_its_own_first_value():
    changes = {"government.transfer": "before(transfer)"}
    assert "use extends" in refusal_of(DEBT_RULE, changes)
