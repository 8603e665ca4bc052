"""A table of time series gives the same sample, however it was saved."""

import re

import numpy as np
import pandas as pd
import pytest

import simpol
from simpol.config.estimates import Estimate
from simpol.config.named_files import DoubtfulFile
from simpol.config.sample import sample_of

VALUES = np.round(np.random.default_rng(0).normal(1500, 300, size=(24, 2)), 2)
VALUES[5, 1] = np.nan
QUARTERS = pd.period_range("1967Q2", periods=24, freq="Q")
DAYS = QUARTERS.to_timestamp()
ISO = DAYS.strftime("%Y-%m-%d").tolist()
SHOCK = {"persistence": 0.5, "sd": 0.01}


def read(data, period=0.25, observe=None):
    observe = observe or {"GDP": "output", "Real rate": "r"}
    shocks = {"economy.y": SHOCK, "economy.rho": SHOCK}
    return sample_of(
        Estimate(scenario="s", data=data, period=period, observe=observe, shocks=shocks)
    )


def lines_of(dates=ISO, heading="DATE", separator=",", missing="", spelt=str):
    rows = [[heading, "GDP", "Real rate"]]
    rows += [
        [str(k), *(missing if np.isnan(x) else spelt(x) for x in row)]
        for k, row in zip(dates, VALUES, strict=True)
    ]
    return [separator.join(row) for row in rows]


@pytest.fixture
def saved(tmp_path):
    def save(lines, encoding="utf-8", ending="\n"):
        (tmp_path / "us.csv").write_bytes((ending.join(lines) + ending).encode(encoding))
        return tmp_path / "us.csv"

    return save


def assert_is_the_sample(sample, dates=ISO):
    np.testing.assert_array_equal(sample.values, VALUES)
    assert sample.dates == dates


