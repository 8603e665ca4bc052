"""The names that the config gives to the rules' wildcards, and the results that it asks for.

The functions that the rules call are in the files named *_lookups.smk. Each job has two parameters.
`settings` is the part of the config that it may use. `code` has the digests of its stage and of all
that the stage imports. A change in either reruns the job.
"""

import re

code_of = HOOKS.sources.code_of

# The artifacts that the report asks of every scenario.
SCENARIO_STAGES = ["hjb", "policy", "fpk", "monte_carlo", "w2", "accuracy"]


def in_reading_order(names):
    """Sort names alphabetically, but with case2 before case10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name))


def report_sections():
    """Return the notebooks that make up the page, in its order. The paper's scenario comes first."""
    first = PROJECT.paper.scenario if PROJECT.paper else None
    scenarios = sorted(in_reading_order(PROJECT.scenarios), key=lambda name: name != first)
    return [
        "overview",
        *(study for study in ("paper", "merton") if getattr(PROJECT, study)),
        *(f"estimate-{name}" for name in in_reading_order(PROJECT.estimates)),
        *(f"optimum-{name}" for name in in_reading_order(PROJECT.optima)),
        *(f"transition-{name}" for name in in_reading_order(PROJECT.transitions)),
        *(f"cycle-{name}" for name in in_reading_order(PROJECT.cycles)),
        *(f"sweep-{name}" for name in in_reading_order(PROJECT.sweeps)),
        *(f"scenario-{name}" for name in scenarios),
    ]


def any_of(names):
    """Return a wildcard's constraint. With no names, nothing matches it."""
    return "|".join(map(re.escape, names)) or "(?!)"


def scenarios_where(condition):
    return any_of(name for name, one in PROJECT.scenarios.items() if condition(one))


# The others have a life cycle or two assets, and one rule makes their whole steady state.
BY_STAGES = scenarios_where(lambda one: not one.has_own_method)


wildcard_constraints:
    scenario=any_of(PROJECT.scenarios),
    with_market=scenarios_where(lambda one: one.has_unknowns and not one.has_own_method),
    sweep=any_of(PROJECT.sweeps),
    transition=any_of(PROJECT.transitions),
    cycle=any_of(PROJECT.cycles),
    optimum=any_of(PROJECT.optima),
    estimate=any_of(PROJECT.estimates),
    table=any_of(PROJECT.tables),
    figure=any_of(PROJECT.figures),
    batch=r"\d+",
    section=any_of(report_sections()),
    notebook=any_of(PROJECT.notebooks),


def scenario_artifacts(name, stages=None):
    """Return the files of these stages, or by default of all that the scenario needs."""
    if stages is None:
        scenario = PROJECT.scenarios[name]
        stages = [stage for stage in SCENARIO_STAGES if stage not in scenario.checks_not_made]
        if scenario.has_unknowns or scenario.has_own_method:
            stages.insert(0, "equilibrium")
        if scenario.calibrate:
            stages.insert(0, "calibration")
    return [f"results/scenarios/{name}/{stage}.nc" for stage in stages]


def is_simulated(transition):
    return bool(PROJECT.scenarios[PROJECT.transitions[transition].scenario].monte_carlo)


def transition_artifacts(name):
    files = [f"results/transitions/{name}.nc"]
    if is_simulated(name):
        files.append(f"results/transitions/{name}/monte_carlo.nc")
    return files


def all_artifacts():
    files = [path for name in PROJECT.scenarios for path in scenario_artifacts(name)]
    if PROJECT.merton:
        files.append("results/merton.nc")
    if PROJECT.paper:
        files.append("results/ablation.nc")
    for name in PROJECT.transitions:
        files += [*transition_artifacts(name), f"results/transitions/{name}.csv"]
    for name in PROJECT.cycles:
        files += [f"results/cycles/{name}.nc", f"results/cycles/{name}.csv"]
    for name in PROJECT.sweeps:
        files += [f"results/sweeps/{name}.nc", f"results/sweeps/{name}.csv"]
    for name in PROJECT.estimates:
        files += [f"results/estimates/{name}.nc", f"results/estimates/{name}.csv"]
    return files + [f"results/optima/{name}.nc" for name in PROJECT.optima]
