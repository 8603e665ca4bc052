"""The inputs and settings of a scenario's jobs. An empty list stands for an input not needed."""

from simpol.config.scenario import MODEL_SECTIONS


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
    """Return the file of the values that a scenario calibrates, or inherits from results."""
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
