"""The sections that say how to solve: ``grid``, ``solver`` and ``postprocess``."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import model_validator

from simpol.config.fields import Flag, Section, Wealth, choice, number, whole
from simpol.config.variables import Key, Unit

MAX_POINTS = 1_000_000
MAX_MATRIX = 50_000_000  # points × states², which sets the memory of a solve
MAX_GRADING = 1e12  # the domain over the first gap; beyond it, slopes are lost to round-off
POINTS_WITH_AGES = (241, 481, 961, 1921)  # the sizes that a life cycle's finest grid may have
POINTS_WITH_TWO_ASSETS = (65, 129, 257, 513)  # likewise, counting the nodes of liquid savings
CHOSEN_WITH_TWO_ASSETS = (129, 257)  # those that a steady state takes, unless it is told otherwise

Points = Annotated[int, whole(10, MAX_POINTS)]


class Grid(Section):
    """The wealth nodes: ``adapted`` to the economy, or at a_min + (a_max − a_min)·x^power."""

    a_max: Annotated[Wealth | None, Key("Top of the grid", Unit.WEALTH)] = None
    points: Points = 961
    more_points: Flag = False  # whether a solve may take more; by default, unless they are given
    power: Annotated[float, number(1, 4)] = 2.0
    spacing: Annotated[str, choice("adapted", "power")] = "adapted"
    tolerance: Annotated[float, number(1e-8, 0.1, positive=True)] | None = None

    @model_validator(mode="after")
    def _nothing_is_ignored(self) -> Self:
        given = self.model_fields_set
        if self.tolerance and "points" in given:
            raise ValueError(
                ".tolerance: chooses the number of points, so give it or points, not both; "
                "null unsets an inherited key"
            )
        if self.tolerance and self.more_points:
            raise ValueError(".more_points: has no meaning beside tolerance; remove one of them")
        if "spacing" in given and self.spacing == "adapted" and self.power != 2:
            raise ValueError(".power: has no meaning with spacing: adapted; remove one of them")
        return self


class Solver(Section):
    """The discretisation of the HJB, and when Howard's iteration stops."""

    scheme: Annotated[str, choice("second_order", "hybrid", "upwind", "as_printed")] = (
        "second_order"
    )
    tol_foc: Annotated[float, number(most=1, positive=True)] = 1e-6
    tol_hjb: Annotated[float, number(most=1, positive=True)] = 1e-6
    max_iterations: Annotated[int, whole(1, 100_000)] = 400
    boundary: Annotated[str, choice("priced", "reflecting")] = "priced"
    enforce_mu_nonneg_sigma0: Flag = False


class Postprocess(Section):
    """Smoothing of the policy, and the band [r + s_min, r + s_max] on its slope."""

    when: Annotated[str, choice("never", "after", "in_loop")] = "never"
    smoothing_passes: Annotated[int, whole(0, 1000)] = 2
    s_min: Annotated[float, number(0, 1e6)] = 0.0075
    s_max: Annotated[float, number(0, 1e6)] = 0.25

    @model_validator(mode="after")
    def _band_is_not_empty(self) -> Self:
        if self.s_min > self.s_max:
            raise ValueError(f".s_min: {self.s_min:g} is above s_max, {self.s_max:g}")
        return self


@dataclass(frozen=True)
class Numerics:
    """How to solve: all that the solvers are told, beside the problem's arrays."""

    grid: Grid
    solver: Solver
    postprocess: Postprocess

    @property
    def has_default_kind(self) -> bool:
        """Whether the spacing and the scheme are the defaults."""
        return self.grid.spacing == "adapted" and self.solver.scheme == "second_order"

    @property
    def chooses_points(self) -> bool:
        """Whether the number of points is left to us, so that a solve takes more where needed."""
        grid, given = self.grid, self.grid.model_fields_set
        if "more_points" in given:
            return grid.more_points and not grid.tolerance
        is_left_to_us = "points" not in given and not grid.tolerance
        return is_left_to_us and self.has_default_kind and self.postprocess.when == "never"

    @property
    def copies_a_grid(self) -> bool:
        """Whether the settings copy a particular grid, so that its own numbers are wanted."""
        grid = self.grid
        return grid.a_max is not None and grid.spacing == "power" and not grid.tolerance

    def has_method_of(self, other: "Numerics") -> bool:
        """Whether these settings and the other ones give the same solution on the same nodes."""
        return (self.solver, self.postprocess) == (other.solver, other.postprocess)

    def defaults(self) -> "Numerics":
        """Return the settings with the default grid and solver, for the same economy."""
        return replace(self.with_default_solver("second_order"), grid=Grid())

    def on_points(self, points: int) -> "Numerics":
        """Return the settings with just so many points, such as those found for a tolerance."""
        exactly = {"points": points, "more_points": False}
        return replace(self, grid=self.grid.model_copy(update=exactly))

    def with_default_solver(self, scheme: str | None = None) -> "Numerics":
        """Return the settings with the default tolerances and boundary, and no post-processing.

        Unless a ``scheme`` is named, a monotone scheme becomes hybrid.
        """
        if scheme is None:
            scheme = "second_order" if self.solver.scheme == "second_order" else "hybrid"
        enforce = self.solver.enforce_mu_nonneg_sigma0  # it changes the economy, so it stays
        solver = Solver(scheme=scheme, enforce_mu_nonneg_sigma0=enforce)
        return Numerics(self.grid, solver, Postprocess())


def most_points(grid: Grid, states: int) -> int:
    """The most points that memory and round-off allow, with so many income states."""
    most = min(MAX_POINTS, MAX_MATRIX // states**2)
    if grid.spacing == "power" or states == 1:
        most = min(most, int(MAX_GRADING ** (1 / grid.power)) + 1)
    return most


def fewest_points_among(sizes: tuple[int, ...], numerics: Numerics) -> int:
    """The points of the finest grid, among these sizes. The bars may still call for more."""
    is_ours_to_choose = numerics.chooses_points or numerics.grid.tolerance
    return sizes[0] if is_ours_to_choose else numerics.grid.points
