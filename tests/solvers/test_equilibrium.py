from decimal import Decimal

import numpy as np
import pytest
from scipy.linalg import expm

import simpol
from simpol.model.income import income_chain
from tests.reference import AIYAGARI, HUGGETT, SEVEN_STATES


def huggett(**economy):
    return HUGGETT["scenario"] | {"economy": HUGGETT["scenario"]["economy"] | economy}


@pytest.mark.parametrize("case", [HUGGETT, AIYAGARI])
def test_the_standard_scripts_are_matched_on_their_own_grids(case):
    found = simpol.solve(**case["scenario"], grid=case["grid"], solver={"scheme": "upwind"})
    for name, value in case["on_this_grid"].items():
        assert found[name] == pytest.approx(value, abs=5e-8 if name == "mean_wealth" else 1e-8)


@pytest.mark.parametrize("case", [HUGGETT, AIYAGARI, SEVEN_STATES])
@pytest.mark.parametrize("on_own_grid", [False, True])
def test_refine_finds_the_limit_and_covers_it(case, on_own_grid):
    found = simpol.refine(**case["scenario"], grid=case["grid"] if on_own_grid else None)
    assert found.limit.sel(statistic="r") == pytest.approx(case["limit"]["r"], abs=2e-6)
    for name, truth in case["limit"].items():
        one = found.sel(statistic=name)
        rounding = 10.0 ** Decimal(str(truth)).as_tuple().exponent / 2  # of the printed reference
        assert abs(one.limit - truth) < one.error + rounding


def test_a_tight_limit_gives_a_negative_rate():
    assert simpol.refine(**huggett(a_min=-0.05)).limit.sel(statistic="r") == pytest.approx(
        -0.02908, abs=1e-5
    )


@pytest.mark.parametrize(
    "changes",
    [
        huggett(gamma=1),
        huggett(sigma=0.02),
        {"grid": {"points": 4000, "a_max": 5, "power": 1}},
        {"postprocess": {"when": "after", "s_min": 0, "s_max": 5}},
    ],
)
def test_the_final_policy_clears_the_market(changes):
    found = simpol.solve(**HUGGETT["scenario"] | changes)
    assert found.mass.min() >= 0
    assert (found.mass * found.wealth).sum() == pytest.approx(0, abs=1e-8)
    assert found.mass.sum("wealth").values == pytest.approx([0.5, 0.5], abs=1e-12)
    assert np.isnan(found.gini)


def test_a_limit_that_is_past_the_natural_one_only_at_higher_rates():
    found = simpol.solve(
        **huggett(a_min=-2.5) | {"market": {"kind": "huggett", "bond_supply": -2.2}}
    )
    assert found.mean_wealth == pytest.approx(-2.2)
    assert found.r < 0.1 / 2.5


def test_output_is_consumed_or_invested():
    found = simpol.solve(**SEVEN_STATES["scenario"])
    assert found.mean_consumption + 0.08 * found.capital == pytest.approx(found.output.item(), 1e-9)
    assert found.r + 0.08 == pytest.approx(0.36 * (found.output / found.capital).item())


@pytest.mark.parametrize("states", [2, 7, 40])
def test_rouwenhorst_matches_its_moments_exactly(states):
    chain = income_chain(simpol.Income(persistence=0.9, log_sd=0.4, states=states))
    centred = np.log(chain.levels) - chain.shares @ np.log(chain.levels)
    assert chain.mean == pytest.approx(1)
    assert chain.shares @ centred**2 == pytest.approx(0.4**2)
    assert (chain.shares * centred) @ expm(chain.rates) @ centred == pytest.approx(0.9 * 0.4**2)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        (SEVEN_STATES["scenario"] | {"grid": {"a_max": 3}}, r"raise grid\.a_max"),
        (huggett(a_min=-30), "natural limit"),
        (huggett(sigma=1), "even at the lowest rate"),
    ],
)
def test_a_market_with_no_equilibrium_says_why(sections, words):
    with pytest.raises(simpol.NotConverged, match=f"no equilibrium.*{words}") as failure:
        simpol.solve(**sections)
    assert failure.value.trace["r"].size > 1


def test_a_small_domain_warns_and_refine_looks_past_it():
    with pytest.warns(UserWarning, match=r"grid\.a_max"):
        rate = simpol.refine(**HUGGETT["scenario"], grid={"a_max": 0.25}).sel(statistic="r")
    assert (
        abs(rate.limit - HUGGETT["limit"]["r"]) < rate.error < abs(rate.as_configured - rate.limit)
    )
