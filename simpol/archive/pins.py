"""The packages that an archive needs, at the versions that made its results."""

import sys
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from simpol.pipeline.sources import imported

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"  # the one that the pins are for


def requirement_files(programs: list[Path]) -> dict[str, str]:
    """Return the text of each file that tells `make` what simpol and these programs need."""
    theirs = _packages_imported_by(programs)
    # The versions are those installed, which may not be the lock file's.
    pins = [f"{name}=={metadata.version(name)}\n" for name in sorted(_needed_with(theirs))]
    texts = {"requirements.txt": "".join(pins), "workflow/python-version.txt": f"{PYTHON}\n"}
    if beyond_ours := theirs - _needed_with(set()):
        texts["requirements-notebooks.txt"] = "".join(f"{name}\n" for name in sorted(beyond_ours))
    return texts


def _packages_imported_by(programs: list[Path]) -> set[str]:
    providers = metadata.packages_distributions()
    modules = {name[0] for program in programs for name in imported(program)}
    packages = {package for module in modules for package in providers.get(module, ())}
    return {str(canonicalize_name(package)) for package in packages} - {"simpol"}


def _needed_with(packages: set[str]) -> set[str]:
    """Return these packages, and all that they and simpol require, however indirectly."""
    seen = {(package, "") for package in ("simpol", *packages)}  # each with one of its extras
    frontier = list(seen)
    while frontier:
        package, extra = frontier.pop()
        for needed in map(Requirement, metadata.requires(package) or ()):
            if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                name = str(canonicalize_name(needed.name))
                new = {(name, its_extra) for its_extra in ("", *needed.extras)} - seen
                seen |= new
                frontier += new
    return {package for package, _ in seen} - {"simpol"}
