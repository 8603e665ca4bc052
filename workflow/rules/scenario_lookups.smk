"""The inputs and settings of a scenario's jobs. An empty list stands for an input not needed."""

from simpol.config.scenario import MODEL_SECTIONS
from simpol.pipeline.job import EXPERIMENTS


def subject_named(wildcards):
    """Return what the job's scenario, transition, cycle, optimum, sweep or estimate solves."""
    for kind in EXPERIMENTS:
        if name := wildcards.get(kind):
            return PROJECT.subject(kind, name)
    return PROJECT.subject("scenario", wildcards.get("scenario") or wildcards.with_market)


def name_of_scenario(wildcards):
    return subject_named(wildcards).first


def scenario_named(wildcards):
    return PROJECT.scenarios[name_of_scenario(wildcards)]


def artifact_that_finds(source, key):
    stage = PROJECT.stage_that_finds(source, key)
    return f"results/{source}.nc" if stage == "optimum" else f"results/scenarios/{source}/{stage}.nc"


def sources_of_inheritance(wildcards):
    pending = PROJECT.pending.get(wildcards.scenario, {})
    return [artifact_that_finds(source, key) for key, source in pending.items()]


def inheritance_settings(wildcards):
    keys = list(PROJECT.pending.get(wildcards.scenario, ()))
    return {"keys": keys, "scenario": calibration_settings(wildcards)}


def inherited_if_any(wildcards):
    return inherited_values_of(wildcards.scenario)


def inherited_values_of(name):
    return f".simpol/inherited/{name}.json" if name in PROJECT.pending else []


def found_values_of(name):
    """Return the file of the values that a scenario calibrates, or inherits from results."""
    if PROJECT.scenarios[name].calibrate:
        return f".simpol/calibrated/{name}.json"
    return inherited_values_of(name)


def values_if_to_be_found(wildcards):
    if estimate := subject_named(wildcards).estimate:  # it hands on the scenario's values too
        return f".simpol/estimated/{estimate}.json"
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


def accuracy_settings(wildcards):
    """The schemes are compared for the paper's scenario alone, since that takes many solves."""
    is_the_papers = bool(PROJECT.paper) and PROJECT.paper.scenario == wildcards.scenario
    return model_settings(wildcards) | {"compares_schemes": is_the_papers}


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
