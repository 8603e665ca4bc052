"""What the rules look up in the config.

Each job has two parameters. `settings` is the part of the config that it may use. `code` has the
digests of its stage and of all that the stage imports. A change in either reruns the job.
"""

import math
import re

from simpol.config.scenario import MODEL_SECTIONS, most_points

code_of = HOOKS.sources.code_of

# The artifacts that the report asks of every scenario.
SCENARIO_STAGES = ["hjb", "policy", "fpk", "monte_carlo", "w2", "accuracy"]


def in_reading_order(names):
    """Alphabetical, but with case2 before case10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name))


def report_sections():
    """The notebooks that make up the page, in its order. The paper's scenario comes first."""
    first = PROJECT.paper.scenario if PROJECT.paper else None
    scenarios = sorted(in_reading_order(PROJECT.scenarios), key=lambda name: name != first)
    return [
        "overview",
        *(study for study in ("paper", "merton") if getattr(PROJECT, study)),
        *(f"transition-{name}" for name in in_reading_order(PROJECT.transitions)),
        *(f"cycle-{name}" for name in in_reading_order(PROJECT.cycles)),
        *(f"sweep-{name}" for name in in_reading_order(PROJECT.sweeps)),
        *(f"scenario-{name}" for name in scenarios),
    ]


def any_of(names):
    """A wildcard's constraint. With no names, nothing matches it."""
    return "|".join(map(re.escape, names)) or "(?!)"


def scenarios_with(section):
    return any_of(name for name, one in PROJECT.scenarios.items() if getattr(one, section))


wildcard_constraints:
    scenario=any_of(PROJECT.scenarios),
    with_market=any_of(name for name, one in PROJECT.scenarios.items() if one.has_unknowns),
    sweep=any_of(PROJECT.sweeps),
    transition=any_of(PROJECT.transitions),
    cycle=any_of(PROJECT.cycles),
    table=any_of(PROJECT.tables),
    batch=r"\d+",
    section=any_of(report_sections()),
    notebook=any_of(PROJECT.notebooks),


# Scenarios


def name_of_scenario(wildcards):
    for study in ("sweep", "transition", "cycle"):
        if name := wildcards.get(study):
            return getattr(PROJECT, f"{study}s")[name].scenario
    return wildcards.get("scenario") or wildcards.with_market


def scenario_named(wildcards):
    return PROJECT.scenarios[name_of_scenario(wildcards)]


def sources_of_inheritance(wildcards):
    return [
        f"results/scenarios/{source}/{PROJECT.stage_that_finds(source, key)}.nc"
        for key, source in PROJECT.pending.get(wildcards.scenario, {}).items()
    ]


def inheritance_settings(wildcards):
    keys = list(PROJECT.pending.get(wildcards.scenario, ()))
    return {"keys": keys, "scenario": calibration_settings(wildcards)}


def inherited_if_any(wildcards):
    return inherited_values_of(wildcards.scenario)


def inherited_values_of(name):
    return f".simpol/inherited/{name}.json" if name in PROJECT.pending else []


def found_values_of(name):
    if PROJECT.scenarios[name].calibrate:
        return f".simpol/calibrated/{name}.json"
    return inherited_values_of(name)


def values_if_to_be_found(wildcards):
    return found_values_of(name_of_scenario(wildcards))


def calibration_settings(wildcards):
    return scenario_named(wildcards).settings(*MODEL_SECTIONS, "calibrate")


def model_settings(wildcards):
    return scenario_named(wildcards).settings(*MODEL_SECTIONS)


def solver_settings(wildcards):
    """Post-processing reaches the HJB only from inside its loop, or through the prices."""
    scenario, settings = scenario_named(wildcards), model_settings(wildcards)
    when = scenario.postprocess.when
    if when == "never" or (when == "after" and not scenario.market):
        del settings["postprocess"]
    return settings


def simulation_settings(section):
    return lambda wildcards: {
        **scenario_named(wildcards).settings(*MODEL_SECTIONS, section),
        "seed": PROJECT.seed,
    }


def equilibrium_if_any(wildcards):
    if scenario_named(wildcards).has_unknowns:
        return f"results/scenarios/{wildcards.scenario}/equilibrium.nc"
    return []


def points_if_to_be_found(wildcards):
    if scenario_named(wildcards).grid.tolerance:
        return f".simpol/points/{name_of_scenario(wildcards)}.txt"
    return []


def simulated_agents(wildcards):
    return scenario_named(wildcards).monte_carlo.agents


def simulation_threads(wildcards):
    return min(8, math.ceil(simulated_agents(wildcards) / 250_000))


def unknowns_and_states(wildcards):
    """Of the finest grid, which is the accuracy stage's."""
    scenario = scenario_named(wildcards)
    most = most_points(scenario.grid, scenario.states)
    points = max(4 * scenario.grid.points, min(most, 16_000))
    return points * scenario.states * len(scenario.types or [None]), scenario.states


def solve_megabytes(wildcards):
    """Room for the band, and for the solutions that a search keeps."""
    unknowns, states = unknowns_and_states(wildcards)
    return 1000 + unknowns * 8 * (8 * states + 200) // 10**6


def solve_minutes(wildcards):
    unknowns, states = unknowns_and_states(wildcards)
    return 10 + unknowns * states // 10**6


# Transitions and cycles


