"""Take data out of an archive into the current folder, and recompute its results there."""

import re
import shutil
from pathlib import Path

from simpol.archive import DATA_LIST
from simpol.archive.loading import load_quietly
from simpol.archive.messages import printable
from simpol.archive.verify import Package
from simpol.config.project import Project
from simpol.errors import SimpolError
from simpol.pipeline.config_file import ConfigFile
from simpol.pipeline.job import Plan
from simpol.pipeline.lock import exclusive
from simpol.pipeline.run import run

CONFIG = Path("config.yaml")
ARCHIVED = Path("archived")  # the archive's results are kept here, apart from the recomputed ones


def version_of(package: Package) -> str:
    """Return the version of simpol whose source is in the archive. The source is only read."""
    source = package.read("simpol/__init__.py").decode(errors="replace")
    if not (match := re.search(r'^__version__ = "([\w.+!-]+)"', source, re.MULTILINE)):
        raise SimpolError("altered: simpol/__init__.py names no version")
    return match[1]


def unpack(package: Package, name: str, path: Path | None = None) -> Path:
    """Copy one file to this path, or by default to its place under ARCHIVED."""
    if name not in package.files:
        raise SimpolError(f"missing: {printable(name)}")
    path = path or ARCHIVED / name
    path.parent.mkdir(parents=True, exist_ok=True)
    with package.archive.open(package.files[name]) as source, path.open("wb") as copy:
        shutil.copyfileobj(source, copy)
    return path


def recompute(package: Package) -> tuple[Project, Plan]:
    """Make results/ from the archive's config and data files, without the depositor's rules."""
    unpack(package, CONFIG.name, CONFIG)
    if DATA_LIST in package.files:
        for name in package.read(DATA_LIST).decode(errors="replace").splitlines():
            if name.startswith((".simpol/", ".snakemake/")):
                raise SimpolError(f"altered: {DATA_LIST}")
            unpack(package, name, Path(name))
    project = load_quietly(CONFIG, may_leave=False)
    for name in project.notebooks:
        unpack(package, name, Path(name))
    with exclusive():
        plan = run(ConfigFile(CONFIG, CONFIG), ["results"], with_own_rules=False)
    assert plan
    return project, plan
