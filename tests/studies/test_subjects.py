"""A point of a sweep is what the user would get by typing its keys into the config."""

import pytest
import yaml

import simpol
from simpol.config.dotted import with_values
from simpol.load import load_project
from simpol.studies.subject import SubjectSolver
from simpol.studies.sweep import solve_point
from tests.dynamics.test_transitions import FIRM
from tests.studies.test_optima import TAX, TAXED

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CALIBRATE = {"parameters": {"economy.rho": [0.02, 0.1]}, "targets": {"capital_output": 4}}
SLUMP = {"market.tfp": {"change": -0.02, "persistence": 0.5}}
SHOCKS = {"market.tfp": {"sd": 0.02, "persistence": 0.5}}
MOMENTS = {"period": 0.25, "filter": {"hp": 1600}, "logs": ["output"]}
LOSS = {"loss": "integral(before(output) - output, 5)"}


def config(base, **sweep):
    return {
        "scenarios": {"base": base, "reformed": {"extends": "base", "government": {"debt": 0.1}}},
        "transitions": {"slump": {"scenario": "base", "paths": SLUMP, "outcomes": LOSS}},
        "cycles": {"rbc": {"scenario": "base", "shocks": SHOCKS, **MOMENTS}},
        "sweeps": {"one": sweep},
    }


def written(folder, config):
    (path := folder / "config.yaml").write_text(yaml.safe_dump(config))
    return path


def point_of(folder, config):
    project = load_project(written(folder, config))
    sweep, subject = project.sweeps["one"], project.subject("sweep", "one")
    solver = SubjectSolver(subject.settings(project.scenarios, sweep.recalibrate))
    return solve_point(solver, next(iter(sweep.changes(0, 1))), sweep.refine)


def assert_alike(point, name, value, bar):
    assert point["values"][name] == pytest.approx(value.item(), abs=1e-3 * bar.item())
    assert point["errors"][name] == pytest.approx(bar.item(), rel=1e-2)


def test_a_number_in_a_path_is_a_key(tmp_path):
    vary = {"paths.market.tfp.persistence": [0.7], "economy.gamma": [3]}
    point = point_of(tmp_path, config(TAXED, transition="slump", vary=vary))
    paths = {"market.tfp": SLUMP["market.tfp"] | {"persistence": 0.7}}
    alone = simpol.transition(with_values(TAXED, {"economy.gamma": 3}), None, paths, outcomes=LOSS)
    for name in ("welfare", "loss"):
        assert_alike(point, name, alone[name], alone[f"{name}_error"])


def test_a_number_in_a_shock_is_a_key(tmp_path):
    point = point_of(tmp_path, config(TAXED, cycle="rbc", vary={"shocks.market.tfp.sd": [0.05]}))
    alone = simpol.cycle(TAXED, {"market.tfp": {"sd": 0.05, "persistence": 0.5}}, **MOMENTS)
    for name in ("output", "r"):
        one = alone.sel(statistic=name)
        assert_alike(point, f"volatility_of_{name}", one.volatility, one.volatility_error)


@pytest.mark.slow
def test_the_final_scenario_inherits_what_each_point_calibrates_and_balances(tmp_path):
    def reform(base, tax):
        final = {"extends": "base", "government": {"labour_tax": tax, "balance": "spending"}}
        return {
            "scenarios": {"base": base, "final": final},
            "transitions": {"reform": {"scenario": "base", "to": "final"}},
        }

    base = TAXED | {"economy": {"gamma": 2}, "calibrate": CALIBRATE}
    vary = {"economy.gamma": [3], "calibrate.targets.capital_output": [3.8], f"to.{TAX}": [0.25]}
    sweeps = {"one": {"transition": "reform", "vary": vary, "recalibrate": True}}
    point = point_of(tmp_path, reform(base, 0.3) | {"sweeps": sweeps})

    typed = with_values(base, {"economy.gamma": 3, "calibrate.targets": {"capital_output": 3.8}})
    path = written(tmp_path, reform(typed, 0.25))
    first, final = (simpol.load_scenario(path, name) for name in ("base", "final"))
    alone = simpol.transition(first, final)
    for name in ("welfare", "long_run_welfare", "share_gaining"):
        assert_alike(point, name, alone[name], alone[f"{name}_error"])
    assert_alike(point, "spending", alone.after.loc["spending"], alone.after_error.loc["spending"])
    assert point["values"]["economy.rho"] == pytest.approx(final["economy"]["rho"], rel=1e-9)


def test_a_point_with_no_equilibrium_is_marked(tmp_path):
    base = TAXED | {"government": {"spending": 0.1, "balance": "labour_tax"}}
    vary = {"to.government.spending": [5.0]}
    point = point_of(tmp_path, config(base, scenario="base", vary=vary))
    assert not point["values"]
    assert "final economy has no steady state" in point["reason"]


@pytest.mark.parametrize(
    ("base", "sweep", "words"),
    [
        (TAXED, {"cycle": "rbc", "vary": {f"to.{TAX}": [0.3]}}, "belongs to a transition"),
        (TAXED, {"transition": "slump", "vary": {"paths.economy.y.change": [1]}}, "does not move"),
        (TAXED, {"transition": "slump", "vary": {"shocks.market.tfp.sd": [1]}}, "cycle"),
        (TAXED, {"cycle": "rbc", "vary": {"calibrate.targets.gini": [0.5]}}, "recalibrate"),
        (TAXED, {"cycle": "rbc", "scenario": "base", "vary": {TAX: [0.3]}}, "one"),
        (FIRM | {"government": {}}, {"scenario": "base", "vary": {f"to.{TAX}": [0.3]}}, "balance"),
    ],
)
def test_a_key_that_the_subject_lacks_is_refused_when_the_config_is_read(
    tmp_path, base, sweep, words
):
    with pytest.raises(simpol.ConfigError, match=rf"sweeps\.one\S*: .*{words}"):
        load_project(written(tmp_path, config(base, **sweep)))


@pytest.mark.slow
def test_a_point_is_calibrated_once_before_its_optimum_is_sought(tmp_path):
    def study(gamma):
        base = TAXED | {"economy": {"gamma": gamma}, "calibrate": CALIBRATE}
        best = {"scenario": "base", "choose": {TAX: [0.1, 0.9]}, "maximise": "transfer"}
        return {"scenarios": {"base": base}, "optima": {"best": best}}

    sweeps = {"one": {"optimum": "best", "vary": {"economy.gamma": [1.5]}, "recalibrate": True}}
    point = point_of(tmp_path, study(2) | {"sweeps": sweeps})
    typed = study(1.5)["scenarios"]["base"]
    alone = simpol.optimum(typed, {TAX: [0.1, 0.9]}, "transfer")
    assert_alike(point, TAX, alone.value, alone.error)
    assert_alike(point, "objective", alone.objective, alone.objective_error)
    assert point["values"]["economy.rho"] == simpol.calibrate(**typed).value.item()


def test_a_table_cannot_show_the_welfare_of_a_path_that_an_optimum_never_solves(tmp_path):
    best = {"scenario": "base", "choose": {f"to.{TAX}": [0, 0.5]}, "maximise": "long_run_welfare"}
    study = {"scenarios": {"base": TAXED}, "optima": {"best": best}}
    study["tables"] = {"main": {"optima": ["best"], "statistics": ["mpc_year", "welfare"]}}
    with pytest.raises(simpol.ConfigError, match=r"statistics: welfare needs a path") as refusal:
        load_project(written(tmp_path, study))
    assert "mpc_year" not in str(refusal.value)
