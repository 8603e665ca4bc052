"""The user's own equations, against another solver, the built-in markets, and identities."""

import numpy as np
import pytest

import simpol
from simpol.config.dotted import with_values
from simpol.households.one_asset.revaluation import moved_by, read_at
from tests.reference_equations import CASES, HANK, LONG_BONDS, TIMES, TOBINS_Q

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:limited accuracy")
TWO_INCOMES = {"levels": [0.5, 1.25], "rates": [[-0.4, 0.4], [0.2, -0.2]]}
SMALL_HANK = with_values(HANK, {"income.states": 3})
QUICK, NOT_SMOOTH = ("monetary", "Tobin's q"), ("cheque", "zero lower bound")


def changes_in(sections, is_linear, paths, times=TIMES):
    """The Dataset, and a function from a statistic to its change at each date, with its bar."""
    ((key, path),) = paths.items()
    if not is_linear:
        found = simpol.transition(sections, None, paths, times)
        return found, lambda name: (found[name] - found["before"].loc[name], found[f"{name}_error"])
    shocks = {key: {"sd": abs(path["change"]), "persistence": path["persistence"]}}
    found = simpol.cycle(sections, shocks, times).squeeze("shock")
    signed = np.sign(path["change"]) * found["response"]
    return found, lambda name: (signed.loc[name], found["response_error"].loc[name])


@pytest.mark.parametrize(
    "case",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in CASES],
)
def test_reference_values_are_inside_the_bars_and_goods_clear(case):
    sections, is_linear, paths, (r, its_error), changes = CASES[case]
    steady = simpol.refine(**sections).sel(statistic="r")
    assert abs(steady["limit"] - r) <= steady["error"] + its_error

    found, change_in = changes_in(sections, is_linear, paths)
    for name, (values, errors) in changes.items():
        change, bar = change_in(name)
        assert (abs(change - values) <= bar + errors).all(), name
        assert case in NOT_SMOOTH or bar.max() < 0.01 * np.abs(values).max(), name
    assert found["check_passed"].all()
    assert abs(found["check_gap"]).max() < 3e-6
    if is_linear:
        whole = found["response"].sel(statistic="mean_consumption")
        assert abs(found["consumption_by_channel"].sum("channel") - whole).max() < 1e-9


BUILT_IN = {
    "economy": {"rho": 0.05, "gamma": 2},
    "income": TWO_INCOMES,
    "labour": {"frisch": 0.5},
    "government": {"labour_tax": 0.25, "spending": 0.2, "debt": 0.5, "balance": "transfer"},
    "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
}
WRITTEN_OUT = BUILT_IN | {
    "economy": {"rho": 0.05, "gamma": 2, "y": "(1 - alpha)*Y/L"},
    "government": BUILT_IN["government"] | {"transfer": "T", "balance": "own"},
    "market": {"kind": "own", "assets": "K + debt"},
    "parameters": {"alpha": 0.36, "delta": 0.08, "tfp": 1},
    "unknowns": {"K": {"guess": 5, "kind": "stock"}, "L": 1, "Y": 1.7, "T": 0},
    "equations": {
        "production": "Y = tfp*K^alpha*L^(1 - alpha)",
        "rental": "r = alpha*Y/K - delta",
        "employment": "L = labour",
        "budget": "revenue + d(debt) = spending + r*debt + transfer",
    },
    "checks": {"goods": "Y = mean_consumption + spending + delta*K + d(K)"},
}
SAME_THING = {"r": "r", "capital": "K", "output": "Y", "transfer": "T", "gini": "gini"}


@pytest.mark.slow
def test_aiyagari_written_out_has_the_built_in_path_and_welfare():
    reform = {"government.labour_tax": 0.3, "government.debt": 0.7}
    paths = {"government.debt": {"persistence": 0.7}}
    ours, theirs = (
        simpol.transition(one, with_values(one, reform), paths, TIMES)
        for one in (BUILT_IN, WRITTEN_OUT)
    )
    for name, own in (SAME_THING | {"welfare": "welfare"}).items():
        assert (abs(ours[name] - theirs[own]) <= ours[f"{name}_error"]).all(), name
    for name, own in SAME_THING.items():
        for end in ("before", "after"):
            assert abs(ours[end].loc[name] - theirs[end].loc[own]) <= ours[f"{end}_error"].loc[name]
    assert theirs["check_passed"].all()


def test_aiyagari_written_out_has_the_built_in_cycle():
    shock = {"sd": 0.02, "persistence": 0.8}
    ours = simpol.cycle(BUILT_IN, {"market.tfp": shock}, TIMES).squeeze("shock")
    theirs = simpol.cycle(WRITTEN_OUT, {"parameters.tfp": shock}, TIMES).squeeze("shock")
    for name, own in SAME_THING.items():
        for result in ("response", "volatility"):
            gap = ours[result].loc[name] - theirs[result].loc[own]
            assert (abs(gap) <= ours[f"{result}_error"].loc[name]).all(), name
    gap = ours["consumption_by_channel"] - theirs["consumption_by_channel"]
    assert gap["channel"].values.tolist() == ["economy.r", "economy.y", "government.transfer"]
    assert (abs(gap) <= ours["consumption_by_channel_error"]).all()


