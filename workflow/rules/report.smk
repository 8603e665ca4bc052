rule notebook:
    """One section of the report, with its figures and tables."""
    input: schedule.inputs("notebook")
    output: OUTPUTS["notebook"]
    params: ticket=schedule.ticket("notebook")
    threads: schedule.threads("notebook")
    resources: **schedule.resources("notebook")
    shell: WORKER


rule own_notebook:
    """One of the user's notebooks."""
    input: schedule.inputs("own_notebook")
    output: OUTPUTS["own_notebook"]
    params: ticket=schedule.ticket("own_notebook")
    threads: schedule.threads("own_notebook")
    resources: **schedule.resources("own_notebook")
    shell: WORKER


rule report:
    """The page that joins the sections."""
    input: schedule.inputs("report")
    output: OUTPUTS["report"]
    params: ticket=schedule.ticket("report")
    threads: schedule.threads("report")
    resources: **schedule.resources("report")
    shell: WORKER


rule archive:
    """The replication package, replication.zip. It is written afresh each time it is asked for."""
    localrule: True
    input: OUTPUTS["report"]
    threads: 1
    resources: mem_mb=1000, runtime=20
    shell: "{sys.executable:q} -P -m simpol.archive.build"
