"""Write the replication package."""

import sys

from simpol.archive.build import run_rule

sys.exit(run_rule(snakemake))  # noqa: F821 (Snakemake defines it)
