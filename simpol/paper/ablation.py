"""Undo each of our departures from the paper's text, and see what becomes of the solve."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simpol.artifacts.variables import TRACE, Variables, variable
from simpol.config.scenario import Scenario
from simpol.households.one_asset.domain import choose_grid
from simpol.households.one_asset.hjb import HjbSolution, backward, iterate
from simpol.households.one_asset.problem import problem_of
from simpol.households.one_asset.thresholds import Nodes
from simpol.model.model import model_of
from simpol.numerics.grid import Array, nodes
from simpol.paper.closed_forms import riskless_consumption

IN_LOOP = {"when": "in_loop"}
PRINTED = {"scheme": "as_printed"}
REFLECTING = {"boundary": "reflecting"}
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
    """How each variant of the method ends, on the scenario's grid."""
    ours = scenario.but(
        grid={"spacing": "power"},
        solver={"scheme": "upwind", "boundary": "priced", "enforce_mu_nonneg_sigma0": False},
        postprocess={"when": "after"},
    )
    wealth = choose_grid(model_of(ours), ours.numerics).households.wealth
    return {
        name: _outcome(description, ours.but(**changes), wealth)
        for name, (description, changes) in VARIANTS.items()
    }


def _outcome(description: str, variant: Scenario, wealth: Array) -> Outcome:
    household, solver = model_of(variant).household, variant.solver
    problem = problem_of(household, Nodes(wealth))
    solution = iterate(problem, variant.numerics)
    last = solution.iterations[-1]
    is_accurate = last.foc_error < solver.tol_foc and last.hjb_residual < solver.tol_hjb
    if problem.has_noise:
        fine = nodes(wealth[0], 2 * wealth[-1] - wealth[0], FINE_POINTS, 2)
        on_the_fine_grid = problem_of(household, Nodes(fine))
        best = backward(on_the_fine_grid, variant.numerics.with_default_solver())
        truth = np.interp(wealth, fine, best.policy.choice[0])
    else:
        truth = riskless_consumption(problem)
    error = float(abs(solution.policy.choice[0] / truth - 1).max())
    return Outcome(description, solution, is_accurate and solution.stopped, truth, error)


def ablation_variables(outcomes: dict[str, Outcome]) -> tuple[Variables, Variables]:
    """The variables and coordinates of ablation.nc."""
    ended, by = list(outcomes.values()), "variant"
    solutions = [one.solution for one in ended]
    lengths = [len(solution.iterations) for solution in solutions]
    variables = {
        "description": variable("Description", [one.description for one in ended], by),
        "converged": variable("Whether both tolerances were met", [x.converged for x in ended], by),
        "stopped": variable(
            "Whether its own stopping test was met", [x.stopped for x in solutions], by
        ),
        "iterations": variable("Iterations run", lengths, by),
        "relative_error": variable(
            "Largest relative error of consumption", [one.relative_error for one in ended], by
        ),
        "consumption": variable(
            "Consumption", [one.policy.choice[0] for one in solutions], by, "wealth"
        ),
        "true_consumption": variable(
            "Consumption on a fine grid, or in closed form at σ = 0",
            [one.true_consumption for one in ended],
            by,
            "wealth",
        ),
    }
    for name, long_name in TRACE.items():
        padded = np.full((len(ended), max(lengths)), np.nan)
        for row, solution in zip(padded, solutions, strict=True):
            row[: len(solution.iterations)] = solution.trace[name]
        variables[name] = variable(long_name, padded, by, "iteration", reason="NaN after it ended")
    coordinates = {
        by: variable("Variant of the method", list(outcomes), by),
        "iteration": variable("Iteration", np.arange(1, max(lengths) + 1), "iteration"),
        "wealth": variable("Wealth", solutions[0].policy.wealth, "wealth"),
    }
    return variables, coordinates
