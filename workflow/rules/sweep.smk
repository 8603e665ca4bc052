rule sweep_batch:
    """One batch of a sweep's points."""
    input:
        found=values_if_to_be_found,
        found_for_to=final_values_if_to_be_found,
        found_between=values_found_between,
    output:
        ".simpol/batches/{sweep}/{batch}.json",
    params:
        settings=batch_settings,
        code=code_of("simpol/stages/sweep_batch.py"),
    log:
        ".simpol/logs/batches/{sweep}/{batch}.log",
    resources:
        mem_mb=subject_megabytes,
        runtime=subject_minutes,
    script:
        "../scripts/stage.py"


rule sweep:
    """A sweep's batches, gathered."""
    input:
        batches=batch_files,
        found=values_if_to_be_found,
        found_for_to=final_values_if_to_be_found,
        found_between=values_found_between,
    output:
        "results/sweeps/{sweep}.nc",
        "results/sweeps/{sweep}.csv",
    params:
        settings=sweep_settings,
        code=code_of("simpol/stages/sweep.py"),
    log:
        ".simpol/logs/sweeps/{sweep}.log",
    resources:
        mem_mb=lambda wildcards: 1500 + PROJECT.sweeps[wildcards.sweep].size // 400,
        runtime=20,
    script:
        "../scripts/stage.py"


rule optimum:
    """The values of some keys at which one number is best."""
    input:
        found=values_if_to_be_found,
        found_for_to=final_values_if_to_be_found,
        found_between=values_found_between,
    output:
        "results/optima/{optimum}.nc",
    params:
        settings=optimum_settings,
        code=code_of("simpol/stages/optimum.py"),
    log:
        ".simpol/logs/optima/{optimum}.log",
    resources:
        mem_mb=subject_megabytes,
        runtime=subject_minutes,
    script:
        "../scripts/stage.py"
