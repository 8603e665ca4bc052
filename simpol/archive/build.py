"""Write the replication package: the same bytes for the same results, and nothing else in it."""

import hashlib
import io
import json
import os
import shutil
import zipfile
from pathlib import Path
from typing import Any

from simpol.archive import CHECKSUMS, DATA_LIST, MANIFEST, WITHHELD, metadata
from simpol.archive.loading import load_quietly
from simpol.archive.messages import warn
from simpol.archive.own_files import OwnFiles, check_private, own_files, say_what_is_left_out
from simpol.archive.pins import requirement_files
from simpol.archive.provenance import DataFile, data_files, warnings_of_sources
from simpol.archive.readme import readme
from simpol.archive.verify import size_problem
from simpol.archive.withholding import check_withholding, list_of_withheld
from simpol.config.project import Project
from simpol.errors import ConfigError, SimpolError
from simpol.pipeline.config_file import last_run
from simpol.pipeline.files import replacing
from simpol.pipeline.layout import PACKAGE, SHIPPED, STATE
from simpol.pipeline.receipts import Receipt, all_receipts, why_stale
from simpol.pipeline.sources import Sources
from simpol.pipeline.worker import logged
from simpol.stages.execution import as_text, without_outputs

TOP = "replication"
SHIPPED_FILES = (
    *("LICENSE", "Makefile", "Snakefile", "environment.yml", "pyproject.toml", "examples/*.yaml"),
    "examples/*.csv",
    *("profiles/default/config.yaml", "profiles/slurm/config.yaml"),
    *("workflow/rules/*.smk", "workflow/scripts/*.py", "workflow/notebooks/*.ipynb"),
)
Members = dict[str, Path | bytes]


