"""What a user should hear before trusting a solution."""

from simpol.config.numerics import Grid, Solver
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.problem import Problem

CROWDED_TOP = 1e-6  # the mass in the top 5% of the domain that draws a warning
DOUBTFUL_TAIL = 1e-3  # or, with a Pareto tail, the doubtful share of wealth


def is_cut_short(people: Population) -> bool:
    """Whether the end of the grid distorts the distribution."""
    if people.has_tail:
        return people.beyond(1).error > DOUBTFUL_TAIL * (people.mean_wealth - people.wealth[0])
    return people.mass_in_top(0.05) > CROWDED_TOP


def is_plainly_coarse(people: Population) -> bool:
    """Whether the distribution itself shows that the grid has too few nodes."""
    return not people.why_none and (_is_trapped(people) or _is_on_few_nodes(people))


def _is_trapped(people: Population) -> bool:
    return not all(part.is_unique for part in people.parts)


def _is_on_few_nodes(people: Population) -> bool:
    return not people.problem.has_atom and bool(people.mass.max() > 0.25)


def remedy_for_a_cut(settings: Grid, a_max: float) -> str:
    """What to do about a domain that ends too soon."""
    if settings.a_max is None:
        return f"set grid.a_max above {a_max:g}, and raise grid.points"
    return "raise grid.a_max, or leave it out to have it chosen"


def distribution_warnings(people: Population, settings: Grid) -> list[str]:
    """A warning for each way in which the domain or the nodes distort the distribution."""
    if people.why_none:
        return []
    wealth, warnings = people.wealth, []
    if is_cut_short(people):
        warnings.append(
            f"the top 5% of the grid holds {people.mass_in_top(0.05):.2g} of the mass, so the cut "
            f"at {wealth[-1]:g} distorts the distribution; {remedy_for_a_cut(settings, wealth[-1])}"
        )
    if _is_trapped(people) and people.problem.has_terms_in_wealth:
        warnings.append(
            "wealth is trapped at several levels, so the distribution depends on where households "
            "start; this is the one reached from the borrowing limit; add risk or economy.death to "
            "join them, or raise grid.points if the drift is only weak"
        )
    elif _is_trapped(people):
        warnings.append(
            "the grid is too coarse for so weak a drift, and traps wealth at several levels; this "
            "is the distribution reached from the limit; raise grid.points"
        )
    if _is_on_few_nodes(people):
        warnings.append(
            f"one node holds {people.mass.max():.0%} of the mass, so the grid is too coarse for "
            "this distribution; raise grid.points"
            + (" or grid.power" if settings.spacing == "power" else "")
            + (", or lower grid.a_max" if settings.a_max is not None else "")
        )
    return warnings


def boundary_warnings(problem: Problem, solver: Solver) -> list[str]:
    """What is wrong with the condition at the borrowing limit, if anything."""
    if solver.boundary == "reflecting" and not problem.has_atom:
        return [
            "solver.boundary: reflecting makes wealth free at the limit, so the policy has no "
            "limit as the grid is refined; remove the key"
        ]
    return []
