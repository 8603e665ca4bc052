"""Write the replication package: the same bytes for the same results, and nothing else in it."""

import hashlib
import io
import os
import shutil
import sys
import zipfile
from pathlib import Path

from simpol.archive import metadata
from simpol.archive.readme import readme
from simpol.archive.verify import CHECKSUMS, size_problem
from simpol.config.load import load_project
from simpol.errors import ConfigError, SimpolError
from simpol.pipeline import ledger
from simpol.pipeline.files import replacing
from simpol.pipeline.layout import CONFIG_AS_RUN, PACKAGE, SHIPPED, STATE
from simpol.pipeline.notebooks import as_text, without_outputs
from simpol.pipeline.schedule import Schedule

TOP = "replication"
SHIPPED_FILES = (
    *("LICENSE", "Makefile", "Snakefile", "environment.yml", "pyproject.toml"),
    *("examples/*.yaml", "profiles/default/config.yaml", "workflow/*/*.smk", "workflow/*/*.ipynb"),
    "profiles/slurm/config.yaml",
)
Members = dict[str, Path | bytes]


def checked_output(given: Path | None) -> Path:
    output = given or Path(f"{TOP}.zip")
    if output.is_dir() or (output.exists() and output.suffix.lower() != ".zip"):
        raise ConfigError(f"--output: {output} exists and is not a zip file; choose another name")
    return output


def build(schedule: Schedule, output: Path) -> None:
    if stale := ledger.outdated(schedule.jobs):
        name, reason = next(iter(stale.items()))
        raise SimpolError(f"{name} is not up to date ({reason}), so no archive was written")
    members = _members(schedule)
    sums = "".join(f"{_sha256(members[name])}  {name}\n" for name in sorted(members))
    members[CHECKSUMS] = sums.encode()
    with replacing(output) as partial:
        with zipfile.ZipFile(partial, "w") as archive:
            for name in sorted(members):
                _add(archive, f"{TOP}/{name}", members[name])
        if problem := size_problem(archive.infolist(), partial.stat().st_size):
            raise SimpolError(f"the archive {problem}; split the config into several projects")
    print(
        f"Archive: {output.absolute()} ({len(members)} files, {output.stat().st_size / 1e6:.1f} MB)"
    )


def _members(schedule: Schedule) -> Members:
    project = load_project(CONFIG_AS_RUN)
    receipts = {
        job.id: receipt for job in schedule.jobs.values() if (receipt := ledger.receipt_of(job))
    }
    made = [Path(path) for receipt in receipts.values() for path in receipt["wrote"]]
    members: Members = {path.as_posix(): path for path in made if not path.is_relative_to(STATE)}
    for path in PACKAGE.rglob("*"):
        module = path.relative_to(PACKAGE.parent)
        hidden = any(part.startswith((".", "_project")) for part in module.parts)
        if path.suffix in (".py", ".html", ".typed") and not hidden:
            members[module.as_posix()] = path
    for path in (path for pattern in SHIPPED_FILES for path in SHIPPED.glob(pattern)):
        is_notebook = path.suffix == ".ipynb"
        members[path.relative_to(SHIPPED).as_posix()] = _source_of(path) if is_notebook else path

    own: Members = {"config.yaml": CONFIG_AS_RUN}
    packages: set[str] = set()
    for job in schedule.jobs.values():
        if job.rule == "own_notebook":
            source, receipt = Path(job.locations["notebook"]), receipts[job.id]
            used = [name for name in receipt["relied_on"] if name not in (*members, "config.yaml")]
            own |= {name: Path(name) for name in (*receipt["wrote"], *used)}
            own[job.subject] = _source_of(source)
            modules = [source, *(Path(name) for name in used if name.endswith(".py"))]
            packages |= metadata.packages_imported_by(modules)
    for name, content in own.items():
        _check_private(name, content)

    pins = metadata.pinned_versions(packages)
    generated = {
        "README.md": readme(project, schedule.jobs, receipts, pins),
        "requirements.txt": "".join(f"{name}=={version}\n" for name, version in pins.items()),
        ".zenodo.json": metadata.zenodo(project),
        "CITATION.cff": metadata.citation(project),
    }
    if beyond := sorted(packages - metadata.pinned_versions(set()).keys()):
        generated["requirements-notebooks.txt"] = "".join(f"{name}\n" for name in beyond)
    if taken := own.keys() & {*generated, CHECKSUMS}:
        raise SimpolError(f"your notebook uses {min(taken)}, a name that the archive needs")
    return members | own | {name: text.encode() for name, text in generated.items()}


def _source_of(notebook: Path) -> bytes:
    return as_text(without_outputs(notebook)).encode()


def _check_private(name: str, content: Path | bytes) -> None:
    """The user's own files go in as they are, so say if one gives something away."""
    if any(char in name for char in "\\\n\r:"):
        raise SimpolError(f"{name!r} cannot be a name in an archive; rename it")
    data = content.read_bytes() if isinstance(content, Path) else content
    token = os.environ.get("ZENODO_TOKEN", "").strip()
    if len(token) >= 8 and token.encode() in data:
        raise SimpolError(f"{name} holds your Zenodo token, so no archive was written; remove it")
    for folder in (Path.cwd(), Path.home()):
        if len(folder.parts) > 1 and os.fsencode(f"{folder}{os.sep}") in data:
            print(f"warning: {name} names {folder}; use a relative path", file=sys.stderr)
            return


def _open(content: Path | bytes) -> io.BufferedReader | io.BytesIO:
    return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)


def _sha256(content: Path | bytes) -> str:
    with _open(content) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _add(archive: zipfile.ZipFile, name: str, content: Path | bytes) -> None:
    info = zipfile.ZipInfo(name)  # dated 1980, the earliest that the format has
    info.compress_type, info.create_system, info.external_attr = (
        zipfile.ZIP_DEFLATED,
        3,
        0o100644 << 16,
    )
    info.file_size = content.stat().st_size if isinstance(content, Path) else len(content)
    with _open(content) as source, archive.open(info, "w") as target:
        shutil.copyfileobj(source, target)


if __name__ == "__main__":  # the Snakemake target
    try:
        build(Schedule.load(), checked_output(None))
    except SimpolError as error:
        sys.exit(f"error: {error}")
