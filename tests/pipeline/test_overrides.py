"""A Snakemake that differs from the tested one stops the run, before it can mislead."""

import ast
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from simpol.errors import SimpolError
from simpol.pipeline.hooks.overrides import TESTED_VERSION, check_version, override
from tests.projects import ROOT, small


def test_the_versions_that_can_be_installed_are_those_that_run():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    (allowed,) = (one.specifier for one in map(Requirement, listed) if one.name == "snakemake")
    major, minor = map(int, TESTED_VERSION.split("."))
    for version in (f"{major}.{minor}.0", f"{major}.{minor}.99"):
        assert version in allowed
        check_version(version)
    for version in (f"{major}.{minor - 1}.9", f"{major}.{minor + 1}.0", f"{major}.{minor}0.0"):
        assert version not in allowed
        with pytest.raises(SimpolError, match=f"Snakemake {version} .*pip install"):
            check_version(version)


def test_only_a_part_that_exists_is_replaced():
    owner = SimpleNamespace(part="theirs")
    assert override(owner, "part", "ours") == "theirs"
    with pytest.raises(SimpolError, match=r"has no SimpleNamespace\.renamed"):
        override(owner, "renamed", "ours")
    assert vars(owner) == {"part": "ours"}


def test_the_hooks_assign_to_no_part_of_snakemake_unchecked():
    modules = list(ROOT.glob("simpol/pipeline/hooks/*.py"))
    assert modules
    tree = ast.parse("".join(path.read_text("utf-8") for path in modules))
    attributes = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute))
    assigned = [node for node in attributes if isinstance(node.ctx, ast.Store)]
    foreign = {ast.unparse(node) for node in assigned if ast.unparse(node.value) != "self"}
    assert foreign == {"self.records.reasons"}  # a name of our own


@pytest.mark.slow
def test_a_renamed_method_stops_the_run_and_touches_nothing(project, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "from snakemake.persistence import PersistenceBase as Records\n"
        "Records.parameters_changed = Records.params_changed\n"
        "del Records.params_changed\n"
    )
    project.environment["PYTHONPATH"] = str(tmp_path)
    project.write(small({("scenarios", "base", "economy", "rho"): 0.05}))
    before = project.digests()
    assert ".params_changed, and could leave stale results" in project.simpol("run", status=1)
    assert project.digests() == before
