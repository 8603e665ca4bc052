"""The sample of an estimate: each observed series by period, as its data give it."""

import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from simpol.config.data_files import text_of
from simpol.config.estimates import DATA, Estimate, Series
from simpol.config.fields import nearest, shown
from simpol.config.named_files import DoubtfulFile
from simpol.config.own import name_as_read
from simpol.errors import ConfigError
from simpol.formulas.parsing import parsed
from simpol.formulas.tree import NAME, OF_TIME, Node

MAX_PERIODS = 2400
MAX_NUMBERS = 4000  # their covariance matrix is factorised at each trial, which takes a second
FEWEST = 8  # numbers in a series
CODES = re.compile(r"-?9{2,}(\.9*0*)?")  # that some offices write for a missing value


@dataclass(frozen=True)
class Sample:
    """The periods run from the first that has a number to the last, with none left out."""

    values: np.ndarray  # by (period, series), after any differences; NaN where missing
    dates: list[str] | list[int]

    def as_plain(self) -> dict[str, Any]:
        """Return the sample as data that JSON can hold, with None for each missing number."""
        rows = [[None if math.isnan(x) else x for x in row] for row in self.values.tolist()]
        return {"values": rows, "dates": self.dates}

    @classmethod
    def from_plain(cls, data: Mapping[str, Any]) -> Self:
        """Return the sample that ``as_plain`` stored, with NaN for each missing number."""
        return cls(np.array(data["values"], dtype=float), data["dates"])


def sample_of(section: Estimate) -> Sample:
    """Return the sample in an estimate's ``data``; or a ConfigError that starts with that key."""
    is_a_file = isinstance(section.data, str | os.PathLike)
    path = os.fspath(section.data).strip() if is_a_file else ""
    try:
        return _read(section, path)
    except ValueError as error:
        fault = f"{shown(path)}: {error}" if is_a_file else re.sub(r"^line", "row", str(error))
        raise ConfigError(f"data: {fault}") from None


def _read(section: Estimate, path: str) -> Sample:
    from simpol.config import series_dates, series_table  # pandas is slow to import

    def lacking(headings: Sequence[str]) -> int:
        return sum(_source(*one, headings) is None for one in section.observe.items())

    if path:
        cells, separator = series_table.cells_in(text_of(path), lacking)
    else:
        cells, separator = series_table.cells_of(section.data), ","
    sources = _sources(section, cells)
    needed = list(dict.fromkeys(name for tree in sources.values() for name in tree.names))
    numbers = series_table.numbers_in(cells[needed], separator)
    _refuse_codes(numbers)

    filled = numbers.dropna(how="all")
    dated = series_dates.periods_of(cells.drop(columns=needed).loc[filled.index], section.period)
    places, first_year = dated or (np.flatnonzero(numbers.notna().any(axis=1)), None)
    if path and not dated and len(filled) < len(numbers):
        line = numbers.index.difference(filled.index)[0]
        doubt = f"line {line} has no numbers, and with no dates it is taken for a missing period"
        warnings.warn(f"{shown(path)}: {doubt}", DoubtfulFile, stacklevel=1)
    if places.max() >= MAX_PERIODS:
        raise ValueError(
            f"spans {places.max() + 1:,} periods, above the limit of {MAX_PERIODS:,}; shorten it, "
            "or give the means over longer periods"
        )
    values = np.full((places.max() + 1, len(sources)), np.nan)
    values[places] = np.transpose([_worked_out(*one, filled) for one in sources.items()])
    for k, series in enumerate(section.observe.values()):
        if series.is_differenced(DATA):
            values[:, k] = np.diff(values[:, k], prepend=np.nan)
    if problem := next(_problems_of_size(section, values), ""):
        raise ValueError(problem)
    dates = series_dates.labels_from(first_year, section.period, len(values))
    first, *_, last = np.flatnonzero(np.isfinite(values).any(axis=1))
    return Sample(values[first : last + 1], dates[first : last + 1])


