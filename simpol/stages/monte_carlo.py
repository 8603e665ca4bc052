"""Check the stationary distribution against a simulation."""

from math import nan

from simpol.artifacts.distribution import approach_from, population_from
from simpol.artifacts.household import stored_in
from simpol.artifacts.variables import variable
from simpol.checks.monte_carlo import check_by_simulation
from simpol.pipeline.job import Task
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    settings, fpk = scenario_of(task).monte_carlo, read(task, "fpk")
    assert settings
    _, inputs, policies = stored_in(read(task, "policy"))
    people = population_from(fpk, inputs, policies)
    why, check = people.why_none, None
    if not why:
        seed, path = task.settings["seed"], approach_from(fpk)
        check = check_by_simulation(people, path, settings, seed, task.threads)
    variables = {
        "l1": variable("L1 distance from the FPK", check.l1 if check else nan, reason=why),
        "l1_floor": variable("L1 from sampling alone", check.floor if check else nan, reason=why),
        "passed": variable("Whether the check held", bool(check and not check.failure), reason=why),
    }
    if check:
        shares = people.problem.chain.shares
        variables |= {
            "bin_edge": variable("Wealth at the edge of a bin", check.edges, "edge"),
            "expected": variable("The FPK's mass", check.expected, "bin"),
            "simulated": variable("Share of agents", check.simulated, "bin"),
            "income_expected": variable("The chain's stationary share", shares, "income"),
            "income_simulated": variable("Share of agents", check.income_shares, "income"),
            "income_z": variable(
                "Largest gap in income shares, in standard errors", check.income_z
            ),
            "dt": variable("Time step, in years", check.dt),
            "horizon": variable("Years simulated", check.horizon),
        }
    save(task, variables, {}, failures=[check.failure] if check else [], reason=why)
