"""Each shape of sweep gets its own kind of exhibit, and a bad point never gets a number."""

import numpy as np
import pytest

import simpol
from simpol.artifacts.sweep import sweep_variables, tally
from simpol.artifacts.variables import dataset
from simpol.config.scenario import Scenario
from simpol.config.subject import Subject
from simpol.config.sweep import Sweep, changed
from simpol.report import sweep_tables, sweeps
from tests.reference import HUGGETT, TABLE_2_ECONOMY
from tests.solving import sweep_point

BASE = {"economy": TABLE_2_ECONOMY, "grid": {"points": 121}}


def swept(vary, base=BASE, **options):
    sweep = Sweep(scenario="base", vary=vary, **options)
    points = (sweep_point(changed(base, one), sweep.refine) for one in sweep.changes(0, sweep.size))
    settings = {"base": base, "sweep": sweep.settings()}
    variables, coordinates = sweep_variables(sweep, points, settings)
    return dataset(variables, coordinates, settings, tally(variables))


def test_bad_points_are_marked_and_counted():
    found = swept({"economy.gamma": [0.5, 2], "economy.r": [0.03, 0.1]})
    assert found.converged.values.tolist() == [[True, False], [True, True]]
    assert found.mean_wealth.isnull().values.tolist() == [[False, True], [False, True]]
    assert "ill-posed" in found.reason[0, 1].item()
    assert np.isnan(found.r[0, 1])
    assert "no stationary distribution" in found.warnings[1, 1].item()
    assert "1 of 4 points failed" in found.attrs["warnings"]
    assert "1 failed and 1 have warnings" in sweeps.description(found)
    assert [[row[0].text, row[1]] for row in sweeps.marked_points(found).rows] == [
        ["economy.gamma = 0.5, economy.r = 0.1", "failed"],
        ["economy.gamma = 2, economy.r = 0.1", "warning"],
    ]


def test_a_refined_point_with_a_market_is_what_refine_gives():
    found = swept({"income.levels": [[0.1, 0.2], [0.1, 0.3]]}, HUGGETT["scenario"], refine=True)
    alone = simpol.refine(**HUGGETT["scenario"]).sel(statistic="r")
    assert (found.r[0], found.r_error[0]) == (alone.limit, alone.error)
    assert sweeps.chart(found).figure.axes[0].get_title() == "Interest rate"


@pytest.mark.parametrize(
    ("vary", "lines", "images"),
    [
        ({"economy.gamma": {"start": 1, "stop": 3, "num": 3}}, 4, 0),
        ({"solver.scheme": ["upwind", "hybrid"], "economy.y": [2]}, 4, 0),
        ({"economy.gamma": [1, 2], "grid.points": {"start": 100, "stop": 200, "num": 2}}, 0, 4),
        (
            {key: [1, 2] for key in ("economy.gamma", "economy.y", "grid.power", "economy.a_min")},
            0,
            2,
        ),
    ],
)
def test_lines_then_heat_maps_then_slices(vary, lines, images, tmp_path):
    chart = sweeps.chart(swept(vary))
    chart.save(tmp_path / "chart")
    assert sum(len(axes.lines) for axes in chart.figure.axes) == lines
    assert sum(len(axes.images) for axes in chart.figure.axes) == images


def test_one_at_a_time_is_a_table_that_starts_with_the_scenario():
    found = swept(
        {"economy.gamma": [1], "economy.a_min": [-50]}, combine="one_at_a_time", refine=True
    )
    table = sweep_tables.robustness(found)
    cases, means = zip(*(row[:2] for row in table.shown()["rows"]), strict=True)
    assert cases == ("Baseline", "Borrowing limit = −50", "γ = 1")
    assert means == ("0.4775", "failed", "0.3569")
    assert [row[0].value for row in table.rows][1:] == ["economy.a_min = -50", "economy.gamma = 1"]


@pytest.mark.parametrize("batch_size", [None, 1, 7, 1000])
def test_batches_cover_every_point_once(batch_size):
    vary = {"economy.gamma": [1, 2, 3], "economy.r": {"start": -0.02, "stop": 0.02, "num": 5}}
    sweep = Sweep(scenario="base", vary=vary, batch_size=batch_size)
    batches = sweep.batches(Subject("base"), Scenario(**BASE))
    points = [(p["economy.gamma"], p["economy.r"]) for one in batches for p in sweep.changes(*one)]
    assert points == [(gamma, r) for gamma in (1, 2, 3) for r in (-0.02, -0.01, 0, 0.01, 0.02)]
