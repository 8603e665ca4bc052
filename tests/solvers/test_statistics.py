"""The statistics of a paper, against plain sums on a very fine grid; and the user's own."""

import warnings
from functools import partial

import numpy as np
import pytest
from scipy.linalg import expm

import simpol
from benchmarks.economies import general, hard
from simpol.bars.allowances import MEAN_MPC_IN_TIME
from simpol.numerics.interpolation import slopes
from tests.reference import FIVE_STATES, TABLE_2_ECONOMY
from tests.solving import solved

HOUSEHOLD = {"economy": {"r": 0.03, "rho": 0.07, "gamma": 2}, "income": FIVE_STATES}


def between(low, high, mass, values):
    """The total over a range of ranks, with each node split in proportion."""
    ranks = np.append(0, np.cumsum(mass)).clip(low, high)
    return np.diff(ranks) @ values


def gini_of(values, mass):
    order = np.argsort(values.ravel())
    values, mass = values.ravel()[order], mass.ravel()[order]
    return mass @ (values * (2 * np.cumsum(mass) - mass - 1)) / (mass @ values)


def test_each_is_what_its_definition_says():
    sections = HOUSEHOLD | {"labour": {"frisch": 1}}
    sections["economy"] = HOUSEHOLD["economy"] | {"a_min": -0.3, "spread": 0.05}
    sections["government"] = {"labour_tax": 0.3, "capital_tax": 0.2, "transfer": 0.1}
    fine, found = simpol.solve(**sections, grid={"points": 20_001}), simpol.refine(**sections)
    a, mass = fine.wealth.values, fine.mass.values
    earnings = (fine.hours * fine.income_level).values
    expected = {
        "hand_to_mouth": mass[a <= (0.7 * earnings + 0.1) / 26].sum(),
        "income_gini": gini_of(earnings + 0.03 * a + 0.05 * a.clip(max=0), mass),
        "consumption_gini": gini_of(fine.consumption.values, mass),
    }
    groups = {"top_1": (0.99, 1), "bottom_50": (0, 0.5)}
    groups |= {f"quintile_{k + 1}": (k / 5, (k + 1) / 5) for k in range(5)}
    for name, ranks in groups.items():
        expected[f"{name}_share"] = between(*ranks, mass.sum(axis=0), a) / fine.mean_wealth.item()
    for name, value in expected.items():
        one, slack = found.sel(statistic=name), 1e-4 if name == "hand_to_mouth" else 1e-7
        assert abs(one.limit - value) <= one.error + slack < 2e-3, name


def test_the_quintiles_mpcs_average_to_the_whole_and_share_an_atom():
    found = simpol.solve(**HOUSEHOLD | {"economy": {"r": 0, "rho": 0.05, "gamma": 1}})
    mpcs = [found[f"quintile_{k}_mpc"].item() for k in range(1, 6)]
    assert 0.4 < found.mass_at_limit < 0.8
    assert np.mean(mpcs) == pytest.approx(found.mpc_quarter.item())
    assert mpcs[0] == pytest.approx(mpcs[1])
    assert mpcs[1] > mpcs[3] > mpcs[4]


def test_a_pareto_tail_has_its_closed_form_shares():
    """In Blanchard's economy, wealth plus human wealth is Pareto, and so is consumption."""
    exponent, r = 1.5, 0.03 + 2 * 0.02 / 1.5
    found = simpol.refine(economy={"r": r, "rho": 0.03, "gamma": 2, "death": 0.02})
    exact = {
        "top_1_share": exponent * 0.01 ** (1 - 1 / exponent) - 0.01 * (exponent - 1),
        "consumption_gini": 1 / (2 * exponent - 1),
    }
    for name, value in exact.items():
        one = found.sel(statistic=name)
        assert abs(one.limit - value) <= one.error < 2e-3, name


def test_the_bar_on_the_gini_of_income_allows_for_a_pile_between_two_nodes():
    _, sections = hard(11, 383)
    found = simpol.refine(**sections).sel(statistic="income_gini")
    assert abs(found.limit - 0.01203733825) <= found.error < 1e-5  # from up to 15,361 points


def test_the_bar_on_a_median_allows_for_a_pile_that_it_lies_in():
    _, sections = hard(17, 349)
    found = simpol.refine(**sections).sel(statistic="median_wealth")
    assert abs(found.limit - 0.0342653) <= found.error < 3e-3  # from up to 15,361 points


