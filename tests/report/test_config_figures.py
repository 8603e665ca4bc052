"""The config's figures draw the artifacts' numbers, on axes that say what those are."""

import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.text import Text

from simpol.errors import ConfigError
from simpol.report import path_figures
from simpol.report.chart import GREY
from simpol.report.overlays import Base, of_paths, scaled
from simpol.report.panels import Line, Panel, drawn
from simpol.report.words import Term


def curves(axes):
    """Each line's x and y, but for the grey guides."""
    return [line.get_xydata().T for line in axes.lines if line.get_color() != GREY]


def legend_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


@pytest.mark.parametrize(
    ("show", "of_wealth", "units"),
    [
        ("level", lambda y, before: y, ["Percent", "Goods"]),
        ("change", lambda y, before: y - before, ["Change, % points", "Change, goods"]),
        (None, lambda y, before: 100 * (y / before - 1), ["Change, % points", "Change, percent"]),
    ],
)
def test_paths_as_levels_changes_and_percent(paper, show, of_wealth, units):
    entry = {"transitions": ["reform"], "statistics": ["labour_tax", "mean_wealth"], "until": 20}
    tax, wealth = paper.chart(**entry, **({"show": show} if show else {})).figure.axes
    assert [tax.get_ylabel(), wealth.get_ylabel()] == units
    assert curves(tax)[0][1] == pytest.approx(40 if show == "level" else 15)
    ((years, y),) = curves(wealth)
    assert (years[-1], wealth.get_xlim()[1]) == (20, 20)
    path = paper.result("transition", "reform").sel(statistic="mean_wealth")
    assert y == pytest.approx(
        of_wealth(np.interp(years, path.knot_time, path.curve), path.before.item())
    )


def test_the_band_of_a_change_has_the_errors_of_both_steady_states(paper):
    path = paper.result("transition", "reform")
    (line,) = of_paths([("", path)], ["mean_wealth"], "change", 1e4)[0].lines
    ends = path.sel(statistic="mean_wealth")
    assert line.x[-1] == 1e4  # long after it has arrived
    assert line.error[0] == pytest.approx(0, abs=1e-12)  # wealth cannot jump
    assert line.error[-1] == pytest.approx((ends.curve_error[-1] + ends.before_error).item())


def test_lines_differ_in_style_and_the_caption_tells_whose_are_means(paper):
    chart = paper.chart(
        transitions=["reform", "boom"], statistics=["r"], labels={"boom": "_Boom", "r": "Rate"}
    )
    (axes,) = chart.figure.axes
    one, other = (line for line in axes.lines if line.get_color() != GREY)
    assert one.get_color() != other.get_color()
    assert one.get_linestyle() != other.get_linestyle()
    assert (legend_of(chart.figure), axes.get_title()) == (["Reform", "_Boom"], "Rate")
    assert re.findall(r"(\S+), each date has the mean", chart.caption) == ["_Boom"]


def test_a_response_is_in_points_with_data_on_it(paper):
    (paper.folder / "points.csv").write_text("year,economy.r,r_error\n1,0.4,0.1\n90,0.1,\n")
    entry = {"cycles": ["plain"], "statistics": ["r"], "data": "points.csv"}
    figure = paper.chart(**entry, labels={"data": "VAR"}).figure
    (years, response), points = curves(figure.axes[0])
    assert response == pytest.approx(0.5**years, abs=0.005)
    assert points.tolist() == [[1, 90], [0.4, 0.1]]
    assert figure.axes[0].get_xlim() == (0, 90)  # so that no point is hidden
    assert legend_of(figure) == ["plain", "VAR"]
    assert curves(paper.chart(**entry, until=5).figure.axes[0])[1].tolist() == [[1], [0.4]]


