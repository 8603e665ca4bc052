"""The whole shipped workflow, from an empty folder to the report."""

import csv
import getpass
import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simpol
from simpol.artifacts.settings import scenario_in
from simpol.paper.claims import CORRECTED, NOT_REPRODUCED, REPRODUCED, UNDETERMINED, claims
from tests.balance import assert_is_stationary
from tests.latex import compile_tables, needs_latex
from tests.projects import ODD_NAME, ROOT, STAGES, InProcess, Project
from tests.reference import AT_TABLE_2
from tests.released.stored import assert_same_layout, assert_within_bars, is_corrected, unpacked

VERDICTS = {
    "Howard's iteration converges to the tolerances": CORRECTED,
    "The convergence trace of Table 3": NOT_REPRODUCED,
    "The system is an M-matrix at each step": CORRECTED,
    "The upwind direction is monotone": CORRECTED,
    "Post-processing is crucial to convergence": NOT_REPRODUCED,
    "The slope of consumption lies in its band": CORRECTED,
    "The distribution has mass one": REPRODUCED,
    "No probability crosses the boundaries": REPRODUCED,
    "The FPK agrees with a Monte Carlo simulation": REPRODUCED,
    "The process contracts in W2": REPRODUCED,
    "The median W2 ratio": UNDETERMINED,
    "The quartiles of the W2 ratio": UNDETERMINED,
    "Merton's policy for a patient household": REPRODUCED,
    "Merton's policy for an impatient household": CORRECTED,
    "The error at sigma = 0 falls with the grid": REPRODUCED,
}


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    project = InProcess(tmp_path_factory.mktemp("shipped"))
    assert "warning" not in project.simpol("run")
    return project


def load(project, name):
    run = {k: xr.load_dataset(project / f"results/scenarios/{name}/{k}.nc") for k in STAGES}
    return run | {k: xr.load_dataset(project / f"results/{k}.nc") for k in ("merton", "ablation")}


@pytest.mark.parametrize("name", ["paper", "accurate", "high_risk"])
def test_every_check_holds_and_python_agrees(shipped, name):
    run = load(shipped, name)
    assert_is_stationary(run["fpk"].mass, run["policy"].drift, scenario_in(run["fpk"]))
    assert run["fpk"].mass.min() >= 0
    assert abs(run["fpk"].boundary_flux).max() < 1e-12
    assert run["monte_carlo"].l1 < 2 * run["monte_carlo"].l1_floor
    assert run["w2"].ratio.max() < run["w2"].bound < 1
    sections = simpol.load_scenario(ROOT / "config.yaml", name)
    assert simpol.solve(**sections).mass.equals(run["fpk"].mass)
    assert simpol.refine(**sections).limit.equals(run["accuracy"].limit)


def numbers_with_bars(path):
    """Each value and bar in a CSV file, by the labels of its row and the name of its statistic."""
    table = pd.read_csv(path)
    if "limit" in table:
        return {((), row.statistic): (row.limit, row.error) for row in table.itertuples()}
    labels = [name for name in table if name == "scenario" or name.startswith("economy.")]
    return {
        (tuple(row[labels]), name): (row[name], row[f"{name}_error"])
        for _, row in table.iterrows()
        for name in table
        if f"{name}_error" in table
    }


def test_its_csv_files_have_the_first_releases_numbers_within_their_bars(shipped, tmp_path):
    stored = Project(unpacked("0.1.0", "shipped.zip", tmp_path))
    with_sigma = xr.load_dataset(stored / "results/scenarios/paper/accuracy.nc")  # as all have
    compared = Counter()
    for name in (name for name in stored.files() if name.endswith(".csv")):
        now = numbers_with_bars(shipped / name)
        for (row, statistic), (old, old_bar) in numbers_with_bars(stored / name).items():
            if not is_corrected(statistic, with_sigma):
                new, new_bar = now[row, statistic]
                assert abs(new - old) <= old_bar + new_bar, (name, row, statistic)
                compared[Path(name).stem] += 1
    scenarios = {f"statistics-{name}" for name in ("paper", "accurate", "high_risk")}
    assert compared.keys() == {"risk", "comparison", *scenarios}
    assert min(compared.values()) >= 5


