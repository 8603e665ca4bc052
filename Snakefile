"""From config.yaml to reports/index.html. docs/architecture.md explains how the parts fit."""

from simpol.pipeline.hooks.snakefile import Hooks

HOOKS = Hooks(workflow)  # reads the config, and gives Snakemake the receipts of finished jobs
PROJECT = HOOKS.project


include: "workflow/rules/common.smk"
include: "workflow/rules/scenario_lookups.smk"
include: "workflow/rules/resource_lookups.smk"
include: "workflow/rules/study_lookups.smk"
include: "workflow/rules/report_lookups.smk"


rule all:
    localrule: True
    input:
        "reports/index.html",
        HOOKS.own_targets,
        HOOKS.exhibits,


include: "workflow/rules/solve.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/dynamics.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/report.smk"


HOOKS.include_own_rules()