def final_values_if_to_be_found(wildcards):
    first, final = PROJECT.transitions[wildcards.transition].ends
    return found_values_of(final) if final != first else []


def transition_settings(wildcards):
    section = PROJECT.transitions[wildcards.transition]
    settings = {"base": model_settings(wildcards), "transition": section.settings()}
    first, final = section.ends
    if final != first:
        settings["to"] = PROJECT.scenarios[final].settings(*MODEL_SECTIONS)
    return settings


def is_simulated(transition):
    return bool(PROJECT.scenarios[PROJECT.transitions[transition].scenario].monte_carlo)


def path_simulation_settings(wildcards):
    base = scenario_named(wildcards).settings(*MODEL_SECTIONS, "monte_carlo")
    return transition_settings(wildcards) | {"base": base, "seed": PROJECT.seed}


def cycle_settings(wildcards):
    return {"base": model_settings(wildcards), "cycle": PROJECT.cycles[wildcards.cycle].settings()}


# Sweeps


def swept_scenario(name):
    return PROJECT.scenarios[PROJECT.sweeps[name].scenario]


SWEEP_BATCHES = {name: one.batches(swept_scenario(name)) for name, one in PROJECT.sweeps.items()}


def sweep_settings(wildcards):
    sweep = PROJECT.sweeps[wildcards.sweep]
    base = calibration_settings if sweep.recalibrate else model_settings
    return {"base": base(wildcards), "sweep": sweep.settings()}


def batch_settings(wildcards):
    batches, number = SWEEP_BATCHES[wildcards.sweep], int(wildcards.batch)
    batch = {"batch": f"{number} of {len(batches)}", "points": list(batches[number - 1])}
    implied = {"implied": swept_scenario(wildcards.sweep).implied_keys()}
    return sweep_settings(wildcards) | batch | implied


def batch_files(wildcards):
    count = len(SWEEP_BATCHES[wildcards.sweep])
    return [f".simpol/batches/{wildcards.sweep}/{k}.json" for k in range(1, count + 1)]


# The report


def scenario_artifacts(name, stages=None):
    if stages is None:
        scenario = PROJECT.scenarios[name]
        stages = [stage for stage in SCENARIO_STAGES if stage not in scenario.skipped_checks]
        if scenario.has_unknowns:
            stages.insert(0, "equilibrium")
        if scenario.calibrate:
            stages.insert(0, "calibration")
    return [f"results/scenarios/{name}/{stage}.nc" for stage in stages]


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
    return files


def section_inputs(wildcards):
    match wildcards.section.split("-", 1):
        case ["overview"]:
            compared = ["fpk", "accuracy"]
            return [path for one in PROJECT.scenarios for path in scenario_artifacts(one, compared)]
        case ["paper"]:
            studies = ["results/merton.nc", "results/ablation.nc"]
            return scenario_artifacts(PROJECT.paper.scenario) + studies
        case ["merton"]:
            return ["results/merton.nc"]
        case ["scenario", name]:
            return scenario_artifacts(name)
        case ["transition", name]:
            return transition_artifacts(name)
        case ["cycle", name]:
            steady = scenario_artifacts(PROJECT.cycles[name].scenario, ["accuracy"])
            return [f"results/cycles/{name}.nc", *steady]
        case ["sweep", name]:
            return [f"results/sweeps/{name}.nc"]


def titles_of(names):
    return [PROJECT.scenarios[name].title or name for name in names]


def table_inputs(wildcards):
    table = PROJECT.tables[wildcards.table]
    if table.sweep:
        return [f"results/sweeps/{table.sweep}.nc"]
    wanted = ("accuracy.nc", "calibration.nc")
    files = (path for name in table.scenarios_read for path in scenario_artifacts(name))
    return [path for path in files if path.endswith(wanted)]


def table_settings(wildcards):
    table = PROJECT.tables[wildcards.table]
    return {"table": table.model_dump(mode="json"), "titles": titles_of(table.scenarios_read)}


def section_parameters(wildcards):
    match wildcards.section.split("-", 1):
        case ["overview"]:
            names = in_reading_order(PROJECT.scenarios)
            return {"names": names, "titles": titles_of(names)}
        case ["scenario", name]:
            return {"name": name, "title": PROJECT.scenarios[name].title or ""}
        case ["paper"]:
            return {"name": PROJECT.paper.scenario}
        case ["transition", name]:
            first, final = titles_of(PROJECT.transitions[name].ends)
            return {"name": name, "first": first, "final": final}
        case ["cycle", name]:
            scenario = PROJECT.cycles[name].scenario
            return {"name": name, "scenario": scenario, "title": titles_of([scenario])[0]}
        case [_, name]:
            return {"name": name}
    return {}


def section_source(wildcards):
    kind = wildcards.section.split("-", 1)[0]
    return f"workflow/notebooks/{kind}.ipynb"


EXECUTED_SECTIONS = [f"reports/notebooks/{section}.ipynb" for section in report_sections()]
SHOWN_TABLES = [f".simpol/tables/{name}.json" for name in PROJECT.tables]
EXECUTED_NOTEBOOKS = {path: f"reports/notebooks/own/{path}" for path in PROJECT.notebooks}


def earlier_notebooks(wildcards):
    position = list(EXECUTED_NOTEBOOKS).index(wildcards.notebook)
    return list(EXECUTED_NOTEBOOKS.values())[:position]