def test_it_gives_the_files_of_the_first_release_and_its_numbers_within_their_bars(
    shipped, tmp_path
):
    stored = Project(unpacked("0.1.0", "shipped.zip", tmp_path)).files()
    # As the changelog says, the schemes are now compared for the paper's scenario alone.
    lost = {name.rpartition(".")[0] for name in stored.keys() - shipped.files().keys()}
    assert lost == {f"reports/figures/accuracy-{name}" for name in ("accurate", "high_risk")}
    for name, path in stored.items():
        if name.endswith(".nc"):
            old, new = xr.load_dataset(path), xr.load_dataset(shipped / name)
            if "/paper/" not in name:
                old = old.drop_dims(["scheme", "scheme_points"], errors="ignore")
            assert_same_layout(old, new)
            assert_within_bars(old, new)
        elif name.endswith(".csv"):
            assert (shipped / name).read_bytes().isascii(), name
            old, new = (one.read_text("utf-8").splitlines() for one in (path, shipped / name))
            kept = [column for column in new[0].split(",") if column in old[0].split(",")]
            assert kept == old[0].split(","), name
            assert len(new) == len(old) or "statistics-" in name, name


def test_the_papers_numbers(shipped):
    run = load(shipped, "paper")  # the expected values come from a separate implementation
    assert run["policy"].max_change == pytest.approx(AT_TABLE_2["max_change"], abs=5e-5)
    assert run["w2"]["median"].values == pytest.approx([0.9875, 0.9945, 0.9987, 0.9992], abs=3e-4)
    errors = run["merton"].relative_error
    assert errors.sel(case="impatient", points=[240, 3840]).values == pytest.approx(
        [1.45e-3, 9.7e-5], 0.01
    )
    assert errors.sel(case="patient", points=240) == pytest.approx(1.7e-3, 0.02)
    assert run["merton"].order.values == pytest.approx([1, np.nan, 1], abs=0.05, nan_ok=True)
    ablation = run["ablation"]
    assert set(ablation.variant[ablation.converged].values) == {"ours", "as_printed", "reflecting"}
    assert ablation.relative_error.sel(variant="ours") < 0.01
    assert ablation.relative_error.sel(variant="reflecting") > 0.5


