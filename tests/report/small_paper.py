"""A config's tables and figures, read by the loader and made from results that are solved here."""

from functools import cache

import yaml

import simpol
from simpol.artifacts.sweep import sweep_variables, tally
from simpol.artifacts.variables import dataset
from simpol.config.fields import validated
from simpol.config.figures import FigureAsRead
from simpol.config.tables import TableSpec
from simpol.load import load_project
from simpol.report.shown import Shown, labels_for
from simpol.report.words import with_labels
from simpol.stages.config_figure import chart_of
from simpol.stages.config_table import table_of
from simpol.studies.subject import SubjectSolver
from simpol.studies.sweep import solve_point

CONFIG = yaml.safe_load(r"""
scenarios:
  base:
    title: Baseline
    economy: {gamma: 2, rho: 0.05, r: 0.03}
    income: {levels: [0.4, 1.2], rates: [[-0.5, 0.5], [0.2, -0.2]]}
    government: {labour_tax: 0.25, balance: spending}
    grid: {points: 121}
  taxed: {extends: base, title: Taxed, government: {labour_tax: 0.4}}
  progressive: {extends: base, title: Progressive, government: {progressivity: 0.1}}
  lending: {extends: base, title: Lending, economy: {a_min: -0.5}}
transitions:
  reform: {scenario: base, to: taxed, title: Reform, tolerance: 0.2}
  boom:
    scenario: base
    paths: {economy.r: {change: 0.01, persistence: 0.5}}
    period: 0.25
    tolerance: 0.2
    outcomes: {later: {formula: 'at(r, 1)', title: 'Rate, $r_1$', rate: true}}
cycles:
  plain: {scenario: base, shocks: {economy.r: {sd: 0.01, persistence: 0.5}}}
  filtered:
    scenario: base
    shocks: {economy.r: {sd: 0.02, persistence: 0.5}}
    period: 0.25
    filter: {hp: 1600}
    logs: [mean_consumption]
optima:
  most: {scenario: base, choose: {government.labour_tax: [0.1, 0.6]}, maximise: mean_wealth}
sweeps:
  grid: {scenario: base, vary: {economy.r: [0.03, 0.01, 0.02], economy.gamma: [1, 2]}}
  cases:
    scenario: base
    combine: one_at_a_time
    vary: {economy.gamma: [4], solver.scheme: [upwind]}
  lists: {scenario: base, vary: {income.levels: [[0.4, 1.2], [0.4, 1.5]], economy.gamma: [2, 1]}}
  broken: {scenario: base, vary: {economy.a_min: [-50, -1, 0]}}
  taxes: {transition: reform, vary: {to.government.labour_tax: [0.4]}}
  sizes: {cycle: plain, vary: {shocks.economy.r.sd: [0.01, 0.03]}}
""")


class Paper:
    def __init__(self, folder):
        self.folder = folder
        self.project = self.load()
        self.result = cache(self._solved)

    def load(self, **sections):
        (self.folder / "config.yaml").write_text(yaml.safe_dump(CONFIG | sections))
        return load_project(self.folder / "config.yaml")

    def read(self, section, **entry):
        """The entry as the loader returns it. Only the sections that it may need are read."""
        lists = ("transitions", "cycles", "optima", "sweeps")
        unused = {} if "sweep" in entry else {key: {} for key in lists if key not in entry}
        return getattr(self.load(**unused, **{section: {"it": entry}}), section)["it"]

    def table(self, **entry):
        spec = validated(TableSpec, self.read("tables", **entry).model_dump(mode="json"))
        return table_of(spec, self._shown(spec, spec.kind))

    def chart(self, **entry):
        plain = self.read("figures", **entry).model_dump(mode="json", exclude={"data"})
        spec = validated(FigureAsRead, plain)
        return chart_of(spec, self._shown(spec, "solution" if spec.scenarios else spec.kind))

    def _shown(self, spec, kind):
        of_outcomes = {}
        for name in spec.read:
            of_outcomes |= self.project.labels_of(spec.kind, name)
        shown = {}
        for name in spec.read:
            data = with_labels(self.result(kind, name), labels_for(spec, of_outcomes))
            title = spec.labels.get(name, self.project.title_of(spec.kind, name))
            shown[name] = Shown(title, dict.fromkeys(("fpk", "policy", "hjb"), data))
        return shown

    def _solved(self, kind, name):
        def sections(scenario):
            return self.project.scenarios[scenario].as_written()

        if kind in ("scenario", "solution"):
            return (simpol.refine if kind == "scenario" else simpol.solve)(**sections(name))
        if kind == "sweep":
            sweep = self.project.sweeps[name]
            settings = self.project.subject(kind, name).settings(self.project.scenarios, False)
            settings["sweep"] = sweep.settings()
            solver = SubjectSolver(settings)
            points = (solve_point(solver, one, False) for one in sweep.changes(0, sweep.size))
            variables, coordinates = sweep_variables(sweep, points, settings)
            return dataset(variables, coordinates, settings, tally(variables))
        entry = CONFIG["optima" if kind == "optimum" else f"{kind}s"][name]
        keys = {k: sections(v) if k in ("scenario", "to") else v for k, v in entry.items()}
        keys.pop("title", None)
        return getattr(simpol, kind)(**keys)