def checked_output(given: Path | None) -> Path:
    """Return where the zip will go, or raise a ConfigError before any work is done."""
    output = given or Path(f"{TOP}.zip")
    if output.is_dir() or (output.exists() and output.suffix.lower() != ".zip"):
        raise ConfigError(f"--output: {output} exists and is not a zip file; choose another name")
    if zipfile.is_zipfile(output):
        with zipfile.ZipFile(output) as existing:
            if not any(name.endswith(CHECKSUMS) for name in existing.namelist()):
                raise ConfigError(
                    f"{output} exists and is not one of simpol's archives; "
                    "move it, or name another with --output"
                )
    folder = next(folder for folder in output.absolute().parents if folder.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ConfigError(f"{output} cannot be written in {folder}; name another with --output")
    return output


def run_rule(snakemake: Any) -> int:
    """Write the zip for Snakemake's rule, whose inputs are current, and return an exit status."""

    def work() -> list[str]:
        config = last_run()
        build(checked_output(None), all_receipts(), config.path, config.folder)
        return []

    return logged("archive", snakemake.log[0], work)


def build(output: Path, receipts: list[Receipt], config: Path, config_folder: Path) -> None:
    """Zip the run that these receipts describe."""
    for receipt in receipts:
        if reason := why_stale(receipt.job):
            raise SimpolError(
                f"{receipt.job.id} is not up to date ({reason}), so no archive was written"
            )
    members = _members(receipts, config, Sources(config_folder))
    sums = "".join(f"{_sha256(members[name])}  {name}\n" for name in sorted(members))
    members[CHECKSUMS] = sums.encode()
    with replacing(output) as partial:
        with zipfile.ZipFile(partial, "w") as archive:
            for name in sorted(members):
                _add(archive, f"{TOP}/{name}", members[name])
        if problem := size_problem(archive.infolist(), partial.stat().st_size):
            raise SimpolError(f"the archive {problem}; split the config into several projects")
    megabytes = output.stat().st_size / 1e6
    print(f"Archive: {output.absolute()} ({len(members)} files, {megabytes:.1f} MB)")


def _members(receipts: list[Receipt], config: Path, sources: Sources) -> Members:
    """Return the archive's files by name, once it is sure that all of them may be shared."""
    project = load_quietly(config, sources.config_folder)
    pipeline = _pipeline()
    ours = [receipt for receipt in receipts if not receipt.job.is_own]
    made = [Path(path) for receipt in ours for path in receipt.wrote]
    results: Members = {path.as_posix(): path for path in made if not path.is_relative_to(STATE)}

    own = own_files(receipts, project.rules, sources)
    for name in (*pipeline, "config.yaml"):
        own.used.pop(name, None)
    theirs: Members = {"config.yaml": config, **own.included, **project.data_files}
    theirs |= {name: _source_of(own.code[name]) for name in project.notebooks}
    for name, content in theirs.items():
        check_private(name, content)
    for name in own.outside:
        warn(f"{name} is hidden or outside the project, so it is not archived")
    archived = [*map(Path, pipeline), *own.included.values(), *project.data_files.values()]
    say_what_is_left_out(receipts, archived)

    of_the_project = results | theirs
    data = data_files(project, own, of_the_project, sources.config_folder)
    check_withholding(data, project, own, of_the_project)
    for warning in (*metadata.deposit_warnings(project), *warnings_of_sources(data)):
        warn(warning)

    descriptions = _descriptions(project, receipts, own, data)
    _check_names(theirs, pipeline, reserved={*descriptions, CHECKSUMS})
    withheld = {file.name for file in data if file.is_withheld}
    shared = {name: content for name, content in of_the_project.items() if name not in withheld}
    return shared | pipeline | {name: text.encode() for name, text in descriptions.items()}


def _check_names(theirs: Members, pipeline: Members, reserved: set[str]) -> None:
    """Refuse a file of the user's that one of ours would replace, unless the two are the same."""
    for name, content in sorted(theirs.items()):
        differs_from_ours = name in pipeline and _sha256(content) != _sha256(pipeline[name])
        if name in reserved or differs_from_ours:
            raise SimpolError(f"your {name} has a name that the archive needs; rename it")


def _pipeline() -> Members:
    """Return all that `make` needs in order to regenerate the results."""
    members: Members = {}
    for path in PACKAGE.rglob("*"):
        module = path.relative_to(PACKAGE.parent)
        hidden = any(part.startswith((".", "_project")) for part in module.parts)
        if path.suffix in (".py", ".html", ".typed") and not hidden:
            members[module.as_posix()] = path.read_bytes()
    for path in (path for pattern in SHIPPED_FILES for path in SHIPPED.glob(pattern)):
        content = _source_of(path) if path.suffix == ".ipynb" else path.read_bytes()
        members[path.relative_to(SHIPPED).as_posix()] = content
    return members


def _descriptions(
    project: Project, receipts: list[Receipt], own: OwnFiles, data: list[DataFile]
) -> dict[str, str]:
    """Return the text of each file that is written for the archive alone."""
    modules = [path for path in own.used.values() if path.suffix == ".py"]
    texts = {
        "README.md": readme(project, receipts, own, data),
        ".zenodo.json": metadata.zenodo(project),
        "CITATION.cff": metadata.citation(project),
        **requirement_files([*own.code.values(), *modules]),
    }
    if project.data_files:
        texts[DATA_LIST] = "".join(f"{name}\n" for name in sorted(project.data_files))
    if withheld := list_of_withheld(data, own):
        texts[WITHHELD] = withheld
    if own.included:
        listed = {"made": sorted(own.made), "used": sorted(own.used)}
        texts[MANIFEST] = json.dumps(listed, indent=1) + "\n"
    return texts


def _source_of(notebook: Path) -> bytes:
    return as_text(without_outputs(notebook)).encode()


def _open(content: Path | bytes) -> io.BufferedReader | io.BytesIO:
    return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)


def _sha256(content: Path | bytes) -> str:
    with _open(content) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _add(archive: zipfile.ZipFile, name: str, content: Path | bytes) -> None:
    info = zipfile.ZipInfo(name)  # dated 1980, the earliest that the format has
    with _open(content) as source:
        is_program = source.read(2) == b"#!"  # a rule may run it by its name
        info.file_size = source.seek(0, os.SEEK_END)
        source.seek(0)
        info.compress_type = zipfile.ZIP_DEFLATED
        info.create_system = 3  # Unix, whatever this machine is
        info.external_attr = (0o100755 if is_program else 0o100644) << 16
        with archive.open(info, "w") as target:
            shutil.copyfileobj(source, target)