def test_an_mpc_is_not_lost_in_rounding_where_fine_nodes_crowd_at_zero_wealth():
    _, sections = general(37, 25)
    usual, fine = (simpol.solve(**sections, grid={"points": n}).mpc_year for n in (961, 15_361))
    assert float(fine) == pytest.approx(float(usual), rel=5e-5)


def test_a_function_of_the_users_gets_a_bar_that_holds():
    functions = {
        "square": lambda data: (data.mass * data.wealth**2).sum(),
        "poor": lambda data: data.mass.where(data.wealth < 1).sum(),
        "mpc": lambda data: 2 * data.mpc_year,
        "nothing": lambda _: np.nan,
    }
    found = simpol.refine(**HOUSEHOLD, statistics=functions)
    limit, error = found.limit.to_series(), found.error.to_series()
    fine = simpol.solve(**HOUSEHOLD, grid={"points": 30_001})
    for name in ("square", "poor"):
        assert abs(limit[name] - functions[name](fine)) <= error[name] < 0.03 * limit[name]
    assert error["square"] < 1e-4 * limit["square"]
    assert error["mpc"] == pytest.approx(2 * error["mpc_year"], rel=0.01)
    assert "nothing: the function gave nan" in found.limit.attrs["reason"]


@pytest.mark.slow
def test_a_function_that_picks_a_node_does_not_pass_for_converged():
    def percentile(level, data):
        return data.wealth.values[np.searchsorted(data.mass.values.sum(axis=0).cumsum(), level)]

    functions = {f"p{k}": partial(percentile, k / 100) for k in range(30, 100, 4)}
    functions["c"] = lambda data: data.consumption.sel(wealth=5, method="nearest").mean()
    found = simpol.refine(**HOUSEHOLD, statistics=functions)
    fine = simpol.solve(**HOUSEHOLD, grid={"points": 100_001})
    for name, function in functions.items():
        one = found.sel(statistic=name)
        assert abs(one.limit - function(fine)) <= one.error, name


@pytest.mark.parametrize(
    ("economy", "name"),
    [({"r": 0.07, "death": 0.01}, "mean_wealth"), ({"r": 0.03, "return_sd": 0.1}, "std_wealth")],
)
def test_a_moment_is_infinite_at_an_exponent_of_exactly_its_power(economy, name):
    with warnings.catch_warnings(action="ignore"):
        found = simpol.solve(economy={"rho": 0.05, "gamma": 2} | economy, income=FIVE_STATES)
    assert "is infinite" in found[name].attrs["reason"]


@pytest.mark.parametrize(
    ("statistics", "words"),
    [
        ({"gini": float}, "is taken"),
        ({"a": 1}, "not a function"),
        ({"a": lambda k: k.mass}, "one number"),
    ],
)
def test_a_wrong_function_is_refused(statistics, words):
    with pytest.raises(simpol.ConfigError, match=words):
        simpol.refine(economy=TABLE_2_ECONOMY, statistics=statistics)


def test_the_mpc_with_noise_is_that_of_the_matrix_exponential_to_its_allowance():
    """The cost of reflection makes spending spike at the first node, which is hard to sum."""
    people = solved(economy=TABLE_2_ECONOMY, grid={"points": 241})
    (part,), size = people.parts, people.wealth.size
    generator = np.array([part.generator.apply(unit[None])[0] for unit in np.eye(size)]).T
    with_the_flow = np.block([[generator, part.policy.net_consumption.T], [np.zeros(size + 1)]])
    for years, mpc in zip((0.25, 1), people.mpcs, strict=True):
        spent = expm(years * with_the_flow)[None, :-1, -1]
        exact = part.mean(slopes(np.ascontiguousarray(spent), people.wealth))
        assert people.mean(mpc) == pytest.approx(exact, rel=MEAN_MPC_IN_TIME)


@pytest.mark.parametrize("sections", [{"economy": TABLE_2_ECONOMY}, HOUSEHOLD])
def test_the_mpcs_series_keeps_rounding_far_below_what_verifying_an_archive_allows(sections):
    """Another machine rounds otherwise, as this one does with another unit of goods."""
    other_unit = {"y": 3.0, "sigma": 3 * sections["economy"].get("sigma", 0)}
    one, other = (
        simpol.solve(**sections | {"economy": sections["economy"] | unit})
        for unit in ({}, other_unit)
    )
    for name in ("mpc_quarter", "mpc_year", "impc_year", "quintile_1_mpc"):
        assert one[name].item() == pytest.approx(other[name].item(), rel=2e-8)
