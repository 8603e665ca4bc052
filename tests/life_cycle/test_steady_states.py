"""A life cycle's steady state, against what our solver did not produce."""

import numpy as np
import pytest
from scipy.integrate import quad

import simpol
from simpol.config.dotted import with_values
from tests.life_cycle.economies import FIRM, TWO_INCOMES, assert_covers, estimate, short
from tests.life_cycle.reference import AGES, LIFE_CYCLES


@pytest.mark.slow
def test_the_reference_values_are_inside_narrow_bars():
    relative_bars = []
    for case in LIFE_CYCLES.values():
        accuracy = simpol.refine(**case["scenario"])
        for name, (truth, its_error) in case["statistics"].items():
            value, bar = estimate(accuracy, name)
            assert abs(value - truth) <= bar + its_error, (case["scenario"], name)
        for name, (truth, its_error) in case["profiles"].items():
            assert_covers(accuracy.sel(age=AGES), name, truth, its_error)
        relative = accuracy["error"] / accuracy["limit"]
        relative_bars.append(relative.sel(statistic=["mean_wealth", "gini"]).values)
    assert (np.median(relative_bars, axis=0) < [3e-4, 1e-3]).all()


@pytest.mark.parametrize(("rho", "gamma"), [(0.02, 2), (0, 1), (-0.01, 5)])
def test_with_no_risk_the_closed_form_holds(rho, gamma):
    r, work, years, births = 0.04, 15, 25, 0.01
    growth = (r - rho) / gamma

    def discounted(rate, until):
        return -np.expm1(-rate * until) / rate if rate else until

    first = discounted(r, work) / discounted(r - growth, years)

    def wealth(s):
        return np.exp(r * s) * (discounted(r, min(s, work)) - first * discounted(r - growth, s))

    life = {"first_age": 20, "retirement_age": 35, "last_age": 45, "population_growth": births}
    accuracy = simpol.refine(economy={"r": r, "rho": rho, "gamma": gamma}, life_cycle=life)
    held = quad(lambda s: np.exp(-births * s) * wealth(s), 0, years, points=[work])[0]
    value, bar = estimate(accuracy, "mean_wealth")
    assert abs(value - held / discounted(births, years)) <= bar < 3e-4 * value
    by_age = np.arange(years)
    assert_covers(accuracy, "wealth_by_age", [quad(wealth, s, s + 1)[0] for s in by_age])
    consumption = first * np.exp(growth * by_age) * discounted(-growth, 1)
    assert_covers(accuracy, "consumption_by_age", consumption)
    assert_covers(accuracy, "hours_by_age", by_age < work)
    assert_covers(accuracy, "variance_log_consumption_by_age", 0)


DEATH = 0.25
FOR_EVER = {"economy": {"r": 0.03, "rho": 0.04, "gamma": 2}, "income": TWO_INCOMES}
UNTIL_DEATH = {
    "first_age": 0,
    "last_age": 100,
    "mortality": {"ages": [0], "probabilities": [-np.expm1(-DEATH)]},
    "annuities": True,
}
TAXES = {"labour_tax": 0.2, "progressivity": 0.15, "consumption_tax": 0.1, "balance": "transfer"}
SMALL_FIRM = FIRM | {
    "alpha": 0.15,
    "delta": 0.2,
}  # with little capital r is low, and no tail is fat


def with_death_and_with_ages(changes):
    sections = with_values(FOR_EVER, changes)
    return with_values(sections, {"economy.death": DEATH}), sections | {"life_cycle": UNTIL_DEATH}


@pytest.mark.parametrize(
    "changes",
    [
        {"economy.a_min": -0.4, "economy.spread": 0.05, "government.capital_tax": 0.3},
        *(
            pytest.param(changes, marks=pytest.mark.slow)
            for changes in [
                {"economy.r": None, "market": SMALL_FIRM, "government": TAXES | {"debt": 0.1}},
                {"labour.frisch": 0.5, "government": TAXES, "income.newborn": [0.9, 0.1]},
                {"labour": {"kind": "ghh", "frisch": 0.5}, "economy.a_min": -0.2},
                {"labour": {"kind": "leisure", "weight": 1, "curvature": 2}},
                {"labour": {"kind": "cobb_douglas", "consumption_share": 0.4}},
                {"economy.growth": 0.02, "economy.r": 0.08},
                {"household": {"utility": {"status": "-0.2*exp(-a)"}, "taxes": {"t": "0.01*a^2"}}},
                {"types": {"a": {"share": 0.4, "ability": 2}, "b": {"share": 0.6}}},
            ]
        ),
    ],
    ids=lambda changes: " ".join(changes),
)
def test_constant_mortality_and_annuities_are_the_death_of_the_other_block(changes):
    if "income.newborn" in changes:  # the two blocks then scale a progressive tax differently
        changes = changes | {"government.progressivity": 0}
    with_death, with_ages = (simpol.refine(**one) for one in with_death_and_with_ages(changes))
    shared = set(with_ages["statistic"].values) & set(with_death["statistic"].values)
    assert len(shared) > 25
    for name in shared:
        (ours, our_bar), (theirs, their_bar) = (estimate(k, name) for k in (with_ages, with_death))
        assert abs(ours - theirs) <= our_bar + their_bar, name


