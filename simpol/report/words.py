"""The words and symbols that a paper uses in place of the config's keys."""

import re
from typing import NamedTuple

import xarray as xr

from simpol.artifacts.settings import scenarios_in
from simpol.config.keys import declaration_of, declared_keys, parameter_named_by
from simpol.config.scenario import Scenario
from simpol.config.sweep import label
from simpol.config.variables import Variable
from simpol.households.statistics import Statistics, statistics_in
from simpol.model.outcomes import variable_of_key


class Term(NamedTuple):
    """How a statistic or key is written for a reader."""

    words: str
    symbol: str = ""
    is_rate: bool = False  # shown in percent

    @property
    def heading(self) -> str:
        """The words over a column of its values, or beside a row."""
        return ", ".join(filter(None, self[:2])) + (" (%)" if self.is_rate else "")

    def value(self, value: object) -> str:
        """A value that the config gives, as text."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value * (100 if self.is_rate else 1):,.6g}".replace("-", "−")
        return label(value)

    def setting(self, value: object) -> str:
        """The key with a value, as in γ = 2."""
        return f"{self.symbol or self.words} = {self.value(value)}{'%' if self.is_rate else ''}"


def statistics_of(*artifacts: xr.Dataset) -> Statistics:
    """Every statistic that these artifacts may hold, with those that their formulas name."""
    return statistics_in(*scenarios_in(*artifacts))


def term(name: str, *artifacts: xr.Dataset) -> Term:
    """The words for a statistic, or for a dotted key. The artifacts have the user's own titles."""
    if match := re.fullmatch(r"types\.([^.]*)\.(.*)", name):
        return _of(term(match[2], *artifacts), match[1])
    if match := re.fullmatch(r"income\.components\.(\d+)\.(.*)", name):
        return _of(term(f"income.{match[2]}"), f"component {match[1]}")
    declared: Variable | None = declared_keys().get(name)
    if parameter := parameter_named_by(name):
        having_it = [one for one in scenarios_in(*artifacts) if parameter in one.parameter_names]
        declared = variable_of_key(name, having_it[-1]) if having_it else Variable(parameter)
    elif re.search(r"\.\d+$", name):  # an entry of a list
        declared = variable_of_key(name, Scenario()) if declaration_of(name) else None
    declared = declared or statistics_of(*artifacts).get(name)
    if declared is None:
        return Term(re.sub("[._]", " ", name).capitalize())
    return Term(declared.label, declared.symbol, declared.is_in_percent)


def _of(whole: Term, part: str) -> Term:
    return Term(f"{whole.words} ({part})", is_rate=whole.is_rate)
