"""The inputs and settings of transitions, cycles and sweeps."""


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


def path_simulation_settings(wildcards):
    base = scenario_named(wildcards).settings(*MODEL_SECTIONS, "monte_carlo")
    return transition_settings(wildcards) | {"base": base, "seed": PROJECT.seed}


def cycle_settings(wildcards):
    return {"base": model_settings(wildcards), "cycle": PROJECT.cycles[wildcards.cycle].settings()}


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
