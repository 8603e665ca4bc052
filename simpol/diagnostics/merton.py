"""The solver at σ = 0 against the closed forms, as the grid is refined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simpol.config.project import merton_cases
from simpol.config.scenario import Scenario
from simpol.model.closed_forms import riskless_consumption
from simpol.model.household import Household
from simpol.numerics.grid import Array
from simpol.solvers.hjb import solve_hjb
from simpol.solvers.solution import choose_grid

EXACT = 1e-12  # an error this small is round-off, and has no order


@dataclass(frozen=True)
class MertonCase:
    r: float
    relative_error: Array  # by grid: the largest over nodes, but for the top one
    order: float  # between the two finest grids
    gap_to_cash_flow: float  # the largest |c/(r·a + y) − 1| on the finest grid


def merton_study(scenario: Scenario, points: Sequence[int]) -> dict[str, MertonCase]:
    return {name: _study(case, points) for name, case in merton_cases(scenario).items()}


def _study(case: Scenario, points: Sequence[int]) -> MertonCase:
    household, errors = Household.of(case), []
    for count in points:
        wealth, _ = choose_grid(case.but(grid={"points": count}))
        c = solve_hjb(household, wealth, case).policy.consumption[0]
        exact = riskless_consumption(household, wealth, not case.solver.enforce_mu_nonneg_sigma0)
        errors.append(abs(c / exact - 1)[:-1].max())
    order = np.nan
    if min(errors[-2:]) > EXACT:
        order = np.log(errors[-2] / errors[-1]) / np.log((points[-1] - 1) / (points[-2] - 1))
    gap = abs(c / household.cash_flow(wealth)[0] - 1).max()
    return MertonCase(household.r, np.array(errors), float(order), float(gap))