def test_a_channel_is_the_households_response_to_that_key_alone():
    """With a rule for the real rate, r takes the shock's own path."""
    rule = {"formula": "r = steady(r) + eps", "steady": "pi = 0"}
    shock = {"sd": 0.01, "persistence": 0.5}
    sections = with_values(SMALL_HANK, {"equations.taylor": rule})
    found = simpol.cycle(sections, {"parameters.eps": shock}, TIMES).sel(channel="economy.r")
    limit = simpol.refine(**sections)["limit"]
    economy = sections["economy"] | {key: float(limit.loc[key]) for key in ("r", "y")}
    alone = simpol.cycle(
        {"economy": economy, "income": sections["income"]}, {"economy.r": shock}, TIMES
    )
    gap = (
        found["consumption_by_channel"].values
        - alone["response"].sel(statistic="mean_consumption").values
    )
    assert (abs(gap) <= found["consumption_by_channel_error"].values).all()


@pytest.mark.parametrize("sections", [SMALL_HANK, TOBINS_Q], ids=["hank", "q"])
def test_with_no_shock_the_path_is_flat(sections):
    found = simpol.transition(sections)
    assert abs(found["curve"] - found["before"]).max() < 1e-7


DEBT_RULE = with_values(
    BUILT_IN,
    {
        "labour": None,
        "government.balance": "debt",
        "government.labour_tax": "0.2 + 0.2*(debt - 0.5)",
    },
)
WITH_BIRTHS = {
    "economy": {"r": 0.03, "rho": 0.05, "gamma": 2, "death": 0.05},
    "income": TWO_INCOMES,
}


@pytest.mark.parametrize(
    ("sections", "key", "names"),
    [
        (SMALL_HANK, "parameters.G", ["Y", "pi", "B"]),
        (TOBINS_Q, "parameters.tfp", ["q", "K", "mean_wealth", "mean_consumption"]),
        (DEBT_RULE, "government.spending", ["debt", "labour_tax", "capital"]),
        (WITH_BIRTHS, "income.rates.1.0", ["labour", "mean_wealth", "mean_consumption"]),
        (WITH_BIRTHS, "income.levels.0", ["labour", "mean_wealth"]),
    ],
    ids=["hank", "q", "debt", "rates", "levels"],
)
def test_a_small_path_approaches_the_linear_response(sections, key, names):
    paths = {key: {"change": 5e-4, "persistence": 0.6}}
    (_, linear), (_, in_full) = (changes_in(sections, k, paths) for k in (True, False))
    for name in names:
        assert abs(in_full(name)[0] - linear(name)[0]).max() < 0.005 * abs(linear(name)[0]).max()


def test_wealth_is_revalued_with_the_price_of_capital():
    found = simpol.transition(TOBINS_Q, None, CASES["Tobin's q"][2], [0])
    assert found["revaluation"].item() == pytest.approx(found["q"].item() - 1, rel=1e-3)
    before = found["before"].sel(statistic="mean_wealth").item()
    assert found["mean_wealth"].item() == pytest.approx(before * found["q"].item(), rel=1e-4)


@pytest.mark.parametrize("factor", [0.7, 0.999, 1.3])
def test_revalued_mass_keeps_its_total_and_scales_its_moments(factor):
    wealth = 10 * np.linspace(0, 1, 61) ** 3
    mass = np.random.default_rng(0).random((2, 61)) * (wealth < 5)
    for power in (0, 1):
        moved = moved_by(factor, wealth, mass) @ wealth**power
        assert moved == pytest.approx(factor**power * (mass @ wealth**power))
    read = read_at(factor, wealth, wealth[None] ** 2)[0]
    assert read[3:45] == pytest.approx((factor * wealth[3:45]) ** 2)


def test_a_parameter_is_calibrated_to_an_unknown():
    calibrate = {"parameters": {"parameters.target": [0.5, 3]}, "targets": {"T": 0.25}}
    limit = simpol.refine(**SMALL_HANK, calibrate=calibrate)["limit"]
    assert float(limit.loc["r"] * limit.loc["B"]) == pytest.approx(0.05, rel=1e-3)


@pytest.mark.slow
def test_long_steps_let_no_false_path_in(monkeypatch):
    """On steps of over six years this model has many paths, though it has only one."""
    monkeypatch.setattr("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3)
    changes = {"economy.rho": 0.055, "economy.gamma": 2.4, "income.states": 3}
    changes |= {"parameters.kappa": 0.23, "parameters.phi": 1.12, "parameters.phi_B": 0.11}
    paths = {"government.transfer": {"change": 0.014, "persistence": 0.54}}
    change, bar = changes_in(with_values(LONG_BONDS, changes), True, paths)[1]("b")
    assert bar.max() < 0.01 * abs(change).max()
    assert abs(change).max() < 0.005
