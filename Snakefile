"""From config.yaml to reports/index.html. docs/architecture.md explains how the parts fit."""

import sys

from simpol.pipeline.layout import OUTPUTS
from simpol.pipeline.schedule import Schedule

schedule = Schedule.for_snakefile(workflow)

# Every rule runs the module of its stage, under simpol/stages. Users' names never enter the command.
WORKER = "{sys.executable:q} -P -m simpol.pipeline.worker {params.ticket:q} {threads}"


wildcard_constraints:
    name="[^/]+",


onstart:
    schedule.start(workflow.local_exec)


rule all:
    localrule: True
    input:
        OUTPUTS["report"],


include: "workflow/rules/solve.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/report.smk"
