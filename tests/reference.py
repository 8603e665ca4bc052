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
