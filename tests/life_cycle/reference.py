"""Life cycles and a pension reform, from solvers that share no code with ours.

A pair is a value and about how far it may be off. So are the two lists of a profile or a path.
"""

EARNINGS = {"ages": [20, 30, 40, 50, 60, 65], "values": [0.6, 1.0, 1.17, 1.19, 1.14, 0.98]}
MORTALITY = {
    "ages": [20, 30, 40, 50, 60, 70, 80, 90, 100],
    "probabilities": [0.001, 0.0013, 0.0023, 0.005, 0.012, 0.027, 0.065, 0.17, 0.38],
}
FIVE_INCOMES = {"persistence": 0.95, "log_sd": 0.6, "states": 5, "newborn": [0, 0.25, 0.5, 0.25, 0]}
AGES = [25, 45, 64, 79]
LIFE_CYCLES = {
    "no risk": {
        "scenario": {
            "economy": {"rho": 0.02, "gamma": 2, "r": 0.04},
            "life_cycle": {"first_age": 20, "retirement_age": 65, "last_age": 80},
        },
        "statistics": {
            "mean_wealth": (6.9412125, 4e-06),
            "std_wealth": (4.1424627, 5e-05),
            "gini": (0.34449024, 1e-07),
            "top_1_share": (0.020363218, 5e-05),
            "top_10_share": (0.19428724, 2e-05),
            "mean_consumption": (1.0276485, 2e-07),
            "mass_at_limit": (0.0, 1e-07),
            "mpc_quarter": (0.03132945, 8e-05),
        },
        "profiles": {
            "wealth_by_age": (
                [1.4136254, 7.2616749, 14.012417, 0.67202492],
                [4e-06, 1e-05, 2e-05, 4e-05],
            ),
            "consumption_by_age": (
                [0.79240876, 0.96785025, 1.1703725, 1.3597789],
                [3e-07, 1e-07, 4e-07, 9e-07],
            ),
        },
    },
    "no risk, constrained": {
        "scenario": {
            "economy": {"rho": 0.02, "gamma": 2, "r": 0.03},
            "life_cycle": {
                "first_age": 20,
                "retirement_age": 65,
                "last_age": 100,
                "earnings": EARNINGS,
                "mortality": MORTALITY,
                "pension": {"replacement": 0.4},
                "population_growth": 0.01,
            },
        },
        "statistics": {
            "mean_wealth": (2.2507174, 9e-06),
            "std_wealth": (2.2360317, 1e-05),
            "gini": (0.55142407, 2e-06),
            "top_1_share": (0.030244448, 5e-05),
            "top_10_share": (0.28282186, 2e-05),
            "mean_consumption": (0.89071961, 1e-07),
            "mass_at_limit": (0.20109267, 0.003),
            "mpc_quarter": (0.21431575, 0.004),
            "inheritance": (0.03471562, 1e-07),
            "payroll_tax": (0.091478223, 1e-07),
        },
        "profiles": {
            "wealth_by_age": ([0.0, 2.2799892, 6.7697221, 2.054107], [1e-07, 1e-05, 4e-06, 2e-05]),
            "consumption_by_age": (
                [0.77970348, 0.95910947, 0.97444991, 0.81452423],
                [1e-07, 4e-07, 3e-07, 1e-06],
            ),
        },
    },
    "buffer stock": {
        "scenario": {
            "economy": {"rho": 0.04, "gamma": 2, "r": 0.03},
            "income": FIVE_INCOMES,
            "life_cycle": {
                "first_age": 20,
                "retirement_age": 65,
                "last_age": 100,
                "earnings": EARNINGS,
                "mortality": MORTALITY,
                "pension": {"replacement": 0.6, "link": 1},
            },
        },
        "statistics": {
            "mean_wealth": (1.8579201, 5e-05),
            "std_wealth": (2.9413602, 9e-06),
            "gini": (0.70331709, 4e-06),
            "top_1_share": (0.089688329, 2e-05),
            "top_10_share": (0.4868057, 3e-05),
            "mean_consumption": (0.84051565, 3e-06),
            "mass_at_limit": (0.22457415, 0.0008),
            "mpc_quarter": (0.25351072, 0.001),
            "inheritance": (0.020999686, 5e-07),
            "payroll_tax": (0.19341262, 1e-06),
        },
        "profiles": {
            "wealth_by_age": (
                [0.10801545, 2.5105848, 3.877114, 0.46835622],
                [5e-06, 6e-05, 0.0002, 2e-05],
            ),
            "consumption_by_age": (
                [0.61344977, 0.90114729, 1.0548059, 0.77964789],
                [4e-07, 3e-06, 7e-06, 3e-06],
            ),
        },
    },
    "short spells, and debt": {
        "scenario": {
            "economy": {"rho": 0.04, "gamma": 2, "r": 0.03, "a_min": -1},
            "income": {"levels": [0.3, 1], "rates": [[-2, 2], [0.12, -0.12]]},
            "life_cycle": {
                "first_age": 20,
                "retirement_age": 65,
                "last_age": 100,
                "earnings": EARNINGS,
                "mortality": MORTALITY,
                "annuities": True,
                "pension": {"replacement": 0.5},
            },
        },
        "statistics": {
            "mean_wealth": (0.72038806, 0.0003),
            "std_wealth": (1.2794957, 0.0001),
            "gini": (1.0001963, 0.0003),
            "top_1_share": (0.04976719, 2e-05),
            "top_10_share": (0.42446951, 0.0002),
            "mean_consumption": (0.78743921, 9e-06),
            "mass_at_limit": (0.00062965407, 2e-06),
            "mpc_quarter": (0.037430167, 2e-05),
            "payroll_tax": (0.16117718, 2e-07),
        },
        "profiles": {
            "wealth_by_age": (
                [-0.65021792, 0.1131375, 3.0614983, 1.450317],
                [0.0002, 0.0005, 0.0003, 0.0002],
            ),
            "consumption_by_age": (
                [0.68823505, 0.86027754, 0.79146111, 0.73429928],
                [1e-05, 1e-05, 3e-05, 3e-05],
            ),
        },
    },
    "taxes and a firm": {
        "scenario": {
            "economy": {"rho": 0, "gamma": 1.5},
            "income": FIVE_INCOMES,
            "government": {"labour_tax": 0.2, "capital_tax": 0.2},
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.06},
            "life_cycle": {
                "first_age": 20,
                "retirement_age": 65,
                "last_age": 100,
                "earnings": EARNINGS,
                "mortality": MORTALITY,
                "population_growth": 0.012,
                "pension": {"payroll_tax": 0.1},
            },
        },
        "statistics": {
            "mean_wealth": (6.2193665, 3e-05),
            "std_wealth": (7.7003944, 0.0001),
            "gini": (0.60171072, 5e-06),
            "top_1_share": (0.066633735, 2e-05),
            "top_10_share": (0.3929669, 4e-05),
            "mean_consumption": (1.0064905, 2e-07),
            "mass_at_limit": (0.05367572, 0.001),
            "mpc_quarter": (0.069901181, 0.001),
            "r": (0.039824256, 3e-07),
            "capital_output": (3.6063379, 1e-05),
            "output": (1.7245657, 2e-06),
            "inheritance": (0.076265912, 1e-07),
            "replacement": (0.46895462, 3e-06),
        },
        "profiles": {
            "wealth_by_age": (
                [0.83500874, 8.3231018, 12.536172, 4.9797614],
                [7e-05, 2e-05, 5e-05, 8e-05],
            ),
            "consumption_by_age": (
                [0.60158919, 1.0334264, 1.462377, 1.4417308],
                [2e-06, 8e-07, 4e-06, 2e-06],
            ),
        },
    },
    "everything": {
        "scenario": {
            "economy": {"rho": 0.02, "gamma": 2, "a_min": -0.5},
            "income": FIVE_INCOMES,
            "labour": {"frisch": 0.5, "disutility": 1},
            "government": {"labour_tax": 0.15},
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.06},
            "life_cycle": {
                "first_age": 20,
                "retirement_age": 65,
                "last_age": 100,
                "earnings": EARNINGS,
                "mortality": MORTALITY,
                "population_growth": 0.01,
                "pension": {"replacement": 0.4, "link": 0.5},
                "bequest_motive": {"weight": 40, "shift": 6},
            },
        },
        "statistics": {
            "mean_wealth": (6.2026121, 9e-06),
            "std_wealth": (7.3965204, 4e-05),
            "gini": (0.61192408, 9e-06),
            "top_1_share": (0.057743859, 3e-05),
            "top_10_share": (0.37183382, 6e-05),
            "mean_consumption": (1.0784861, 1e-06),
            "mass_at_limit": (0.037187968, 0.0007),
            "mpc_quarter": (0.035839485, 0.0006),
            "r": (0.037118809, 2e-07),
            "capital_output": (3.7068, 7e-06),
            "output": (1.6733064, 7e-07),
            "labour": (0.80078041, 1e-06),
            "inheritance": (0.09629581, 5e-07),
            "payroll_tax": (0.091478223, 5e-07),
        },
        "profiles": {
            "wealth_by_age": (
                [0.37565118, 7.9389155, 12.250619, 7.0846064],
                [0.0001, 2e-05, 0.0001, 4e-06],
            ),
            "consumption_by_age": (
                [0.79151049, 1.1204091, 1.3512113, 1.2921986],
                [3e-06, 2e-06, 2e-06, 4e-06],
            ),
        },
    },
    "pension": {
        "scenario": {
            "economy": {"rho": 0.01, "gamma": 2},
            "income": {"levels": [0.73, 1.27], "rates": [[-0.22, 0.22], [0.22, -0.22]]},
            "labour": {"frisch": 0.5, "disutility": 1},
            "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.06},
            "life_cycle": {
                "first_age": 20,
                "retirement_age": 65,
                "last_age": 86,
                "earnings": EARNINGS,
                "mortality": MORTALITY,
                "population_growth": 0.011,
                "pension": {"replacement": 0.5},
            },
        },
        "statistics": {
            "mean_wealth": (6.2979804, 8e-05),
            "std_wealth": (5.0610904, 0.0003),
            "gini": (0.45713657, 9e-06),
            "top_1_share": (0.029751211, 2e-05),
            "top_10_share": (0.24640146, 5e-05),
            "mean_consumption": (1.2605255, 2e-06),
            "mass_at_limit": (0.078760169, 0.0006),
            "mpc_quarter": (0.058781415, 0.0005),
            "r": (0.037613125, 1e-06),
            "capital_output": (3.6880286, 4e-05),
            "output": (1.7076821, 4e-06),
            "labour": (0.81956845, 3e-06),
            "inheritance": (0.070931208, 4e-07),
            "payroll_tax": (0.10020791, 5e-07),
        },
        "profiles": {
            "wealth_by_age": (
                [0.75759841, 8.679736, 12.098169, 3.9163989],
                [9e-05, 0.0001, 9e-05, 8e-06],
            ),
            "consumption_by_age": (
                [0.94465907, 1.3030307, 1.5875025, 1.5143605],
                [7e-06, 2e-07, 1e-06, 2e-06],
            ),
        },
    },
}

# The replacement rate of the last of those is halved at time 0. Each date has the mean over a year.
TIMES, BIRTHS = [0, 1, 5, 10, 20, 50], [-55, -45, -30, -10, 0, 20]
AFTER_THE_CUT = {
    "r": (
        [0.038513424, 0.037515705, 0.034613748, 0.032537036, 0.030893166, 0.030444021],
        [1e-05, 1e-05, 2e-05, 2e-05, 2e-05, 2e-05],
    ),
    "mean_wealth": (
        [6.3417992, 6.4238261, 6.6813223, 6.8861543, 7.0669102, 7.118546],
        [0.001, 0.001, 0.001, 0.002, 0.002, 0.002],
    ),
    "mean_consumption": (
        [1.1989288, 1.2059575, 1.2291865, 1.2500562, 1.2741568, 1.2827721],
        [9e-05, 8e-05, 6e-05, 4e-05, 3e-05, 2e-05],
    ),
    "welfare_by_birth": (
        [-0.22541939, -0.22021081, -0.080366291, -0.0024417975, 0.025658768, 0.039536133],
        [8e-05, 0.0001, 3e-05, 3e-05, 3e-05, 4e-05],
    ),
}
