"""Whether an economy with two assets has a solution, as far as one can tell without solving it."""

from collections.abc import Iterator

from simpol.config.government import DEBT
from simpol.config.illiquid import ILLIQUID_RATE
from simpol.config.illiquid_conflicts import NOT_SUPPORTED
from simpol.config.numerics import CHOSEN_WITH_TWO_ASSETS, fewest_points_among
from simpol.model.household import INTEREST_RATE, Household
from simpol.model.illiquid import RichInIlliquid
from simpol.model.inputs import Inputs
from simpol.model.model import Model

FEWEST_GAPS = 16  # in liquid savings, on the first level
ILLIQUID_GAPS = 2  # for each gap in liquid savings
MOST_STATES = 2.5e6  # types × incomes × nodes, of which each takes about 750 bytes
MOST_LINEAR_STATES = 5e5  # likewise for a cycle or a Jacobian, where each takes about 8,000


def states_on(points: int, inputs: Inputs) -> int:
    """The number of states, on the grid that has so many nodes of liquid savings."""
    household, gaps = inputs.household, points - 1
    nodes = (ILLIQUID_GAPS * gaps + 1) * (points + gaps // 2 * (household.a_min < 0))
    return len(inputs.households) * household.levels.size * nodes


def why_too_large(points: int, inputs: Inputs, most: float = MOST_STATES) -> str:
    """Return why a grid with so many points has more than the ``most`` states, or else "".

    The default limit is that of a steady state.
    """
    if (size := states_on(points, inputs)) <= most:
        return ""
    return (
        f"it needs {size:.2g} types × incomes × nodes, above the limit of {most:.2g}; use "
        "fewer income states, types or grid.points"
    )


def why_no_distribution(household: Household) -> str:
    """Return why wealth would grow without bound at these prices, or "" if it would not.

    The message starts with the key at fault.
    """
    rich, economy = household.rich, household.economy
    assert isinstance(rich, RichInIlliquid)
    if (margin := household.margin_of_liquid_return) <= 0:
        outcome = f"a Pareto tail in liquid wealth {NOT_SUPPORTED}"
        return (
            f"economy.r: at {household.r:.4g} the very rich would pile up liquid wealth, and "
            f"{outcome if economy.death else 'it would grow without bound'}; lower it by more "
            f"than {_with_tax(-margin, household):.2g}, or raise rho"
        )
    if not rich.is_mertons:
        return ""
    if not rich.can_pay:
        return (
            f"household: its terms take {rich.taken_by_terms:.3g} of a large illiquid holding each "
            "year, and no withdrawal brings in so much after its cost; lower them, or "
            "illiquid.convex_cost"
        )
    if rich.growth < economy.death:
        return ""
    beside = f", and only {economy.death:.2%} of their owners die" if economy.death else ""
    return (
        f"{ILLIQUID_RATE}: at {rich.keys.r:.4g} wealth grows without bound: large fortunes grow by "
        f"{rich.growth:.2%} a year{beside}, since a larger holding also makes withdrawals cheaper; "
        f"lower it by more than {_with_tax(-rich.margin_of_return, household):.2g}, or raise rho, "
        "or lower illiquid.convex_cost"
    )


def _with_tax(change: float, household: Household) -> float:
    """The change before tax, rounded up, that gives this one after it."""
    return 1.05 * change / (1 - household.government.capital_tax)


def problems_of_two_assets(model: Model) -> Iterator[str]:
    """Yield a line for each problem of an economy with two assets, starting with the key's path."""
    inputs, scenario = model.first_inputs, model.given.keys
    household = inputs.household
    if why := why_too_large(fewest_points_among(CHOSEN_WITH_TWO_ASSETS, scenario.numerics), inputs):
        yield f".illiquid: {why}"
    if not any(one.faces_risk for one in inputs.households):
        yield (
            ".illiquid: with no risk, every household ends up at one point, and there is no "
            "distribution to find; add an income section, or economy.death"
        )
    if any(one.least_cash_flow(0) <= 0 for one in inputs.households) and not model.instrument:
        yield (
            f".income: a state in which the poorest have nothing to live on {NOT_SUPPORTED}; give "
            "them a small income or a benefit"
        )
    if not model.unknowns:
        yield from (f".{why}" for why in map(why_no_distribution, inputs.households) if why)
    if market := scenario.market:
        follows_r = ILLIQUID_RATE in scenario.formulas.moved_by([INTEREST_RATE])
        if market.kind == "huggett" and follows_r:
            yield (
                f".{ILLIQUID_RATE}: a formula in r is not supported in a market of kind huggett, "
                "since liquid wealth can then fall as r rises, and several rates may clear the "
                "market; give it a number"
            )
        is_known = not scenario.formulas.found_keys and DEBT not in scenario.determined_keys
        on_offer = inputs[DEBT] + market.bond_supply
        if is_known and market.kind != "own" and on_offer <= household.a_min:
            key = "market.bond_supply" if market.kind == "huggett" else DEBT
            yield (
                f".{key}: no liquid rate clears the market: liquid wealth must equal {on_offer:g}, "
                f"but nobody holds less than a_min = {household.a_min:g}; raise it, or lower "
                "economy.a_min"
            )
