"""The ways in which a search for equilibrium fails. Each tells whether another grid could help."""

from simpol.errors import NotConverged


class DomainTooSmall(NotConverged):
    """Households would hold enough wealth, if the grid reached far enough."""


class TooCoarse(NotConverged):
    """A gap jumps past zero, as it can where the grid is coarse."""


class NotTheGrid(NotConverged):
    """The cause lies in the economy, so a much finer grid would find no equilibrium either."""


class Singular(NotTheGrid):
    """The conditions do not pin down every unknown, so no other start would help."""


class Infeasible(NotTheGrid):
    """At the inputs tried, the household's problem has no solution."""