def test_a_sweep_is_drawn_in_order_and_ends_on_a_point_that_was_solved(paper):
    (paper.folder / "points.csv").write_text("rate,mean_wealth\n2.5,1\n2.6,1\n")
    figure = paper.chart(
        sweep="grid", statistics=["mean_wealth"], until=0.025, data="points.csv"
    ).figure
    *lines, points = curves(figure.axes[0])
    wealth = paper.result("sweep", "grid").mean_wealth.sel({"economy.r": [0.01, 0.02]})
    assert np.array(lines).tolist() == [[[1, 2], y] for y in wealth.values.tolist()]
    assert points.tolist() == [[2.5], [1]]
    assert legend_of(figure) == ["γ = 1", "γ = 2", "Data"]
    assert figure.axes[0].get_xlabel() == "Interest rate, r (%)"


def test_a_change_along_a_sweep_starts_from_the_first_point_that_did_not_fail(paper):
    (axes,) = paper.chart(sweep="broken", statistics=["mean_wealth"], show="percent").figure.axes
    _, first, second = paper.result("sweep", "broken").mean_wealth.values
    assert curves(axes)[0][1] == pytest.approx([np.nan, 0, 100 * (second / first - 1)], nan_ok=True)


def test_cases_are_rows_with_an_upright_line_at_no_change(paper):
    (axes,) = paper.chart(sweep="cases", statistics=["mean_wealth"], show="change").figure.axes
    wealth = paper.result("sweep", "cases").mean_wealth.values
    assert list(axes.lines[0].get_xdata()) == [0, 0]
    assert curves(axes)[0].tolist() == [(wealth - wealth[0]).tolist(), [0, 1, 2]]
    assert [tick.get_text() for tick in axes.get_yticklabels()][:2] == ["Baseline", "γ = 4"]


def test_two_lines_of_cases_differ_in_their_markers_and_do_not_hide_each_other():
    line = Line("a", np.arange(2.0), np.ones(2))
    panel = Panel("gini", "", "", "", [line, replace(line, label="b")], cases=["x", "y"])
    one, other = drawn([panel], 4.75).axes[0].lines
    assert (one.get_marker(), other.get_marker()) == ("o", "s")
    assert other.get_ydata() - one.get_ydata() == pytest.approx(0.3)


def test_an_undefined_statistic_does_not_look_like_one_that_stays_still():
    line = Line("", np.arange(2.0), np.full(2, np.nan))
    (axes,) = drawn([Panel("gini", "Gini", "x", "y", [line], has_zero=True)], 4.75).axes
    assert ([text.get_text() for text in axes.texts], list(axes.lines)) == (["Undefined"], [])


def test_a_sweep_of_a_cycle_draws_its_volatility(paper):
    (axes,) = paper.chart(sweep="sizes", statistics=["r"]).figure.axes
    assert curves(axes)[0] == pytest.approx(np.array([[1, 3], [1, 3]]), rel=0.005)
    assert (axes.get_title(), axes.get_ylabel()) == ("S.d. of interest rate", "Percent")


def test_functions_of_wealth(paper):
    figure = paper.chart(
        scenarios=["base", "taxed"], functions=["consumption", "cdf"], until=5
    ).figure
    consumption, cdf = figure.axes
    # With no wealth, the poorest consume their earnings after tax.
    assert [y[0] for _, y in curves(consumption)[::2]] == pytest.approx([0.75 * 0.4, 0.6 * 0.4])
    assert legend_of(figure) == ["Baseline", "Taxed", "Lowest income", "Highest income"]
    thin, thick = (line.get_linewidth() for line in figure.legends[0].get_lines()[2:])
    assert [line.get_linewidth() for line in consumption.lines] == [thin, thick] * 2
    solved = paper.result("solution", "taxed")
    wealth, share = curves(cdf)[1]
    assert wealth[-1] == 5
    assert share[-1] == pytest.approx(solved.mass.sel(wealth=slice(5)).sum().item(), abs=0.005)


