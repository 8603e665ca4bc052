"""Estimates that have no meaning, and data that cannot be the model's."""

import re

import numpy as np
import pytest

import simpol
from tests.estimation.economies import SIZES, hank_data, of_the_hank, of_the_reference
from tests.estimation.reference import BOUNDS, DATA, DRAWN_AT, KEYS, SCENARIO

A, TIMES = {"a": "mean_wealth"}, np.arange(100)
BETA = {"kind": "beta", "mean": 0.5, "sd": 0.2}
LIFE = {
    "life_cycle": {"first_age": 20, "last_age": 30},
    "economy": {"r": 0.02, "rho": 0.02, "gamma": 2},
}
CALIBRATED = {"parameters": {"economy.gamma": [1, 3]}, "targets": {"mean_wealth": 4}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"shocks": {"economy.y": BOUNDS}},
            "more series (2) than there are shocks (1) and noises (0)",
        ),
        ({"shocks": {"economy.y": BOUNDS, "economy.gamma": BOUNDS}}, "gamma: cannot move through"),
        ({"shocks": {"economy.y": BOUNDS | {"persistence": [0, 1]}}}, "0 is not positive"),
        ({"shocks": {"economy.y": BOUNDS | {"sd": [0.1, 0.01]}}}, "0.1 is not below 0.01"),
        ({"observe": A | {"c": "mean_consumptoin"}}, "did you mean 'mean_consumption'"),
        ({"observe": A | {"c": "2*gamma"}}, "names nothing that the shocks move"),
        ({"observe": A | {"c": "d(mean_wealth)"}}, "add difference: true"),
        ({"observe": A | {"c": "r"}}, "no shock moves r"),
        ({"observe": A | {"c": "log(-mean_consumption)"}}, "takes the log of -1.1"),
        ({"observe": A | {"C2": "mean_consumption"}}, "has no column 'C2'"),
        ({"observe": {str(k): "r" for k in range(13)}}, "above the limit of 12"),
        ({"noise": {"b": 0.1}}, "noise.b: is not a series"),
        ({"parameters": {"grid.points": [100, 200]}}, "is a numerical setting"),
        ({"priors": {"economy.y.sdd": BETA}}, "sdd: is not estimated; those that are"),
        ({"priors": {"economy.y.persistence": BETA | {"sd": 0.6}}}, "no beta with this mean"),
        (
            {"priors": {"economy.y.sd": BETA | {"kind": "normal", "mean": 2}}},
            "far outside the bounds",
        ),
        ({"scenario": LIFE}, "is not supported beside a life_cycle"),
        (
            {
                "scenario": SCENARIO | {"calibrate": CALIBRATED},
                "parameters": {"economy.gamma": [1, 3]},
            },
            "is calibrated by the scenario too",
        ),
        ({"data": {name: np.tile(x, 21) for name, x in DATA.items()}}, "above the limit of 4,000"),
        ({"data": {name: x[:5] for name, x in DATA.items()}}, "only 5 numbers"),
        ({"data": DATA | {"c": np.ones(100)}}, "the same value in every period"),
        ({"data": DATA | {"c": DATA["c"][1:]}}, "its columns differ in length"),
        ({"data": DATA | {"c": 100 * DATA["c"]}}, "observe.c: seems to be in percent"),
        ({"data": DATA | {"c": 100 * (DATA["c"] - 1.2)}}, "If it is only in percent"),
        ({"data": DATA | {"c": DATA["c"] * np.exp(0.005 * TIMES)}}, "observe.c: has a trend"),
    ],
)
def test_what_has_no_meaning_is_refused_with_its_cause(changes, message):
    with pytest.raises(simpol.ConfigError, match=re.escape(message)):
        of_the_reference(**changes)


@pytest.mark.parametrize(
    ("column", "remedy"),
    [
        (100 * DATA["c"], {"model": "mean_consumption", "data": "c/100"}),
        (100 * DATA["c"], {"model": "mean_consumption", "checked": False}),
        (
            DATA["c"] * np.exp(0.005 * TIMES),
            {"model": "log(mean_consumption)", "data": "log(c)", "difference": True},
        ),
    ],
)
def test_each_remedy_for_units_or_a_trend_works(column, remedy):
    keys = KEYS | {"data": DATA | {"c": column}, "observe": A | {"c": remedy}, "tolerance": 10}
    assert np.isfinite(simpol.likelihood(SCENARIO, **keys)(DRAWN_AT))


def test_a_rate_in_percent_is_refused_and_a_gross_one_is_not():
    data = hank_data()
    with pytest.raises(simpol.ConfigError, match=r"observe\.i: .* in percent"):
        of_the_hank(simpol.likelihood, data=data | {"i": 100 * data["i"]})
    of_the_hank(simpol.likelihood, data=data | {"i": 1 + data["i"]})


def test_series_that_an_identity_ties_need_a_noise():
    third = {"economy.rho": {"persistence": 0.5, "sd": 0.01}}
    keys = {"observe": {name: name for name in ("i", "pi", "r")}, "shocks": SIZES | third}
    with pytest.raises(
        simpol.ConfigError, match=r"observe\.r: .* follows all but exactly from i and pi"
    ):
        of_the_hank(simpol.likelihood, **keys)
    of_the_hank(simpol.likelihood, **keys, noise={"r": 0.001})
