"""Small models and samples for the tests of estimation."""

from functools import cache

import numpy as np
import yaml

import simpol
from benchmarks.samples import Simulator
from tests.estimation.reference import KEYS, SCENARIO
from tests.projects import ROOT

EXAMPLE = yaml.safe_load((ROOT / "examples/estimate.yaml").read_text("utf-8"))
HANK = EXAMPLE["scenarios"]["hank"] | {"income": {"persistence": 0.9, "log_sd": 0.5, "states": 2}}
SHOCKS = {
    "parameters.eps": {"persistence": 0.3, "sd": 0.005},
    "parameters.mu": {"persistence": 0.4, "sd": 0.02},
}
SIZES = {key: shock | {"sd": [1e-4, 0.2]} for key, shock in SHOCKS.items()}
TRUE_SIZES = {f"{key}.sd": shock["sd"] for key, shock in SHOCKS.items()}


def of_the_reference(function=simpol.estimate, scenario=SCENARIO, **changes):
    return function(scenario, **(KEYS | changes))


@cache
def hank_data():
    names = ["Y", "pi", "i", "r"]
    return dict(zip(names, Simulator(HANK, SHOCKS, names, 0.25).levels(80, seed=0), strict=True))


def of_the_hank(function=simpol.estimate, scenario=HANK, **changes):
    keys = {"data": hank_data(), "period": 0.25, "observe": {"i": "i", "pi": "pi"}, "shocks": SIZES}
    return function(scenario, **(keys | changes))


def hank_with(equations, **parameters):
    return HANK | {
        "equations": HANK["equations"] | equations,
        "parameters": HANK["parameters"] | parameters,
    }


def values_in(data):
    return dict(zip(data["parameter"].values.tolist(), data["value"].values.tolist(), strict=True))


def curvature_of(function, values, steps):
    """Minus the second derivatives of a function of a dict, by central differences."""
    moves = np.diag(steps)

    def at(move):
        return function({name: x + k for (name, x), k in zip(values.items(), move, strict=True)})

    bends = [[at(a - b) + at(b - a) - at(a + b) - at(-a - b) for a in moves] for b in moves]
    return np.array(bends) / np.outer(steps, steps) / 4
