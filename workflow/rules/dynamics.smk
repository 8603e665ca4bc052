rule transition:
    """The path from one steady state to another, and who gains from it."""
    input:
        found=values_if_to_be_found,
        found_for_to=final_values_if_to_be_found,
    output:
        "results/transitions/{transition}.nc",
        "results/transitions/{transition}.csv",
    params:
        settings=transition_settings,
        code=code_of("simpol/stages/transition.py"),
    log:
        ".simpol/logs/transitions/{transition}/path.log",
    resources:
        mem_mb=lambda wildcards: 2500 + solve_megabytes(wildcards),
        runtime=lambda wildcards: 6 * solve_minutes(wildcards),
    script:
        "../scripts/stage.py"


rule path_simulation:
    """The path against a simulation."""
    input:
        path="results/transitions/{transition}.nc",
        found=values_if_to_be_found,
        found_for_to=final_values_if_to_be_found,
    output:
        "results/transitions/{transition}/monte_carlo.nc",
    params:
        settings=path_simulation_settings,
        code=code_of("simpol/stages/path_simulation.py"),
    wildcard_constraints:
        transition=any_of(filter(is_simulated, PROJECT.transitions)),
    log:
        ".simpol/logs/transitions/{transition}/monte_carlo.log",
    threads: simulation_threads
    resources:
        mem_mb=lambda wildcards: 3500 + simulated_agents(wildcards) // 4000,
        runtime=lambda wildcards: 60 + simulated_agents(wildcards) // 500_000,
    script:
        "../scripts/stage.py"


rule cycle:
    """The responses to aggregate shocks, and the moments that they imply."""
    input:
        found=values_if_to_be_found,
    output:
        "results/cycles/{cycle}.nc",
        "results/cycles/{cycle}.csv",
    params:
        settings=cycle_settings,
        code=code_of("simpol/stages/cycle.py"),
    log:
        ".simpol/logs/cycles/{cycle}.log",
    resources:
        mem_mb=lambda wildcards: 1000 + solve_megabytes(wildcards),
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"


rule estimate:
    """The shocks and parameters under which some time series are likeliest."""
    input:
        found=values_if_to_be_found,
    output:
        "results/estimates/{estimate}.nc",
        "results/estimates/{estimate}.csv",
        ".simpol/estimated/{estimate}.json",
    params:
        settings=estimate_settings,
        code=code_of("simpol/stages/estimate.py"),
    log:
        ".simpol/logs/estimates/{estimate}.log",
    resources:
        mem_mb=lambda wildcards: 3000 + solve_megabytes(wildcards),
        runtime=estimate_minutes,
    script:
        "../scripts/stage.py"
