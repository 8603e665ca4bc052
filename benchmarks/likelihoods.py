"""The cost of one likelihood: three series from a HANK model, over 200 quarters."""

from itertools import count

import numpy as np
from sequence_jacobian import estimation

import simpol
from benchmarks.estimates import HANK, OF_THE_HANK, SHOCKS, TRUTH, sample
from benchmarks.hank import MODEL, steady_state
from benchmarks.timing import heading, versus

PERIODS = 300


def theirs_with_its_jacobians(data: np.ndarray):
    """Its cost rests only on the sizes, so any three shocks and three series will do."""
    inputs, outputs = ["eps", "G", "target"], ["Y", "pi", "B"]
    unknowns, targets = ["Y", "B", "pi"], ["assets", "budget", "phillips"]
    jacobians = MODEL.solve_jacobian(steady_state(), unknowns, targets, inputs, outputs, T=PERIODS)
    matrices = np.array([[jacobians[y][z] for z in inputs] for y in outputs])

    def likelihood(persistence: float) -> float:
        responses = (matrices @ persistence ** np.arange(PERIODS)).transpose(2, 0, 1)
        covariances = estimation.all_covariances(responses, np.full(3, 0.01))
        return estimation.log_likelihood(data, covariances, np.full(3, 1e-4))

    return likelihood


def main() -> None:
    heading("One likelihood, of three series over 200 quarters: how many times faster")
    data, trials = sample(0), count()
    ours = simpol.likelihood(HANK, data=data, parameters={"parameters.phi": [1, 3]}, **OF_THE_HANK)
    truth = {name: TRUTH[name] for name in ours.bounds}
    theirs = theirs_with_its_jacobians(np.transpose(list(data.values())))

    def factor() -> float:
        """Every trial has other values, so that nothing is remembered from the last."""
        return 1 + 1e-4 * next(trials)

    def with_other(names: list[str]) -> float:
        height = ours(truth | {name: truth[name] * factor() for name in names})
        assert np.isfinite(height)
        return height

    of_shocks = [name for name in truth if name != "parameters.phi"]
    versus(
        "The shocks change: against sequence-jacobian, with its Jacobians given",
        lambda: theirs(0.8 * factor()),
        lambda: with_other(of_shocks),
    )
    versus(
        "The Taylor rule changes too: against a cycle",
        lambda: simpol.cycle(HANK, SHOCKS),
        lambda: with_other(list(truth)),
    )
