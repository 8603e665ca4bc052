"""The page leads with the comparison, and stays readable with many scenarios."""

import re

import nbformat
import pytest

import simpol
from simpol.report import comparison
from simpol.report.page import render
from tests.reference import TABLE_2

CONTEXT = {"title": "", "version": "", "links": [], "own": [], "skipped": {}}
CONTEXT |= {"failed": [], "failures": [], "warnings": []}


def notebook(*headings, **tagged):
    cells = [nbformat.v4.new_markdown_cell(f"## {heading}\ntext") for heading in headings]
    for tag, heading in tagged.items():
        cells.append(nbformat.v4.new_markdown_cell(f"## {heading}\n", metadata={"tags": [tag]}))
    return nbformat.v4.new_notebook(cells=cells)


@pytest.mark.parametrize(("count", "folded"), [(3, 0), (20, 20)])
def test_sections_are_listed_in_order_and_many_of_a_kind_are_folded(count, folded):
    notebooks = {
        "overview": notebook("Compared", appendix="Model"),
        "paper": notebook(lead="Claims"),
    }
    notebooks |= {"transition-a": notebook("Transition a")}
    notebooks |= {f"scenario-s{k}": notebook(f"Scenario <s{k}>") for k in range(count)}
    page = render(notebooks, [], **CONTEXT)
    links = re.findall(r'<a href="#(.*?)">(.*?)</a>', page)
    scenarios = [f"&lt;s{k}&gt;" for k in range(count)]
    assert [text for _, text in links] == ["Claims", "Compared", "a", *scenarios, "Model"]
    assert [target for target, _ in links] == re.findall(r'<div id="(.*?)"', page)
    assert page.count("<details>") == folded


def test_many_scenarios_get_a_row_each_in_a_panel_for_each_statistic_that_differs():
    limits = {
        str(k): simpol.refine(economy=TABLE_2["economy"] | {"gamma": 1 + k}) for k in range(9)
    }
    panels = comparison.figure(limits, list(limits)).figure.axes
    assert [axes.get_title() for axes in panels][:2] == ["Mean wealth", "Gini"]
    assert not any("rate" in axes.get_title() for axes in panels)
    means = [one.limit.sel(statistic="mean_wealth").item() for one in limits.values()]
    assert list(panels[0].lines[0].get_xdata()) == means
