"""The solver at σ = 0 against the closed forms, as the grid is refined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simpol.artifacts.variables import Variables, variable
from simpol.config.scenario import Scenario
from simpol.households.one_asset.domain import choose_grid
from simpol.households.one_asset.hjb import backward
from simpol.households.one_asset.problem import problem_of
from simpol.model.model import model_of
from simpol.numerics.grid import Array
from simpol.paper.cases import merton_cases
from simpol.paper.closed_forms import riskless_consumption

EXACT = 1e-12  # an error this small is round-off, and has no order


@dataclass(frozen=True)
class MertonCase:
    r: float
    relative_error: Array  # by grid: the largest over nodes, but for the top one
    order: float  # between the two finest grids
    gap_to_cash_flow: float  # the largest |c/(r·a + y) − 1| on the finest grid


def merton_study(scenario: Scenario, points: Sequence[int]) -> dict[str, MertonCase]:
    """The errors of each riskless case, on grids of these sizes."""
    return {name: _study(case, points) for name, case in merton_cases(scenario).items()}


def _study(case: Scenario, points: Sequence[int]) -> MertonCase:
    model, errors = model_of(case), []
    households, _ = choose_grid(model, case.numerics)
    for count in points:
        problem = problem_of(model.household, households.on(count).nodes)
        c = backward(problem, case.numerics).policy.choice[0]
        exact = riskless_consumption(problem, not case.solver.enforce_mu_nonneg_sigma0)
        errors.append(abs(c / exact - 1)[:-1].max())
    order = np.nan
    if min(errors[-2:]) > EXACT:
        order = np.log(errors[-2] / errors[-1]) / np.log((points[-1] - 1) / (points[-2] - 1))
    gap = abs(c / problem.cash_flow[0] - 1).max()
    return MertonCase(model.given.r, np.array(errors), float(order), float(gap))


def merton_variables(
    study: dict[str, MertonCase], points: Sequence[int]
) -> tuple[Variables, Variables]:
    """The variables and coordinates of merton.nc."""
    cases = study.values()
    variables = {
        "relative_error": variable(
            "Largest relative error of consumption, the top node aside",
            [case.relative_error for case in cases],
            "case",
            "points",
        ),
        "order": variable(
            "Order of convergence between the two finest grids",
            [case.order for case in cases],
            "case",
            reason="NaN where the scheme is exact on any grid",
        ),
        "r": variable("Interest rate", [case.r for case in cases], "case"),
        "gap_to_cash_flow": variable(
            "Largest relative gap between consumption and r·a + y",
            [case.gap_to_cash_flow for case in cases],
            "case",
        ),
    }
    coordinates = {
        "case": variable("Case", list(study), "case"),
        "points": variable("Grid points", points, "points"),
    }
    return variables, coordinates
