"""Transitions and a cycle from solvers that share no code with this package. Each pair is a value,
or one for each of TIMES, and about how far it may be off."""

from tests.reference import ECONOMIES, SEVEN_STATES

TIMES = [0.25, 1, 2, 5, 10, 20, 50]
SEVEN = SEVEN_STATES["scenario"]
BONDS = {
    "economy": {"rho": 0.05, "gamma": 2, "a_min": -0.15},
    "market": {"kind": "huggett"},
    "income": {"levels": [0.1, 0.2], "rates": [[-1.2, 1.2], [1.2, -1.2]]},
}
TAXES = ECONOMIES["government"]["scenario"]
RECESSION = {"market.tfp": {"change": -0.05, "persistence": 0.8}}

TRANSITIONS = {
    "recession": (
        {"scenario": SEVEN, "paths": RECESSION},
        {
            "r": (
                [0.0227094, 0.0239783, 0.0253383, 0.027781, 0.0289842, 0.0286316, 0.0277076],
                1e-06,
            ),
            "mean_consumption": (
                [1.4223755, 1.4202997, 1.4185816, 1.4176994, 1.4224225, 1.4332176, 1.4435032],
                3e-05,
            ),
            "capital": (
                [6.579756, 6.5320371, 6.4842796, 6.4145397, 6.4148877, 6.4960588, 6.5892715],
                0.0001,
            ),
            "output": (
                [1.8772304, 1.8866387, 1.8973418, 1.9204595, 1.9420043, 1.9602143, 1.971429],
                1e-05,
            ),
            "gini": (
                [0.5169824, 0.5182722, 0.5195348, 0.5212644, 0.5211179, 0.5192679, 0.5171607],
                9e-06,
            ),
            "welfare": (-0.010808, 2e-08),
        },
    ),
    "credit crunch": (
        {
            "scenario": BONDS,
            "to": BONDS | {"economy": BONDS["economy"] | {"a_min": -0.12}},
            "paths": {"economy.a_min": {"persistence": 0.6}},
        },
        {
            "r": (
                [0.0283512, 0.0279456, 0.0277149, 0.0284427, 0.0294602, 0.0298353, 0.0298721],
                8e-05,
            ),
            "welfare": (-0.002384, 1e-06),
        },
    ),
    "basic income": (
        {
            "scenario": TAXES,
            "to": TAXES | {"government": TAXES["government"] | {"labour_tax": 0.4}},
        },
        {
            "r": (
                [0.0341589, 0.034683, 0.0353311, 0.036961, 0.0388854, 0.0409578, 0.0424718],
                2e-06,
            ),
            "mean_consumption": (
                [0.9869379, 0.9847001, 0.9819101, 0.9749309, 0.9666818, 0.9577644, 0.9511229],
                3e-05,
            ),
            "capital": (
                [5.0499903, 5.0213874, 4.9863461, 4.8991909, 4.7982575, 4.6914338, 4.6134204],
                0.0001,
            ),
            "output": (
                [1.6013922, 1.5996331, 1.5974473, 1.5917068, 1.5845634, 1.5762931, 1.5694829],
                3e-05,
            ),
            "gini": (
                [0.5130697, 0.513834, 0.5146366, 0.5159634, 0.5161268, 0.5140268, 0.5088004],
                5e-05,
            ),
            "transfer": (
                [0.1776695, 0.177406, 0.1770645, 0.1760685, 0.1746705, 0.1728564, 0.1711982],
                1e-05,
            ),
            "welfare": (-0.0020276, 1e-06),
        },
    ),
}

PRODUCTIVITY = {"market.tfp": {"persistence": 0.8, "sd": 0.02}}
RESPONSES = {
    "r": ([0.0019576, 0.0014438, 0.0008985, -6.81e-05, -0.000541, -0.000405, -3.83e-05], 5e-07),
    "capital": ([0.0074575, 0.0266361, 0.0458822, 0.0740879, 0.0739724, 0.041174, 0.003669], 5e-05),
    "output": (
        [0.0381103, 0.0344249, 0.0301843, 0.0208992, 0.0121961, 0.0048857, 0.0003954],
        5e-06,
    ),
    "mean_consumption": (
        [0.0088146, 0.0096612, 0.0103816, 0.0107551, 0.0088628, 0.0045394, 0.0004182],
        9e-06,
    ),
}
VOLATILITIES = {
    "r": (0.0020842, 6e-07),
    "capital": (0.1986656, 0.0001),
    "output": (0.0536681, 9e-06),
    "mean_consumption": (0.0267701, 1e-06),
}

# A limit that tightens along a line, and the mean of r in each of the first eight quarters. Those
# are by endogenous grid points with periods down to 1/64 year, and are good to about 0.001.
LOOSE = {
    "economy": {"rho": 0.09, "gamma": 4, "y": 4, "a_min": -1.6},
    "labour": {"frisch": 1, "disutility": 1.5},
    "income": {
        "levels": [0, 0.5, 1.6],
        "rates": [[-6, 3, 3], [0.4, -0.47, 0.07], [0.4, 0.07, -0.47]],
    },
    "government": {"debt": 2.5, "benefits": [0.8, 0, 0], "balance": "transfer"},
    "market": {"kind": "huggett"},
}
RAMP = {
    "scenario": LOOSE,
    "to": LOOSE | {"economy": LOOSE["economy"] | {"a_min": -0.9}},
    "paths": {"economy.a_min": {"times": [0, 1.5], "values": [-1.6, -0.9]}},
}
QUARTERS = [k / 4 for k in range(8)]
R_ON_THE_RAMP = [-0.0407, -0.0205, -0.0188, -0.0268, -0.0298, -0.0135, -0.0003, 0.0038]
