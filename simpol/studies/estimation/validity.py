"""Whether an estimate has a meaning, as far as one can tell without solving anything."""

from collections.abc import Iterator

from simpol.config.dynamics import Cycle
from simpol.config.estimates import Estimate
from simpol.config.formula import Formula
from simpol.config.life_conflicts import NOT_SUPPORTED
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.formulas.tree import BEFORE, STEADY, Node
from simpol.model.model import model_of
from simpol.studies.calibration.targets import why_not_a_parameter
from simpol.studies.dynamics.experiment import with_room_for
from simpol.studies.dynamics.movable import problems_of_a_cycle
from simpol.studies.dynamics.outcome_names import formula_at_each_date
from simpol.studies.dynamics.reported import Reported, reported_in_a_cycle


def check_estimate(scenario: Scenario, section: Estimate) -> None:
    """Raise a ConfigError that lists every problem, if the estimate has any."""
    if problems := [line.lstrip(".") for line in problems_of_an_estimate(scenario, section)]:
        raise ConfigError("\n".join(problems))


def problems_of_an_estimate(scenario: Scenario, section: Estimate) -> Iterator[str]:
    """A line for each problem, starting with the key's path."""
    if scenario.life_cycle:
        yield f".scenario: an estimate needs a cycle, and a cycle {NOT_SUPPORTED}; name another"
        return
    calibrated = scenario.calibrate.parameters if scenario.calibrate else {}
    for key, bounds in (section.parameters or {}).items():
        if why := why_not_a_parameter(key, bounds, scenario):
            yield f".parameters.{key}: {why.replace('calibrate', 'estimate')}"
        elif key in calibrated:
            yield f".parameters.{key}: is calibrated by the scenario too; find it in one way only"
    cycle = Cycle(scenario=section.scenario, shocks=section.shocks_at({}))
    if problems := problems_of_a_cycle(scenario, cycle):
        yield from problems
        return
    try:
        observed_in(with_room_for(section.shocks, scenario), section)
    except ConfigError as error:
        yield from (f".{line}" for line in str(error).splitlines())


def observed_in(scenario: Scenario, section: Estimate) -> tuple[Reported, list[Formula]]:
    """Return the statistics of the cycle, and each series' formula in those; or a ConfigError."""
    reported = reported_in_a_cycle(model_of(scenario), section.shocks)
    formulas, problems = [], []
    for name, series in section.observe.items():
        try:
            formulas.append(
                formula_at_each_date(series.model, f"observe.{name}", reported, scenario)
            )
        except ConfigError as error:
            problems.append(str(error))
            continue
        if not _moves(formulas[-1].tree, reported):
            problems.append(
                f"observe.{name}: the formula {series.model!r} names nothing that the shocks move; "
                f"name one of {', '.join(reported.names)}"
            )
    if problems:
        raise ConfigError("\n".join(problems))
    return reported, formulas


def _moves(node: Node, reported: Reported) -> bool:
    if node.kind in (STEADY, BEFORE):
        return False
    return node.name in reported.statistics or any(_moves(k, reported) for k in node.operands)
