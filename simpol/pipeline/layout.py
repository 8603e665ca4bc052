"""Where things are. Paths in a project are relative to the folder that the workflow runs in."""

import os
from collections.abc import Iterable
from pathlib import Path

from simpol.errors import ConfigError

PACKAGE = Path(__file__).resolve().parents[1]
# The Snakefile and all that goes with it: inside a wheel, or beside the package in a checkout.
SHIPPED = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parent

REPORT = "reports/index.html"
STATE = Path(".simpol")  # losing it costs a rerun, never a wrong result
LOG = STATE / "snakemake.log"
SCRATCH = STATE / "scratch"
PROGRESS = SCRATCH / "progress"  # lines from the jobs that take long
SET_ASIDE = STATE / "set-aside"
HOLDER = STATE / "run.json"  # who holds the lock
FAILED = "The job failed: "  # in its log, before the reason


def check_folders(files: Iterable[Path]) -> None:
    """Refuse if something stands where a folder of one of these files must be."""
    for folder in sorted({folder for file in files for folder in file.parents}):
        if folder.is_symlink() and not folder.exists():
            raise ConfigError(
                f"{folder} is a link to {folder.readlink()}, which does not exist; make or mount "
                "that folder, or remove the link"
            )
        if folder.exists() and not folder.is_dir():
            raise ConfigError(f"{folder} is a file, where the workflow needs a folder; rename it")


def is_writable() -> bool:
    """Say whether a run could keep its records here."""
    folders = (Path(), STATE, Path(".snakemake"))
    return all(os.access(folder, os.W_OK) for folder in folders if folder.exists())