def test_the_dataset_of_solve_adds_up_to_its_statistics():
    sections = short(economy__a_min=-0.3, economy__spread=0.03, labour={"frisch": 0.5})
    data = simpol.solve(**sections)
    assert data["mass"].dims == data["consumption"].dims == ("age", "income", "wealth")
    assert data["mass"].min() >= 0
    assert data["mass"].sum().item() == pytest.approx(1, abs=1e-12)
    for function, name in (("wealth", "wealth"), ("consumption",) * 2, ("hours",) * 2):
        mean = (data["mass"] * data[function]).sum().item()
        assert mean == pytest.approx(data[f"mean_{name}"].item(), rel=2e-4), name
    assert data["borrowing_limit"][0] == -0.3 < data["borrowing_limit"][-1] <= 0
    young = data.isel(age=4, income=0).sel(wealth=slice(0.1, 1))
    slope = young["value"].differentiate("wealth", edge_order=2)
    assert slope.values == pytest.approx(young["consumption"].values ** -2, rel=5e-3)


def test_a_statistic_of_the_users_gets_a_bar():
    def wealth_of_the_old(data):
        return (data.mass * data.wealth).where(data.age > 28).sum()

    accuracy = simpol.refine(
        **short(life_cycle__mortality=None), statistics={"old": wealth_of_the_old}
    )
    value, bar = estimate(accuracy, "old")
    assert value == pytest.approx(accuracy["wealth_by_age"][8:].sum().item() / 12, abs=bar)
    assert bar < 1e-3 * value


def test_either_rate_of_the_pension_gives_the_other_and_the_same_economy():
    sections = short(
        economy__r=None, market=FIRM, labour={"frisch": 0.5}, life_cycle__pension__link=1
    )
    first = simpol.refine(**sections)
    tax, _ = estimate(first, "payroll_tax")
    pension = {"payroll_tax": tax, "link": 1}
    second = simpol.refine(**with_values(sections, {"life_cycle.pension": pension}))
    assert estimate(second, "replacement")[0] == pytest.approx(0.3, rel=1e-6)
    assert estimate(second, "r")[0] == pytest.approx(estimate(first, "r")[0], rel=1e-6)


def test_a_term_in_age_is_like_the_earnings_that_it_stands_for():
    flat = short(life_cycle__pension=None, life_cycle__earnings=None)
    term = {"gains": {"rise": "(age < 28)*z*(0.8 + 0.05*(age - 20) - 1)"}}
    by_a_term = simpol.refine(**flat, household=term)
    by_the_key = simpol.refine(**short(life_cycle__pension=None))
    assert by_a_term["wealth_by_age"].values == pytest.approx(by_the_key["wealth_by_age"], rel=1e-5)


def test_the_unit_of_goods_changes_nothing():
    def in_units_of(unit):
        motive = {"weight": 5, "shift": 2 * unit}
        keys = {"economy__y": unit, "economy__a_min": -0.2 * unit, "economy__gamma": 8}
        accuracy = simpol.refine(**short(**keys, life_cycle__bequest_motive=motive))
        return [estimate(accuracy, "mean_wealth")[0] / unit, estimate(accuracy, "mpc_year")[0]]

    assert in_units_of(5e4) == pytest.approx(in_units_of(1), rel=1e-6)


def test_a_formula_may_name_what_the_life_cycle_finds():
    government = {"spending": "0.5*inheritance + 0.1*payroll_tax", "balance": "transfer"}
    accuracy = simpol.refine(
        **short(), government=government, outcomes={"k": "replacement/payroll_tax"}
    )
    inheritance, tax, transfer, ratio = (
        estimate(accuracy, name)[0] for name in ("inheritance", "payroll_tax", "transfer", "k")
    )
    assert transfer == pytest.approx(-0.5 * inheritance - 0.1 * tax, rel=1e-6)
    assert ratio == pytest.approx(0.3 / tax)


def test_its_names_stay_free_in_an_economy_with_no_ages():
    own = {"age": 0.1, "replacement": 0.2, "inheritance": 0.5}
    terms = {"gains": {"pensions": "age*replacement", "estates": "inheritance*age"}}
    data = simpol.solve(**FOR_EVER, parameters=own, household=terms)
    assert (data["pensions"].item(), data["estates"].item()) == pytest.approx((0.02, 0.05))


@pytest.mark.slow
def test_a_calibration_finds_a_discount_rate_below_zero_and_its_errors_reach_the_profiles():
    target, _ = estimate(simpol.refine(**short(economy__rho=-0.015)), "mean_wealth")
    calibrate = {"parameters": {"economy.rho": [-0.05, 0.05]}, "targets": {"mean_wealth": target}}
    sections = short(economy__rho=None, calibrate=calibrate)
    result = simpol.calibrate(**sections)
    assert abs(result["value"].item() + 0.015) <= result["error"].item() < 1e-3
    exact = simpol.refine(**short(economy__rho=result["value"].item()))
    assert (simpol.refine(**sections)["wealth_by_age_error"] > exact["wealth_by_age_error"]).all()


def test_terms_on_earnings_and_on_pensions_are_the_keys_that_they_spell_out():
    taxes = {"on_pay": "0.1*y*z*efficiency", "on_pensions": "0.2*pension"}
    data = simpol.solve(**short(), household={"taxes": taxes, "means": {"old": "retired"}})
    assert not data.attrs["warnings"]
    by_the_key = simpol.solve(**short(), government={"labour_tax": 0.1})
    assert data["on_pay"].item() == pytest.approx(by_the_key["revenue"].item(), rel=1e-6)
    assert data["on_pensions"].item() == pytest.approx(0.2 * data["mean_pension"] * data["old"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"household": {"taxes": {"t": "0.1*y*z"}}}, r"write y\*z\*efficiency"),
        ({"life_cycle__earnings": {"ages": [0, 8], "values": [1, 2]}}, "lists the ages 0 to 8"),
        ({"life_cycle__last_age": 45}, "mortality lists the ages 20 to 32"),
    ],
)
def test_a_likely_slip_draws_a_warning(changes, message):
    with pytest.warns(UserWarning, match=message):
        simpol.solve(**short(**changes))
