"""The transitions of a life cycle, against closed forms, reference values and the other block."""

import numpy as np
import pytest
from scipy.integrate import quad

import simpol
from simpol.config.dotted import with_values
from simpol.report.life_figures import gain_table
from tests.life_cycle.economies import FIRM, REPLACEMENT, assert_covers, short
from tests.life_cycle.reference import AFTER_THE_CUT, BIRTHS, LIFE_CYCLES, TIMES
from tests.life_cycle.test_steady_states import (
    SMALL_FIRM,
    TAXES,
    UNTIL_DEATH,
    with_death_and_with_ages,
)

R, RHO, GAMMA, WORK, YEARS = 0.04, 0.02, 2, 8, 12
CERTAIN = {
    "economy": {"r": R, "rho": RHO, "gamma": GAMMA},
    "life_cycle": {
        "first_age": 20,
        "retirement_age": 20 + WORK,
        "last_age": 20 + YEARS,
        "pension": {"replacement": 0.2},
    },
}


def assert_balanced(path):
    assert not path.attrs["failures"]
    assert max(path[f"{name}_gap"] for name in ("goods", "budget", "pension")) < 3e-6


def gain_with_no_risk(birth, income_after):
    """Nobody is at the limit, so consumption moves in proportion to all remaining resources."""

    def before(age):
        return 1 - 0.2 * (YEARS - WORK) / WORK if age < WORK else 0.2

    def worth(flow, start):
        ages = np.arange(start, YEARS)
        return sum(quad(lambda s: np.exp(-R * s) * flow(s), k, k + 1)[0] for k in ages)

    def shape(age):
        return np.exp((R - RHO) / GAMMA * age)

    start, first_consumption = max(-birth, 0), worth(before, 0) / worth(shape, 0)
    more = worth(lambda age: income_after(age, birth + age) - before(age), start)
    return more / (first_consumption * worth(shape, start))


def test_an_announced_cut_gives_each_cohort_its_change_in_resources():
    def income(age, time):
        replacement = 0.2 if time < 3 else 0.1
        return 1 - replacement * (YEARS - WORK) / WORK if age < WORK else replacement

    path = simpol.transition(
        CERTAIN,
        with_values(CERTAIN, {REPLACEMENT: 0.1}),
        {REPLACEMENT: {"times": [3, 3], "values": [0.2, 0.1]}},
        times=[2.9, 3],
    )
    assert_balanced(path)
    truth = [gain_with_no_risk(birth, income) for birth in path["birth"].values]
    assert_covers(path, "welfare_by_birth", truth)
    assert_covers(path, "long_run_welfare", truth[-1])
    assert_covers(path, "payroll_tax", [0.1, 0.05])
    assert path["welfare_by_birth_error"].max() < 3e-4
    assert path["payroll_tax_error"].max() < 1e-5


@pytest.mark.parametrize("change", [2, -1])
def test_those_who_have_retired_stay_so_when_the_age_moves(change):
    def workers(time):
        return min(WORK + time, WORK + change)

    def income(age, time):
        has_retired = age >= WORK + change or age - time >= WORK
        return 0.2 if has_retired else 1 - 0.2 * (YEARS - workers(time)) / workers(time)

    later = with_values(CERTAIN, {"life_cycle.retirement_age": 20 + WORK + change})
    path = simpol.transition(CERTAIN, later, times=[0, 0.5, 1.25, 2, 5, 20])
    assert_balanced(path)
    assert_covers(path, "labour", [workers(time) / YEARS for time in path["time"].values], 1e-12)
    assert path["labour_error"].max() < 1e-4
    truth = [gain_with_no_risk(birth, income) for birth in path["birth"].values]
    assert_covers(path, "welfare_by_birth", truth)


def test_fewer_births_raise_the_payroll_tax_as_the_ages_work_through():
    def born(time):
        return np.exp(-0.02 * max(time, 0))

    def alive(time, young, old):
        return quad(lambda age: born(time - age), young, old, points=[time])[0]

    path = simpol.transition(
        CERTAIN,
        with_values(CERTAIN, {"life_cycle.population_growth": -0.02}),
        times=[0, 3, 6.5, 10, 15],
    )
    assert_balanced(path)
    times = path["time"].values
    assert_covers(
        path, "payroll_tax", [0.2 * alive(t, WORK, YEARS) / alive(t, 0, WORK) for t in times]
    )
    assert path["payroll_tax_error"].max() < 0.02 * np.ptp(path["payroll_tax"].values)


def test_with_no_change_a_path_is_flat():
    motive = {"weight": 3, "shift": 2}
    sections = short(economy__r=None, market=FIRM, life_cycle__bequest_motive=motive)
    path = simpol.transition(sections | {"labour": {"frisch": 0.5}, "government": TAXES})
    assert_balanced(path)
    assert path["curve"].values == pytest.approx(
        path["before"].broadcast_like(path["curve"]), abs=1e-9
    )
    assert abs(path["welfare_by_birth"]).max() < 1e-12
    assert path["share_gaining"] == 0


def test_old_age_with_no_income_has_a_finite_welfare():
    keys = {"life_cycle__pension": None, "life_cycle__mortality": None, "economy__gamma": 5}
    path = simpol.transition(short(**keys), short(**keys, economy__y=1.1), tolerance=0.1)
    # The problem is homogeneous, so the unborn gain just the rise in income.
    assert_covers(path.sel(birth=[0, 5]), "welfare_by_birth", 0.1)
    assert path["welfare_by_birth_error"].max() < 0.01