def test_a_change_in_a_function_is_at_the_same_wealth_and_income(paper):
    entry = {"functions": ["consumption", "cdf"], "show": "percent"}
    consumption, _ = paper.chart(scenarios=["base", "taxed"], **entry).figure.axes
    assert curves(consumption)[0][:, 0] == pytest.approx([0, -20])
    consumption, cdf = paper.chart(scenarios=["base", "lending"], **entry).figure.axes
    assert [consumption.get_ylabel(), cdf.get_ylabel()] == ["Change, percent", "Change, share"]
    wealth, change = curves(consumption)[0]
    assert (np.isnan(change) == (wealth < 0)).all()
    ((wealth, change),) = curves(cdf)
    in_debt = paper.result("solution", "lending").mass.sel(wealth=slice(-1e-9)).sum().item()
    assert change[wealth < 0][-1] == pytest.approx(in_debt, abs=0.01)


@pytest.mark.parametrize(
    ("base", "unit", "value"),
    [
        (Base(-2.0, 0.02), "Change, percent", 250),
        (Base(0.01, 0.02), "Change in level", 2.99),
        (Base(np.nan), "Level", 3),
    ],
)
def test_an_axis_says_so_when_a_percent_has_no_meaning(base, unit, value):
    panel = scaled("a", Term("A"), "x", [(Line("", np.ones(1), np.full(1, 3.0)), base)], "percent")
    assert (panel.y_label, panel.lines[0].y.item()) == (unit, pytest.approx(value))


def test_the_pdf_is_exactly_as_wide_as_asked(paper, tmp_path):
    paper.chart(sweep="sizes", statistics=["r"], width=3.25).save(tmp_path / "it")
    pdf = (tmp_path / "it.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1] == b"234"
    assert b"/Type3" not in pdf


def test_the_names_of_many_cases_do_not_overlap():
    cases = [f"The case that has the number {k} in a long list" for k in range(12)]
    line = Line("", np.arange(12.0), np.arange(12.0))
    figure = drawn([Panel("a", "A", "", "Level", [line], cases=cases)], 4.75)
    figure.draw_without_rendering()
    ticks = figure.axes[0].get_yticklabels()
    assert [tick.get_text().replace("\n", " ") for tick in ticks] == cases
    assert not ticks[0].get_window_extent().overlaps(ticks[1].get_window_extent())


def test_the_reports_own_responses_are_changes_and_name_no_key(paper):
    figure = path_figures.paths(paper.result("cycle", "plain")).figure
    by_title = {axes.get_title(): axes for axes in figure.axes}
    assert curves(by_title["Interest rate"])[0][:, 0] == pytest.approx([0, 1], abs=0.005)
    assert by_title["Mean consumption"].get_ylabel() == "Change, percent"
    assert not [k for k in figure.findobj(Text) if re.search(r"[a-z][._][a-z]", k.get_text())]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"transitions": ["reform"], "statistics": ["mean_welth"]}, "did you mean 'mean_wealth'"),
        ({"transitions": ["reform"], "statistics": ["welfare_by_income"]}, "welfare-NAME.pdf"),
        ({"transitions": ["reform"], "statistics": ["r"], "points": {}}, "points"),
        ({"scenarios": ["base"], "functions": ["cdf"], "show": "change"}, "list a second"),
        ({"scenarios": ["base"], "functions": ["cdf"], "until": 0}, "wealth starts at 0"),
        ({"scenarios": ["base"], "functions": ["hours"]}, "hours are fixed in base"),
        (
            {"scenarios": ["base", "taxed"], "functions": ["cdf"], "labels": {"taxed": "Baseline"}},
            "both shown as 'Baseline'",
        ),
        ({"sweep": "grid", "statistics": ["gini"], "until": 0.005}, "economy.r starts at 0.01"),
        ({"sweep": "cases", "statistics": ["gini"], "until": 2}, "drawn case by case"),
    ],
)
def test_a_figure_that_would_mislead_is_refused(paper, entry, message):
    with pytest.raises(ConfigError, match=rf"figures\.it.*{message}"):
        paper.read("figures", **entry)
