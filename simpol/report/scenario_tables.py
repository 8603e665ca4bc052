"""The tables and sentences that describe a scenario."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in, stored_settings
from simpol.checks.comparison import STANDARD_ERRORS
from simpol.config.government import OWN
from simpol.config.household import Economy
from simpol.config.illiquid import ILLIQUID_R
from simpol.config.sweep import label
from simpol.households.statistics import STATISTICS
from simpol.model.model import model_of
from simpol.model.outcomes import name_as_a_statistic
from simpol.report.numbers import number, to_place_of, with_error
from simpol.report.sampling import standard_errors_in, with_standard_errors
from simpol.report.table import Cell, Label, Table, yes
from simpol.report.words import statistics_of, term

Run = Mapping[str, xr.Dataset]


def _listed(keys: Mapping[str, Any], *but: str) -> str:
    shown = {
        term(f"economy.{key}").symbol or key: value for key, value in keys.items() if key not in but
    }
    return ", ".join(
        f"{key} = {value:g}" if isinstance(value, float) else f"{key} = {label(value)}"
        for key, value in shown.items()
    )


def description(run: Run) -> str:
    """The economy, its grid, and how far that grid is from the extrapolated values."""
    hjb, scenario = run["hjb"], scenario_in(run["policy"])
    a, settings = hjb["wealth"].values, scenario.settings()
    given = settings["economy"]
    extensions = [name for name, key in Economy.declared().items() if key.is_extension]
    unused = [name for name in extensions if not given[name]]
    sentences = [f"The economy has {_listed(given, *unused)}."]
    if scenario.income:
        sentences.append(f"Income takes {hjb.sizes['income']} levels.")
    if scenario.labour:
        sentences.append(f"Households choose their hours, with {_listed(settings['labour'])}.")
    if scenario.types:
        sentences.append(f"There are {len(scenario.types)} types of household.")
    if government := scenario.government:
        policy = {
            key: value
            for key, value in settings["government"].items()
            if value and key != "balance"
        }
        terms = f"has {_listed(policy)}, and " if policy else ""
        by = "one of the equations" if government.balance == OWN else government.balance
        sentences.append(f"The government {terms}balances its budget by {by}.")
    if scenario.illiquid:
        given = {key: value for key, value in settings["illiquid"].items() if value}
        sentences.append(f"The illiquid asset has {_listed(given)}.")
    if (assets := scenario.formulas.assets) and (liquid := scenario.formulas.liquid_assets):
        sentences.append(
            f"The two returns make liquid wealth equal {liquid.text}, and illiquid wealth "
            f"{assets.text}."
        )
    elif assets:
        sentences.append(f"The interest rate makes mean wealth equal {assets.text}.")
    elif scenario.market:
        sentences.append(f"Prices clear the market of {scenario.market.kind.title()}'s model.")
    if scenario.life_cycle:
        sentences.append(
            f"The finest grid has {hjb.sizes['age']:,} steps of age, and {a.size:,} points of "
            f"wealth from {a[0]:.4g} to {a[-1]:.4g}."
        )
        return " ".join(sentences)
    if scenario.illiquid:
        sentences.append(
            f"The finest grid has {a.size:,} points of liquid wealth from {a[0]:.4g} to "
            f"{a[-1]:.4g}, and {hjb.sizes['illiquid']:,} of illiquid wealth up to "
            f"{float(hjb['illiquid'][-1]):.4g}. Wealth is their sum. But the interest rate, debts, "
            "and the masses at the borrowing limit and at zero are those of liquid wealth."
        )
        return " ".join(sentences)
    steps = f"took {hjb.sizes['iteration']} iterations"
    if scenario.has_unknowns:
        steps = "was solved"  # its last solve starts from the one before, so the count says little
    grid = "uniform" if scenario.grid.power == 1 else "graded"
    if scenario.numerics.grid.spacing == "adapted" and not model_of(scenario).is_papers_kind:
        grid = "adapted"
    scheme = scenario.numerics.solver.scheme
    if scheme == "second_order":  # with one income, or where that fails, hybrid stands in
        scheme = "second-order" if np.all(hjb["drift"].attrs["nodes_in_a_slope"] == 3) else "hybrid"
    chosen = ", a domain chosen automatically" if scenario.grid.a_max is None else ""
    sentences.append(
        f"The {scheme} scheme {steps} on "
        f"{a.size:,} {grid} points from {a[0]:.4g} to {a[-1]:.4g}{chosen}."
    )
    if reason := run["fpk"].attrs.get("reason"):
        return " ".join([*sentences, f"{reason[0].upper()}{reason[1:]}."])
    name = "r" if scenario.market else "mean_wealth"
    one = run["accuracy"].sel(statistic=name)
    gap, limit = float(one["as_configured"] - one["limit"]), float(one["limit"])
    if abs(gap) > one["error"] and limit:
        amount, unit = (gap * 1e4, " basis points") if name == "r" else (gap / limit * 100, "%")
        size = np.format_float_positional(abs(amount), 2, fractional=False, trim="-") + unit
        side = "above" if gap > 0 else "below"
        words = STATISTICS[name].label.lower()
        sentences.append(f"As configured, {words} is {size} {side} its extrapolated value.")
    return " ".join(sentences)


def statistics(accuracy: xr.Dataset) -> Table:
    reasons = dict(
        line.split(": ", 1) for line in accuracy["limit"].attrs.get("reason", "").splitlines()
    )
    rows: list[list[Cell]] = []
    declared = statistics_of(accuracy)
    for name in accuracy["statistic"].values:
        one = accuracy.sel(statistic=name)
        configured, limit, error = (float(one[k]) for k in ("as_configured", "limit", "error"))
        note = reasons.get(name, "").split(";")[0]  # the remedy is at the top of the page
        note = "no clean order, so the error is widened" if one["erratic"] else note
        shown = to_place_of(configured, max(abs(configured - limit), error))
        order = number(one["order"], ".1f", "")
        words = declared[name].label
        title = Label(words, words + ("†" if one["erratic"] else ""))
        rows.append([Label(name, name), title, shown, *with_error(limit, error), order, note])
    grids = ", ".join(f"{points:,}" for points in accuracy["points"].values)
    notes = [
        f"Undefined: {why}." for why in dict.fromkeys(k.split(";")[0] for k in reasons.values())
    ]
    if accuracy["erratic"].any():
        notes.insert(0, "† marks those with no clean order, so the error is widened.")
    foot = " ".join(notes)
    table = Table(
        "Statistics, each cut at its first uncertain digit. The value to publish is extrapolated "
        f"from grids of {grids} points, without post-processing; the error estimates its distance "
        f"from the truth. {foot}".strip(),
        {
            "statistic": "",
            "description": "Statistic",
            "as_configured": "As configured",
            "limit": "Extrapolated",
            "error": "Error",
            "order": "" if "standard_error" in accuracy else "Order",  # there is room for one
            "note": "",
        },
        rows,
        note=foot,
    )
    return with_standard_errors(table, standard_errors_in(accuracy))


def trace(hjb: xr.Dataset) -> Table:
    rows: list[list[Cell]] = [
        [number(k, "d"), number(residual, ".3e"), number(foc, ".3e"), yes(held)]
        for k, residual, foc, held in zip(
            *(
                hjb[name].values
                for name in ("iteration", "hjb_residual", "foc_error", "m_matrix_ok")
            ),
            strict=True,
        )
    ]
    columns = {
        "iteration": "Iteration",
        "hjb_residual": "HJB residual",
        "foc_error": "FOC error",
        "m_matrix_ok": "M-matrix",
    }
    return Table("The convergence trace. Errors are relative, and net of round-off.", columns, rows)


def postprocessing(policy: xr.Dataset) -> Table | None:
    when = scenario_in(policy).postprocess.when
    if when == "never":
        return None
    binds = policy["wealth"].values[policy["band_binds"].values.any(axis=0)]
    rows: list[list[Cell]] = [
        ["Largest change in consumption", number(policy["max_change"], ".3g")],
        ["Nodes that the band moved", number(binds.size, "d")],
        ["Lowest wealth that it moved", number(binds[0] if binds.size else np.nan, ".3g", "none")],
        ["FOC error afterwards", number(policy["foc_error"], ".1e")],
    ]
    caption = f"What post-processing did (when: {when})."
    return Table(caption, {"quantity": "Quantity", "value": "Value"}, rows)


def conservation(fpk: xr.Dataset) -> Table | None:
    if "reason" in fpk.attrs:
        return None
    rows: list[list[Cell]] = []
    for check in fpk.data_vars.values():
        if (tolerance := check.attrs.get("tolerance")) is not None:
            numbers = [number(check, ".1e"), number(tolerance, "g")]
            rows.append([check.attrs["long_name"], *numbers, yes(check <= tolerance)])
    caption = "Checks of the FPK"
    if (gap := fpk.get("spectral_gap")) is not None:
        rate = (
            f"undefined ({gap.attrs['reason']})" if np.isnan(gap) else f"{float(gap):#.2g} a year"
        )
        caption += f". On this grid the spectral gap is {rate}"
    if inflow := float(fpk.get("reflection_inflow", 0)):
        caption += f", and reflection at the limit costs {inflow:.2g} a year in consumption"
    columns = {"check": "Check", "value": "Value", "tolerance": "Tolerance", "passed": "Passed"}
    return Table(f"{caption}.", columns, rows, {"check": 0.55})


def simulation(monte_carlo: xr.Dataset | None) -> Table | None:
    if monte_carlo is None or "reason" in monte_carlo.attrs:
        return None
    agents = stored_settings(monte_carlo)["monte_carlo"]["agents"]
    cells: dict[tuple[str, str], Cell] = {
        ("agents", "Agents"): number(agents, ",d"),
        ("dt", "Step"): number(monte_carlo["dt"], ".3g"),
        ("horizon", "Years"): number(
            monte_carlo["horizon"], ".0f" if monte_carlo["horizon"] > 99 else ".2g"
        ),
        ("bins", "Bins"): number(monte_carlo.sizes["bin"], "d"),
        ("l1", "L1"): number(monte_carlo["l1"], ".4f"),
        ("l1_floor", "Sampling floor"): number(monte_carlo["l1_floor"], ".4f"),
    }
    caption = "The Monte Carlo check, which passes if L1 is at most twice its floor."
    if monte_carlo.sizes["income"] > 1:
        cells["income_z", "Income gap"] = number(monte_carlo["income_z"], ".1f")
        caption += " The income gap, in standard errors, must be at most 5."
    cells["passed", "Passed"] = yes(monte_carlo["passed"])
    if failure := monte_carlo.attrs["failures"]:
        caption += f" Here {failure}."
    return Table(caption, dict(cells.keys()), [list(cells.values())])


def means_compared(check: xr.Dataset | None) -> Table | None:
    """The verdict of a simulation whose means are compared with the solution's."""
    if check is None:
        return None
    cells: dict[tuple[str, str], Cell] = {
        ("agents", "Agents"): number(stored_settings(check)["monte_carlo"]["agents"], ",d"),
        ("comparisons", "Means compared"): number(check["expected"].size, "d"),
        ("largest_gap", "Largest gap"): number(check["largest_gap"], ".1f"),
        ("passed", "Passed"): yes(check["passed"]),
    }
    caption = (
        "The Monte Carlo check. A gap is in standard errors, beyond an allowance for the grid, and "
        f"must be at most {STANDARD_ERRORS:g}."
    )
    return Table(caption, dict(cells.keys()), [list(cells.values())])


