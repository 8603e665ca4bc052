"""A calibration finds every answer that there is, and its error reaches every later bar."""

import re
import warnings

import numpy as np
import pytest
import yaml

import simpol
from benchmarks.economies import general
from simpol.config.dotted import value_at, with_values
from simpol.numerics.crossings import Sample, crossings, samples_of
from simpol.report.side_by_side import Column
from simpol.studies.calibration import answer
from simpol.studies.calibration.scan import fits_along_the_range
from simpol.studies.carried import Nearby, carried_errors
from simpol.studies.validity import checked_scenario
from tests.solving import sweep_point

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
WIDE = {"economy.rho": [0.005, 0.2]}
# Inequality is least where the two types are alike, so it takes each value twice.
TWO_TYPES = {
    "economy": {"gamma": 2},
    "income": {"persistence": 0.5, "log_sd": 0.3, "states": 2},
    "market": {"kind": "huggett", "bond_supply": 2},
    "types": {"a": {"share": 0.7}, "b": {"share": 0.3, "economy": {"rho": 0.04}}},
}
SAVER = {"economy": {"r": 0.02, "gamma": 2}, "income": {"persistence": 0.9, "log_sd": 0.5}}
SAVER["income"]["states"] = 3
TO_AN_MPC = {"parameters": {"economy.rho": [0.021, 0.3]}, "targets": {"mpc_quarter": 0.05}}


def limit(sections, name, **values):
    changes = {key.replace("__", "."): value for key, value in values.items()}
    return simpol.refine(**with_values(sections, changes)).limit.sel(statistic=name).item()


def calibrated(sections, parameters, targets):
    return simpol.calibrate(**sections, calibrate={"parameters": parameters, "targets": targets})


@pytest.mark.parametrize(
    ("function", "roots"),
    [
        (lambda x: abs(x - 0.43) - 0.004, [0.426, 0.434]),  # a narrow dip between two samples
        (lambda x: (x - 0.96) ** 2 - 1e-4, [0.95, 0.97]),  # and one in the last interval
        (lambda x: 1 / (0.6 - x) - 2000 if x < 0.6 else np.nan, [0.5995]),  # next to no solution
        (lambda x: (x - 0.43) ** 2 + 0.01, []),
        # A slope that ends at the foot of a cliff.
        (lambda x: np.interp(x, [0, 0.51, 0.512, 1], [0.505, -0.005, 0.5, 0.6]), [0.505, 0.51002]),
        # It has just crossed, and turns back before the edge.
        (lambda x: abs(x - 0.745) - 0.01 if x > 0.73 else np.nan, [0.735, 0.755]),
        # A notch in the last interval, which only the bend before it gives away.
        (
            lambda x: np.interp(x, [0, 0.875, 0.95, 0.97, 1], [0.1, 0.1, 0, -0.1, 0.01]),
            [0.95, 0.997],
        ),
    ],
)
def test_a_scan_finds_the_crossings_that_lie_between_its_first_samples(function, roots):
    samples = samples_of(lambda x: Sample(x, function(x), 0.0), np.linspace(0, 1, 9).tolist())
    pairs = crossings(samples)
    assert all(a.x < root < b.x for (a, b), root in zip(pairs, roots, strict=True))
    assert len(samples) < 25


def test_of_two_answers_none_is_taken_without_a_first_guess():
    targets = {"gini": limit(TWO_TYPES, "gini", economy__rho=0.03)}
    with pytest.raises(simpol.NotConverged, match=r"2 sets of values.*first guess") as refusal:
        calibrated(TWO_TYPES, WIDE, targets)
    low, high = map(float, re.findall(r"rho = ([\d.]+\d)", str(refusal.value)))
    assert low == pytest.approx(0.03, rel=1e-4)
    assert limit(TWO_TYPES, "gini", economy__rho=high) == pytest.approx(targets["gini"], rel=1e-4)

    # This guess is the very middle of its bounds, and must still count as one.
    guessed, bounds = with_values(TWO_TYPES, {"economy.rho": 0.05}), {"economy.rho": [0.0125, 0.2]}
    with pytest.warns(
        UserWarning, match=r"other values meet the targets too: economy.rho = 0.0[23]"
    ):
        assert calibrated(guessed, bounds, targets).value == pytest.approx(high, rel=1e-4)


