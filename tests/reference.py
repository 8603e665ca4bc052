"""Values that this package did not produce."""

TABLE_2_ECONOMY = {"r": 0.03, "rho": 0.04, "gamma": 2, "y": 1, "sigma": 0.22}
TABLE_2 = {
    "economy": TABLE_2_ECONOMY,
    "grid": {"a_max": 20, "points": 240, "power": 1},
    "solver": {"scheme": "upwind", "tol_foc": 5e-6, "tol_hjb": 5e-5},
    "postprocess": {"when": "after", "smoothing_passes": 2, "s_min": 0.0075, "s_max": 0.25},
}
# From a separate implementation of the same scheme, at Table 2.
AT_TABLE_2 = {"c_at_1": 1.091083, "max_change": 0.0119, "mean": 0.495624, "gap": 0.1011}

# Collocation on the Euler equation with c(0) = y, and quadrature of the closed-form density.
WEALTH = [0, 0.5, 1, 2, 5, 10, 15, 20]
STATISTICS = ("mean_wealth", "std_wealth", "median_wealth", "gini")
RISKY = [
    {
        "economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "y": 1, "sigma": 0.22},
        "consumption": [
            1.0,
            1.0538391,
            1.0934514,
            1.1558077,
            1.298601,
            1.496542,
            1.6805441,
            1.8597924,
        ],
        "statistics": [0.4774839, 0.3808033, 0.3900598, 0.4295514],
        "density_at_zero": 1.406337,
    },
    {
        "economy": {"r": 0.03, "rho": 0.04, "gamma": 1, "y": 1, "sigma": 0.22},
        "consumption": [
            1.0,
            1.0790267,
            1.1335571,
            1.2170297,
            1.4030155,
            1.6523447,
            1.8774728,
            2.0925417,
        ],
        "statistics": [0.3568921, 0.2829103, 0.2926433, 0.4278919],
        "density_at_zero": 1.871051,
    },
    {
        "economy": {"r": 0.03, "rho": 0.04, "gamma": 5, "y": 1, "sigma": 0.22},
        "consumption": [
            1.0,
            1.0327994,
            1.0596039,
            1.1046596,
            1.2157528,
            1.3815669,
            1.5429309,
            1.7034675,
        ],
        "statistics": [0.7590103, 0.6147634, 0.6141474, 0.4337511],
        "density_at_zero": 0.8972377,
    },
    {
        "economy": {"r": 0, "rho": 0.04, "gamma": 2, "y": 1, "sigma": 0.22},
        "consumption": [
            1.0,
            1.1067096,
            1.1760955,
            1.2781805,
            1.4912896,
            1.7515764,
            1.9676014,
            2.1613511,
        ],
        "statistics": [0.2660211, 0.208604, 0.2196315, 0.4248428],
        "density_at_zero": 2.483527,
    },
    {
        "economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "y": 1, "sigma": 0.05},
        "consumption": [
            1.0,
            1.0730836,
            1.1114974,
            1.1703473,
            1.3074099,
            1.5016617,
            1.68407,
            1.8624733,
        ],
        "statistics": [0.06084313, 0.04828268, 0.049854, 0.4282151],
        "density_at_zero": 10.98929,
    },
]
# The closed form at σ = 0, for Table 2's other parameters.
RISKLESS = [1.0, 1.0779115, 1.1148699, 1.1725303, 1.3084545, 1.5021606, 1.6843683, 1.8626762]

# B. Moll's scripts huggett_equilibrium_iterate.m and aiyagari_poisson_steadystate.m, for Achdou et
# al. (2022), run in Octave with tight tolerances. The limits are extrapolated, and were confirmed
# by a second solver.
HUGGETT = {
    "scenario": {
        "economy": {"rho": 0.05, "gamma": 2, "a_min": -0.15},
        "income": {"levels": [0.1, 0.2], "rates": [[-1.2, 1.2], [1.2, -1.2]]},
        "market": {"kind": "huggett", "bond_supply": 0},
    },
    "on_this_grid": {"r": 0.0339348337, "mass_at_limit": 0.02207487},
    "limit": {"r": 0.0360995, "mass_at_limit": 0.0105},
    "grid": {"a_max": 5, "points": 1000, "power": 1},
}
AIYAGARI = {
    "scenario": {
        "economy": {"rho": 0.05, "gamma": 2},
        "income": {
            "levels": [1, 2],
            "rates": [
                [-0.3333333333333333, 0.3333333333333333],
                [0.3333333333333333, -0.3333333333333333],
            ],
        },
        "market": {"kind": "aiyagari", "alpha": 0.3333333333333333, "delta": 0.05, "tfp": 0.1},
    },
    "on_this_grid": {"r": 0.0449920305, "mean_wealth": 0.3118018, "mass_at_limit": 0.02523848},
    "limit": {"r": 0.0462438, "mean_wealth": 0.305739},
    "grid": {"a_max": 20, "points": 1000, "power": 1},
}
# A separate implementation on graded grids of 401, 801 and 1,601 points, extrapolated.
SEVEN_STATES = {
    "scenario": {
        "economy": {"rho": 0.04, "gamma": 2},
        "income": {"persistence": 0.9, "log_sd": 0.4, "states": 7},
        "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08, "tfp": 1},
    },
    "limit": {"r": 0.0276125},
    "grid": {"a_max": 200},
}

