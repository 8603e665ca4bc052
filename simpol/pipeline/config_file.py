"""Which config a folder runs, and the record of the one that it last ran."""

import os
from pathlib import Path
from typing import NamedTuple

from simpol.errors import ConfigError
from simpol.pipeline.files import read_json, replacing, write_json
from simpol.pipeline.layout import SHIPPED, STATE

USUAL_NAMES = ("config.yaml", "config.yml")
AS_RUN = STATE / "config.yaml"  # a copy, for jobs on a cluster and for the archive
SOURCE = STATE / "config-source.json"
PAPERS = SHIPPED / "config.yaml"


class ConfigFile(NamedTuple):
    """The file to read, and the one that the user wrote."""

    path: Path
    origin: Path  # the same, unless the path is of the copy
    note: str = ""  # why this one, where that is not plain

    @property
    def folder(self) -> Path:
        """The config's own paths start from this folder."""
        return self.origin.parent

    @property
    def announcement(self) -> str:
        """A run starts with this line."""
        return f"Config: {self.path} ({self.note})" if self.note else f"Config: {self.path}"


def find_config(given: Path | str | None) -> ConfigFile:
    """Return the config given, else a usual name, else the one last run here, else the paper's."""
    refuse_inside_outputs()
    if given is not None:
        return ConfigFile(Path(given), Path(given))
    for path in map(Path, USUAL_NAMES):
        if os.path.lexists(path):
            return ConfigFile(path, path)
    origin = last_run().origin
    if AS_RUN.exists() and origin != PAPERS:
        if origin.is_file():
            return ConfigFile(origin, origin, "the one last run in this folder")
        return ConfigFile(AS_RUN, origin, "a copy of the one last run here; --config names another")
    return ConfigFile(PAPERS, PAPERS, "the paper's, since this folder has no config.yaml")


def last_run() -> ConfigFile:
    """Return the copy of the config that last ran. Version 0.1.0 did not note its origin."""
    source = read_json(SOURCE) or {"path": USUAL_NAMES[0]}
    return ConfigFile(AS_RUN, Path(source["path"]) if source["path"] else PAPERS)


def remember(config: ConfigFile, text: bytes) -> None:
    """Note the config that is about to run, in a way that survives a move or a new install."""
    origin = config.origin.absolute()
    if origin.is_relative_to(Path.cwd()):
        origin = origin.relative_to(Path.cwd())
    with replacing(AS_RUN) as partial:
        partial.write_bytes(text)
    write_json(SOURCE, {"path": None if config.origin == PAPERS else str(origin)})


def refuse_inside_outputs() -> None:
    """A command typed in a project's results/ or reports/ must not begin a second project there."""
    if AS_RUN.exists() or any(map(os.path.lexists, USUAL_NAMES)):
        return
    here = Path.cwd()
    as_typed = Path(os.environ.get("PWD", here))  # results/ may be a link to another disk
    if as_typed.resolve() == here:
        here = as_typed
    for folder in (here, *here.parents):
        project = folder.parent
        has_run = (project / AS_RUN).exists() or (project / "results/scenarios").is_dir()
        if folder.name in ("results", "reports") and has_run:
            raise ConfigError(
                f"this folder is inside the {folder.name}/ of the project in {project}; "
                "go there, and type the command again"
            )
