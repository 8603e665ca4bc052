"""The ``tables`` section: scenarios side by side, or a sweep laid out by rows and columns."""

from collections.abc import Iterator
from typing import Self

from pydantic import model_validator

from simpol.config.fields import Section, Text, nearest
from simpol.config.lists import Keys, Names, StatisticNames
from simpol.config.sweep import Sweep

MAX_POINTS = 2000


class TableSpec(Section):
    statistics: StatisticNames
    scenarios: Names | None = None
    relative_to: Text | None = None
    sweep: Text | None = None
    rows: Keys | None = None
    columns: Keys | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if bool(self.scenarios) == bool(self.sweep):
            raise ValueError("needs either scenarios, with a list of them, or sweep, with its name")
        if not self.statistics:
            raise ValueError(".statistics: is empty; list at least one, as in [r, gini]")
        for key in ("relative_to",) if self.sweep else ("rows", "columns"):
            if getattr(self, key) is not None:
                kind = "scenarios" if self.sweep else "a sweep"
                raise ValueError(f".{key}: is only for a table of {kind}; remove it")
        return self

    @property
    def scenarios_read(self) -> list[str]:
        """Those shown, and the one that they are compared with."""
        return list(dict.fromkeys(filter(None, [*(self.scenarios or ()), self.relative_to])))

    def layout(self, sweep: Sweep) -> tuple[list[str], list[str]]:
        """The keys of the rows and of the columns. One that is left out takes the keys left."""
        rows, columns = list(self.rows or ()), list(self.columns or ())
        left = [key for key in sweep.vary if key not in (*rows, *columns)]
        if self.rows is None:
            return left, columns
        return rows, left if self.columns is None else columns

    def problems(self, sweep: Sweep) -> Iterator[str]:
        """What is wrong with it as a table of this sweep."""
        if sweep.size > MAX_POINTS:
            yield f".sweep: has {sweep.size:,} points, above a table's limit of {MAX_POINTS:,}"
        elif not sweep.is_product:
            if self.rows not in (None, (), ("case",)) or self.columns:
                yield ": this sweep has one row for each case; remove rows and columns"
        else:
            rows, columns = self.layout(sweep)
            for key in (*rows, *columns):
                if key not in sweep.vary:
                    yield f": the sweep does not vary {key}; {nearest(key, sweep.vary)}"
            for key, values in sweep.axes.items():
                if key in rows and key in columns:
                    yield f": {key} is in both rows and columns; keep one"
                elif key not in (*rows, *columns) and len(values) > 1:
                    yield f": the sweep varies {key} too; add it to rows or to columns"
