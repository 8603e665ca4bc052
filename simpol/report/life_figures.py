"""Figures and tables of a life cycle: by age, and by cohort."""

import numpy as np
import xarray as xr
from matplotlib import colormaps

from simpol.artifacts.settings import scenario_in
from simpol.config.figures import LEVEL
from simpol.config.life_cycle import PROFILES
from simpol.report.age_overlays import of_ages, of_cohorts
from simpol.report.chart import DASHES, Chart, canvas, label
from simpol.report.check_figures import means_compared
from simpol.report.numbers import Number, for_a_journal, number
from simpol.report.panels import BANDS, drawn
from simpol.report.path_tables import change_in_spending, percentages
from simpol.report.side_by_side import SUPPORTED
from simpol.report.table import Cell, Columns, Label, Table
from simpol.report.wealth_axis import WealthAxis

WIDE = 8.4  # inches
AGES_DRAWN = 5
EVERY = 5  # years, between the rows of a table


def profiles(accuracy: xr.Dataset) -> Chart:
    """Wealth, consumption, hours and inequality by age."""
    panels = of_ages([("", accuracy)], list(PROFILES), LEVEL, {})
    caption = "The means of the survivors at each age, extrapolated to no grid error."
    return Chart(drawn(panels, WIDE), f"{caption} {BANDS}")


def profile_table(accuracy: xr.Dataset) -> Table:
    """Return a table of the life cycle's profiles at every fifth age."""
    shown, columns = accuracy.isel(age=_every_few(accuracy["age"].values)), Columns()
    columns.add("age", "Age", [Label(age, str(age)) for age in shown["age"].values.tolist()])
    for name, variable in PROFILES.items():
        values, errors = shown[name].values.tolist(), shown[f"{name}_error"].values.tolist()
        columns.add(name, variable.label, for_a_journal(values, errors))
        columns.add(f"{name}_error", "", [Number(error, "") for error in errors])
    return columns.table(
        f"The means of the survivors over each year of age. {SUPPORTED} accuracy.nc has every age."
    )


def _every_few(years: np.ndarray) -> np.ndarray:
    """The places of the round ones among these years, and of the first and the last."""
    is_round = years % EVERY == 0
    is_round[[0, -1]] = True
    return np.flatnonzero(is_round)


def consumption(policy: xr.Dataset, fpk: xr.Dataset) -> Chart:
    """Consumption as a function of wealth, at a few ages, for the middle income and first type."""
    figure, axes = canvas()
    state = int(np.argsort(policy["income_level"].values)[policy.sizes["income"] // 2])
    whose = f"the income level {float(policy['income_level'][state]):.3g}"
    if "type" in policy.dims:
        policy, whose = policy.isel(type=0), f"{whose} and the type {policy['type'].values[0]}"
    policy = policy.isel(income=state, wealth=WealthAxis.of(fpk).nodes)
    places = np.linspace(0, policy.sizes["age"] - 1, 2 * AGES_DRAWN + 1)[1::2].round().astype(int)
    colours = colormaps["viridis"](np.linspace(0, 0.85, AGES_DRAWN))
    for place, colour, dashes in zip(np.unique(places), colours, DASHES, strict=False):
        one = policy.isel(age=place)
        one = one.isel(wealth=one["wealth"].values >= float(one["borrowing_limit"]))
        words = f"age {int(one['age'])}"
        axes.plot(one["wealth"], one["consumption"], color=colour, linestyle=dashes, label=words)
    label(axes, "Wealth", "Consumption")
    return Chart(figure, f"Consumption at some ages, for {whose}, on the finest grid.")


def simulation(check: xr.Dataset | None) -> Chart | None:
    """The solution's means by age, beside those of the agents."""
    return means_compared(check, "age", "Agents who are followed from birth, against the solution.")


def description(accuracy: xr.Dataset) -> str:
    """The sentences that say how the households live."""
    life = scenario_in(accuracy).life_cycle
    assert life
    retirement = (
        f"retire at {life.end_of_work}" if life.end_of_work < life.last_age else "never retire"
    )
    end = "live to {} at most" if life.mortality else "all die at {}"
    sentences = [
        f"Households start at {life.first_age}, {retirement}, and {end.format(life.last_age)}."
    ]
    if life.population_growth:
        sentences.append(f"Births grow by {life.population_growth:.2%} a year.")
    if pension := life.pension:
        rate = f"a payroll tax of {pension.payroll_tax or 0:.4g}"
        if pension.replacement is not None:
            rate = f"a replacement rate of {pension.replacement:.4g}"
        sentences.append(f"Pensions start at {life.start_of_pensions}, with {rate}.")
    if life.annuities:
        sentences.append("All wealth is held in annuities.")
    elif life.leaves_estates:
        wish = "Bequests are valued, and estates" if life.bequest_motive else "Estates"
        sentences.append(f"{wish} go to all the living alike.")
    return " ".join(sentences)


def gains(path: xr.Dataset) -> Chart | None:
    """The gain of each cohort."""
    if "birth" not in path.dims or "reason" in path["welfare_by_birth"].attrs:
        return None
    caption = (
        "The gain of each cohort: the rise in all its remaining consumption that would be worth as "
        f"much as the change. Those to the left of zero are alive at the news. {BANDS}"
    )
    figure = drawn([of_cohorts([("", path)], {})], 0.7 * WIDE)
    return Chart(figure, f"{caption} {change_in_spending(path)}".strip())


def gain_table(path: xr.Dataset) -> Table | None:
    """Return a table of the gains of some cohorts, or None if there are no gains by cohort.

    It has every fifth cohort and those at a peak or a trough, up to one life after the news.
    """
    if "birth" not in path.dims or "reason" in path["welfare_by_birth"].attrs:
        return None
    life = scenario_in(path).life_cycle
    assert life
    path = path.sel(birth=slice(life.years))
    gain, bar = path["welfare_by_birth"].values, path["welfare_by_birth_error"].values
    # At a peak or a trough the gain turns, and by more than its bar.
    turns = 1 + np.flatnonzero(
        (np.diff(np.sign(np.diff(gain))) != 0) & (abs(np.diff(gain, 2)) > bar[1:-1])
    )
    shown = [*_every_few(path["birth"].values), *turns]
    path = path.isel(birth=np.unique([*shown, gain.argmin(), gain.argmax()]))
    cells = percentages(path["welfare_by_birth"], path["welfare_by_birth_error"])
    rows: list[list[Cell]] = [
        [number(birth, "d"), number(life.first_age - birth, "d"), *pair]
        for birth, pair in zip(path["birth"].values.tolist(), cells, strict=True)
    ]
    columns = {
        "birth": f"Years until {life.first_age}",
        "age": "Age at the news",
        "value": "Gain (%)",
        "error": "Error",
    }
    about_spending = change_in_spending(path)
    caption = (
        "The gain of every fifth cohort, and of each at a peak or a trough, as a share of its "
        "remaining consumption. The transition's NetCDF file has all the cohorts."
    )
    return Table(f"{caption} {about_spending}".strip(), columns, rows, note=about_spending)
