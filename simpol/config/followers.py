"""The errors of a key that was not found itself, but follows one that was.

If ``rho`` is the formula 1/beta − 1 and beta is calibrated, then rho has an error too.
"""

from functools import partial

from simpol.config.dotted import value_at, with_values
from simpol.config.origin import Origin, Shift, values_after
from simpol.config.reading import read_scenario
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.errors import ConfigError

NUDGE = 1e-3  # of a shift, whose full length may lead out of a key's range


def with_the_follower(key: str, scenario: Scenario, origin: Origin) -> Origin:
    """Return the origin in which each error also moves this key, as it does in the scenario."""
    value = scenario.value_of(key)
    if not (isinstance(value, float) and (origin.shifts or origin.sampling)):
        return origin
    sections = scenario.settings(*MODEL_SECTIONS)

    def slope_along(shift: Shift, share: float) -> float:
        values = values_after(shift, partial(value_at, sections), share)
        return (read_scenario(with_values(sections, values)).value_of(key) - value) / share

    def followed(shift: Shift) -> Shift:
        if key in shift and shift[key][0] == value:
            return shift
        try:
            move = slope_along(shift, NUDGE)
        except ConfigError:  # a value was found at the end of its range
            move = slope_along(shift, -NUDGE)
        return shift | {key: (value, value + move)}

    return Origin(
        shifts=tuple(map(followed, origin.shifts)),
        sampling={datum: followed(shift) for datum, shift in origin.sampling.items()},
    )
