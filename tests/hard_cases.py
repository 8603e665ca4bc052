"""Economies that defeat plain upwinding. Each limit is [value, how far it may be off], from a
solver that shares no code with this one."""

HARD = {
    "a rare very high income": {
        "scenario": {
            "economy": {"r": 0.03, "rho": 0.08, "gamma": 1.5},
            "income": {"levels": [1, 1000], "rates": [[-0.0001, 0.0001], [0.2, -0.2]]},
        },
        "limit": {
            "mean_wealth": [12.29408, 2e-05],
            "mass_at_limit": [0.984632, 2e-06],
            "mpc_quarter": [0.985, 0.0002],
        },
    },
    "the earnings of Castaneda et al. (2003)": {
        "scenario": {
            "economy": {"rho": 0.0790432073, "gamma": 1.5},
            "income": {
                "levels": [1, 3.15, 9.78, 1061],
                "rates": [
                    [-0.0157093766, 0.0116593029, 0.0039887089, 6.13648e-05],
                    [0.031400225, -0.0351846169, 0.0037843919, 0.0],
                    [0.0153421295, 0.0043980771, -0.0199447683, 0.0002045617],
                    [0.1090314002, 0.0050117623, 0.0624936074, -0.1765367699],
                ],
            },
            "market": {"kind": "aiyagari", "alpha": 0.376, "delta": 0.059},
        },
        "limit": {
            "r": [0.037571, 2e-06],
            "gini": [0.888834, 5e-06],
            "top_10_share": [0.78223, 1e-05],
            "mass_at_limit": [0.42827, 2e-05],
            "mpc_quarter": [0.44915, 0.0002],
        },
    },
    "short unemployment spells": {
        "scenario": {
            "economy": {"rho": 0.04, "gamma": 1},
            "income": {"levels": [0.15, 1], "rates": [[-2.4, 2.4], [0.1, -0.1]]},
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
        },
        "limit": {"r": [0.039854, 1e-06], "gini": [0.29064, 2e-05]},
    },
    "monthly income changes": {
        "scenario": {
            "economy": {"r": 0.049, "rho": 0.05, "gamma": 2},
            "income": {"levels": [0.5, 1.5], "rates": [[-12, 12], [12, -12]]},
        },
        "limit": {"mean_wealth": [1.71835, 2e-05], "std_wealth": [1.07959, 5e-05]},
    },
    "little risk, r near rho": {
        "scenario": {
            "economy": {"rho": 0.041667, "gamma": 1},
            "income": {"persistence": 0.01, "log_sd": 0.2, "states": 7},
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
        },
        "limit": {"r": [0.041583, 1e-06], "gini": [0.4118, 0.0002]},
    },
    "small wealth noise": {
        "scenario": {
            "economy": {"rho": 0.0131, "gamma": 9.28, "a_min": -1.05, "sigma": 0.045},
            "income": {"levels": [3.26, 3.53], "rates": [[-0.205, 0.205], [12.5, -12.5]]},
            "market": {"kind": "huggett", "bond_supply": 1.03},
        },
        "limit": {"std_wealth": [1.879, 0.002]},
    },
    "almost no benefit": {
        "scenario": {
            "economy": {"rho": 0.0996, "gamma": 6.28, "r": 0.09654},
            "income": {"levels": [0.01, 1], "rates": [[-1.41, 1.41], [0.0548, -0.0548]]},
        },
        "limit": {"mean_wealth": [12.1538, 0.001], "std_wealth": [3.5625, 0.0003]},
    },
}
