"""The unit in which goods are counted changes no steady state, path or cycle."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import simpol
from benchmarks.economies import general
from simpol.households.statistics import STATISTICS
from tests.units import in_units, income_key, size_of_income

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# The marginal utility of its richest is 1e-35 of the mean, and rounding once hid their response.
FAT_TAIL = {
    "economy": {"rho": 0.0229, "gamma": 5, "death": 0.0271, "return_sd": 0.111},
    "income": {"persistence": 0.754, "log_sd": 0.438, "states": 3},
    "government": {
        "spending": 0.0469,
        "transfer": 0.0307,
        "progressivity": 0.185,
        "capital_tax": 0.342,
        "balance": "labour_tax",
    },
    "market": {"kind": "aiyagari", "alpha": 0.334, "delta": 0.0621},
}
QUICK = [general(7, number)[1] for number in range(12)]
QUICK = [one for one in QUICK if "return_sd" not in one["economy"] and "types" not in one]
economies = st.sampled_from(QUICK)
units = st.sampled_from([1e-9, 3e-4, 700, 5e4, 2e9])
TIMES = [0, 1, 5, 30]


def assert_agree(plain, scaled, bar, unit, name):
    """To a tenth of the bar, which is far closer than a different grid would come."""
    factor = unit if name in STATISTICS and STATISTICS[name].is_in_goods else 1
    gap = abs(scaled.values / factor - plain.values)
    assert (np.isnan(gap) == np.isnan(plain.values)).all(), name
    assert not (gap > bar.values / 10 + 1e-7 * abs(plain.values) + 1e-11).any(), name


@settings(max_examples=6)
@given(economies, units)
def test_a_steady_state(economy, unit):
    plain, scaled = (simpol.refine(**in_units(economy, one)) for one in (1, unit))
    for name in plain.statistic.values.tolist():
        one, other = (data.sel(statistic=name) for data in (plain, scaled))
        assert_agree(one.limit, other.limit, one.error, unit, name)


def slump(economy, unit):
    path = {"change": -0.05 * size_of_income(economy, unit), "persistence": 0.7}
    return simpol.transition(in_units(economy, unit), None, {income_key(economy): path}, TIMES)


@pytest.mark.slow
@settings(max_examples=3)
@example(FAT_TAIL, 5e4)
@given(economies, units)
def test_a_path(economy, unit):
    plain, scaled = slump(economy, 1), slump(economy, unit)
    for name in [*plain.statistic.values.tolist()[:-1], "welfare"]:  # the last is the moving key
        assert_agree(plain[name], scaled[name], plain[f"{name}_error"], unit, name)


def cycle(economy, unit):
    shock = {"sd": 0.02 * size_of_income(economy, unit), "persistence": 0.7}
    return simpol.cycle(in_units(economy, unit), {income_key(economy): shock}, TIMES)


@settings(max_examples=4)
@example(FAT_TAIL, 1e-9)
@given(economies, units)
def test_a_cycle(economy, unit):
    plain, scaled = cycle(economy, 1), cycle(economy, unit)
    for name in plain.statistic.values.tolist()[:-1]:  # the last is the shocked key
        one, other = (data.sel(statistic=name) for data in (plain, scaled))
        for result in ("response", "volatility"):
            assert_agree(one[result], other[result], one[f"{result}_error"], unit, name)
        assert_agree(one.autocorrelation, other.autocorrelation, one.autocorrelation_error, 1, name)
