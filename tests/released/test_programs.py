"""What a program written against version 0.1.0 relies on. Nothing here may ever be removed."""

import inspect
import json

import pytest
import xarray as xr

import simpol
from simpol.archive.versions import NEW_NUMERICS, change_since
from simpol.cli import main
from tests.released.stored import ARCHIVE, assert_same_layout, assert_same_values, unpacked

KEYS = {
    "Economy": "r rho gamma y sigma a_min",
    "Income": "levels rates persistence log_sd states",
    "Market": "kind bond_supply alpha delta tfp",
    "Grid": "a_max points power",
    "Solver": "scheme tol_foc tol_hjb max_iterations boundary enforce_mu_nonneg_sigma0",
    "Postprocess": "when smoothing_passes s_min s_max",
}
FLAGS = {
    "run": "TARGET --dry-run --config --cores",
    "init": "--example aiyagari huggett paper starter sweep",
    "archive": "--output --config --cores",
    "verify": "FILE --rerun",
    "upload": "FILE --sandbox --url",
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
    return unpacked(ARCHIVE.name, tmp_path_factory.mktemp("released"))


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


@pytest.mark.parametrize("name", ["base", "bonds", "firm"])
def test_a_stored_config_means_what_it_meant(old, name):
    sections = simpol.load_scenario(path=old / "config.yaml", name=name)
    solved, refined = simpol.solve(**sections), simpol.refine(**sections)
    assert set(FROM_SOLVE.split()) <= solved.variables.keys()
    assert set(FROM_REFINE.split()) <= refined.variables.keys()
    assert solved.attrs.keys() & refined.attrs.keys() >= ATTRIBUTES

    stored = xr.load_dataset(old / f"results/scenarios/{name}/accuracy.nc")
    for section, keys in json.loads(stored.settings).items():
        assert keys.items() <= json.loads(solved.settings)[section].items()
    refined = refined.sel(statistic=stored.statistic)
    assert_same_layout(stored[["limit", "error", "order", "erratic"]], refined)
    assert_same_values(stored[["by_points"]], refined)
    assert (abs(refined.limit - stored.limit).fillna(0) <= stored.error.fillna(0)).all()


def test_a_stored_archive_passes_verify():
    assert main(["verify", str(ARCHIVE)]) == 0


def test_a_result_of_the_old_defaults_with_income_risk_is_not_compared(old):
    name = "results/scenarios/bonds/fpk.nc"
    stored, sections = (
        xr.load_dataset(old / name),
        simpol.load_scenario(old / "config.yaml", "bonds"),
    )
    assert change_since(name, stored, simpol.solve(**sections)) is None
    by_default = simpol.solve(**sections | {"grid": None})
    assert change_since(name, stored, by_default) == (None, NEW_NUMERICS)