def test_the_verdicts(shipped):
    with (shipped / "reports/tables/claims.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["claim", "paper", "measured", "verdict"]
    assert {row["claim"]: row["verdict"] for row in rows} == VERDICTS
    quoted = re.findall(
        r"^\| (.+?) \| (.*(?:reprod|determ).*?) \|", (ROOT / "README.md").read_text("utf-8"), re.M
    )
    assert len(quoted) > 5
    assert dict(quoted).items() <= VERDICTS.items()


@pytest.mark.parametrize(
    ("artifact", "variable", "change", "claim", "verdict"),
    [
        ("hjb", "foc_error", lambda x: x + 1, "converges to", NOT_REPRODUCED),
        ("hjb", "m_matrix_ok", lambda x: ~x, "M-matrix", NOT_REPRODUCED),
        ("ablation", "m_matrix_ok", lambda x: x * 0 + 1, "upwind direction", REPRODUCED),
        ("ablation", "converged", lambda x: ~x, "crucial", REPRODUCED),
        ("policy", "consumption", lambda x: x * 9, "its band", NOT_REPRODUCED),
        ("fpk", "mass", lambda x: x * 1.001, "mass one", NOT_REPRODUCED),
        ("fpk", "boundary_flux", lambda x: x + 1e-6, "boundaries", NOT_REPRODUCED),
        ("monte_carlo", "l1", lambda x: x * 3, "Monte Carlo", NOT_REPRODUCED),
        ("w2", "ratio", lambda x: x + 0.02, "contracts", NOT_REPRODUCED),
        ("w2", "ratio", lambda x: x + 0.02, "quartiles", NOT_REPRODUCED),
        ("w2", "ratio", lambda x: x * 0 + 0.9888, "median", REPRODUCED),
        ("merton", "relative_error", lambda x: x + 0.1, "a patient", NOT_REPRODUCED),
        ("merton", "relative_error", lambda x: x + 0.1, "impatient", NOT_REPRODUCED),
        ("merton", "order", lambda x: x * 0, "falls with", NOT_REPRODUCED),
    ],
)
def test_verdicts_follow_the_artifacts(shipped, artifact, variable, change, claim, verdict):
    run = load(shipped, "paper")
    run[artifact][variable].values = change(run[artifact][variable].values)
    (found,) = [one for one in claims(run) if claim in one.claim]
    as_in_the_csv = found.claim.replace("σ", "sigma")
    assert found.verdict == verdict != VERDICTS[as_in_the_csv]


def test_artifacts_describe_themselves_and_not_the_machine(shipped):
    for path in shipped.folder.glob("results/**/*.nc"):
        data = xr.load_dataset(path)
        assert all(one.attrs["long_name"] for one in data.variables.values())
        assert (data.format_version, data.simpol_version) == (1, simpol.__version__)
        assert '"rho": 0.04' in data.settings
    for path in shipped.files().values():
        for private in (shipped.folder, ROOT, f"/{getpass.getuser()}/"):
            assert path.suffix == ".png" or str(private).encode() not in path.read_bytes(), path


def test_artifacts_hold_no_64_bit_integer_which_r_lacks(shipped):
    for path in shipped.folder.glob("results/**/*.nc"):
        data = xr.load_dataset(path, decode_cf=False)
        for holder in (data, *data.variables.values()):
            assert np.int64 not in [type(value) for value in holder.attrs.values()], path
        assert np.dtype("int64") not in [one.dtype for one in data.variables.values()], path


def test_each_point_of_the_sweep_is_what_it_would_be_alone(shipped, finished):
    sweep = xr.load_dataset(shipped / "results/sweeps/risk.nc")
    economy = simpol.load_scenario(ROOT / "config.yaml", "accurate")["economy"]
    alone = simpol.refine(economy=economy | {"gamma": 5, "sigma": 0.15}).sel(statistic="gini")
    point = sweep.sel({"economy.gamma": 5, "economy.sigma": 0.15})
    assert (point.gini, point.gini_error) == (alone.limit, alone.error)

    base = simpol.load_scenario(finished / "config.yaml", "base")
    with (finished / "results/sweeps/risk.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 3
    for row in rows:
        alone = simpol.solve(
            **base | {"economy": base["economy"] | {"gamma": row["economy.gamma"]}}
        )
        assert float(row["mpc_year"]) == alone.mpc_year


def test_the_page_is_whole_and_offline(shipped, finished):
    for project in (shipped, finished):
        page = (project / "reports/index.html").read_text("utf-8")
        assert "<math" in page
        assert not re.search(r"https?:|<script|\\rho", page)
        links = {unquote(link) for link in re.findall(r'(?:src|href)="(?!#|data:)([^"]+)"', page)}
        drawn = {path.removeprefix("reports/") for path in project.files() if "reports/" in path}
        assert links == drawn - {"index.html"}
    assert "<h1>A &lt;b&gt;test&lt;/b&gt; &amp; more</h1>" in page
    assert ODD_NAME.replace("&", "&amp;") in page
    assert "Verdict" in (shipped / "reports/index.html").read_text("utf-8").split("</table>")[0]


@needs_latex
def test_every_table_compiles(shipped, finished, tmp_path):
    tables = [
        *shipped.folder.glob("reports/tables/*.tex"),
        *finished.folder.glob("reports/tables/*.tex"),
    ]
    assert len(tables) > 20
    assert r"Overfull \hbox" not in compile_tables(tables, tmp_path)
