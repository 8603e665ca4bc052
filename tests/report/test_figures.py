"""The figures of a distribution suit it, and are drawn for every kind of economy."""

import pytest

import simpol
from simpol.report import distribution_figures, economy_tables, household_figures
from tests.hard_cases import HARD
from tests.reference import FIVE_STATES, SEVEN_STATES

TYPES = {"a": {"share": 0.5}, "b": {"share": 0.5, "economy": {"rho": 0.08}}}


@pytest.mark.parametrize(
    ("case", "scale"), [(SEVEN_STATES, "linear"), (HARD["a rare very high income"], "asinh")]
)
def test_the_wealth_axis_suits_the_distribution(case, scale):
    chart = distribution_figures.density(simpol.solve(**case["scenario"]), None)
    assert chart.figure.axes[-1].get_xscale() == scale


def test_types_with_hours_and_a_tail():
    economy = {"r": 0.04, "rho": 0.04, "gamma": 2, "return_sd": 0.15, "death": 0.02}
    found = simpol.solve(economy=economy, income=FIVE_STATES, labour={"frisch": 0.5}, types=TYPES)
    assert [axes.get_title() for axes in household_figures.hours(found, found).figure.axes] == [
        "a",
        "b",
    ]
    assert len(distribution_figures.density_by_income(found).figure.axes[-1].lines) == 5
    _, guide = distribution_figures.tail(found).figure.axes[0].lines
    assert f"{found.tail_exponent.item():.3g}" in guide.get_label()
    assert [row[0].text for row in economy_tables.types(found).rows] == ["a", "b"]
