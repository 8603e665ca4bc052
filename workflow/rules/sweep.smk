rule sweep_batch:
    """One batch of a sweep's points."""
    input: schedule.inputs("sweep_batch")
    output: OUTPUTS["sweep_batch"]
    params: ticket=schedule.ticket("sweep_batch")
    threads: schedule.threads("sweep_batch")
    resources: **schedule.resources("sweep_batch")
    shell: WORKER


rule sweep:
    """A sweep's batches, gathered."""
    input: schedule.inputs("sweep")
    output: OUTPUTS["sweep"], "results/sweeps/{name}.csv"
    params: ticket=schedule.ticket("sweep")
    threads: schedule.threads("sweep")
    resources: **schedule.resources("sweep")
    shell: WORKER
