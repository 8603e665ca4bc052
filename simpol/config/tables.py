"""The ``tables`` section: results side by side, or a sweep laid out by rows and columns."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from simpol.config.exhibit import Exhibit, by_name
from simpol.config.fields import Text, nearest, number, whole
from simpol.config.lists import Keys, Names, StatisticNames
from simpol.config.sweep import Sweep

MAX_POINTS = 2000
EVERY_ROW = "*"


def _for_each(given: Any) -> Any:
    """One number serves every statistic."""
    return given if isinstance(given, Mapping) else {EVERY_ROW: given}


Digits = Annotated[
    dict[str, Annotated[int, whole(0, 12)]], by_name("{r: 2}"), BeforeValidator(_for_each)
]
Data = Annotated[dict[str, Annotated[float, number()]], by_name("{r: 0.04}")]


class TableSpec(Exhibit):
    """A row for each statistic and a column for each subject; or a sweep's points."""

    kinds = (*Exhibit.kinds, "optimum", "estimate")

    statistics: StatisticNames = ()  # for estimates, all that they find by default
    optima: Names | None = None
    estimates: Names | None = None
    relative_to: Text | None = None
    rows: Keys | None = None
    columns: Keys | None = None
    digits: Digits = Field(default_factory=dict)  # decimal places, as they are printed
    data: Data = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_only_its_own_keys(self) -> Self:
        if not (self.statistics or self.estimates):
            state = "is empty" if "statistics" in self.model_fields_set else "is missing"
            raise ValueError(f".statistics: {state}; list at least one, as in [r, gini]")
        if self.estimates and self.relative_to is not None:
            raise ValueError(
                ".relative_to: is not for estimates, whose difference has no standard error that "
                "we know; remove it"
            )
        if self.sweep and self.relative_to is not None:
            raise ValueError(
                ".relative_to: is only for a table of scenarios, transitions, cycles or optima; "
                "remove it"
            )
        for key in () if self.sweep else ("rows", "columns"):
            if getattr(self, key) is not None:
                raise ValueError(f".{key}: is only for a table of a sweep; remove it")
        return self

    @property
    def read(self) -> list[str]:
        """The names of the subjects that it shows, and of any that they are compared with."""
        return list(dict.fromkeys(filter(None, [*self.shown, self.relative_to])))

    def digits_of(self, statistic: str) -> int | None:
        """The decimal places that are asked for, if any are."""
        return self.digits.get(statistic, self.digits.get(EVERY_ROW))

    def layout(self, sweep: Sweep) -> tuple[list[str], list[str]]:
        """The keys of the rows and of the columns. One that is left out takes the keys left."""
        rows, columns = list(self.rows or ()), list(self.columns or ())
        left = [key for key in sweep.vary if key not in (*rows, *columns)]
        if self.rows is None:
            return left, columns
        return rows, left if self.columns is None else columns

    def problems(self, sweep: Sweep) -> Iterator[str]:
        """Yield a line for each reason why this table cannot show this sweep."""
        if sweep.size > MAX_POINTS:
            yield f".sweep: has {sweep.size:,} points, above a table's limit of {MAX_POINTS:,}"
        elif not sweep.is_product:
            if self.rows not in (None, (), ("case",)) or self.columns:
                yield ": this sweep has one row for each case; remove rows and columns"
        else:
            rows, columns = self.layout(sweep)
            if self.data and columns:
                yield (
                    ".data: is one more row, and needs one column for each statistic; remove rows "
                    "and columns"
                )
            for key in (*rows, *columns):
                if key not in sweep.vary:
                    yield f": the sweep does not vary {key}; {nearest(key, sweep.vary)}"
            for key, values in sweep.axes.items():
                if key in rows and key in columns:
                    yield f": {key} is in both rows and columns; keep one"
                elif key not in (*rows, *columns) and len(values) > 1:
                    yield f": the sweep varies {key} too; add it to rows or to columns"
