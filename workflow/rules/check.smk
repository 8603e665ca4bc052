rule monte_carlo:
    """The distribution against a simulation."""
    input: schedule.inputs("monte_carlo")
    output: OUTPUTS["monte_carlo"]
    params: ticket=schedule.ticket("monte_carlo")
    threads: schedule.threads("monte_carlo")
    resources: **schedule.resources("monte_carlo")
    shell: WORKER


rule w2:
    """Contraction in the Wasserstein-2 metric."""
    input: schedule.inputs("w2")
    output: OUTPUTS["w2"]
    params: ticket=schedule.ticket("w2")
    threads: schedule.threads("w2")
    resources: **schedule.resources("w2")
    shell: WORKER


rule accuracy:
    """Each statistic's limit and error."""
    input: schedule.inputs("accuracy")
    output: OUTPUTS["accuracy"]
    params: ticket=schedule.ticket("accuracy")
    threads: schedule.threads("accuracy")
    resources: **schedule.resources("accuracy")
    shell: WORKER


rule merton:
    """The solver against the closed forms at σ = 0."""
    input: schedule.inputs("merton")
    output: OUTPUTS["merton"]
    params: ticket=schedule.ticket("merton")
    threads: schedule.threads("merton")
    resources: **schedule.resources("merton")
    shell: WORKER


rule ablation:
    """The method with each correction undone."""
    input: schedule.inputs("ablation")
    output: OUTPUTS["ablation"]
    params: ticket=schedule.ticket("ablation")
    threads: schedule.threads("ablation")
    resources: **schedule.resources("ablation")
    shell: WORKER
