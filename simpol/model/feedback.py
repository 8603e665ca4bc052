"""The aggregates that the user's formulas name, such as the output in ``spending: 0.2*output``.

The households face keys that depend on such an aggregate, and it depends in turn on what they do.
So it is an unknown, whose condition is that the value which they face is the one that they bring
about.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from simpol.model.equations import Equations, Gap, Unknown
from simpol.model.inputs import Inputs
from simpol.model.means import Means, typical_size


@dataclass(frozen=True)
class Aggregate(Unknown):
    """A statistic, as the formulas see it. Its key is its name."""

    def typical_step(self, steady: Inputs) -> float:
        return typical_size(self.key, steady[self.key], steady.typical_income)

    def size_of_its_gap(self, steady: Inputs) -> float:
        return self.typical_step(steady)

    @property
    def condition(self) -> str:
        return f"the {self.key} that the formulas name, less the one that results"


@dataclass(frozen=True)
class Feedback(Equations):
    """One condition for each aggregate that a key or a term names."""

    first_guesses: Mapping[str, float]
    aggregates: Callable[[Inputs, Means], Mapping[str, float]]  # as they result

    def unknowns(self, inputs: Inputs) -> tuple[Aggregate, ...]:
        guesses = self.first_guesses.items()
        return tuple(Aggregate(name, first_guess=guess) for name, guess in guesses)

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        resulting = self.aggregates(inputs, means)
        return {name: Gap(inputs[name], resulting[name]) for name in self.first_guesses}