# The general economy. Each limit is a value, and about how far it may be off.
FIVE_STATES = {"persistence": 0.9, "log_sd": 0.4, "states": 5}
ECONOMIES = {
    "hours": {
        "scenario": {
            "economy": {"r": 0.03, "rho": 0.05, "gamma": 2},
            "income": FIVE_STATES,
            "labour": {"frisch": 0.5, "disutility": 1},
        },
        "limit": {
            "mean_wealth": [2.7305048, 2e-05],
            "gini": [0.60632689, 4e-06],
            "mean_consumption": [1.0365164, 3e-07],
            "mass_at_limit": [0.12221398, 1e-05],
            "mean_hours": [0.96675283, 6e-07],
            "labour": [0.9546013, 3e-07],
        },
    },
    "spread": {
        "scenario": {
            "economy": {"r": 0.01, "rho": 0.05, "gamma": 2, "a_min": -1, "spread": 0.15},
            "income": FIVE_STATES,
        },
        "limit": {
            "mean_wealth": [1.1513967, 1e-06],
            "gini": [0.65838709, 3e-06],
            "mean_consumption": [1.0114869, 1e-07],
            "mass_at_limit": [2.0840541e-45, 1e-07],
            "mass_at_zero": [0.10753297, 2e-05],
        },
    },
    "death": {
        "scenario": {
            "economy": {"r": 0.03, "rho": 0.05, "gamma": 2, "death": 0.02},
            "income": FIVE_STATES,
        },
        "limit": {
            "mean_wealth": [2.1118572, 8e-07],
            "gini": [0.63034239, 5e-06],
            "mean_consumption": [1.0633557, 1e-07],
            "mass_at_limit": [0.11870044, 9e-06],
        },
    },
    "return risk": {
        "scenario": {
            "economy": {"r": 0.04, "rho": 0.05, "gamma": 2, "death": 0.02, "return_sd": 0.1},
            "income": FIVE_STATES,
        },
        "limit": {
            "mean_wealth": [3.0786908, 4e-05],
            "gini": [0.64187067, 3e-06],
            "mean_consumption": [1.1231476, 2e-06],
            "mass_at_limit": [0.097759383, 2e-05],
            "tail_exponent": [2.56155281, 1e-08],
        },
    },
    "types": {
        "scenario": {
            "economy": {"gamma": 2},
            "income": FIVE_STATES,
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
            "types": {
                "patient": {"share": 0.2, "economy": {"rho": 0.04}},
                "middling": {"share": 0.5, "economy": {"rho": 0.06}},
                "impatient": {"share": 0.3, "economy": {"rho": 0.1}},
            },
        },
        "limit": {
            "mean_wealth": [5.8526541, 4e-05],
            "gini": [0.73154139, 2e-05],
            "mean_consumption": [1.4208532, 2e-06],
            "mass_at_limit": [0.11425001, 1e-05],
            "r": [0.036197468, 5e-07],
            "wage": [1.209002, 3e-06],
            "capital": [5.8526541, 4e-05],
            "output": [1.8890656, 4e-06],
        },
    },
    "government": {
        "scenario": {
            "economy": {"rho": 0.04, "gamma": 2},
            "income": {"persistence": 0.9, "log_sd": 0.5, "states": 5},
            "labour": {"frisch": 0.5, "disutility": 1},
            "government": {
                "labour_tax": 0.25,
                "progressivity": 0.1,
                "capital_tax": 0.25,
                "spending": 0.25,
                "debt": 0.9,
                "balance": "transfer",
            },
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
        },
        "limit": {
            "mean_wealth": [5.9599922, 1e-05],
            "gini": [0.51276992, 3e-06],
            "mean_consumption": [1.0141941, 4e-07],
            "mass_at_limit": [0.053552201, 4e-06],
            "mean_hours": [0.88711706, 5e-07],
            "labour": [0.89433673, 1e-07],
            "revenue": [0.3261419, 1e-07],
            "r": [0.038742799, 2e-07],
            "wage": [1.1943553, 9e-07],
            "transfer": [0.041273376, 2e-07],
            "capital": [5.0599922, 1e-05],
            "output": [1.6689934, 1e-06],
        },
    },
}

# Aiyagari (1994), Table II, by (log_sd, persistence), for γ of 1, 3 and 5. Each is r in percent:
# in continuous time after the conversion, and in discrete time on 500 points by sequence-jacobian.
AIYAGARI_1994 = {
    (0.2, 0): [(4.145, 4.145), (4.088, 4.087), (4.014, 4.013)],
    (0.2, 0.3): [(4.127, 4.127), (4.023, 4.023), (3.89, 3.889)],
    (0.2, 0.6): [(4.087, 4.087), (3.879, 3.877), (3.617, 3.616)],
    (0.2, 0.9): [(3.957, 3.953), (3.385, 3.372), (2.694, 2.675)],
    (0.4, 0): [(4.061, 4.059), (3.788, 3.784), (3.454, 3.45)],
    (0.4, 0.3): [(3.977, 3.976), (3.496, 3.492), (2.936, 2.937)],
    (0.4, 0.6): [(3.807, 3.803), (2.923, 2.915), (1.996, 1.998)],
    (0.4, 0.9): [(3.411, 3.396), (1.552, 1.514), (-0.052, -0.086)],
}
