"""Run the stage that the rule names first under ``params.code``."""

import sys

from simpol.pipeline.worker import run_rule

sys.exit(run_rule(snakemake))  # noqa: F821 (Snakemake defines it)
