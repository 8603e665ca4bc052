"""Imports point one way, and the workflow's own reading of them is right."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from simpol.pipeline.sources import Sources, imported
from tests.projects import ROOT

LAYERS = [
    *("errors", "config", "numerics", "model", "solvers", "diagnostics", "dynamics", "studies"),
    *(
        "artifacts",
        "report",
        "paper",
        "load",
        "pipeline",
        "stages",
        "archive",
        "api",
        "cli",
        "__main__",
    ),
]
PACKAGE = ROOT / "simpol"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_one_way():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for package, *rest in (name.split(".") for name in imports(path)):
            if package == "simpol" and rest != ["__version__"]:
                assert LAYERS.index(rest[0]) <= LAYERS.index(layer), path
                assert rest[0] != "stages" or rest[1] in ("exchange", "execution"), path
            if layer in ("numerics", "model", "solvers", "diagnostics", "dynamics", "studies"):
                assert package not in ("snakemake", "netCDF4", "matplotlib"), path


def test_solvers_are_never_handed_a_scenario_and_the_hjb_sees_only_arrays():
    for path in PACKAGE.glob("solvers/*.py"):
        assert "simpol.config.scenario.Scenario" not in set(imports(path)), path
    behind_the_hjb = Sources().closure([PACKAGE / "solvers/hjb.py"])
    assert not {PACKAGE / "model/household.py", PACKAGE / "model/market.py"} & set(behind_the_hjb)
    assert PACKAGE / "model/problem.py" in behind_the_hjb


def test_snakemake_is_imported_by_the_hooks_alone():
    users = {
        path.parent
        for path in PACKAGE.rglob("*.py")
        if any(name.split(".")[0] == "snakemake" for name in imports(path))
    }
    assert users == {PACKAGE / "pipeline/hooks"}


@pytest.mark.parametrize("stage", ["accuracy", "sweep", "sweep_batch", "report"])
def test_a_stage_loads_only_what_its_fingerprint_covers(stage):
    code = (
        f"import sys, simpol.stages.{stage}, simpol.config.keys\n"  # as reading its settings does
    )
    code += "for module in [*sys.modules.values()]: print(vars(module).get('__file__'))"
    loaded = set(
        map(Path, subprocess.check_output([sys.executable, "-c", code], text=True).splitlines())
    )
    code = Sources().code_of(f"simpol/stages/{stage}.py")
    covered = {ROOT / name for name in code if name.endswith(".py")}
    assert {path for path in loaded if path.is_relative_to(PACKAGE)} == covered
    packages = {path.parent.name for path in loaded}
    assert ("numba" in packages) == (stage in ("accuracy", "sweep_batch"))
    assert ("xarray" in packages) == (stage != "sweep_batch")


def test_numpy_is_not_loaded_before_a_job_has_limited_its_threads():
    code = (
        "import sys, simpol.cli, simpol.pipeline.run, simpol.pipeline.worker; print(*sys.modules)"
    )
    assert "numpy" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_every_form_of_import_is_read(tmp_path):
    (tmp_path / "start.py").write_text(
        "import a, b.c as x  # d\nif x: import e; import \\\n f\n"
        "def later():\n    from g import (  # why (not)\n        h,\n    )\n"
    )
    assert list(map(".".join, imported(tmp_path / "start.py"))) == ["a", "b.c", "e", "f", "g.h"]
