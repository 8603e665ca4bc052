"""The ``figures`` section: overlays of paths, responses, a sweep, or functions of wealth."""

from typing import Annotated, Self

from pydantic import model_validator

from simpol.config.exhibit import Exhibit
from simpol.config.fields import Text, choice, nearest, number
from simpol.config.life_cycle import PROFILES
from simpol.config.lists import Keys, StatisticNames
from simpol.config.sweep import Sweep

LEVEL, CHANGE, PERCENT = "level", "change", "percent"
OF_A_STATE, OF_WEALTH = ("consumption", "saving", "drift", "hours", "value"), ("density", "cdf")
FUNCTIONS = (*OF_A_STATE, *OF_WEALTH, *PROFILES)
MAX_PANELS, MAX_LINES = 12, 8
ARTICLE = 4.75  # inches: the text of LaTeX's default article


class FigureSpec(Exhibit):
    """A panel for each statistic or function, with a line for each subject."""

    title: Text | None = None
    statistics: StatisticNames | None = None
    functions: Keys | None = None
    show: Annotated[str, choice(LEVEL, CHANGE, PERCENT)] | None = None
    until: Annotated[float, number()] | None = None  # the end of the horizontal axis
    width: Annotated[float, number(2, 20, hint="it is in inches")] = ARTICLE
    data: Text | None = None  # a file of points

    @model_validator(mode="after")
    def _has_something_to_draw(self) -> Self:
        key, other = ("functions", "statistics") if self.scenarios else ("statistics", "functions")
        if getattr(self, other) is not None:
            raise ValueError(f".{other}: is not for a figure of {self.kind}s; list {key} instead")
        if not 1 <= len(self.panels) <= MAX_PANELS:
            example = "[consumption, density]" if self.scenarios else "[output, r]"
            raise ValueError(f".{key}: list 1 to {MAX_PANELS} of them, as in {example}")
        for name in (name for name in self.functions or () if name not in FUNCTIONS):
            raise ValueError(f".functions: has no {name!r}; {nearest(name, FUNCTIONS)}")
        if self.until is not None and 0 < len(self.of_age) < len(self.panels):
            raise ValueError(
                ".until: would be an age in some panels and a wealth in others; remove it, or "
                "split the figure"
            )
        if self.until is not None and self.until <= 0 and (self.transitions or self.cycles):
            raise ValueError(
                f".until: {self.until:g} is not positive; it is in years from the news"
            )
        if self.scenarios and len(self.scenarios) == 1 and self.scale != LEVEL:
            raise ValueError(
                f".show: {self.show} is counted from the first scenario, and there is no other; "
                "list a second, or remove show"
            )
        return self

    @property
    def panels(self) -> tuple[str, ...]:
        """The names of the statistics or functions."""
        return self.functions or self.statistics or ()

    @property
    def of_age(self) -> list[str]:
        """The names of the figure's functions that are of age, and not of wealth."""
        return [name for name in self.functions or () if name in PROFILES]

    @property
    def scale(self) -> str:
        """How it shows them. Paths and responses are in percent, unless it says otherwise."""
        return self.show or (PERCENT if self.transitions or self.cycles else LEVEL)


class FigureAsRead(FigureSpec):
    """A figure with the points that its file of data has: by panel, each x, y and whisker."""

    points: dict[str, list[tuple[float, float, float]]] | None = None


def key_along(sweep: Sweep) -> str | None:
    """Return the key along which a sweep is drawn. It is None for a list of cases."""
    return max(sweep.axes, key=lambda key: len(sweep.axes[key])) if sweep.is_product else None