SPELLINGS = {
    **{
        form: DAYS.strftime(form)
        for form in ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y")
    },
    **{
        form: DAYS.strftime(form)
        for form in ("%Y-%m", "%YM%m", "%b-%y", "%B %Y", "%Y %b", "%Y%m", "%Y%m%d")
    },
    **{
        form: QUARTERS.strftime(form)
        for form in ("%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y:%q", "%Y.%q", "%Y%q")
    },
    **{form: QUARTERS.strftime(form) for form in ("%qQ%y", "%yq%q", "%Y-T%q", "%q. Quartal %Y")},
    "last days": QUARTERS.end_time.strftime("%Y-%m-%d %H:%M:%S"),
    "decimal": QUARTERS.year + (QUARTERS.quarter - 1) / 4,
    "roman": [f"{k.year} {['I', 'II', 'III', 'IV'][k.quarter - 1]}" for k in QUARTERS],
    "spreadsheet days": (DAYS - pd.Timestamp("1899-12-30")).days,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("heading", ["observation_date", ""])
def test_dates_in_any_usual_spelling_and_either_order(spelling, heading, saved):
    header, *rows = lines_of(SPELLINGS[spelling], heading)
    assert_is_the_sample(read(saved([header, *rows])))
    assert_is_the_sample(read(saved([header, *rows[::-1]])))


def with_commas(x):
    return str(x).replace(".", ",")


def grouped_with_points(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


LAYOUTS = {
    "a title and notes": [
        "GDP",
        "Real rate and GDP, 1967-1973",
        "",
        *lines_of(),
        "",
        "Source: a bureau",
    ],
    "units under the header": [lines_of()[0], ",bn 2010 dollars,percent", *lines_of()[1:]],
    "semicolons": lines_of(separator=";", missing="..", spelt=with_commas),
    "thousands": lines_of(missing=".", spelt=lambda x: f'"{x:,.2f}"'),
    "thousands with points": lines_of(separator=";", missing="-", spelt=grouped_with_points),
    "tabs and flags": lines_of(separator="\t", missing=":", spelt=lambda x: f"{x} p"),
    "spaces": [
        line.replace("Real rate", "real_rate") for line in lines_of(separator="   ", missing="NA")
    ],
    "year and quarter": lines_of(QUARTERS.strftime("%Y,Q%q"), "Year,Quarter", missing="#N/A"),
    "the year once": lines_of(
        [
            f"{k.year if k.quarter == 1 or n == 0 else ''},{k.quarter}"
            for n, k in enumerate(QUARTERS)
        ],
        ",",
    ),
    "further columns": lines_of([f"{n},US,{day}" for n, day in enumerate(ISO)], ",country,date"),
    "dates that are not first": lines_of(QUARTERS.strftime("US,%Y%q"), "land,kvartal"),
    "empty rows": [*lines_of()[:9], ",,", "", "# revised", *lines_of()[9:], ",,"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_usual_layout(layout, saved):
    assert_is_the_sample(read(saved(LAYOUTS[layout], "utf-16", "\r\n")))


def test_with_no_dates_the_rows_are_the_periods(saved):
    lines, numbers = [line.partition(",")[2] for line in lines_of()], list(range(1, 25))
    assert_is_the_sample(read(saved(lines)), numbers)
    header, *rows = lines_of(numbers, "t")
    assert_is_the_sample(read(saved([header, *rows[::-1]])), numbers)
    with pytest.warns(DoubtfulFile, match="line 7 has no numbers"):
        alone = read(saved([line.rpartition(",")[2] for line in lines]), observe={"Real rate": "r"})
    np.testing.assert_array_equal(alone.values[:, 0], VALUES[:, 1])


def test_tables_from_python():
    frame = pd.DataFrame(VALUES, columns=["GDP", "Real rate"])
    for table in (frame.set_axis(QUARTERS), frame.set_axis(DAYS)[::-1], frame.assign(date=DAYS)):
        assert_is_the_sample(read(table))
    for table in (
        frame,
        frame.to_dict("list"),
        frame.set_axis(frame.index[::-1]),
        frame.convert_dtypes(),
    ):
        assert_is_the_sample(read(table), list(range(1, 25)))


def test_rows_that_were_dropped_from_a_table_are_missing_data():
    frame = pd.DataFrame(VALUES, columns=["GDP", "Real rate"])
    assert np.isnan(read(frame.dropna()).values[5]).all()


def test_the_first_and_the_last_day_of_each_period_agree(saved):
    both = [f"{day},{last:%Y-%m-%d}" for day, last in zip(ISO, QUARTERS.end_time, strict=True)]
    assert_is_the_sample(read(saved(lines_of(both, "start,end"))))


def test_a_gap_in_the_dates_is_missing_data_and_no_difference_spans_it(saved):
    lines = lines_of()
    del lines[11:13]
    observe = {"growth": {"model": "output", "data": "100*log(gdp)", "difference": True}}
    expected = 100 * np.diff(np.log(VALUES[:, 0]))
    expected[9:12] = np.nan
    sample = read(saved(lines), observe=observe)
    np.testing.assert_allclose(sample.values[:, 0], expected)
    assert sample.dates == ISO[1:]


@pytest.mark.parametrize(
    ("frequency", "period"), [("YS", 1), ("MS", "1/12"), ("BME", 0.083), ("W-FRI", "1/52")]
)
def test_other_periods(frequency, period, saved):
    days = pd.date_range("1999-01-01", periods=24, freq=frequency)
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        np.testing.assert_array_equal(
            read(saved(lines_of(days.strftime(form))), period).values, VALUES
        )


def edited(number, line):
    return [*lines_of()[: number - 1], line, *lines_of()[number:]]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            lines_of(pd.date_range("1990", periods=24, freq="MS")),
            "a month apart, but period is 0.25",
        ),
        (
            lines_of(range(1990, 2014), "year"),
            "a year apart, but period is 0.25 years; write period: 1",
        ),
        (edited(4, "1967-07-01,1,2"), "lines 3 and 4 have the same date"),
        (edited(4, "1967-11-15,1,2"), "not a whole number of periods apart"),
        ([*lines_of(), "Mean,1500,1500"], "line 26: 'Mean' is not a date"),
        (edited(2, "1967-04-01,12o0,1x"), "line 2: '12o0', under 'GDP', is not a number"),
        (edited(4, "1967-10-01,1500,5,1400,2"), "line 4 has 5 cells, and the header 3"),
        (edited(4, "1967-10-01,-99999,1400"), "line 4: -99999, under 'GDP', looks like a code"),
        (
            edited(1, "DATE,GPD,Real rate"),
            "has no column 'GDP', for observe.GDP; did you mean 'GPD'?",
        ),
        (
            [
                f"{line},{date}"
                for line, date in zip(lines_of(), ["DATE", *ISO[1:], ""], strict=True)
            ],
            "line 2: the columns 'DATE' and 'DATE' have dates of different periods",
        ),
        (edited(4, ",1500,1400"), "line 4 has numbers and no date"),
        (
            [",".join(["series", *ISO]), ",".join(["gdp.us", *map(str, VALUES[:, 0])])],
            "transpose it",
        ),
        (edited(1, "GDP,GDP,Real rate"), "has two columns 'GDP'"),
        (
            lines_of(separator=";", spelt=lambda x: f"{1 + x / 1000:.3f}"),
            "may have decimals or thousands",
        ),
        (lines_of() + ["1990-01-01,1,2"] * 20_000, "above the limit of 20,000"),
    ],
)
def test_a_fault_is_named_with_its_line(lines, message, saved):
    with pytest.raises(simpol.ConfigError, match=re.escape(message)):
        read(saved(lines))
