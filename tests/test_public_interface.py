"""The names that users' programs rely on. None of these may ever go."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import simpol
from simpol.cli import main
from tests.projects import ROOT, InProcess
from tests.reference import TABLE_2, TABLE_2_ECONOMY


def test_public_names():
    functions, errors = (
        {"solve", "refine", "calibrate", "load_scenario", "transition", "cycle", "jacobian"}
        | {"optimum", "estimate", "likelihood"},
        {"ConfigError", "NotConverged"},
    )
    sections = {
        "Economy",
        "Income",
        "Market",
        "Grid",
        "Solver",
        "Postprocess",
        "Labour",
        "Government",
    }
    assert set(simpol.__all__) == functions | errors | sections
    assert all(callable(getattr(simpol, name)) for name in simpol.__all__)


def test_typed_objects_numpy_values_and_dicts_are_alike():
    typed = simpol.Economy(**{key: np.float64(value) for key, value in TABLE_2_ECONOMY.items()})
    assert simpol.solve(economy=typed).identical(simpol.solve(economy=TABLE_2_ECONOMY))
    assert simpol.Income(levels=np.array([1, 2]), rates=1 - 2 * np.eye(2)).levels == (1, 2)
    with pytest.raises(simpol.ConfigError, match=r"economy\.gamma: -1 is not positive"):
        simpol.Economy(rho=0.04, gamma=-1)
    with pytest.raises(simpol.ConfigError, match="did you mean 'grid'"):
        simpol.solve(economy=typed, gird={})


def test_the_shipped_scenario_is_table_2():
    loaded = simpol.load_scenario(ROOT / "config.yaml", "paper")
    assert {section: loaded[section] for section in TABLE_2} == TABLE_2


def test_a_failure_keeps_its_trace_across_processes():
    assert pickle.loads(pickle.dumps(simpol.NotConverged("no", {"r": [1]}))).trace == {"r": [1]}


def test_solving_writes_no_file_and_imports_no_snakemake(tmp_path):
    code = f"import simpol, sys; simpol.solve(economy={TABLE_2_ECONOMY}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert not {"snakemake", "matplotlib"} & set(modules)
    assert not list(tmp_path.iterdir())


def test_init_never_overwrites(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--example", "huggett"]) == 0
    assert main(["init"]) == 2
    assert "already exists" in capsys.readouterr().err
    assert "huggett" in (tmp_path / "config.yaml").read_text()


@pytest.mark.parametrize(
    "arguments",
    [["run", "--config", "absent.yaml"], ["run", "results/absent.nc"], ["verify", "absent.zip"]],
)
def test_bad_input_exits_2(arguments, tmp_path):
    assert "absent" in InProcess(tmp_path).simpol(*arguments, status=2).partition("error: ")[2]
    assert not (tmp_path / "results").exists()