@pytest.mark.slow
def test_so_it_is_with_two_parameters():
    truth = with_values(TWO_TYPES, {"economy.rho": 0.03})
    targets = {name: limit(truth, name) for name in ("gini", "income_gini")}
    parameters = WIDE | {"income.log_sd": [0.05, 1]}
    with pytest.raises(simpol.NotConverged, match=r"2 sets of values.*rho = 0\.0(3|2999)"):
        calibrated(with_values(TWO_TYPES, {"income.log_sd": None}), parameters, targets)


@pytest.mark.slow
def test_and_where_the_targets_barely_tell_two_parameters_apart():
    sections = {
        "economy": {"rho": 0.063, "gamma": 3.05, "return_sd": 0.03},
        "income": {"persistence": 0.9166, "log_sd": 0.2334, "states": 3},
        "market": {"kind": "huggett", "bond_supply": 1.272},
    }
    targets = {name: limit(sections, name) for name in ("gini", "income_gini")}
    parameters = WIDE | {"income.log_sd": [0.05, 1]}
    with pytest.raises(simpol.NotConverged, match=r"2 sets of values.*rho = 0\.06[23].*= 0\.07"):
        calibrated(with_values(sections, dict.fromkeys(parameters)), parameters, targets)


@pytest.mark.parametrize(
    ("economy", "parameters", "targets", "answers"),
    [
        # Between the answers the Gini index rises by 8e-5, and a first sample falls on each.
        pytest.param(
            (33, 79),
            WIDE,
            {"gini": 0.49942583},
            r"= 0\.050.*= 0\.063",
            id="just under a peak",
            marks=pytest.mark.slow,
        ),
        # As ρ falls the top share falls too, until a Pareto tail takes over just above r.
        pytest.param(
            (38, 138),
            WIDE,
            {"top_10_share": 0.25662523},
            r"= 0\.0958.*= 0\.124",
            id="beside an edge",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            (34, 85),
            WIDE | {"income.log_sd": [0.05, 1]},
            {"top_10_share": 0.31522705, "income_gini": 0.21678134},
            r"= 0\.0305.*= 0\.0431",
            id="every start leads to the first",
        ),
    ],
)
def test_a_second_answer_is_found_where_it_is_easy_to_miss(economy, parameters, targets, answers):
    _, sections = general(*economy)
    blind = with_values(sections, dict.fromkeys(parameters))
    with pytest.raises(simpol.NotConverged, match=f"2 sets of values.*{answers}"):
        calibrated(blind, parameters, targets)


@pytest.mark.slow
def test_near_a_peak_the_error_of_several_parameters_reaches_past_it():
    """The top share peaks at ρ = 0.043, by less than its bar. The slope beside it tells little."""
    _, sections = general(33, 50)
    parameters = WIDE | {"income.log_sd": [0.05, 1], "labour.disutility": [0.1, 20]}
    targets = {"top_10_share": 0.50150849, "mean_hours": 1.10055718, "income_gini": 0.12525055}
    with pytest.warns(UserWarning, match=r"other values meet the targets too: economy.rho = 0.06"):
        found = calibrated(sections, parameters, targets).sel(parameter=list(parameters))
    truth = [value_at(sections, key) for key in parameters]
    assert (abs(found.value - truth) <= found.error).all()
    assert (found.error < 0.2 * found.value).all()


@pytest.mark.slow
def test_several_targets_are_reached_next_to_economies_with_no_solution():
    """The answer has ρ just above r, and the starts that have a solution all lead away from it."""
    _, sections = general(34, 30)
    parameters = WIDE | {"income.log_sd": [0.05, 1], "labour.disutility": [0.1, 20]}
    targets = {"top_10_share": 0.24980013, "mean_hours": 0.83256069, "income_gini": 0.21929201}
    below_r = with_values(sections, dict.fromkeys(parameters) | {"economy.rho": 0.03})
    with warnings.catch_warnings(action="ignore"):  # the targets are all but met at 0.12 as well
        found = calibrated(below_r, parameters, targets)
    truth = [value_at(sections, key) for key in parameters]
    assert found.value.sel(parameter=list(parameters)).values == pytest.approx(truth, rel=1e-4)


