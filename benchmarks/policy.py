"""What an optimum and a credit crunch cost, in transitions of the README's reform."""

import warnings
from pathlib import Path

import numpy as np

import simpol
from benchmarks.timing import heading, ms, row, seconds
from tests.reference_paths import QUARTERS, R_ON_THE_RAMP, RAMP

EXAMPLE = Path(__file__).parents[1] / "examples" / "reform.yaml"
TAX = {"to.government.labour_tax": [0.1, 0.6]}
PROGRESSIVITY = {"to.government.progressivity": [0, 0.4]}


def calibrated(name: str) -> dict:
    """The example's scenario with its calibrated values typed in, so that no side pays for them."""
    sections = simpol.load_scenario(EXAMPLE, "basic_income")
    del sections["origin"]
    tax = simpol.load_scenario(EXAMPLE, name)["government"]["labour_tax"]
    return sections | {"government": sections["government"] | {"labour_tax": tax}}


def main() -> None:
    warnings.simplefilter("ignore")
    first, final = calibrated("baseline"), calibrated("basic_income")
    reform, one_key, two_keys, crunch = seconds(
        lambda: simpol.transition(first, final),
        lambda: simpol.optimum(first, TAX),
        lambda: simpol.optimum(first, TAX | PROGRESSIVITY),
        lambda: simpol.transition(**RAMP, period=0.25),
        rounds=3,
    )
    heading(f"Policy: the time, in transitions of the README's reform, which takes {ms(reform)}")
    row("The best labour tax", ms(one_key), one_key / reform)
    row("The best labour tax and progressivity", ms(two_keys), two_keys / reform)
    path = simpol.transition(**RAMP, times=QUARTERS, period=0.25)
    miss, bar = abs(path["r"].values - R_ON_THE_RAMP).max(), path["r_error"].values.max()
    move = np.ptp([*path["r"].values, path["before"].sel(statistic="r")])
    note = f"; r is within {100 * miss:.2f} points, and its bar is {bar / move:.1%} of its move"
    row("The credit crunch", ms(crunch) + note, crunch / reform)
