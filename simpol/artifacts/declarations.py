"""The label and unit of any name in a result: a statistic, a key, or an experiment's number."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from simpol.config.keys import declaration_of, key_named, parameter_named_by
from simpol.config.scenario import Scenario
from simpol.config.study_keys import FIELDS, TARGETS, TO, parts_of, prefix_of
from simpol.config.variables import Unit, Variable, in_a_sentence
from simpol.households.statistics import statistics_in
from simpol.model.outcomes import variable_of_key
from simpol.studies.dynamics.results import declaration_of_a_number

OF_A_MOVE = {  # the words for a number in a path or a shock
    "change": "Change in {}",
    "persistence": "Persistence of {}",
    "sd": "S.d. of the shock to {}",
    "values": "Value {place} of {}",
    "times": "Date {place} of {}",
}


def declared(name: str, scenarios: Sequence[Scenario], in_logs: Collection[str] = ()) -> Variable:
    """Return the label and unit of a name in a result, in the words of these scenarios.

    A name that has no declaration is labelled by its own words. ``in_logs`` names the statistics
    whose moments are those of their logs.
    """

    def of(other: str) -> Variable:
        return declared(other, scenarios, in_logs)

    if (prefix := prefix_of(name)) == TO:
        return of(name.removeprefix(TO))
    if prefix == TARGETS:
        target = of(name.removeprefix(TARGETS))
        return Variable(f"Target for {in_a_sentence(target.label)}", target.unit)
    if prefix in FIELDS:
        key, field, place = parts_of(name)
        unit = Unit.NUMBER if field in ("persistence", "times") else of(key).unit
        return Variable(OF_A_MOVE[field].format(in_a_sentence(of(key).label), place=place), unit)
    if match := re.fullmatch(r"types\.([^.]*)\.(.*)", name):
        return _of_a_part(of(match[2]), match[1])
    if match := re.fullmatch(r"income\.components\.(\d+)\.(.*)", name):
        return _of_a_part(of(f"income.{match[2]}"), f"component {match[1]}")
    if statistic := statistics_in(*scenarios).get(name):
        return statistic
    if (key := key_named(name, *scenarios)) and declaration_of(key):
        having_it = [one for one in scenarios if parameter_named_by(key) in one.parameter_names]
        return variable_of_key(key, having_it[-1] if having_it else Scenario())
    words = re.sub("[._]", " ", name)
    return declaration_of_a_number(name, of, in_logs) or Variable(words[:1].upper() + words[1:])


def _of_a_part(whole: Variable, part: str) -> Variable:
    return replace(whole, label=f"{whole.label} ({part})", symbol="")
