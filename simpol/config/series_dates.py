"""The dates in a table of time series, and the period in which each row falls.

A column can often be read in several ways: 01/04/1990 is in April or in January, and 1990.1 is a
quarter or a decimal. Each reading turns it into years. The one that is taken puts the rows a whole
number of periods apart, so the ``period`` settles what the spelling leaves open.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from simpol.config.fields import shown

# A heading that is made of these words is that of dates.
HEADING = re.compile(
    r"(?i)([\W_]*(dates?|datum|fecha|time|zeit|period[eo]?|year|yr|jahr|année|año|quarter|qtr|quartal"
    r"|trimestre|month|monat|mois|mes|week|yq|ym|obs|observation|ref|reference|end|start|index))+\W*"
)
PARTS_OF_A_YEAR = {"Q": 4, "T": 4, "K": 4, "M": 12, "H": 2, "S": 2}  # by the letter in a date
ROMAN = {"IV": "Q4", "III": "Q3", "II": "Q2", "I": "Q1"}
MONTH_AND_SHORT_YEAR = ("%b-%y", "%b %y", "%b%y", "%b/%y", "%y-%b")
SPREADSHEET_DAYS = pd.Timestamp("1899-12-30"), 3_000, 80_000  # the first, and the usual range
HALF_A_DAY = 0.5 / 365  # the last day of a period is not yet in the next
FIRST_YEAR, LAST_YEAR = 1500, 2300  # of a column of numbers that has no telling heading
OF_SPACING, REPEATED, UNREAD = range(3)  # kinds of fault, of which the first tells the most
SLACK, SLACK_ON_AVERAGE = 0.25, 0.03  # in periods, since months and working days are uneven
SPACINGS = {1: "a year", 0.5: "half a year", 0.25: "a quarter", 1 / 12: "a month", 1 / 52: "a week"}


class Dated(NamedTuple):
    """By row: its period, counted from the first. And the year of that, if the dates tell."""

    places: np.ndarray
    first_year: float | None


def periods_of(others: pd.DataFrame, period: float) -> Dated | None:
    """Return the period of each row, from those columns that are no series; or a ValueError.

    The cells are text, and the index has their lines. It is None if no column has dates.
    """
    readable, faults = [], []
    for cells, is_sure in _columns_of_dates(others):
        filled = cells[cells != ""]
        readings = [*_readings(filled, period)]
        if fitting := [k for k in readings if _places(k, period) is not None]:
            readable.append(pd.Series(fitting[0], filled.index, name=cells.name))
        elif is_sure:
            faults.append(_fault(filled, readings, period))
    calendars = [years for years in readable if years.min() > 1000]  # and not counts of periods
    _refuse_two_calendars(calendars, period)
    for years in calendars or ([] if faults else readable):
        for line in others.index.difference(years.index)[:1]:
            faults.append(
                (UNREAD, f"line {line} has numbers and no date; add it, or remove the row")
            )
        if (places := _places(years.to_numpy(), period)) is not None and len(years) == len(others):
            return Dated(places, float(years.min()) if calendars else None)
    if faults:
        raise ValueError(min(faults)[1])
    return None


def _refuse_two_calendars(calendars: list[pd.Series], period: float) -> None:
    """Two downloads that are pasted side by side may start at different dates."""
    for first, other in combinations(calendars, 2):
        for line in (other - first).abs().loc[lambda gap: gap > period - HALF_A_DAY].index[:1]:
            raise ValueError(
                f"line {line}: the columns {shown(first.name)} and {shown(other.name)} have dates "
                "of different periods; line the series up, and keep one column of dates"
            )


def labels_from(first_year: float | None, period: float, count: int) -> list[str] | list[int]:
    """Return a name for each period: the day on which it starts, or else its number from 1."""
    if first_year is None:
        return list(range(1, count + 1))
    if (months := round(12 * period)) and abs(12 * period - months) <= SLACK_ON_AVERAGE * months:
        first = int(12 * first_year + 1e-6)
        first -= first % months if 12 % months == 0 else 0
        days = (np.datetime64("0000-01") + first + months * np.arange(count)).astype("M8[D]")
    else:
        first_day = np.datetime64(f"{int(first_year):04}-01-01") + round(first_year % 1 * 365.25)
        days = first_day + round(365.25 * period) * np.arange(count)
    return days.astype(str).tolist()


def _columns_of_dates(others: pd.DataFrame) -> Iterator[tuple[pd.Series, bool]]:
    """Each column that may have the dates, and whether it surely is meant to.

    A year is joined to any quarter or month beside it.
    """
    columns = [others.iloc[:, k] for k in range(others.shape[1])]
    for k, cells in enumerate(columns):
        if cells.nunique() < 2:
            continue
        if cells.str.fullmatch(r"([12]\d{3}(\.0)?)?").all():
            years = cells.str[:4].replace("", None).ffill().fillna("")
            for beside in (*columns[k + 1 : k + 2], *columns[max(k - 1, 0) : k]):
                if years.nunique() <= len(years) / 2 + 1 and 1 < beside.nunique() <= 12:
                    yield years + " " + beside.str.removesuffix(".0"), True
        numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
        is_in_order = numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing
        if HEADING.fullmatch(str(cells.name)):
            yield cells, True
        elif numbers.notna().mean() <= 0.5:  # it is text, such as a date or a country's code
            if cells.str.contains(r"\d\d").mean() > 0.5:
                yield cells, cells.nunique() > len(cells) / 2
        elif is_in_order and numbers.min() >= FIRST_YEAR:
            are_years = numbers.max() <= LAST_YEAR or cells.str.fullmatch(r"(19|20)\d{3,6}").all()
            yield cells, k == 0 and bool(are_years)
        elif is_in_order and cells.name == "t":
            yield cells, True
        elif cells.name == "" and numbers.is_monotonic_increasing:
            yield cells, False  # a count of rows shows the gaps, but one that falls tells no order


def _readings(cells: pd.Series, period: float) -> Iterator[np.ndarray]:
    """The cells as years, in each way that they may be meant. A cell that does not fit is NaN."""
    cells = cells.str.upper().str.replace(r"[ T]\d\d?:\d\d.*", "", regex=True).str.strip()
    has_centuries = cells.str.contains(r"\d{4}").any()
    numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").to_numpy(float)
    first_day, least, most = SPREADSHEET_DAYS
    if np.isfinite(numbers).mean() > 0.5:
        if np.nanmax(abs(numbers)) < least:
            yield numbers
        if np.nanmin(numbers) < 1000 and (numbers % 1 == 0).all():  # the periods are counted
            yield (numbers - numbers.min()) * period
            return
        yield _years_and_parts(cells.str.replace(r"^(\d{4})(\d\d?)$", r"\1 \2", regex=True))
        if least < np.nanmin(numbers) and np.nanmax(numbers) < most:
            yield _in_years(pd.Series(first_day + pd.to_timedelta(numbers, unit="D")))
        yield _in_years(pd.to_datetime(cells, format="%Y%m%d", errors="coerce"))
        return
    for years in _readings_of_text(cells):
        yield years if has_centuries else _with_centuries(years)


def _readings_of_text(cells: pd.Series) -> Iterator[np.ndarray]:
    yield _years_and_parts(cells)
    for form in MONTH_AND_SHORT_YEAR:
        yield _in_years(pd.to_datetime(cells, format=form, errors="coerce"))
    for is_day_first in (False, True):
        with warnings.catch_warnings(action="ignore"), suppress(ValueError, OverflowError):
            days = pd.to_datetime(cells, format="mixed", dayfirst=is_day_first, errors="coerce")
            yield _in_years(days.where(days.dt.year > 1000))


def _years_and_parts(cells: pd.Series) -> np.ndarray:
    """Read dates such as 1990Q1, Q1 1990, 1990:1, 1990 IV and 1990M01."""
    cells = cells.str.replace(r"(?<![A-Z])(IV|I{1,3})\b", lambda k: ROMAN[k[0]], regex=True)
    cells = cells.str.replace(r"(?<=\d)(ST|ND|RD|TH)\b", "", regex=True)
    two = cells.str.extract(r"^\D*(\d+)\D+(\d+)\D*$").astype(float).to_numpy()
    is_year_first = cells.str.match(r"\D*\d{4}|\d\d\W*[A-Z]").to_numpy(bool)
    years, parts = np.where(is_year_first, two.T, two.T[::-1])
    words = set(cells.str.extract(r"([A-Z]+)", expand=False).dropna())
    most = np.nanmax(parts, initial=0)
    in_a_year = 2 if most == 2 else 4 if most <= 4 else 12
    if len(words) == 1:  # there would be more among the names of months
        in_a_year = PARTS_OF_A_YEAR.get(words.pop()[0], 0)
    is_valid = (parts >= 1) & (parts <= in_a_year) & (not words)
    return np.where(is_valid, years + (parts - 1) / max(in_a_year, 1), np.nan)


def _in_years(days: pd.Series) -> np.ndarray:
    parts = days.dt
    months = parts.month - 1 + (parts.day - 1) / parts.days_in_month
    return (parts.year + months / 12).to_numpy(float)


def _with_centuries(years: np.ndarray) -> np.ndarray:
    """Years of two digits run on from row to row, and end before 2060."""
    if np.isnan(years).any():
        return years
    years = np.unwrap(years % 100, period=100)
    return years + 100 * ((2060 - years.max() - 1e-9) // 100)


def _places(years: np.ndarray, period: float) -> np.ndarray | None:
    """By row: its period; or None, unless rows are whole periods apart, and many just one."""
    if np.isnan(years).any():
        return None
    order = np.argsort(years)
    steps = np.diff(years[order]) / period
    if not (singles := steps[abs(steps - 1) <= SLACK]).size or steps.min() < 1 - SLACK:
        return None
    steps = steps / (1.0 if singles.size < 4 else singles.mean())
    is_whole = abs(steps - steps.round()) <= SLACK + SLACK_ON_AVERAGE * (steps - 1)
    is_the_period = singles.size < 4 or abs(singles.mean() - 1) <= SLACK_ON_AVERAGE
    if not (is_whole.all() and is_the_period and singles.size >= steps.size / 4):
        return None
    return np.append(0, np.cumsum(steps.round())).astype(int)[np.argsort(order)]


def _fault(cells: pd.Series, readings: list[np.ndarray], period: float) -> tuple[int, str]:
    """Why no reading will do, after the kind of that fault."""

    def unevenness(years: np.ndarray) -> tuple[int, float]:
        steps = np.diff(np.unique(years[np.isfinite(years)]))
        spread = abs(np.log(steps / np.median(steps))).mean() if steps.size else np.inf
        return int(np.isnan(years).sum()), round(float(spread), 1)

    years = min(readings, key=unevenness, default=np.full(len(cells), np.nan))
    if (is_unread := np.isnan(years)).any():
        line, cell = next(iter(cells[is_unread].items()))
        return UNREAD, (
            f"line {line}: {shown(cell)} is not a date like the others; write dates as in "
            "1990-01-01 or 1990Q1, and remove any row that is no period's"
        )
    order = np.argsort(years, kind="stable")
    steps = np.diff(years[order])
    usual = float(np.median(steps))
    if not (steps > 0).all():
        first, second = cells.index[order[steps.argmin() :][:2]]
        return REPEATED, (
            f"lines {first} and {second} have the same date, {shown(cells[second])}; keep one row "
            "for each period, and give any quarter or month with the year"
        )
    known = next((k for k in SPACINGS if abs(usual / k - 1) < 0.05), None)
    if abs((known or usual) / period - 1) > SLACK_ON_AVERAGE:
        apart = SPACINGS[known] if known else f"{usual:.3g} years"
        value = f"1/{round(1 / known)}" if known and known < 0.1 else f"{known or usual:.3g}"
        return OF_SPACING, (
            f"its dates are {apart} apart, but period is {period:.3g} years; write period: "
            f"{value}, or give the means over each period"
        )
    odd = abs(steps / period - np.maximum(np.round(steps / period), 1)).argmax()
    first, second = cells.index[order[odd:][:2]]
    return OF_SPACING, (
        f"lines {first} and {second}: {shown(cells[first])} and {shown(cells[second])} are not a "
        "whole number of periods apart; mend the date, or remove the row"
    )
