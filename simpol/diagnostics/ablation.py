"""Undo each of our departures from the paper's text, and see what becomes of the solve."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simpol.config.scenario import Scenario
from simpol.model.closed_forms import riskless_consumption
from simpol.model.household import Household
from simpol.numerics.grid import Array, nodes
from simpol.solvers.hjb import HjbSolution, iterate, solve_hjb
from simpol.solvers.solution import choose_grid, unadorned

IN_LOOP, PRINTED, REFLECTING = (
    {"when": "in_loop"},
    {"scheme": "as_printed"},
    {"boundary": "reflecting"},
)
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "ours": ("Ours", {}),
    "in_loop": ("Post-processing in the loop", {"postprocess": IN_LOOP}),
    "as_printed": ("Direction as printed", {"solver": PRINTED}),
    "as_printed_riskless": (
        "Direction as printed, σ = 0",
        {"solver": PRINTED, "economy": {"sigma": 0.0}},
    ),
    "reflecting": ("Plain reflection at the limit", {"solver": REFLECTING}),
    "literal": (
        "The text taken literally",
        {"solver": PRINTED | REFLECTING, "postprocess": IN_LOOP},
    ),
}
FINE_POINTS = 7681


@dataclass(frozen=True)
class Outcome:
    description: str
    solution: HjbSolution
    converged: bool  # both errors are under their tolerances, with an M-matrix
    true_consumption: Array
    relative_error: float


def ablation(scenario: Scenario) -> dict[str, Outcome]:
    ours = scenario.but(
        solver={"scheme": "upwind", "boundary": "priced", "enforce_mu_nonneg_sigma0": False},
        postprocess={"when": "after"},
    )
    wealth, _ = choose_grid(ours)
    outcomes = {}
    for name, (description, changes) in VARIANTS.items():
        variant = ours.but(**changes)
        solution = iterate(Household.of(variant), wealth, variant)
        last, solver = solution.iterations[-1], variant.solver
        converged = last.foc_error < solver.tol_foc and last.hjb_residual < solver.tol_hjb
        truth = _true_consumption(variant, wealth)
        error = float(abs(solution.policy.consumption[0] / truth - 1).max())
        outcomes[name] = Outcome(
            description, solution, converged and solution.stopped, truth, error
        )
    return outcomes


def _true_consumption(scenario: Scenario, wealth: Array) -> Array:
    household = Household.of(scenario)
    if household.sigma == 0:
        return riskless_consumption(household, wealth)
    fine = nodes(wealth[0], 2 * wealth[-1] - wealth[0], FINE_POINTS, 2)
    c = solve_hjb(household, fine, unadorned(scenario)).policy.consumption[0]
    return np.interp(wealth, fine, c)
