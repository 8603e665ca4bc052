"""Imports point one way, and the workflow's own reading of them is right."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from simpol.config.keys import declared_keys
from simpol.households.statistics import STATISTICS
from simpol.model.budget import TERMS
from simpol.pipeline.sources import Sources, imported
from tests.projects import ROOT

COMPUTING = [
    "formulas",
    "config",
    "numerics",
    "bars",
    "model",
    "equilibrium",
    "households",
    "checks",
    "studies",
]
LAYERS = [
    *("errors", "progress", *COMPUTING, "artifacts", "report", "paper"),
    *("load", "pipeline", "stages", "archive", "api", "cli", "__main__"),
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
            if layer in COMPUTING:
                assert package not in ("snakemake", "netCDF4", "matplotlib"), path


def test_the_solvers_are_never_handed_a_scenario():
    paths = [*PACKAGE.glob("equilibrium/*.py"), *PACKAGE.glob("households/*/*.py")]
    assert len(paths) > 20
    for path in paths:
        assert "simpol.config.scenario.Scenario" not in set(imports(path)), path


def test_the_equilibrium_solvers_name_no_key_and_no_statistic():
    names = {*STATISTICS, *declared_keys(), *TERMS}
    for path in PACKAGE.glob("equilibrium/*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        assert not {node.value for node in nodes if isinstance(node, ast.Constant)} & names, path
        economics = ("simpol.model.markets", "simpol.model.government", "simpol.model.budget")
        assert not [name for name in imports(path) if name.startswith(economics)], path


def test_nothing_downstream_of_the_model_lists_keys_or_statistics():
    names = {*STATISTICS, *declared_keys()}
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] in ("config", "model", "paper"):
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            entries = getattr(node, "elts", None) or getattr(node, "keys", [])
            listed = {one.value for one in entries if isinstance(one, ast.Constant)} & names
            assert len(listed) < 3, (path, node.lineno)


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
        f"import sys, simpol.stages.{stage}, simpol.config.dotted\n"  # as reading its settings does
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


def test_reading_a_config_loads_no_compiler():
    """Every run does that, even one with nothing to do."""
    code = "import sys, simpol.load; print(*sys.modules)"
    assert "numba" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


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
