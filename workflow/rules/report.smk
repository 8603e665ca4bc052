rule notebook:
    """One section of the report. It also writes the figures and tables that it shows."""
    input:
        section_inputs,
    output:
        "reports/notebooks/{section}.ipynb",
    params:
        settings=lambda wildcards: {
            "notebook": section_source(wildcards),
            "parameters": section_parameters(wildcards),
        },
        code=lambda wildcards: code_of("simpol/stages/notebook.py", section_source(wildcards)),
    log:
        ".simpol/logs/reports/notebooks/{section}.log",
    resources:
        mem_mb=1500,
        runtime=20,
    script:
        "../scripts/stage.py"


rule config_table:
    """One of the config's tables, for a paper and for the page."""
    input:
        table_inputs,
    output:
        "reports/tables/{table}.tex",
        "reports/tables/{table}.csv",
        ".simpol/tables/{table}.json",
    params:
        settings=table_settings,
        code=code_of("simpol/stages/config_table.py"),
    log:
        ".simpol/logs/reports/tables/{table}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/stage.py"


rule config_figure:
    """One of the config's figures, for a paper and for the page."""
    input:
        figure_inputs,
    output:
        "reports/figures/{figure}.pdf",
        "reports/figures/{figure}.png",
        ".simpol/figures/{figure}.json",
    params:
        settings=figure_settings,
        code=code_of("simpol/stages/config_figure.py"),
    log:
        ".simpol/logs/reports/figures/{figure}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/stage.py"


rule own_notebook:
    """One of the user's notebooks. They write where they like, so each runs alone, and last."""
    input:
        all_artifacts(),
        EXECUTED_SECTIONS,
        SHOWN_EXHIBITS,
        HOOKS.own_targets,
        earlier_notebooks,
    output:
        "reports/notebooks/own/{notebook}",
    params:
        settings=lambda wildcards: {"notebook": wildcards.notebook},
        code=lambda wildcards: code_of(
            "simpol/stages/own_notebook.py", "simpol/api.py", wildcards.notebook
        ),
    log:
        ".simpol/logs/reports/notebooks/own/{notebook}.log",
    resources:
        mem_mb=1500,
        runtime=120,
    script:
        "../scripts/stage.py"


rule report:
    """The page that joins the sections."""
    input:
        all_artifacts(),
        EXECUTED_SECTIONS,
        SHOWN_EXHIBITS,
        EXECUTED_NOTEBOOKS.values(),
    output:
        "reports/index.html",
    params:
        settings={
            "title": PROJECT.archive.given_title,
            "sections": EXECUTED_SECTIONS,
            "exhibits": SHOWN_EXHIBITS,
            "own": EXECUTED_NOTEBOOKS,
            "skipped": {name: one.skipped_checks for name, one in PROJECT.scenarios.items()},
        },
        code=code_of("simpol/stages/report.py", "simpol/report/page.html"),
    log:
        ".simpol/logs/reports/index.log",
    resources:
        mem_mb=1500,
        runtime=20,
    script:
        "../scripts/stage.py"


rule archive:
    """The replication package, replication.zip. It is written afresh each time it is asked for."""
    localrule: True
    input:
        "reports/index.html",
        HOOKS.own_targets,
    log:
        ".simpol/logs/archive.log",
    resources:
        mem_mb=1000,
        runtime=20,
    script:
        "../scripts/archive.py"