def _heading_for(name: str, headings: Sequence[str]) -> str | None:
    """The heading may differ in letter case, or have spaces and signs where a name cannot."""

    def plain(text: str) -> str:
        return re.sub(r"[\W_]+", "_", name_as_read(text).casefold()).strip("_")

    alike = {one for one in headings if plain(one) == plain(name)}
    return name if name in headings else alike.pop() if len(alike) == 1 and plain(name) else None


def _source(name: str, series: Series, headings: Sequence[str]) -> Node | None:
    """The formula in these headings that gives a series, if there is one."""
    text = series.data or name
    if text in headings:
        return Node(NAME, name=text, text=text)
    with suppress(ValueError):
        tree = parsed(text) if series.data else Node(NAME, name=text)
        columns = {one: _heading_for(one, headings) or "" for one in tree.names}
        if columns and all(columns.values()) and not tree.names_inside(*OF_TIME):
            return tree.renamed(columns.__getitem__)
    heading = _heading_for(text, headings)
    is_a_formula = series.data and re.search(r"[*/+^]|^-|\w\(", text)
    return Node(NAME, name=heading, text=text) if heading and not is_a_formula else None


def _sources(section: Estimate, cells: Any) -> dict[str, Node]:
    sources, headings = {}, list(cells)
    for name, series in section.observe.items():
        if (tree := _source(name, series, headings)) is None:
            wanted = series.data or name
            with suppress(ValueError):
                names = parsed(wanted).names if series.data else ()
                wanted = next((k for k in names if not _heading_for(k, headings)), wanted)
            remedy = nearest(wanted, filter(None, headings))
            if len(headings) > max(len(cells), FEWEST):
                remedy = "if it has a row for each series, transpose it to have one for each period"
            raise ValueError(f"has no column {shown(wanted)}, for observe.{name}; {remedy}")
        for heading in (one for one in tree.names if headings.count(one) > 1):
            raise ValueError(f"has two columns {shown(heading)}; rename one")
        sources[name] = tree
    return sources


def _refuse_codes(numbers: Any) -> None:
    """A value such as −999 that lies far from all the others is surely no datum."""
    for heading, column in numbers.items():
        is_a_code = column.map(lambda x: bool(CODES.fullmatch(str(x))))
        others = column[~is_a_code]
        is_far = abs(column - others.median()) > 5 * (others.max() - others.min())
        for line, value in column[is_a_code & is_far].items():
            raise ValueError(
                f"line {line}: {value:g}, under {shown(heading)}, looks like a code for a missing "
                "value; leave such cells empty, or write NA"
            )


def _worked_out(name: str, tree: Node, numbers: Any) -> np.ndarray:
    """By row: the value of a series' formula, which is NaN where a cell that it needs is empty."""
    cells = numbers[list(tree.names)]
    values = np.asarray(tree.value({k: column.to_numpy() for k, column in cells.items()}), float)
    for line, row in cells[cells.notna().all(axis=1) & ~np.isfinite(values)].iterrows():
        raise ValueError(
            f"line {line}: observe.{name} has no value, since {tree.why_no_value(row.to_dict())}; "
            "mend the number, or leave its cell empty"
        )
    return values


def _problems_of_size(section: Estimate, values: np.ndarray) -> Iterator[str]:
    counts = np.isfinite(values).sum(axis=0)
    if counts.sum() > MAX_NUMBERS:
        yield (
            f"has {counts.sum():,} numbers in the observed series, above the limit of "
            f"{MAX_NUMBERS:,}; shorten it, drop a series, or give the means over longer periods"
        )
    for name, count, column in zip(section.observe, counts, values.T, strict=True):
        if count < FEWEST:
            yield f"gives observe.{name} only {count} numbers; a series needs {FEWEST}, so drop it"
        elif np.nanstd(column) <= 1e-12 * np.nanmax(abs(column)):
            yield f"gives observe.{name} the same value in every period; drop that series"
    if counts.sum() <= len(section.bounds) + counts.size:
        yield (
            f"has {counts.sum()} numbers, from which to find {len(section.bounds)} values and each "
            "series' mean; hold some of those at a number"
        )
