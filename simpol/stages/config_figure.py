"""Draw one of the config's figures as PDF and PNG, and describe it for the page."""

import json
from collections.abc import Mapping

from simpol.artifacts.settings import sweep_in
from simpol.config.fields import validated
from simpol.config.figures import LEVEL, FigureAsRead, key_along
from simpol.config.life_cycle import BY_BIRTH
from simpol.pipeline.job import Task
from simpol.report import overlays
from simpol.report.age_overlays import of_ages, of_cohorts
from simpol.report.chart import Chart
from simpol.report.panels import BANDS, Panel, Points, drawn
from simpol.report.path_words import over_periods_of
from simpol.report.shown import Shown, artifacts_shown
from simpol.report.sweep_tables import quality, subject_of, what_numbers_are_of
from simpol.report.words import term

Drawing = tuple[list[Panel], list[str]]  # the panels, and the sentences of their caption


def run(task: Task) -> None:
    spec = validated(FigureAsRead, task.settings["figure"])
    chart = chart_of(spec, artifacts_shown(spec, task.settings))
    chart.save(task.output().with_suffix(""))
    block = {"kind": "figure", "stem": task.job.wildcards["figure"], "caption": chart.caption}
    task.output(2).write_text(json.dumps(block | {"wide": spec.width > 6}))


def chart_of(spec: FigureAsRead, by_name: Mapping[str, Shown]) -> Chart:
    """Return the figure of these artifacts, which are by the name of their subject."""
    shown = list(by_name.values())
    subject = "; ".join(one.title for one in shown)
    if spec.sweep and spec.sweep not in spec.labels:
        subject = f"{subject_of(shown[0].main)}, varied"
    drawing = _of_a_sweep if spec.sweep else _of_scenarios if spec.scenarios else _of_paths
    panels, notes = drawing(spec, shown)
    words_for_points = spec.labels.get("data", "Data")
    figure = drawn(panels, spec.width, _points_shown(spec, shown), words_for_points, spec.title)
    return Chart(
        figure, " ".join(filter(None, [f"{(spec.title or subject).rstrip('.')}.", *notes]))
    )


def _of_a_sweep(spec: FigureAsRead, shown: list[Shown]) -> Drawing:
    sweep = shown[0].main
    panels = overlays.of_a_sweep(sweep, spec.panels, spec.scale, spec.until)
    changes = "Changes are from the first point that has a value." * (spec.scale != LEVEL)
    return panels, [changes, quality(sweep), what_numbers_are_of(sweep, spec.panels)]


def _of_scenarios(spec: FigureAsRead, shown: list[Shown]) -> Drawing:
    of_wealth, panels = [name for name in spec.panels if name not in spec.of_age], []
    if of_wealth:
        panels += overlays.of_functions(shown, of_wealth, spec.scale, spec.until, spec.labels)
    if spec.of_age:
        accuracies = [(one.title, one.by_stage["accuracy"]) for one in shown]
        panels += of_ages(accuracies, spec.of_age, spec.scale, spec.labels, spec.until)
    has_more_types = bool(of_wealth) and len(overlays.types_in(shown)) > overlays.MOST_TYPES
    along = " or ".join(["wealth"] * bool(of_wealth) + ["age"] * bool(spec.of_age))
    return _as_listed(panels, spec), [
        f"Changes are from {shown[0].title}, at the same {along}." * (spec.scale != LEVEL),
        f"The means by age are extrapolated. {BANDS}" * bool(spec.of_age),
        "The functions of wealth are those of each scenario's own grid." * bool(of_wealth),
        "A density leaves out any mass that rests at the limit." * ("density" in spec.panels),
        f"The first {overlays.MOST_TYPES} types are drawn." * has_more_types,
    ]


def _of_paths(spec: FigureAsRead, shown: list[Shown]) -> Drawing:
    titled = [(one.title, one.main) for one in shown]
    last_point = max((x for some in (spec.points or {}).values() for x, _, _ in some), default=0)
    by_date = [name for name in spec.panels if name != BY_BIRTH]
    panels = (
        overlays.of_paths(titled, by_date, spec.scale, spec.until, last_point) if by_date else []
    )
    if BY_BIRTH in spec.panels:
        panels.append(of_cohorts(titled, spec.labels, spec.until))
    if not by_date:
        return panels, [BANDS]
    origin = "the steady state" if spec.cycles else "the first steady state"
    return _as_listed(panels, spec), [
        f"Changes are from {origin}." * (spec.scale != LEVEL),
        "The final steady state is dashed." * (len(spec.transitions or ()) == 1),
        "Each shock is a rise of one standard deviation." * bool(spec.cycles),
        over_periods_of(titled),
        BANDS,
    ]


def _as_listed(panels: list[Panel], spec: FigureAsRead) -> list[Panel]:
    return sorted(panels, key=lambda panel: spec.panels.index(panel.name))


def _points_shown(spec: FigureAsRead, shown: list[Shown]) -> Points:
    """Those up to ``until``. It is a value of a key, whereas points are in the axis's units."""
    if spec.until is None or not spec.points:
        return spec.points or {}
    along = key_along(sweep_in(shown[0].main)) if spec.sweep else None
    last = (
        round(100 * spec.until, 10) if along and term(along, shown[0].main).is_rate else spec.until
    )
    return {name: [k for k in some if k[0] <= last] for name, some in spec.points.items()}
