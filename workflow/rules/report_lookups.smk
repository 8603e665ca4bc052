"""The inputs and settings of the report's sections, the config's tables and the user's notebooks."""

EXECUTED_SECTIONS = [f"reports/notebooks/{section}.ipynb" for section in report_sections()]
SHOWN_TABLES = [f".simpol/tables/{name}.json" for name in PROJECT.tables]
EXECUTED_NOTEBOOKS = {path: f"reports/notebooks/own/{path}" for path in PROJECT.notebooks}


def titles_of(names):
    return [PROJECT.scenarios[name].title or name for name in names]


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
        case ["cycle", name]:
            steady = scenario_artifacts(PROJECT.cycles[name].scenario, ["accuracy"])
            return [f"results/cycles/{name}.nc", *steady]
        case ["sweep", name]:
            return [f"results/sweeps/{name}.nc"]


def section_parameters(wildcards):
    match wildcards.section.split("-", 1):
        case ["overview"]:
            names = in_reading_order(PROJECT.scenarios)
            return {"names": names, "titles": titles_of(names)}
        case ["scenario", name]:
            return {"name": name, "title": PROJECT.scenarios[name].title or ""}
        case ["paper"]:
            return {"name": PROJECT.paper.scenario}
        case ["transition", name]:
            first, final = titles_of(PROJECT.transitions[name].ends)
            return {"name": name, "first": first, "final": final}
        case ["cycle", name]:
            scenario = PROJECT.cycles[name].scenario
            return {"name": name, "scenario": scenario, "title": titles_of([scenario])[0]}
        case [_, name]:
            return {"name": name}
    return {}


def table_inputs(wildcards):
    table = PROJECT.tables[wildcards.table]
    if table.sweep:
        return [f"results/sweeps/{table.sweep}.nc"]
    wanted = ("accuracy.nc", "calibration.nc")
    files = (path for name in table.scenarios_read for path in scenario_artifacts(name))
    return [path for path in files if path.endswith(wanted)]


def table_settings(wildcards):
    table = PROJECT.tables[wildcards.table]
    return {"table": table.model_dump(mode="json"), "titles": titles_of(table.scenarios_read)}


def earlier_notebooks(wildcards):
    position = list(EXECUTED_NOTEBOOKS).index(wildcards.notebook)
    return list(EXECUTED_NOTEBOOKS.values())[:position]
