"""What a block of households must offer, for an economy to be solved around it.

A block is the households on one grid. It turns the keys of the economy into named means: in a
steady state, and along a path. The folders ``one_asset``, ``life_cycle`` and ``two_assets`` under
``households`` each hold such a block. To have cycles, a block also needs a method
``linear(steady)``, which gives its behaviour to first order as a ``Linear``. What the studies ask
of a block's grid is in ``Block``, in ``studies/steady/extrapolated``.

A guess is an array whose meaning is the block's own affair. The searches only hand guesses back,
or weighted sums of them.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, Self, TypeVar

from simpol.equilibrium.reduced import Effect, Output, Reduced, ShiftOfPlans
from simpol.errors import NotConverged
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array


class Steady(Protocol):
    """The households' stationary distribution at constant inputs."""

    @property
    def inputs(self) -> Inputs:
        """The keys that they face."""

    @property
    def means(self) -> Means:
        """What they add up to."""

    @property
    def gross_wealth(self) -> float:
        """Their savings and their debts, added up. It is the scale of the market for assets."""

    @property
    def why_none(self) -> str:
        """Why there is no stationary distribution, if there is none."""


class Path(Protocol):
    """The households along a path of inputs."""

    @property
    def means(self) -> Sequence[Means]:
        """What they add up to in each step."""

    @property
    def guess(self) -> Sequence[Array]:
        """By step: a guess from which to solve at nearby inputs."""

    @property
    def fell_back(self) -> bool:
        """Whether a rougher scheme stood in at some date, so that the means may jump."""


class Linear(Protocol):
    """The households to first order around a steady state."""

    def effect_of(self, nudged: Callable[[float], Inputs], size: float) -> Effect:
        """Return the direct effect of a unit of an input, before anyone changes their plans.

        ``nudged`` moves the input by an amount, and ``size`` is its typical size.
        """

    def output(self, weights: Array) -> Output:
        """The sum of the means with these weights, which are in the order of ``Steady.means``."""

    def varies(self, mean: int, effects: Sequence[Effect]) -> bool:
        """Whether those inputs can move that mean, through the households' plans or their mass."""

    def other_outputs(self) -> dict[str, Output | str]:
        """Return by name each further statistic as an output, or the reason that it is undefined.

        These are the statistics that have a linear response and are not among the means.
        """

    def fading(self, effect: Effect, rate: float) -> ShiftOfPlans:
        """Return the change in plans for a unit of an input that fades at this rate.

        That change fades in proportion to the input.
        """

    def reduced(
        self, effects: Sequence[Effect], outputs: Sequence[Output], fastest: float, repeats: int
    ) -> Reduced:
        """A small model from these inputs to these outputs. It follows changes up to the
        ``fastest`` rate, and more closely with more ``repeats``."""


S = TypeVar("S", bound=Steady)
P = TypeVar("P", bound=Path, covariant=True)


class Households(Protocol[S, P]):
    """A block of households, on one grid. A solve raises NotConverged if it fails."""

    def steady(self, inputs: Inputs, guess: Array | None = None) -> S:
        """Return the households' steady state at these inputs, which need not be an equilibrium."""

    def guess_from(self, near: S) -> Array:
        """A guess from a steady state at other inputs, or on another grid."""

    def path(
        self,
        inputs: Sequence[Inputs],
        dates: Dates,
        first: S,
        final: S,
        guess: Sequence[Array] | None = None,
        revaluation: float = 1.0,
    ) -> P:
        """Return the households' path from the first steady state's distribution.

        They face these inputs in each step, and the final steady state's ever after. At time 0, all
        wealth is multiplied by the ``revaluation``.
        """

    def finer(self) -> Self:
        """Return this block on a grid with half the spacing."""

    def is_next_finer_than(self, other: S) -> bool:
        """Whether this grid has half the spacing of the one on which that was solved."""

    def why_no_more_wealth(self, steady: S, needed: float) -> NotConverged | None:
        """Return an error that says why the households hold less wealth than is ``needed``.

        Its message has a remedy. The result is None if no cause is known.
        """

    def why_supply_may_jump(self) -> str:
        """A likely cause, with a remedy, of a jump in their wealth at some price."""

    def why_prices_may_not_settle(self, final: S) -> str:
        """A likely cause, with a remedy, of a search for a path that does not converge."""
