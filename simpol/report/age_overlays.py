"""The panels of a life cycle: means by age, and gains by cohort."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from simpol.artifacts.settings import scenario_in
from simpol.config.figures import LEVEL
from simpol.config.life_cycle import BY_BIRTH, PROFILES
from simpol.report.overlays import Base, Titled, scaled, up_to
from simpol.report.panels import Line, Panel
from simpol.report.words import Term


def of_ages(
    accuracies: Titled,
    names: Sequence[str],
    show: str,
    labels: Mapping[str, str],
    until: float | None = None,
) -> list[Panel]:
    """Return a panel for each of these profiles by age, with a line for each scenario.

    ``accuracies`` has each scenario's title and its accuracy.nc. A change is from the first
    scenario.
    """
    panels = []
    for name in names:
        lines = [
            Line(title, data["age"].values + 0.5, data[name].values, data[f"{name}_error"].values)
            for title, data in accuracies
            if name in data
        ]
        lines = lines if until is None else [up_to(line, until) for line in lines]
        pairs = [(line, Base(0.0)) for line in lines]
        if show != LEVEL:
            pairs = [_against(line, lines[0]) for line in lines[1:]]
        variable = PROFILES[name]
        words = Term(labels.get(name, variable.label), unit="Goods" if variable.is_in_goods else "")
        panels.append(scaled(name, words, "Age", pairs, show))
    return panels


def _against(line: Line, first: Line) -> tuple[Line, Base]:
    """The error of a change is that of both lines. Where the first has no age, there is none."""
    assert line.error is not None
    assert first.error is not None
    base, error = (np.interp(line.x, first.x, k, np.nan, np.nan) for k in (first.y, first.error))
    return replace(line, error=line.error + error), Base(base, float(first.error.max()))


def of_cohorts(paths: Titled, labels: Mapping[str, str], until: float | None = None) -> Panel:
    """The gain by cohort in each transition that has cohorts. It is in percent, however shown."""
    lines, first_ages = [], set()
    for title, path in paths:
        if life := scenario_in(path).life_cycle:
            gain, error = (100 * path[BY_BIRTH + suffix].values for suffix in ("", "_error"))
            lines.append(up_to(Line(title, path["birth"].values, gain, error), until or life.years))
            first_ages.add(str(life.first_age))
    age = first_ages.pop() if len(first_ages) == 1 else "the first age"
    return Panel(
        BY_BIRTH,
        labels.get(BY_BIRTH, "Gain by cohort"),
        f"Year in which it reaches {age}",
        "Percent of consumption",
        lines,
        has_zero=True,
    )
