"""The values at which a scenario is solved: those that meet its targets, or those that met the
targets of the scenario that it is an edited copy of. To calibrate a reform again would undo it."""

import json
from dataclasses import dataclass
from functools import lru_cache

from simpol.config.calibrate import placeholder_for
from simpol.config.dotted import value_at, with_values
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.progress import Progress
from simpol.studies.calibration.answer import Calibration, calibrate
from simpol.studies.calibration.targets import check_calibration
from simpol.studies.steady.accuracy import refine_scenario, with_carried_errors
from simpol.studies.steady.extrapolated import Accuracy, OwnStatistics
from simpol.studies.validity import checked_scenario


@dataclass(frozen=True)
class Calibrated:
    """A scenario with nothing left to calibrate."""

    scenario: Scenario
    warnings: list[str]  # of its calibration
    accuracy: Accuracy | None = None  # with its values taken as exact, if that is known already

    def extrapolated(self, own: OwnStatistics | None, progress: Progress) -> Accuracy:
        """Return the scenario's extrapolated statistics, whose bars carry its values' errors.

        A calibration ends with an extrapolation, and that one is used again. But it lacks the
        user's ``own`` statistics, so those call for a new one.
        """
        if self.accuracy and not own:
            return with_carried_errors(self.accuracy, self.scenario)
        return refine_scenario(self.scenario, own, progress)


def at_its_values(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """Return the scenario with nothing left to calibrate, and the warnings of any calibration.

    It finds the values as ``find_values`` does, and raises the same errors.
    """
    calibrated = find_values(scenario)
    return calibrated.scenario, calibrated.warnings


def find_values(scenario: Scenario) -> Calibrated:
    """Calibrate a scenario, or give it the values of the one that it is a copy of.

    Raises ConfigError for a faulty ``calibrate`` section, and NotConverged if calibration fails.
    """
    if not scenario.calibrate:
        return Calibrated(scenario, [])
    original = original_of(scenario)
    if original is None:
        check_calibration(scenario)
        calibration = calibrate(scenario)
        return Calibrated(calibration.scenario, calibration.warnings, calibration.accuracy)
    calibration = _calibration_of(json.dumps(scenario.origin.as_loaded))
    is_edited = scenario.settings(*MODEL_SECTIONS) != original.settings(*MODEL_SECTIONS)
    held = holding_values(scenario, original, calibration.scenario)
    return Calibrated(held, [] if is_edited else list(calibration.warnings))


def original_of(scenario: Scenario) -> Scenario | None:
    """Return the scenario as ``load_scenario`` gave it, before any edits.

    The result is None if it was not loaded so, or if its calibrate section was edited since.
    """
    if not scenario.origin.as_loaded:
        return None
    original = checked_scenario(scenario.origin.as_loaded)
    return original if original.calibrate == scenario.calibrate else None


@lru_cache(maxsize=4)  # a loop over reforms of one scenario calibrates it once
def _calibration_of(sections: str) -> Calibration:
    return calibrate(checked_scenario(json.loads(sections)))


def holding_values(copy: Scenario, original: Scenario, calibrated: Scenario) -> Scenario:
    """Return an edited copy of a scenario, with the values that were found for the original.

    ``calibrated`` is the original at those values. A key that the copy edits keeps its new value.
    """
    assert original.calibrate
    before, after, found = (one.settings() for one in (original, copy, calibrated))
    values = {
        key: value_at(found, key)
        for key, bounds in original.calibrate.parameters.items()
        if value_at(after, key) in (value_at(before, key), placeholder_for(bounds))
    }
    sections = copy.as_written() | {"calibrate": None, "origin": None}
    return checked_scenario(with_values(sections, values | calibrated.origin.errors()))
