"""Outcomes that reach past the horizon, jump in time, or name what moves by implication."""

import math

import pytest

import simpol
from simpol.config.dotted import with_values
from tests.dynamics.test_transitions import GIVEN

SLUMP = {"economy.y": {"change": -0.1, "persistence": 0.8}}
THETA = -math.log(0.8)
SPELL = math.log(0.1 / 0.06) / THETA  # the years for which y is below 0.94


def area_to(years):
    return years - 0.1 * (1 - math.exp(-THETA * years)) / THETA


CLOSED_FORMS = {
    "integral(exp(-0.003*t)*y, 3000)": (1 - math.exp(-9)) / 0.003 - 0.1 / (THETA + 0.003),
    "integral(1.02^t/1.05^t, 1e6)": 1 / math.log(1.05 / 1.02),
    "integral(y < 0.94, 50)": SPELL,
    "integral((t < 5)*y, 100)": area_to(5),
    "integral((t >= 20)*(t < 20.1)*y, 100)": area_to(20.1) - area_to(20),
    "integral((t > 2000)*(t < 2001), 1e4)": 1,
    "integral(t < 5, 0)": 0,
    "at(y, integral(y < 0.94, 50))": 0.94,
}


@pytest.fixture(scope="module")
def slump():
    outcomes = {f"case_{k}": formula for k, formula in enumerate(CLOSED_FORMS)}
    outcomes |= {
        "poorer": "integral(mean_wealth < 0.98*before(mean_wealth), 3)",
        "richer": "3 - poorer",
        "share_then": "at(mean_wealth, richer)/before(mean_wealth)",
        "date": "at(t, richer)",
    }
    return simpol.transition(GIVEN, paths=SLUMP, outcomes=outcomes)


@pytest.mark.parametrize(("number", "formula"), [*enumerate(CLOSED_FORMS)])
def test_an_integral_has_its_closed_form(slump, number, formula):
    value, bar = (slump[f"case_{number}{part}"].item() for part in ("", "_error"))
    assert abs(value - CLOSED_FORMS[formula]) <= bar < 2e-3 * max(value, 1)


def test_a_spell_ends_where_the_path_crosses_and_its_bar_passes_to_what_is_read_there(slump):
    assert 0.1 < slump.poorer < 2.9
    assert slump.share_then == pytest.approx(0.98, abs=1e-6)
    assert 0 < slump.poorer_error < 0.01
    assert slump.date_error >= 0.99 * slump.poorer_error


def test_a_cycles_present_value_goes_on_being_discounted_past_its_horizon():
    outcomes = {"worth": "integral(exp(-0.003*t)*y, 1e4)"}
    found = simpol.cycle(GIVEN, {"economy.y": {"persistence": 0.8, "sd": 0.01}}, outcomes=outcomes)
    assert found.horizon < 1000
    assert abs(found.worth - 1 / 0.003 - 0.01 / (THETA + 0.003)) <= found.worth_error < 0.1


@pytest.mark.parametrize(
    ("key", "named"),
    [("economy.rho", "types.a.economy.rho"), ("income.rates.0.1", "income.rates.0.0")],
)
def test_a_key_that_moves_with_another_is_not_taken_for_a_constant(key, named):
    economy = GIVEN | {"types": {"a": {"share": 0.5}, "b": {"share": 0.5, "ability": 2}}}
    paths = {key: {"change": 0.01, "persistence": 0.5}}
    with pytest.raises(simpol.ConfigError, match=f"names {named}, which moves with {key}"):
        simpol.transition(economy, paths=paths, outcomes={"first": f"at({named}, 0)"})


def test_output_is_what_labour_earns_where_only_the_other_economy_chooses_hours():
    with_hours = with_values(GIVEN, {"labour.frisch": 0.5})
    path = simpol.transition(with_hours, GIVEN, times=[1])
    assert path.output.item() == pytest.approx(1)
    assert path.after.sel(statistic="output") == pytest.approx(1)
