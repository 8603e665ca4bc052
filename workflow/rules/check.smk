rule monte_carlo:
    """The distribution against a simulation."""
    input:
        policy="results/scenarios/{scenario}/policy.nc",
        fpk="results/scenarios/{scenario}/fpk.nc",
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/monte_carlo.nc",
    params:
        settings=simulation_settings("monte_carlo"),
        code=code_of("simpol/stages/monte_carlo.py"),
    wildcard_constraints:
        scenario=scenarios_where(lambda one: one.monte_carlo and not one.has_own_method),
    log:
        ".simpol/logs/scenarios/{scenario}/monte_carlo.log",
    threads: simulation_threads
    resources:
        mem_mb=lambda wildcards: solve_megabytes(wildcards) + simulated_agents(wildcards) // 20_000,
        runtime=lambda wildcards: 20 + simulated_agents(wildcards) // 1_000_000,
    script:
        "../scripts/stage.py"


rule life_simulation:
    """A life cycle against agents who are followed through their lives."""
    input:
        equilibrium="results/scenarios/{scenario}/equilibrium.nc",
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/monte_carlo.nc",
    params:
        settings=simulation_settings("monte_carlo"),
        code=code_of("simpol/stages/life_simulation.py"),
    wildcard_constraints:
        scenario=scenarios_where(lambda one: one.monte_carlo and one.life_cycle),
    log:
        ".simpol/logs/scenarios/{scenario}/life_simulation.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=lambda wildcards: 20 + simulated_agents(wildcards) // 500_000,
    script:
        "../scripts/stage.py"


rule portfolio_simulation:
    """Two assets against agents who are followed in both."""
    input:
        policy="results/scenarios/{scenario}/policy.nc",
        fpk="results/scenarios/{scenario}/fpk.nc",
        accuracy="results/scenarios/{scenario}/accuracy.nc",
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/monte_carlo.nc",
    params:
        settings=simulation_settings("monte_carlo"),
        code=code_of("simpol/stages/portfolio_simulation.py"),
    wildcard_constraints:
        scenario=scenarios_where(lambda one: one.monte_carlo and one.illiquid),
    log:
        ".simpol/logs/scenarios/{scenario}/portfolio_simulation.log",
    resources:
        mem_mb=2000,
        runtime=lambda wildcards: 20 + simulated_agents(wildcards) // 200_000,
    script:
        "../scripts/stage.py"


rule w2:
    """Contraction in the Wasserstein-2 metric."""
    input:
        policy="results/scenarios/{scenario}/policy.nc",
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/w2.nc",
    params:
        settings=simulation_settings("w2"),
        code=code_of("simpol/stages/w2.py"),
    wildcard_constraints:
        scenario=scenarios_where(lambda one: "w2" not in one.checks_not_made),
    log:
        ".simpol/logs/scenarios/{scenario}/w2.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=120,
    script:
        "../scripts/stage.py"


rule accuracy:
    """Each statistic's extrapolated value and error."""
    input:
        policy="results/scenarios/{scenario}/policy.nc",
        fpk="results/scenarios/{scenario}/fpk.nc",
        found=values_if_to_be_found,
    output:
        "results/scenarios/{scenario}/accuracy.nc",
    params:
        settings=accuracy_settings,
        code=code_of("simpol/stages/accuracy.py"),
    log:
        ".simpol/logs/scenarios/{scenario}/accuracy.log",
    resources:
        mem_mb=solve_megabytes,
        runtime=solve_minutes,
    script:
        "../scripts/stage.py"