@pytest.mark.slow
def test_a_crossing_whose_bar_is_too_wide_to_count_is_still_a_rival():
    """The tail's exponent is all but 1 there."""
    _, sections = general(34, 149)
    blind = with_values(sections, {"economy.rho": None})
    with pytest.raises(simpol.NotConverged, match=r"0\.034.*may too.*0\.023[78].*first guess"):
        calibrated(blind, {"economy.rho": [0.023, 0.04]}, {"mpc_year": 0.03620997})


def test_a_first_guess_rules_out_such_a_rival_which_is_then_named(monkeypatch):
    def with_a_rival_at_the_upper_bound(trials):
        trials.unsure.append(np.ones(1))
        return fits_along_the_range(trials)

    monkeypatch.setattr(answer, "fits_along_the_range", with_a_rival_at_the_upper_bound)
    with pytest.warns(UserWarning, match=r"another value may meet the target.*rho = 0\.3,"):
        simpol.calibrate(**with_values(SAVER, {"economy.rho": 0.05}), calibrate=TO_AN_MPC)


def test_a_parameter_that_is_lost_in_the_bars_of_its_targets_is_not_identified():
    """Everyone consumes all of a windfall within the year, whatever the discount rate."""
    _, sections = general(33, 75)
    parameters = WIDE | {"income.log_sd": [0.05, 1]}
    with pytest.raises(simpol.NotConverged, match=r"not identified.*fix (it|economy\.rho)"):
        calibrated(sections, parameters, {"mpc_year": 0.99993941, "income_gini": 0.07549782})


