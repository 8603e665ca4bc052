"""The data files behind an archive, each with the source that the config gives for it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from simpol.archive.own_files import OwnFiles
from simpol.config.data_files import archived_name
from simpol.config.project import Project, Source
from simpol.errors import ConfigError, first_few


@dataclass(frozen=True)
class DataFile:
    """A file that the archive's README lists as data."""

    name: str  # in the archive, or as the config has it if it is no part of the project
    path: Path | None  # None where only its name is known
    key: str  # its entry under archive.sources, if it has one
    source: Source | None
    is_provided: bool

    @property
    def is_withheld(self) -> bool:
        return self.source is not None and self.source.withhold


def data_files(
    project: Project, own: OwnFiles, members: Mapping[str, Path | bytes], config_folder: Path
) -> list[DataFile]:
    """Return every file that was read as data, and every other one that has a source."""
    sources = project.archive.sources
    paths = {key: _located(key, config_folder) for key in sources}
    on_disk = {name: path for name, path in members.items() if isinstance(path, Path)}
    files = []
    for name, path in sorted((own.included | on_disk).items()):
        key = _nearest_entry(path, paths)
        is_data = name in project.data_files or (name in own.used and path.suffix != ".py")
        if key:
            files.append(DataFile(name, path, key, sources[key], not sources[key].withhold))
        elif is_data:
            files.append(DataFile(name, path, "", None, is_provided=True))

    unused = [key for key in sources if key not in {file.key for file in files}]
    files += [DataFile(key, paths[key], key, sources[key], is_provided=False) for key in unused]
    cited = {paths[key].name for key in unused}
    uncited = [name for name in own.outside if Path(name).name not in cited]
    return files + [DataFile(name, None, "", None, is_provided=False) for name in uncited]


def _located(key: str, config_folder: Path) -> Path:
    """A name that finds no file is refused, or a slip of the pen would publish a withheld one."""
    written = Path(key.replace("\\", "/")).expanduser()
    for path in (config_folder / archived_name(key), config_folder / written, written):
        if path.exists():
            return path
    raise ConfigError(
        f"archive.sources.{key}: there is no such file or folder; give its path as the config or "
        "your code does, or remove the entry"
    )


def _nearest_entry(path: Path, entries: dict[str, Path]) -> str:
    """Return the entry for this file, or else for its nearest folder, however each is spelt."""
    for place in (path, *path.absolute().parents, *path.resolve().parents):
        for key, entry in entries.items():
            if place.samefile(entry):
                return key
    return ""


def warnings_of_sources(files: list[DataFile]) -> Iterator[str]:
    """Yield a warning of the files that the README will show without a source."""
    if names := [file.name for file in files if file.source is None]:
        yield (
            f"archive.sources: no source is given for {', '.join(first_few(names, 10))}, and the "
            "README says so; give each a citation, if only to say that it is your own work"
        )
