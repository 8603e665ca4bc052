"""The inputs and settings of transitions, cycles, estimates, optima and sweeps."""


def final_values_if_to_be_found(wildcards):
    subject = subject_named(wildcards)
    return found_values_of(subject.final) if subject.heirs else []


def values_found_between(wildcards):
    """Return those of the scenarios through which the final one extends the first."""
    files = (found_values_of(heir.name) for heir in subject_named(wildcards).heirs[:-1])
    return [path for path in files if path]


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


def estimate_settings(wildcards):
    """They hold the sample, so that only a change in the numbers that it uses reruns it."""
    section, sample = PROJECT.estimates[wildcards.estimate], PROJECT.samples[wildcards.estimate]
    base = model_settings(wildcards)
    return {"base": base, "estimate": section.settings(), "sample": sample.as_plain()}


def optimum_settings(wildcards):
    return subject_named(wildcards).settings(PROJECT.scenarios, recalibrate=False)


def batches_of(name):
    subject = PROJECT.subject("sweep", name)
    return PROJECT.sweeps[name].batches(subject, PROJECT.scenarios[subject.first])


SWEEP_BATCHES = {name: batches_of(name) for name in PROJECT.sweeps}


def sweep_settings(wildcards):
    sweep = PROJECT.sweeps[wildcards.sweep]
    subject = subject_named(wildcards).settings(PROJECT.scenarios, sweep.recalibrate)
    return subject | {"sweep": sweep.settings()}


def batch_settings(wildcards):
    batches, number = SWEEP_BATCHES[wildcards.sweep], int(wildcards.batch)
    batch = {"batch": f"{number} of {len(batches)}", "points": list(batches[number - 1])}
    return sweep_settings(wildcards) | batch


def batch_files(wildcards):
    count = len(SWEEP_BATCHES[wildcards.sweep])
    return [f".simpol/batches/{wildcards.sweep}/{k}.json" for k in range(1, count + 1)]