@pytest.mark.parametrize("has_hours", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_target_that_is_met_over_a_range_identifies_nothing(has_hours):
    """Past some discount rate everyone stays at the limit."""
    sections = {
        "economy": {"gamma": 1, "r": 0.01, "a_min": -0.7},
        "income": {"persistence": 0.8, "log_sd": 0.2, "states": 2},
    }
    parameters, targets = {"economy.rho": [0.015, 0.15]}, {"mean_wealth": -0.7}
    if has_hours:
        sections["labour"] = {"frisch": 0.3}
        parameters["labour.disutility"], targets["mean_hours"] = [0.1, 20], 0.9
    with pytest.raises(simpol.NotConverged, match="not identified"):
        calibrated(sections, parameters, targets)


@pytest.mark.slow
def test_a_target_is_reached_where_r_is_next_to_rho():
    sections = {
        "economy": {"gamma": 2},
        "income": {"levels": [0, 1], "rates": [[-5, 5], [0.03, -0.03]]},
        "types": {"a": {"share": 0.4}, "b": {"share": 0.6, "economy": {"rho": 0.095}}},
        "market": {"kind": "huggett", "bond_supply": 3.6},
    }
    found = calibrated(sections, WIDE, {"r": limit(sections, "r", economy__rho=0.05)})
    assert found.value == pytest.approx(0.05, rel=1e-5)


def test_every_bar_holds_when_the_target_itself_has_a_wide_one():
    ours, truth = (
        simpol.refine(**SAVER, calibrate=TO_AN_MPC, grid=grid) for grid in ({}, {"points": 7681})
    )
    assert (abs(ours.limit - truth.limit) <= ours.error).all()
    assert ours.error.sel(statistic="mean_wealth") < 0.02


def test_a_wide_error_is_carried_to_a_result_that_turns_inside_it():
    """The result is the same at the value found and at one end of its bar."""
    origin = {"shifts": [{"economy.rho": (0.05, 0.052)}]}
    scenario = checked_scenario(with_values(SAVER, {"economy.rho": 0.05}) | {"origin": origin})
    errors = carried_errors(
        Nearby([scenario], lambda one: {"bowl": (one.economy.rho - 0.051) ** 2})
    )
    assert errors["bowl"] == pytest.approx(0.003**2 - 0.001**2)


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    government = {"labour_tax": 0.2, "balance": "transfer"}
    scenarios = {
        "baseline": SAVER | {"government": government, "calibrate": TO_AN_MPC},
        "reform": {"extends": "baseline", "government": {"labour_tax": 0.3}},
    }
    path = tmp_path_factory.mktemp("calibrated") / "config.yaml"
    path.write_text(yaml.safe_dump({"scenarios": scenarios}))
    return path


def rho_of(data):
    return yaml.safe_load(data.settings)["economy"]["rho"]


def test_an_edited_copy_is_a_counterfactual_unless_it_is_calibrated_on_purpose(config):
    baseline, reform = (simpol.load_scenario(config, name) for name in ("baseline", "reform"))
    edited = with_values(baseline, {"government.labour_tax": 0.3})
    assert simpol.refine(**edited).identical(simpol.refine(**reform))
    held, afresh = reform["economy"]["rho"], simpol.calibrate(**edited).value.item()
    assert abs(afresh / held - 1) > 0.01
    other_bounds = {"parameters": {"economy.rho": [0.021, 0.2]}, "targets": TO_AN_MPC["targets"]}
    recalibrated = simpol.solve(**edited | {"calibrate": other_bounds})
    assert rho_of(recalibrated) == pytest.approx(afresh, rel=1e-3)
    assert rho_of(simpol.solve(**with_values(edited, {"economy.rho": 0.07}))) == 0.07

    config.with_name("pasted.yaml").write_text(yaml.safe_dump({"scenarios": {"again": baseline}}))
    assert simpol.load_scenario(config.with_name("pasted.yaml"), "again") == baseline


SHOCK = {"economy.y": {"persistence": 0.7, "sd": 0.02}}
RESULTS = {
    "limit": lambda first, final: simpol.refine(**final).rename(error="limit_error"),
    "response": lambda first, final: simpol.cycle(final, SHOCK, [1, 10]),
    "volatility": lambda first, final: simpol.cycle(final, SHOCK),
    "jacobian": lambda first, final: simpol.jacobian(final, periods=4, period=5),
    "mean_wealth": lambda first, final: simpol.transition(first, final, times=[1, 10, 100]),
    "welfare": simpol.transition,
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_bar_grows_by_what_the_inherited_value_could_do_to_the_result(config, name):
    """The value is given a vast error here, whose effect is seen by moving it both ways."""
    reform = simpol.load_scenario(config, "reform")
    rho = reform["economy"]["rho"]
    reform["origin"] = {"shifts": [{"economy.rho": (rho, 1.03 * rho)}]}
    first = with_values(reform, {"government.labour_tax": 0.2})
    carried = RESULTS[name](first, reform)
    plain, *moved = (
        RESULTS[name](*(with_values(one, changes) for one in (first, reform)))
        for changes in ({"origin": None}, {"economy.rho": 1.03 * rho}, {"economy.rho": 0.97 * rho})
    )
    added = (carried[f"{name}_error"] - plain[f"{name}_error"]).values
    effect = np.max([abs(one[name].values - plain[name].values) for one in moved], axis=0)
    assert carried[name].equals(plain[name])
    assert added.max() == pytest.approx(effect.max(), rel=0.2)
    assert (effect <= carried[f"{name}_error"].values + 0.2 * effect.max()).all()


def test_sweeps_and_tables_carry_it_too_but_not_for_a_value_that_is_replaced(config):
    reform = simpol.load_scenario(config, "reform")
    refined = simpol.refine(**reform)
    bar = simpol.calibrate(**simpol.load_scenario(config, "baseline")).error.item()
    assert Column("", refined, None).value("economy.rho").error == bar
    point = sweep_point(reform, refine=True)
    assert point["errors"]["mean_wealth"] == refined.error.sel(statistic="mean_wealth")
    replaced = sweep_point(with_values(reform, {"economy.rho": 0.05}), refine=True)
    assert replaced["errors"]["mean_wealth"] < point["errors"]["mean_wealth"] / 10
