"""From a scenario's sections to a scenario that can be studied, or to all their faults."""

from collections.abc import Mapping

from simpol.config.conflicts import conflicts, missing_keys
from simpol.config.keys import with_first_guesses
from simpol.config.reading import read_scenario
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError, NoValue
from simpol.model.life_validity import problems_of_the_ages
from simpol.model.validity import economic_problems
from simpol.studies.equations import problems_of_equations
from simpol.studies.formulas import problems_of_formulas, problems_of_names


def checked_scenario(sections: object, path: str = "", is_whole: bool = True) -> Scenario:
    """Return the scenario that these sections describe, once it has passed every check.

    If it is not yet whole, since some values are still to be found, its economy is not judged.
    Raises a ConfigError with a line for each problem, starting with the key's path.
    """
    missing = []
    if isinstance(sections, Mapping):
        sections = with_first_guesses(sections)
        missing = list(missing_keys(sections))
    try:
        scenario = read_scenario(sections, path)
    except ConfigError as error:
        raise ConfigError("\n".join([str(error), *_under(path, missing)])) from None
    of_names = list(problems_of_names(scenario)) or list(problems_of_equations(scenario))
    problems = [*missing, *of_names, *conflicts(scenario)]
    no_economy = (*missing, *of_names, ".government", ".income.newborn", ".parameters")
    no_economy += tuple(k for k in problems if scenario.has_own_method or "economy.rho:" in k)
    if not any(line.startswith(no_economy) for line in problems):
        problems = [*_of_the_economy(scenario, is_whole and not scenario.calibrate), *problems]
    if problems:
        raise ConfigError("\n".join(_under(path, problems)))
    return scenario


def _of_the_economy(scenario: Scenario, has_its_values: bool) -> list[str]:
    # Ages that have a fault leave no economy to build, whatever values are still to be found.
    if problems := list(problems_of_the_ages(scenario)):
        return problems
    try:
        problems = list(problems_of_formulas(scenario))
        if has_its_values and not problems:
            problems += economic_problems(scenario)
    except NoValue as error:
        return [f".{error}"] if has_its_values else []
    return list(dict.fromkeys(problems))


def _under(path: str, lines: list[str]) -> list[str]:
    return [(path + line).lstrip(".") for line in lines]