def checks_left_out(run: Run) -> str:
    """Which checks were not made, and why."""
    names = {"monte_carlo": "Monte Carlo", "w2": "W2"}
    sentences = [
        f"The {name} check was skipped, since the config has {check}: false."
        for check, name in names.items()
        if check not in run and not (check == "w2" and scenario_in(run["fpk"]).has_own_method)
    ]
    if "w2" in run and (why := run["w2"]["ratio"].attrs.get("reason")):
        sentences.append(f"{why[0].upper()}{why[1:]}.")
    return " ".join(sentences)


def contraction(w2: xr.Dataset | None) -> Table | None:
    if w2 is None or "reason" in w2["ratio"].attrs:
        return None
    names = ("lower_quartile", "median", "upper_quartile")
    rows: list[list[Cell]] = [
        [name, *(number(w2[k][row], ".5f") for k in names), number(w2["bound"], ".5f")]
        for row, name in enumerate(w2["populations"].values.tolist())
    ]
    settings = scenario_in(w2).w2
    assert settings
    return Table(
        f"W2 ratios over {settings.trials} trials of {settings.agents:,} agents, after "
        f"{settings.steps} steps of {settings.dt:g}. The check "
        f"{'passed' if w2['passed'] else 'failed'}.",
        {"populations": "Starting ranges"}
        | {k: k.replace("_", " ").capitalize() for k in (*names, "bound")},
        rows,
    )


