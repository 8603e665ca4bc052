"""Economies with two assets, from a solver that shares no code with ours.

A pair is a value and about how far it may be off.
"""

TWO_LEVELS = {"levels": [0.5, 1.5], "rates": [[-0.25, 0.25], [0.25, -0.25]]}
THREE_LEVELS = {"persistence": 0.75, "log_sd": 0.5, "states": 3}
WITH_DEBTS = {"rho": 0.06, "gamma": 2, "a_min": -0.5, "spread": 0.06}
KINKED = {"linear_cost": 0.03, "convex_cost": 0.6, "power": 1.5, "floor": 0.2}

TWO_ASSETS = {
    "smooth cost": {
        "scenario": {
            "economy": {"rho": 0.05, "gamma": 2, "r": 0.01},
            "income": TWO_LEVELS,
            "illiquid": {"r": 0.04, "convex_cost": 0.5, "shift": 0.25},
        },
        "limit": {
            "illiquid_wealth": (7.259898, 0.0004),
            "liquid_wealth": (0.09717399, 2e-05),
            "gini": (0.3429193, 2e-05),
            "mean_consumption": (1.273989, 2e-05),
            "mpc_quarter": (0.08211739, 0.0005),
        },
    },
    "like sequence-jacobian's": {
        "scenario": {
            "economy": {"rho": 0.097, "gamma": 2, "r": 0.03},
            "income": {"persistence": 0.87, "log_sd": 0.92, "states": 3},
            "illiquid": {"r": 0.05, "convex_cost": 0.8125, "shift": 0.147},
        },
        "limit": {
            "illiquid_wealth": (6.468173, 0.0003),
            "liquid_wealth": (0.6576093, 0.0001),
            "gini": (0.4660446, 9e-06),
            "mean_consumption": (1.315343, 1e-05),
            "mpc_quarter": (0.09273504, 0.0008),
        },
    },
    "kinked cost, and debt": {
        "scenario": {
            "economy": WITH_DEBTS | {"r": 0.02},
            "income": THREE_LEVELS,
            "illiquid": KINKED | {"r": 0.05},
        },
        "limit": {
            "illiquid_wealth": (14.80874, 0.001),
            "liquid_wealth": (0.2019043, 3e-05),
            "gini": (0.3782721, 2e-05),
            "mean_consumption": (1.611057, 4e-05),
            "mpc_quarter": (0.09630649, 0.0004),
        },
    },
    "death": {
        "scenario": {
            "economy": {"rho": 0.05, "gamma": 1.5, "r": 0.01, "death": 0.025},
            "income": THREE_LEVELS,
            "illiquid": {"r": 0.055, "linear_cost": 0.02, "convex_cost": 1, "shift": 0.25},
        },
        "limit": {
            "illiquid_wealth": (7.263203, 0.0003),
            "liquid_wealth": (0.2331246, 3e-05),
            "gini": (0.6572915, 1e-05),
            "mean_consumption": (1.35499, 1e-05),
            "mpc_quarter": (0.1682534, 0.002),
        },
    },
    "equilibrium": {
        "scenario": {
            "economy": WITH_DEBTS,
            "income": THREE_LEVELS,
            "illiquid": KINKED,
            "market": {"kind": "aiyagari", "alpha": 0.33, "delta": 0.07},
            "government": {"debt": 0.8, "balance": "transfer"},
        },
        "limit": {
            "illiquid_wealth": (4.965788, 4e-05),
            "liquid_wealth": (0.8, 2e-06),
            "gini": (0.4653412, 1e-05),
            "mean_consumption": (1.303346, 2e-06),
            "mpc_quarter": (0.07063279, 0.001),
            "illiquid_r": (0.04277216, 2e-06),
            "r": (0.0161365, 2e-06),
        },
    },
}
