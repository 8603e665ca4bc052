"""The stages, called in this process, give what the Python interface gives."""

import warnings
from importlib import import_module

import pytest
import xarray as xr

import simpol
from simpol.artifacts import netcdf
from simpol.config.scenario import MODEL_SECTIONS
from simpol.pipeline.job import Job, Task
from simpol.studies.validity import checked_scenario
from tests.hard_cases import HARD
from tests.projects import InProcess
from tests.reference import AIYAGARI, HUGGETT, TABLE_2

LOOSE = {"solver": {"tol_foc": 0.03, "tol_hjb": 0.03}}


def run_stage(stage, folder, sections):
    settings = checked_scenario(sections).settings(*MODEL_SECTIONS)
    inputs = {path.stem: path for path in folder.glob("*.nc")}
    job = Job(stage, {}, [], [f"{stage}.nc"], [], settings, {})
    import_module(f"simpol.stages.{stage}").run(Task(job, inputs, folder, 1))
    return netcdf.read(folder / job.id)


@pytest.mark.parametrize(
    "sections",
    [
        TABLE_2,
        HUGGETT["scenario"] | LOOSE,
        AIYAGARI["scenario"] | LOOSE,
        HUGGETT["scenario"] | LOOSE | {"postprocess": {"when": "after", "s_min": 0, "s_max": 5}},
    ],
)
def test_the_workflow_and_solve_agree_to_the_bit(sections, tmp_path):
    expected = simpol.solve(**sections)
    stages = ["hjb", "policy", "fpk"]
    if "market" in sections:
        stages.insert(0, "equilibrium")
    found = {stage: run_stage(stage, tmp_path, sections) for stage in stages}
    for name in expected.data_vars:
        order = ["policy"] if name in ("consumption", "drift") else ["fpk", "hjb"]
        stored = next(found[stage][name] for stage in order if name in found[stage])
        assert stored.equals(expected[name]), name


def test_a_later_stage_takes_the_parameters_and_prices_from_its_input(tmp_path):
    run_stage("hjb", tmp_path, TABLE_2)
    other = TABLE_2 | {"economy": {"r": 0, "rho": 0.1, "gamma": 5, "y": 7, "sigma": 1}}
    policy = run_stage("policy", tmp_path, other)
    assert policy.consumption.equals(simpol.solve(**TABLE_2).consumption)
    assert (policy.r, policy.y) == (0.03, 1)


@pytest.mark.slow
def test_a_tolerance_sets_the_grid_of_every_stage_and_a_coarse_grid_warns(tmp_path):
    project, hard = InProcess(tmp_path), HARD["almost no benefit"]["scenario"]
    scenarios = {
        "given": hard | {"grid": {"tolerance": 1e-3}},
        "market": HUGGETT["scenario"] | {"grid": {"tolerance": 1e-2}},
    }
    sweep = {"scenario": "given", "vary": {"grid.points": [121, 961]}}
    project.write({"scenarios": scenarios, "sweeps": {"coarse": sweep}})
    wanted = [f"results/scenarios/{name}/accuracy.nc" for name in scenarios]
    output = project.simpol("run", *wanted, "results/sweeps/coarse.nc")
    assert "1 of 2 points have a warning of limited accuracy" in output
    for name, sections in scenarios.items():
        fpk = xr.load_dataset(project / f"results/scenarios/{name}/fpk.nc")
        with warnings.catch_warnings(action="ignore"):
            assert fpk.mass.values == pytest.approx(simpol.solve(**sections).mass.values, abs=1e-12)
        assert fpk.sizes["wealth"] != 961
