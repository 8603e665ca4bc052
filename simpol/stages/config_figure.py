"""Draw one of the config's figures as PDF and PNG, and describe it for the page."""

import json

from simpol.config.fields import validated
from simpol.config.figures import LEVEL, FigureSpec
from simpol.pipeline.job import Task
from simpol.report import overlays
from simpol.report.chart import Chart
from simpol.report.panels import BANDS, drawn
from simpol.report.path_words import over_periods
from simpol.report.shown import artifacts_shown
from simpol.report.sweep_tables import quality

CHANGES = {
    "transition": "Changes are from each one's first steady state.",
    "cycle": "Changes are from the steady state.",
    "sweep": "Changes are from the first point.",
    "scenario": "Changes are from the first scenario.",
}


def run(task: Task) -> None:
    spec = validated(FigureSpec, task.settings["figure"])
    shown = list(artifacts_shown(spec, task.settings).values())
    if spec.sweep:
        panels = overlays.of_a_sweep(shown[0].main, spec.panels, spec.scale, spec.until)
        notes = [quality(shown[0].main)]
    elif spec.scenarios:
        panels = overlays.of_functions(shown, spec.panels, spec.scale, spec.until, spec.labels)
        notes = ["They are those of each scenario's own grid."]
        notes += ["A density leaves out any mass that rests at the limit."] * (
            "density" in spec.panels
        )
    else:
        titled = [(one.title, one.main) for one in shown]
        panels = overlays.of_paths(titled, spec.panels, spec.scale, spec.until)
        notes = [*dict.fromkeys(over_periods(one.main) for one in shown), BANDS]
        notes += ["Each shock is a rise of one standard deviation."] * bool(spec.cycles)
    figure = drawn(panels, spec.width, spec.points, spec.labels.get("data", "Data"), spec.title)
    subject = f"{spec.title or ', '.join(one.title for one in shown)}."
    caption = " ".join(filter(None, [subject, CHANGES[spec.kind] * (spec.scale != LEVEL), *notes]))
    Chart(figure, caption).save(task.output().with_suffix(""))
    block = {"kind": "figure", "stem": task.job.wildcards["figure"], "caption": caption}
    task.output(2).write_text(json.dumps(block | {"wide": spec.width > 6}))
