"""The figures that the paper prints. They are only ever compared with, never used to solve.

R. A. Fernández Salguero, SIMPOL Model for Solving Continuous-Time Heterogeneous Agent Problems:
Tables 2 and 3, and the section on results.
"""

TABLE_2 = {
    "economy.r": 0.03,
    "economy.rho": 0.04,
    "economy.gamma": 2,
    "economy.y": 1,
    "economy.sigma": 0.22,
    "grid.a_max": 20,
    "grid.points": 240,
    "solver.tol_foc": 5e-6,
    "solver.tol_hjb": 5e-5,
    "postprocess.smoothing_passes": 2,
    "postprocess.s_min": 0.0075,
    "postprocess.s_max": 0.25,
    "w2.dt": 0.0025,
    "w2.steps": 32,
}
# The HJB residual and the FOC error, by iteration.
TABLE_3 = {
    1: (2.729, 7.477),
    50: (0.8694, 4.171),
    100: (1.411, 4.171),
    200: (0.8694, 4.171),
    325: (1.431, 4.171),
}
W2_MEDIAN = 0.9888
W2_QUARTILES = (0.9884, 0.9896)
