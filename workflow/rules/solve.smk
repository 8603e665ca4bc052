rule inherit:
    """The values that a scenario takes from the results of those it extends."""
    input:
        sources_of_inheritance,
    output:
        ".simpol/inherited/{scenario}.json",
    params:
        settings=inheritance_settings,
        code=code_of("simpol/stages/inherit.py"),
    log:
        ".simpol/logs/scenarios/{scenario}/inherit.log",
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/stage.py"


rule calibration:
    """The parameters at which the statistics meet their targets."""
    input:
        found=inherited_if_any,
    output:
        "results/scenarios/{scenario}/calibration.nc",
        ".simpol/calibrated/{scenario}.json",
    params:
        settings=calibration_settings,
        code=code_of("simpol/stages/calibration.py"),
    wildcard_constraints:
        scenario=scenarios_where(lambda one: one.calibrate),
    log:
        ".simpol/logs/scenarios/{scenario}/calibration.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=lambda wildcards: 10 * solve_minutes(wildcards),
    script:
        "../scripts/stage.py"


rule grid_points:
    """The number of points that grid.tolerance asks for."""
    input:
        found=values_if_to_be_found,
    output:
        ".simpol/points/{scenario}.txt",
    params:
        settings=solver_settings,
        code=code_of("simpol/stages/grid_points.py"),
    log:
        ".simpol/logs/scenarios/{scenario}/grid_points.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"


rule equilibrium:
    """The prices that clear the market and balance the budget, and the policy at them."""
    input:
        points=points_if_to_be_found,
        found=values_if_to_be_found,
    output:
        "results/scenarios/{with_market}/equilibrium.nc",
    params:
        settings=solver_settings,
        code=code_of("simpol/stages/equilibrium.py"),
    log:
        ".simpol/logs/scenarios/{with_market}/equilibrium.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"


rule hjb:
    """The value function and policy, by Howard's iteration."""
    input:
        equilibrium=equilibrium_if_any,
        points=points_if_to_be_found,
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/hjb.nc",
    params:
        settings=solver_settings,
        code=code_of("simpol/stages/hjb.py"),
    wildcard_constraints:
        scenario=BY_STAGES,
    log:
        ".simpol/logs/scenarios/{scenario}/hjb.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"


rule policy:
    """The policy after smoothing and the slope band."""
    input:
        hjb="results/scenarios/{scenario}/hjb.nc",
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/policy.nc",
    params:
        settings=model_settings,
        code=code_of("simpol/stages/policy.py"),
    wildcard_constraints:
        scenario=BY_STAGES,
    log:
        ".simpol/logs/scenarios/{scenario}/policy.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"


rule fpk:
    """The stationary distribution, its statistics, and the path towards it."""
    input:
        policy="results/scenarios/{scenario}/policy.nc",
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/fpk.nc",
    params:
        settings=model_settings,
        code=code_of("simpol/stages/fpk.py"),
    wildcard_constraints:
        scenario=BY_STAGES,
    log:
        ".simpol/logs/scenarios/{scenario}/fpk.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"


rule steady_state:
    """The prices, value, policy and distribution of a life cycle, or of two assets."""
    input:
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/equilibrium.nc",
        "results/scenarios/{scenario}/hjb.nc",
        "results/scenarios/{scenario}/policy.nc",
        "results/scenarios/{scenario}/fpk.nc",
    params:
        settings=model_settings,
        code=code_of("simpol/stages/steady_state.py"),
    wildcard_constraints:
        scenario=scenarios_where(lambda one: one.has_own_method),
    log:
        ".simpol/logs/scenarios/{scenario}/steady_state.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"
