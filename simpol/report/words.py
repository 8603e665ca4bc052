"""The words and symbols that a paper uses in place of the config's keys."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import xarray as xr

from simpol.artifacts.declarations import declared
from simpol.artifacts.settings import logs_in, scenarios_in, stored_settings
from simpol.config.study_keys import TO
from simpol.config.sweep import label
from simpol.config.variables import in_a_sentence
from simpol.households.statistics import Statistics, statistics_in

SAYS_PERCENT = re.compile(r"%\)|%$|% of\b|\bper ?cent\b", re.IGNORECASE)


class Term(NamedTuple):
    """How a statistic or key is written for a reader."""

    words: str
    symbol: str = ""
    is_rate: bool = False  # shown in percent
    unit: str = ""  # for an axis, if it has one and is no rate

    @property
    def heading(self) -> str:
        """The words over a column of its values, or beside a row."""
        unit = " (%)" if self.is_rate and not SAYS_PERCENT.search(self.words) else ""
        return ", ".join(filter(None, self[:2])) + unit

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


def with_labels(data: xr.Dataset, labels: Mapping[str, Mapping[str, Any]]) -> xr.Dataset:
    """The artifact, carrying the config's title and ``rate`` for some names in it."""
    return data.assign_attrs(labels=json.dumps(labels))


def term(name: str, *artifacts: xr.Dataset) -> Term:
    """The words for a statistic, a key or a number. The artifacts have the user's own titles."""
    return relabelled(_term(name, artifacts), name, *artifacts)


def relabelled(plain: Term, name: str, *artifacts: xr.Dataset) -> Term:
    """These words, under any title and ``rate`` that the config gives to this name."""
    labels = {
        k: v for one in artifacts for k, v in json.loads(one.attrs.get("labels", "{}")).items()
    }
    label = labels.get(name, {})
    if "title" in label:
        plain = plain._replace(words=label["title"], symbol="")
    return plain._replace(is_rate=plain.is_rate or label.get("rate", False))


def _term(name: str, artifacts: Sequence[xr.Dataset]) -> Term:
    settings = [stored_settings(one) for one in artifacts]
    outcome, _, shock = name.partition(".")
    if any(shock in one.get("cycle", {}).get("shocks", ()) for one in settings):
        whole, after = term(outcome, *artifacts), in_a_sentence(term(shock, *artifacts).words)
        return whole._replace(words=f"{whole.words}, after a shock to {after}")
    optima = [one["optimum"] for one in settings if "optimum" in one]
    objectives = {one.get("maximise") or one["minimise"] for one in optima}
    if name == "objective" and objectives and name not in objectives:
        terms = {term(objective, *artifacts) for objective in objectives}
        return terms.pop() if len(terms) == 1 else Term("Objective", "", all(k[2] for k in terms))
    variable = declared(name, scenarios_in(*artifacts), _in_logs(artifacts))
    unit = "Goods" if variable.is_in_goods else ""
    words = Term(variable.label, variable.symbol, variable.is_in_percent, unit)
    varied = [key for one in settings for key in one.get("sweep", {}).get("vary", ())]
    if name.startswith(TO) and name.removeprefix(TO) in varied:  # the two must be told apart
        return words._replace(words=f"{words.words} after the reform", symbol="")
    return words


def _in_logs(artifacts: Sequence[xr.Dataset]) -> set[str]:
    """Return the statistics that are in logs in every one of these artifacts that has them."""
    logs = [(set(logs_in(stored_settings(one))), one) for one in artifacts]
    in_levels = [set(one.indexes.get("statistic", ())) - names for names, one in logs]
    return {name for names, _ in logs for name in names}.difference(*in_levels)
