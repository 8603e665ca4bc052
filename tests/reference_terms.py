"""Economies with the user's terms and preferences, from a solver that shares no code with ours.

Each statistic has its value, and about how far that may be off.
"""

AT_GIVEN_PRICES = {
    "economy": {"r": 0.03, "rho": 0.05, "gamma": 2},
    "income": {"persistence": 0.9, "log_sd": 0.5, "states": 5},
}
CAPITAL = "min(lev*a, (0.36*z/0.11)^(1/0.7))"
TWISTS = {
    "tapered benefit": (
        AT_GIVEN_PRICES
        | {
            "parameters": {"most": 0.3},
            "household": {"benefits": {"welfare_cheque": "(z < 0.7)*most*max(1 - a/2, 0)"}},
        },
        {
            "mean_wealth": (1.7794143, 1e-06),
            "gini": (0.77831751, 2e-07),
            "mean_consumption": (1.1377609, 2e-07),
            "mass_at_limit": (0.42688418, 1e-06),
            "welfare_cheque": (0.08437849, 2e-08),
        },
    ),
    "asset test": (
        AT_GIVEN_PRICES | {"household": {"benefits": {"assistance": "0.15*(a <= 1)*(z < 0.7)"}}},
        {
            "mean_wealth": (2.8665822, 2e-06),
            "gini": (0.69836457, 1e-07),
            "mean_consumption": (1.1240326, 2e-07),
            "mass_at_limit": (0.1360339, 1e-06),
            "assistance": (0.038035141, 8e-09),
        },
    ),
    "entrepreneurs": (
        AT_GIVEN_PRICES
        | {
            "parameters": {"lev": 1.5},
            "household": {
                "gains": {"business": f"(z > 1.2)*max(1.2*z*{CAPITAL}^0.3 - 0.11*{CAPITAL} - z, 0)"}
            },
        },
        {
            "mean_wealth": (16.303691, 4e-05),
            "gini": (0.50770239, 2e-07),
            "mean_consumption": (1.8703207, 1e-06),
            "mass_at_limit": (0.019054559, 9e-07),
            "business": (0.38120997, 8e-08),
        },
    ),
    "wealth in utility": (
        AT_GIVEN_PRICES
        | {
            "household": {
                "utility": {"status": "-0.3/(a + 2)"},
                "means": {"marginal": "z*c^(-gamma)"},
            }
        },
        {
            "mean_wealth": (7.1791372, 5e-06),
            "gini": (0.44536325, 4e-07),
            "mean_consumption": (1.2153741, 2e-07),
            "mass_at_limit": (0.0066318098, 3e-07),
            "status": (-0.049818141, 1e-08),
            "marginal": (0.77694213, 4e-07),
        },
    ),
    "leisure": (
        AT_GIVEN_PRICES | {"labour": {"kind": "leisure", "weight": 6, "curvature": 1.5}},
        {
            "mean_wealth": (1.7138294, 3e-06),
            "gini": (0.59276818, 6e-07),
            "mean_consumption": (0.31723863, 6e-08),
            "mass_at_limit": (0.10814886, 4e-06),
            "mean_hours": (0.25968147, 2e-07),
            "labour": (0.26582374, 9e-08),
        },
    ),
    "cobb_douglas": (
        AT_GIVEN_PRICES
        | {
            "labour": {"kind": "cobb_douglas", "consumption_share": 0.36},
            "government": {"consumption_tax": 0.1, "labour_tax": 0.2},
        },
        {
            "mean_wealth": (1.3993306, 3e-07),
            "gini": (0.59500021, 5e-07),
            "mean_consumption": (0.27693425, 6e-08),
            "mass_at_limit": (0.10045602, 4e-06),
            "mean_hours": (0.29814573, 9e-08),
            "labour": (0.3283097, 7e-08),
        },
    ),
    "ghh": (
        AT_GIVEN_PRICES | {"labour": {"kind": "ghh", "frisch": 0.5, "disutility": 1}},
        {
            "mean_wealth": (8.2949023, 3e-05),
            "gini": (0.47932425, 1e-07),
            "mean_consumption": (1.3422737, 8e-07),
            "mass_at_limit": (0.0047081136, 4e-07),
            "mean_hours": (0.96977553, 2e-07),
            "labour": (1.0934266, 2e-07),
        },
    ),
    "wealth tax": (
        {
            "economy": {"rho": 0.05, "gamma": 2},
            "income": {"persistence": 0.9, "log_sd": 0.5, "states": 5},
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
            "parameters": {"rate": 0.02, "exempt": 8},
            "household": {"taxes": {"wealth_tax": "rate*max(a - exempt, 0)"}},
            "government": {"balance": "transfer"},
        },
        {
            "mean_wealth": (5.7054918, 1e-06),
            "gini": (0.43916881, 2e-07),
            "mean_consumption": (1.4153868, 3e-07),
            "mass_at_limit": (0.031444074, 5e-07),
            "wealth_tax": (0.020016068, 3e-08),
            "r": (0.038106806, 8e-09),
            "capital": (5.7054918, 1e-06),
            "output": (1.8718262, 4e-07),
            "transfer": (0.020016068, 3e-08),
        },
    ),
    "public debt with growth": (
        {
            "economy": {"rho": 0.009, "gamma": 1.5, "growth": 0.0185},
            "income": {"persistence": 0.6, "log_sd": 0.3, "states": 5},
            "labour": {"kind": "cobb_douglas", "consumption_share": 0.328},
            "market": {"kind": "aiyagari", "alpha": 0.3, "delta": 0.075},
            "parameters": {"b": 0.6666666666666666},
            "government": {
                "capital_tax": "labour_tax",
                "debt": "b*output",
                "transfer": "0.082*output",
                "spending": "0.217*output",
                "balance": "labour_tax",
            },
        },
        {
            "mean_wealth": (1.3245044, 7e-07),
            "gini": (0.39971971, 6e-06),
            "mean_consumption": (0.22904194, 5e-08),
            "mass_at_limit": (0.010214499, 7e-08),
            "mean_hours": (0.24251324, 7e-08),
            "labour": (0.28157677, 6e-08),
            "r": (0.044703583, 4e-08),
            "capital": (1.0462054, 6e-07),
            "output": (0.41744847, 1e-07),
            "labour_tax": (0.37592627, 8e-08),
        },
    ),
}
