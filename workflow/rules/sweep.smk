rule sweep_batch:
    """One batch of a sweep's points."""
    input:
        found=values_if_to_be_found,
    output:
        ".simpol/batches/{sweep}/{batch}.json",
    params:
        settings=batch_settings,
        code=code_of("simpol/stages/sweep_batch.py"),
    log:
        ".simpol/logs/batches/{sweep}/{batch}.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=60,
    script:
        "../scripts/stage.py"


rule sweep:
    """A sweep's batches, gathered."""
    input:
        batches=batch_files,
        found=values_if_to_be_found,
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
