"""Read ``estimates`` with their data, and give a cycle the scenario and shocks of one."""

from collections.abc import Mapping
from typing import Any

from simpol.config.estimates import Estimate
from simpol.config.fields import folded
from simpol.config.sample import Sample, sample_of
from simpol.errors import ConfigError
from simpol.load.entries import Problems, find_name
from simpol.load.scenarios import Scenarios
from simpol.load.studies import studies_of
from simpol.studies.estimation.validity import problems_of_an_estimate


def read_estimates(
    written: dict[str, Any], scenarios: Scenarios, problems: Problems
) -> tuple[dict[str, Estimate], dict[str, Sample]]:
    """Return the estimates that suit their scenarios, and the sample of each."""
    estimates, samples = {}, {}
    for name, section in studies_of(Estimate, "estimates", written, scenarios, problems).items():
        faults = list(problems_of_an_estimate(scenarios.valid[section.scenario], section))
        try:
            if not isinstance(section.data, str):
                raise ConfigError("data: is not a file's name; write it as in data: us.csv")
            sample = sample_of(section)
        except ConfigError as error:
            faults.append(f".{error}")
        problems.add(f"estimates.{name}", *faults)
        if not faults:
            estimates[name], samples[name] = section, sample
    return estimates, samples


def with_their_estimates(
    written: Mapping[str, dict[str, Any]], estimates: Mapping[str, Estimate], problems: Problems
) -> dict[str, Any]:
    """Return the cycles as they are written, with a scenario and shocks in any that names one.

    A cycle whose estimate has a fault is left out, since that fault has been noted.
    """
    cycles = {}
    for name, entry in written["cycle"].items():
        if not (isinstance(entry, dict) and "estimate" in map(str.lower, entry)):
            cycles[name] = entry
            continue
        with problems.noting(f"cycles.{name}"):
            keys = folded(entry)
            for key in sorted({"scenario", "shocks"}.intersection(keys)):
                raise ValueError(f"has both estimate and {key}; remove one of the two")
            defined = find_name(keys["estimate"], written["estimate"], "estimate")
            if section := estimates.get(defined):
                taken = {"scenario": section.scenario, "shocks": section.shocks_at({})}
                cycles[name] = keys | taken | {"estimate": defined}
    return cycles