def test_longer_lives_have_a_path_and_no_welfare():
    first = short(economy__a_min=-0.2)
    final = with_values(first, {"life_cycle.mortality.probabilities": [0.001, 0.02]})
    path = simpol.transition(first, final, tolerance=0.1)
    assert_balanced(path)
    assert path["payroll_tax"][-1] > path["payroll_tax"][0]
    assert path["welfare_by_birth"].isnull().all()
    assert "death rate" in path["welfare_by_birth"].attrs["reason"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "key", "to"),
    [
        ({"economy.r": None, "market": SMALL_FIRM}, "government.debt", 0.1),
        (
            {
                "economy.r": None,
                "economy.a_min": -0.3,
                "market": {"kind": "huggett", "bond_supply": 0.3},
            },
            "government.labour_tax",
            0.25,
        ),
    ],
    ids=["debt", "bonds"],
)
def test_a_path_with_constant_mortality_is_that_of_the_other_block(changes, key, to):
    paths = []
    for first in with_death_and_with_ages(changes | {"government": TAXES, "labour.frisch": 0.5}):
        if "life_cycle" in first:
            first["life_cycle"] = UNTIL_DEATH | {"last_age": 36}
        path = {key: {"persistence": 0.6}}
        final = with_values(first, {key: to})
        paths.append(simpol.transition(first, final, path, [0, 1, 3, 10], period=1, tolerance=0.1))
    with_death, with_ages = paths
    assert not with_ages.attrs["failures"]
    left_out = 1e-3  # of a level, for the few who would live past the last age
    for name in ("r", "mean_consumption", "transfer", "gini"):
        change = with_death[name] - with_death["before"].sel(statistic=name)
        start = with_ages["before"].sel(statistic=name)
        slack = with_death[f"{name}_error"] + 10 * left_out * abs(change).max()
        assert_covers(with_ages, name, (start + change).values, slack.values)
    for name in ("welfare", "welfare_by_income", "welfare_by_quintile", "share_gaining"):
        slack = with_death[f"{name}_error"] + 10 * left_out * abs(with_death[name]).max()
        assert_covers(with_ages, name, with_death[name].values, slack.values)


@pytest.mark.slow
@pytest.mark.long
def test_the_reference_reform_is_inside_its_bars():
    first = LIFE_CYCLES["pension"]["scenario"]
    path = simpol.transition(first, with_values(first, {REPLACEMENT: 0.25}), times=TIMES, period=1)
    assert_balanced(path)
    for name, (truth, its_error) in AFTER_THE_CUT.items():
        assert_covers(path.sel(birth=BIRTHS), name, truth, its_error)


def test_labour_ends_at_its_true_value_though_the_scenarios_do_not_report_it():
    death = 0.4

    def labour(growth):
        return np.expm1(-(death + growth) * WORK) / np.expm1(-(death + growth) * YEARS)

    mortality = {"ages": [20], "probabilities": [-np.expm1(-death)]}
    first = with_values(CERTAIN, {"life_cycle.mortality": mortality})
    final = with_values(first, {"life_cycle.population_growth": 0.01})
    path = simpol.transition(first, final, times=[0, 500], tolerance=0.1)
    assert_covers(path, "labour", [labour(0), labour(0.01)])


@pytest.mark.slow
def test_the_table_of_cohorts_has_the_one_that_loses_most():
    path = simpol.transition(short(), short(life_cycle__retirement_age=30), tolerance=0.25)
    worst = int(path["welfare_by_birth"].idxmin())
    assert worst % 5
    assert worst in [row[0].value for row in gain_table(path).rows]


def test_an_optimum_of_a_welfare_that_is_undefined_says_why():
    safer = short(life_cycle__mortality__probabilities=[0.001, 0.02])
    with pytest.raises(simpol.NotConverged, match="the death rate change"):
        simpol.optimum(short(), {f"to.{REPLACEMENT}": [0.2, 0.4]}, to=safer)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:limited accuracy")
def test_where_bonds_fix_mean_wealth_the_horizon_waits_for_the_price(monkeypatch):
    monkeypatch.setattr("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3)
    first = short(economy__r=None, life_cycle__earnings=None, life_cycle__mortality=None) | {
        "market": {"kind": "huggett"},
        "government": {"debt": 1.6, "spending": 0, "balance": "transfer"},
    }
    first, final = (with_values(first, {REPLACEMENT: rate}) for rate in (0.1, 0.11))
    path = simpol.transition(first, final, {REPLACEMENT: {"times": [0, 2], "values": [0.1, 0.11]}})
    distance = abs(path.r - path.after.sel(statistic="r"))
    assert distance[-1] < 1e-3 * distance.max()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:limited accuracy", "ignore:spending balances")
@pytest.mark.parametrize("changes", [{"life_cycle.annuities": True}, {}], ids=str)
def test_no_goods_are_lost_when_the_wish_to_bequeath_ends(changes, monkeypatch):
    monkeypatch.setattr("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3)
    final = short(government__consumption_tax=0.1)
    first = with_values(final, {"life_cycle.bequest_motive": {"weight": 5, "shift": 0.5}})
    assert_balanced(simpol.transition(first, with_values(final, changes)))
