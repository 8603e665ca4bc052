"""The search for an optimum: on made-up objectives whose peaks are known, and on economies."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simpol
from simpol.config.dotted import with_values
from simpol.progress import Progress
from simpol.studies.optima.answer import find_optimum
from simpol.studies.subject import Numbers
from tests.dynamics.test_transitions import FIRM

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KEYS = ["economy.sigma", "economy.y"]
TAX = "government.labour_tax"
TAXED = FIRM | {
    "income": {"levels": [0.2, 1.8], "rates": [[-0.1, 0.1], [0.1, -0.1]]},
    "labour": {"frisch": 0.5},
    "government": {"labour_tax": 0.2, "spending": 0.1, "balance": "transfer"},
}


def best_of(function, size=1, bar=1e-6, aim="maximise"):
    """The optimum of a function on the unit cube, each of whose values is off by up to its bar."""

    def numbers(change, *_):
        place = [change[key] - 1 for key in KEYS[:size]]
        if (value := function(*place)) is None:
            raise simpol.NotConverged("no price clears the market")
        value += bar * math.sin(1e4 * sum(place))
        return Numbers({"gini": value, "r": place[0]}, {"gini": bar, "r": 0.0}, {}, [])

    section = {"choose": {key: [1, 2] for key in KEYS[:size]}, aim: "gini"}
    solver = SimpleNamespace(settings={"optimum": section}, progress=Progress(), numbers=numbers)
    return find_optimum(solver)


def assert_covers(best, place, height):
    assert (abs(best.chosen.value - 1 - place) <= best.chosen.error + 1e-12).all()
    values, errors, *_ = best.numbers
    assert abs(values["gini"] - height) <= errors["gini"]
    assert abs(values["r"] - np.ravel(place)[0]) <= errors["r"] + 1e-12


@settings(max_examples=30)
@given(st.floats(0.03, 0.97), st.sampled_from([-6, -2, 1, 4]), st.sampled_from([1e-8, 1e-5]))
def test_a_skewed_peak_is_inside_narrow_bars(peak, skew, bar):
    best = best_of(lambda x: (skew * (x - peak) - math.expm1(skew * (x - peak))) / skew**2, bar=bar)
    assert_covers(best, peak, 0)
    assert (best.verdict, best.numbers.warnings) == ("inside", [])
    assert best.chosen.error < 0.01


@settings(max_examples=8)
@given(st.floats(0.1, 0.9), st.floats(0.1, 0.9), st.floats(-0.9, 0.9))
def test_the_bottom_of_a_slanting_valley_is_inside_narrow_bars(a, b, slant):
    def depth(x, y):
        u, v = math.expm1(x - a), y - b
        return u**2 + 2 * slant * u * v + v**2

    best = best_of(depth, size=2, aim="minimise")
    assert_covers(best, [a, b], 0)
    assert (best.chosen.error < 0.03).all()


def test_an_optimum_on_a_bound_is_exactly_there_and_says_so():
    best = best_of(lambda x, y: x - (y - 0.3) ** 2, size=2)
    assert_covers(best, [1, 0.3], 1)
    assert (best.verdict, best.chosen.value[0]) == ("bound", 2)
    assert "economy.sigma is at its upper one, 2; widen" in best.numbers.warnings[0]


@pytest.mark.parametrize("rise", [lambda x: x - 0.6137, lambda x: -math.sqrt(0.6137 - x)])
def test_an_optimum_at_the_edge_of_existence_says_so(rise):
    best = best_of(lambda x: rise(x) if x <= 0.6137 else None)
    assert_covers(best, 0.6137, 0)
    assert best.verdict == "edge"
    assert "no price clears the market" in best.numbers.warnings[0]


@settings(max_examples=20)
@given(st.floats(0.05, 0.95), st.sampled_from([0.1, 1, 10]))
def test_a_kink_is_inside_its_bar_and_is_not_called_an_edge(peak, slope):
    best = best_of(lambda x: min(x - peak, slope * (peak - x)))
    assert_covers(best, peak, 0)
    assert best.verdict == "unsettled"


def test_a_plateau_has_bars_that_reach_the_bounds():
    best = best_of(lambda x: 1e-7 * x)
    assert best.verdict == "plateau"
    assert_covers(best, 1, 1e-7)
    assert abs(best.chosen.value - 1) <= best.chosen.error


def two_peaks(lead):
    return lambda x: max(-4 * (x - 0.25) ** 2, lead - 20 * (x - 0.81) ** 2)


def test_the_higher_of_two_peaks_wins_though_the_lattice_favours_the_other():
    best = best_of(two_peaks(0.01))
    assert_covers(best, 0.81, 0.01)
    assert best.chosen.error < 0.01
    assert "another peak near economy.sigma = 1.25" in best.numbers.warnings[0]


def test_the_bar_reaches_a_second_peak_that_is_as_good():
    best = best_of(two_peaks(0))
    for peak in (0.25, 0.81):
        assert_covers(best, peak, 0)
    assert "as good to within its error" in best.numbers.warnings[0]


def test_bounds_within_which_nothing_solves_are_refused_with_the_cause():
    with pytest.raises(simpol.NotConverged, match=r"no value within the bounds.*no price clears"):
        best_of(lambda x: None)


@pytest.mark.parametrize(
    "objective", [pytest.param("welfare", marks=pytest.mark.slow), "long_run_welfare"]
)
def test_the_best_tax_is_the_top_of_transitions_run_alone(objective):
    best = simpol.optimum(TAXED, {f"to.{TAX}": [0, 0.6]}, objective)
    taxes = best.value.item() + np.array([-0.01, 0, 0.01])
    paths = [simpol.transition(TAXED, with_values(TAXED, {TAX: tax}), times=[0]) for tax in taxes]
    gains = [path[objective].item() for path in paths]
    a, b, _ = np.polyfit(taxes, gains, 2)
    assert abs(-b / (2 * a) - best.value) <= best.error < 0.01
    assert abs(gains[1] - best.objective) <= best.objective_error
    capital = best.sel(statistic="capital")
    assert abs(capital.at_optimum - paths[1].after.loc["capital"]) <= capital.at_optimum_error


@pytest.mark.parametrize(
    ("scenario", "choose", "objective", "words"),
    [
        (FIRM | {"government": {"labour_tax": 0.2}}, f"to.{TAX}", "welfare", "balance"),
        (TAXED, TAX, "welfare", r"to\."),
        (TAXED, f"to.{TAX}", "wellfare", "welfare"),
        (TAXED, "to.government.transfer", "welfare", "outcome of the"),
        (TAXED, "to.government.labor_taxx", "welfare", "labour_tax"),
    ],
)
def test_an_optimum_that_makes_no_sense_is_refused(scenario, choose, objective, words):
    with pytest.raises(simpol.ConfigError, match=words):
        simpol.optimum(scenario, {choose: [0.1, 0.4]}, objective)


@pytest.mark.slow
def test_the_long_run_objective_heeds_the_transitions_tolerance():
    choose = {f"to.{TAX}": [0.05, 0.6]}
    usual, tight = (
        simpol.optimum(TAXED, choose, maximise="long_run_welfare", tolerance=tolerance)
        for tolerance in (0.01, 1e-4)
    )
    assert tight["objective_error"] < usual["objective_error"] / 3
