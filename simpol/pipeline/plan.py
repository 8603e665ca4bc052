"""The jobs that a config asks for, each with just the settings and code that it depends on."""

import math
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from simpol.config.project import Project
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.config.sweep import Sweep
from simpol.pipeline.job import Job
from simpol.pipeline.layout import OUTPUTS, PACKAGE, REPORT, SHIPPED
from simpol.pipeline.sources import Sources

NUMERICAL_LIBRARIES = ("netcdf4", "numba", "numpy", "scipy", "xarray")
REPORT_LIBRARIES = ("matplotlib", "pandas", "papermill")
NOTEBOOKS = SHIPPED / "workflow" / "notebooks"


def plan(project: Project, config_folder: Path) -> dict[str, Job]:
    """Every job by its first output, each after the jobs that it reads from."""
    planner = _Planner(project)
    for name, scenario in project.scenarios.items():
        planner.scenario(name, scenario)
    planner.studies()
    for name, sweep in project.sweeps.items():
        planner.sweep(name, sweep)
    planner.report(config_folder)
    return planner.jobs


class _Planner:
    def __init__(self, project: Project) -> None:
        self.project, self.sources = project, Sources()
        self.jobs: dict[str, Job] = {}
        self.artifacts: dict[str, dict[str, str]] = {}  # by scenario, then stage
        self.fingerprint = cache(self._fingerprint)

    def add(
        self,
        rule: str,
        subject: str,
        outputs: list[str],
        inputs: dict[str, str],
        settings: dict[str, Any],
        notebook: Path | None = None,
        **resources: Any,
    ) -> str:
        code, locations = self.fingerprint(rule, notebook)
        job = Job(rule, subject, outputs, inputs, settings, code, locations, **resources)
        self.jobs[job.id] = job
        return job.id

    def _fingerprint(self, stage: str, notebook: Path | None) -> tuple[dict[str, str], ...]:
        files = self.sources.of_stage(stage)
        if notebook:
            files |= self.sources.closure(notebook)
        if stage == "own_notebook":  # it may reach any public name, also through its own modules
            files |= self.sources.closure(PACKAGE / "api.py")
        if stage == "report":
            files = files | {PACKAGE / "report" / "page.html"}
        named = {"notebook" if file == notebook else _portable(file): file for file in files}
        libraries = NUMERICAL_LIBRARIES + REPORT_LIBRARIES * (
            stage.endswith(("notebook", "report"))
        )
        code = {name: self.sources.digest(named[name]) for name in sorted(named)}
        code |= {name: _version(name) for name in ("python", *libraries)}
        return code, {name: str(file) for name, file in named.items()}

    def scenario(self, name: str, scenario: Scenario) -> None:
        made = self.artifacts[name] = {}
        seed = {"seed": self.project.seed}

        def stage(rule: str, reads: list[str], settings: dict[str, Any], **resources: Any) -> None:
            inputs = {role: made[role] for role in reads}
            output = OUTPUTS[rule].format(name=name)
            resources = _solve_resources(scenario) | resources
            made[rule] = self.add(
                rule, f"scenarios.{name}", [output], inputs, settings, None, **resources
            )

        model = scenario.settings(*MODEL_SECTIONS)
        # Post-processing reaches the HJB only from inside the loop, or through the prices.
        when = scenario.postprocess.when
        reaches_hjb = when == "in_loop" or (when == "after" and scenario.market)
        solving = {k: v for k, v in model.items() if k != "postprocess" or reaches_hjb}
        if scenario.market:
            stage("equilibrium", [], solving)
        stage("hjb", list(made), solving)
        stage("policy", ["hjb"], model)
        stage("fpk", ["policy"], model)
        agents = scenario.monte_carlo.agents
        stage(
            "monte_carlo",
            ["policy", "fpk"],
            model | scenario.settings("monte_carlo") | seed,
            threads=min(8, math.ceil(agents / 250_000)),
            mem_mb=_solve_resources(scenario)["mem_mb"] + agents // 20_000,
            runtime=20 + agents // 1_000_000,
        )
        stage("w2", ["policy"], model | scenario.settings("w2") | seed, runtime=120)
        stage("accuracy", ["fpk"], model)

    def studies(self) -> None:
        project = self.project
        if project.merton:
            scenario = project.scenarios[project.merton.scenario]
            settings = {**scenario.settings("economy", "grid"), "points": [*project.merton.points]}
            self.add("merton", "merton", [OUTPUTS["merton"]], {}, settings)
        if project.paper:
            settings = project.scenarios[project.paper.scenario].settings(*MODEL_SECTIONS)
            self.add("ablation", "paper", [OUTPUTS["ablation"]], {}, settings)

    def sweep(self, name: str, sweep: Sweep) -> None:
        scenario, subject = self.project.scenarios[sweep.scenario], f"sweeps.{name}"
        settings = {
            "base": scenario.settings(*MODEL_SECTIONS),
            "sweep": sweep.model_dump(mode="json", exclude={"batch_size"}),
        }
        ranges, batches = sweep.batches(scenario), {}
        for k, points in enumerate(ranges, start=1):
            output = OUTPUTS["sweep_batch"].format(name=name, batch=k)
            own = settings | {"batch": f"{k} of {len(ranges)}", "points": list(points)}
            resources = _solve_resources(scenario) | {"runtime": 60}
            batches[str(k)] = self.add("sweep_batch", subject, [output], {}, own, None, **resources)
        outputs = [OUTPUTS["sweep"].format(name=name), f"results/sweeps/{name}.csv"]
        self.add("sweep", subject, outputs, batches, settings, mem_mb=1500 + sweep.size // 400)

    def report(self, config_folder: Path) -> None:
        project = self.project
        outputs = (path for job in self.jobs.values() for path in job.outputs)
        results = {path: path for path in outputs if path.startswith("results/")}
        sections = []

        def section(kind: str, subject: str, inputs: dict[str, str], **parameters: Any) -> None:
            suffix = f"-{parameters['name']}" if kind in ("scenario", "sweep") else ""
            output = OUTPUTS["notebook"].format(name=kind + suffix)
            source = NOTEBOOKS / f"{kind}.ipynb"
            settings = {"parameters": parameters}
            sections.append(self.add("notebook", subject, [output], inputs, settings, source))

        compared = [made[k] for made in self.artifacts.values() for k in ("fpk", "accuracy")]
        section("overview", "overview", {path: path for path in compared}, names=[*self.artifacts])
        merton = {"merton": OUTPUTS["merton"]}
        if project.paper:
            name = project.paper.scenario
            inputs = self.artifacts[name] | merton | {"ablation": OUTPUTS["ablation"]}
            section("paper", "paper", inputs, name=name)
        if project.merton:
            section("merton", "merton", merton)
        first = project.paper and project.paper.scenario
        for name in sorted(self.artifacts, key=lambda name: name != first):
            section("scenario", f"scenarios.{name}", self.artifacts[name], name=name)
        for name in project.sweeps:
            section(
                "sweep", f"sweeps.{name}", {"sweep": OUTPUTS["sweep"].format(name=name)}, name=name
            )

        # The user's notebooks write where they like, so each runs alone, after everything else.
        own: dict[str, str] = {}
        for path in dict.fromkeys(project.notebooks):
            inputs = results | {made: made for made in (*sections, *own.values())}
            output = OUTPUTS["own_notebook"].format(path=path)
            source = (config_folder / path).absolute()
            own[path] = self.add("own_notebook", path, [output], inputs, {}, source, runtime=120)

        title = project.archive.title if "title" in project.archive.model_fields_set else None
        inputs = results | {made: made for made in (*sections, *own.values())}
        settings = {"title": title, "sections": sections, "own": own}
        self.add("report", "report", [REPORT], inputs, settings)


def _solve_resources(scenario: Scenario) -> dict[str, int]:
    """Room for the finest grid of the accuracy stage, with the solutions that a search keeps."""
    states = len(scenario.income_levels)
    unknowns = 4 * max(scenario.grid.points, 1000) * states
    return {
        "mem_mb": 1000 + unknowns * 8 * (4 * states + 200) // 10**6,
        "runtime": 10 + unknowns * states // 10**6,
    }


def _portable(file: Path) -> str:
    return file.relative_to(PACKAGE.parent).as_posix()


@cache
def _version(library: str) -> str:
    return "{}.{}".format(*sys.version_info) if library == "python" else version(library)
