"""The inputs and settings of the report's sections, the config's exhibits and the user's notebooks."""

from simpol.config.subject import SECTIONS

EXECUTED_SECTIONS = [f"reports/notebooks/{section}.ipynb" for section in report_sections()]
SHOWN_EXHIBITS = [
    *(f".simpol/tables/{name}.json" for name in PROJECT.tables),
    *(f".simpol/figures/{name}.json" for name in PROJECT.figures),
]
EXECUTED_NOTEBOOKS = {path: f"reports/notebooks/own/{path}" for path in PROJECT.notebooks}


def titles_of(names):
    return [PROJECT.title_of("scenario", name) for name in names]


def section_source(wildcards):
    kind = wildcards.section.split("-", 1)[0]
    return f"workflow/notebooks/{kind}.ipynb"


def section_inputs(wildcards):
    match wildcards.section.split("-", 1):
        case ["overview"]:
            compared = ["fpk", "accuracy"]
            return [path for one in PROJECT.scenarios for path in scenario_artifacts(one, compared)]
        case ["paper"]:
            studies = ["results/merton.nc", "results/ablation.nc"]
            return scenario_artifacts(PROJECT.paper.scenario) + studies
        case ["merton"]:
            return ["results/merton.nc"]
        case ["scenario", name]:
            return scenario_artifacts(name)
        case ["transition", name]:
            return transition_artifacts(name)
        case [kind, name]:
            return [f"results/{SECTIONS[kind]}/{name}.nc"]


def section_parameters(wildcards):
    match wildcards.section.split("-", 1):
        case ["overview"]:
            names = in_reading_order(PROJECT.scenarios)
            return {"names": names, "titles": titles_of(names)}
        case ["scenario", name]:
            return {"name": name, "title": PROJECT.scenarios[name].title or ""}
        case ["paper"]:
            return {"name": PROJECT.paper.scenario}
        case [kind, name]:
            subject = PROJECT.subject(kind, name)
            return {
                "name": name,
                "title": PROJECT.title_of(kind, name),
                "scenarios": titles_of([subject.first, subject.final]),
                "labels": PROJECT.labels_of(kind, name),
            }
    return {}


def files_shown(exhibit, stages):
    """Return the artifacts of each of its subjects. A scenario has those of these stages."""
    if exhibit.kind != "scenario":
        return [[f"results/{SECTIONS[exhibit.kind]}/{name}.nc"] for name in exhibit.read]
    return [
        [path for path in scenario_artifacts(name, stages) if path in scenario_artifacts(name)]
        for name in exhibit.read
    ]


def exhibit_settings(exhibit, stages):
    labels = (PROJECT.labels_of(exhibit.kind, name).items() for name in exhibit.read)
    return {
        "files": files_shown(exhibit, stages),
        "titles": [PROJECT.title_of(exhibit.kind, name) for name in exhibit.read],
        "labels": {name: label for some in labels for name, label in some},
    }


def table_settings(wildcards):
    table = PROJECT.tables[wildcards.table]
    shown = exhibit_settings(table, ["accuracy", "calibration"])
    return {"table": table.model_dump(mode="json"), **shown}


def figure_settings(wildcards):
    figure = PROJECT.figures[wildcards.figure]
    stages = ["fpk", "policy", "hjb"] if len(figure.of_age) < len(figure.panels) else []
    shown = exhibit_settings(figure, stages + ["accuracy"] * bool(figure.of_age))
    return {"figure": figure.model_dump(mode="json", exclude={"data"}), **shown}


def table_inputs(wildcards):
    return [path for files in table_settings(wildcards)["files"] for path in files]


def figure_inputs(wildcards):
    return [path for files in figure_settings(wildcards)["files"] for path in files]


def earlier_notebooks(wildcards):
    position = list(EXECUTED_NOTEBOOKS).index(wildcards.notebook)
    return list(EXECUTED_NOTEBOOKS.values())[:position]
