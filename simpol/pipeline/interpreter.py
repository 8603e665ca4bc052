"""Have jobs run this Python and this copy of the package, and leave any other Python alone."""

import os
import shlex
import subprocess
import sys
from functools import cache
from pathlib import Path

from simpol.pipeline.layout import PACKAGE

WHERE_IS_SIMPOL = (
    "import importlib.util, os, sys\n"
    "sys.stdout.buffer.write(os.fsencode(importlib.util.find_spec('simpol').origin))"
)


def use_this_python() -> None:
    """Change this process's environment, which its jobs inherit."""
    python = Path(sys.executable)
    os.environ.update(path_to_package())
    os.environ["PATH"] = _first_on("PATH", python.parent)
    if python.is_absolute() and shlex.quote(str(python)) != str(python):
        sys.executable = python.name  # Snakemake puts it into commands without quotes


def path_to_package() -> dict[str, str]:
    """Return the variable that leads a new Python to this copy of the package, if it needs one.

    An installed copy needs none. Its folder also holds all of our libraries, which a user's rule
    that calls another environment's Python must not find.
    """
    if _is_found_by(sys.executable, os.environ.get("PYTHONPATH", "")):
        return {}
    return {"PYTHONPATH": _first_on("PYTHONPATH", PACKAGE.parent)}


@cache
def _is_found_by(python: str, _search_path: str) -> bool:
    """Ask a new Python, since this one may have found the package in its working folder."""
    answer = subprocess.run([python, "-P", "-c", WHERE_IS_SIMPOL], capture_output=True)
    return not answer.returncode and Path(os.fsdecode(answer.stdout)).resolve().parent == PACKAGE


def _first_on(variable: str, folder: Path) -> str:
    others = filter(None, os.environ.get(variable, "").split(os.pathsep))
    return os.pathsep.join(dict.fromkeys([str(folder), *others]))
