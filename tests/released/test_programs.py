"""What a program written against a released version relies on. Nothing here may ever be removed."""

import inspect
import json

import pytest
import xarray as xr

import simpol
from simpol.cli import main
from tests.released.stored import RELEASES, assert_same_layout, assert_within_bars, stored, unpacked

KEYS = {
    "Economy": "r rho gamma y sigma a_min",
    "Labour": "frisch disutility",
    "Government": "labour_tax capital_tax transfer benefits spending debt balance",
    "Income": "levels rates persistence log_sd states",
    "Market": "kind bond_supply alpha delta tfp",
    "Grid": "a_max points power",
    "Solver": "scheme tol_foc tol_hjb max_iterations boundary enforce_mu_nonneg_sigma0",
    "Postprocess": "when smoothing_passes s_min s_max",
}
FLAGS = {
    "run": "TARGET --dry-run --config --cores",
    "init": "--example aiyagari huggett paper starter sweep "
    "aiyagari1994 cycle inequality reform taxes",
    "archive": "--output --config --cores",
    "verify": "FILE --rerun",
    "upload": "FILE --sandbox --url --new-version",
}
FROM_SOLVE = """
    wealth income income_level iteration boundary value hjb_residual foc_error m_matrix_ok
    consumption drift r mass density boundary_flux spectral_gap reflection_inflow mean_wealth
    std_wealth median_wealth gini top_10_share mean_consumption mass_at_limit mpc_quarter mpc_year
"""
FROM_REFINE = "statistic points as_configured limit error order erratic by_points"
ATTRIBUTES = {"format_version", "simpol_version", "settings", "warnings", "a_max"}


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return {
        release: unpacked(release, "replication.zip", tmp_path_factory.mktemp("released"))
        for release in RELEASES
    }


@pytest.mark.parametrize("name", KEYS)
def test_each_section_has_its_class_its_keys_and_its_keyword(name):
    assert name in simpol.__all__
    assert set(KEYS[name].split()) <= getattr(simpol, name).model_fields.keys()
    for function in (simpol.solve, simpol.refine):
        assert name.lower() in inspect.signature(function).parameters


def test_the_errors_keep_their_bases():
    assert issubclass(simpol.ConfigError, ValueError)
    assert issubclass(simpol.NotConverged, RuntimeError)
    assert simpol.NotConverged("no", trace={"r": [1]}).trace == {"r": [1]}


@pytest.mark.parametrize("command", FLAGS)
def test_each_command_has_its_flags(command, capsys):
    with pytest.raises(SystemExit) as ending:
        main([command, "--help"])
    shown = capsys.readouterr().out
    assert ending.value.code == 0
    assert [flag for flag in FLAGS[command].split() if flag not in shown] == []


def test_the_version_flag(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"simpol {simpol.__version__}\n"


@pytest.mark.parametrize(
    ("release", "name"),
    [("0.1.0", "base"), ("0.1.0", "bonds"), ("0.1.0", "firm"), ("0.2.0", "reform")],
)
def test_a_stored_config_means_what_it_meant(old, release, name):
    sections = simpol.load_scenario(path=old[release] / "config.yaml", name=name)
    as_stored = simpol.refine(**sections)
    if "power" in sections.get("grid", {}):  # the changelog's step, for the scheme that it selected
        sections["solver"] = {"scheme": "hybrid"} | sections.get("solver", {})
    solved, refined = simpol.solve(**sections), simpol.refine(**sections)
    assert set(FROM_SOLVE.split()) <= solved.variables.keys()
    assert set(FROM_REFINE.split()) <= refined.variables.keys()
    assert solved.attrs.keys() & refined.attrs.keys() >= ATTRIBUTES

    accuracy = xr.load_dataset(old[release] / f"results/scenarios/{name}/accuracy.nc")
    settings = json.loads(accuracy.settings)
    if release == "0.2.0":
        del settings["economy"]["rho"]  # it is calibrated, and so has a bar of its own
    for section, keys in settings.items():
        assert keys.items() <= json.loads(solved.settings)[section].items()
    assert_same_layout(accuracy[["limit", "error", "order", "erratic"]], refined)
    assert assert_within_bars(accuracy, refined) >= 5
    assert assert_within_bars(accuracy, as_stored) >= 5


def test_the_functions_of_the_second_release_give_what_its_workflow_stored(old):
    config, results = old["0.2.0"] / "config.yaml", old["0.2.0"] / "results"
    baseline, reform = (simpol.load_scenario(config, name) for name in ("baseline", "reform"))
    shocks = {"market.tfp": {"persistence": 0.8, "sd": 0.02}}
    computed = {
        "scenarios/baseline/calibration.nc": simpol.calibrate(**baseline),
        "transitions/reform.nc": simpol.transition(baseline, to=reform),
        "cycles/productivity.nc": simpol.cycle(baseline, shocks=shocks),
    }
    for name, new in computed.items():
        artifact = xr.load_dataset(results / name)
        assert_same_layout(artifact, new)
        assert assert_within_bars(artifact, new) >= 2


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_archive_passes_verify(release):
    assert main(["verify", str(stored(release))]) == 0
