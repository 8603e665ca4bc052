"""Short lives, which are quick to solve, and what the tests ask of results."""

import numpy as np

from simpol.config.dotted import with_values

TWO_INCOMES = {"levels": [0.6, 1.4], "rates": [[-0.3, 0.3], [0.3, -0.3]]}
FIRM = {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08}
SHORT = {
    "economy": {"r": 0.03, "rho": 0.02, "gamma": 2},
    "income": TWO_INCOMES,
    "life_cycle": {
        "first_age": 20,
        "retirement_age": 28,
        "last_age": 32,
        "earnings": {"ages": [20, 28], "values": [0.8, 1.2]},
        "mortality": {"ages": [20, 32], "probabilities": [0.002, 0.05]},
        "pension": {"replacement": 0.3},
    },
}
REPLACEMENT = "life_cycle.pension.replacement"


def short(**changes):
    """The short life, with some keys changed. Two underscores stand for a dot."""
    return with_values(SHORT, {key.replace("__", "."): value for key, value in changes.items()})


def estimate(accuracy, name):
    one = accuracy.sel(statistic=name)
    return one["limit"].item(), one["error"].item()


def assert_covers(data, name, truth, slack=0.0):
    """The truth is inside the bars of this variable, at every entry."""
    miss, bar = abs(data[name].values - truth), data[f"{name}_error"].values
    assert np.all(miss <= bar + slack), (name, miss, bar)