def search(equilibrium: xr.Dataset | None) -> Table | None:
    if equilibrium is None or not equilibrium.sizes["search"]:
        return None
    scenario, count = scenario_in(equilibrium), equilibrium.sizes["search"]
    columns = {("trial", "Trial"): (np.arange(1, count + 1), "d")}
    if scenario.market:
        excess = equilibrium["search_supply"] - equilibrium["search_demand"]
        columns["r", "Rate tried"] = equilibrium["search_r"].values, ".8f"
        columns["excess_supply", "Excess supply"] = excess.values, ".1e"
    if "search_illiquid_r" in equilibrium:
        rates, excess = (equilibrium[f"search_illiquid_{name}"] for name in ("r", "excess"))
        columns[ILLIQUID_R, "Illiquid return"] = rates.values, ".8f"
        columns["illiquid_excess_supply", "Its excess supply"] = excess.values, ".1e"
    if scenario.government and "search_instrument" in equilibrium:
        key = name_as_a_statistic(scenario.government.balancing_key)
        columns[key, term(key, equilibrium).words] = equilibrium["search_instrument"].values, ".8f"
        columns["surplus", "Budget surplus"] = equilibrium["search_surplus"].values, ".1e"
    if len(columns) == 1 and scenario.life_cycle:  # only estates and pensions were sought
        return None
    rows = [[number(values[k], spec) for values, spec in columns.values()] for k in range(count)]
    *others, last = (unknown.name for unknown in model_of(scenario).unknowns)
    sought = " and ".join(filter(None, [", ".join(others), last]))
    return Table(
        f"The search for {sought} on the configured grid, from a coarse grid's answer.",
        dict(columns.keys()),
        rows,
    )
