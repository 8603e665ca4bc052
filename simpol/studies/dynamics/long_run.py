"""The welfare between two steady states, as a transition has it, but with no path between them."""

from collections.abc import Sequence

from simpol.bars import refinement
from simpol.bars.refinement import PATH_TARGET, WELFARE_TARGET, refine
from simpol.bars.richardson import WithBars
from simpol.config.scenario import Scenario
from simpol.numerics.grid import Array
from simpol.studies.carried import Nearby, carried_errors
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.transition import kind_of_levels
from simpol.studies.dynamics.welfare import Welfare, extrapolated_totals, why_undefined
from simpol.studies.steady.extrapolated import Accuracy


def long_run_welfare(
    first: Scenario, final: Scenario, ends: Sequence[Accuracy], tolerance: float | None
) -> Welfare:
    """Return the gain, and the change in spending.

    ``ends`` are the two extrapolated steady states, and ``tolerance`` is the transition's.
    """
    widest_bar = WELFARE_TARGET * (tolerance or PATH_TARGET)
    experiment = Experiment.of(first, final, {})
    if why := why_undefined(experiment):
        return Welfare({}, {"long_run_welfare": why})
    by_grid = kind_of_levels(experiment).long_run(experiment, ends)

    def results_of_a_neighbour(nearby_first: Scenario, nearby_final: Scenario) -> dict[str, Array]:
        return by_grid.of_a_neighbour(Experiment.of(nearby_first, nearby_final, {})).results

    results, undefined = refine(
        by_grid,
        lambda so_far: extrapolated_totals(so_far[-3:], experiment),
        lambda one: not one.results["long_run_welfare"].error > widest_bar,
        most=refinement.MOST_LEVELS_IN_TIME,
    )
    carried = carried_errors(Nearby([first, final], results_of_a_neighbour))
    return Welfare(
        {k: WithBars(one.value, one.error + carried.get(k, 0.0)) for k, one in results.items()},
        undefined,
    )
