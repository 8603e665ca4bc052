"""A second reading of the config, beside the one that the run makes."""

import warnings
from pathlib import Path

from simpol.config.named_files import DoubtfulFile
from simpol.config.project import Project
from simpol.load import load_project


def load_quietly(config: Path, folder: Path | None = None, may_leave: bool = True) -> Project:
    """Return the project, with no warning of a doubtful data file: the run itself gives that."""
    with warnings.catch_warnings(action="ignore", category=DoubtfulFile):
        return load_project(config, folder, may_leave)
