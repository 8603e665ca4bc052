"""The households of all types to first order, and the small model that behaves like them.

With p = V′, D the scheme's own slope, μ the drift and x an input, the envelope theorem gives

    discount·δV = ∂δV/∂t + A·δV + flow·x                    backward
    δc = (dc/dp)·D·δV,    δμ = (dμ/dc)·δc                   but for those held at a constraint
    dδm/dt = (Aᵀ − death)·δm + Dᵀ(m·δμ) + source·x          forward
    δmean = amount·δm + m·(d amount/dc)·δc + direct·x.

``derivatives`` measures those coefficients. Here they are reduced: the response of V to an input,
and the expected path of an amount, are each written as a short sum of exponentials in time.

Functions of the state are flat arrays here, over type, income and wealth.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial

import numpy as np

from simpol.equilibrium.reduced import Effect, Output, Reduced, ShiftOfPlans
from simpol.households.centring import centred
from simpol.households.one_asset.derivatives import Derivatives, arrivals
from simpol.households.one_asset.influence import influences
from simpol.households.one_asset.revaluation import change_in_mass
from simpol.households.one_asset.steady import Steady
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.means import CONSUMPTION, WEALTH
from simpol.numerics.elimination import Resolvent
from simpol.numerics.exponentials import Exponentials
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array

RATIO = 4  # between the rates of the exponentials


class Linearised:
    """All the households of a steady state. It fills the protocol ``Linear``."""

    def __init__(self, steady: Steady) -> None:
        self.steady = steady
        of_each_type = zip(steady.hjbs, steady.parts, steady.inputs.households, strict=True)
        self.types = [Derivatives(*one, steady.inputs) for one in of_each_type]
        self.shape = (len(self.types), *self.types[0].mass.shape)
        self.mass = _flat([one.mass for one in self.types])
        self.mass_by_type = self.mass.reshape(self.shape)
        self.c_by_slope = _flat([one.c_by_slope for one in self.types])
        self.drift_by_c = _flat([one.drift_by_c for one in self.types])
        self.discounts = [one.problem.discount for one in self.types]
        self.deaths = [one.problem.death for one in self.types]
        self.has_watersheds = any(policy.watersheds for policy in steady.policies)
        self._resolvents: dict[tuple[int, float], Resolvent] = {}  # by generator and shift

    def effect_of(self, nudged: Callable[[float], Inputs], size: float) -> Effect:
        """Return the direct effect of a unit of an input, before anyone changes their plans.

        ``nudged`` moves the input by an amount, and ``size`` is its typical size.
        """
        inputs_at = cache(lambda share: nudged(share * size))

        def household_at(k: int, share: float) -> Household:
            return inputs_at(share).households[k]

        effects = [one.effect_of(partial(household_at, k)) for k, one in enumerate(self.types)]
        flows, sources, direct = zip(*effects, strict=True)
        return Effect(_flat(flows) / size, _flat(sources) / size, np.sum(direct, axis=0) / size)

    def output(self, weights: Array) -> Output:
        """Return the output that is the sum of the means with these weights."""
        amount = _flat([np.tensordot(weights, one.amounts, 1) for one in self.types])
        by_c = _flat([np.tensordot(weights, one.amounts_by_c, 1) for one in self.types])
        of_consumption = weights[list(self.steady.means).index(CONSUMPTION)]
        if not of_consumption or self.steady.problem.has_atom:
            return Output(amount, by_c)
        # Consumption pays for reflection at the first node.
        forgone = [one.policy.consumption - one.policy.net_consumption for one in self.types]
        return Output(amount, by_c, spike=-of_consumption * _flat(forgone))

    def varies(self, mean: int, effects: Sequence[Effect]) -> bool:
        """Whether inputs with these effects can move the mean at this place among the means.

        They can if its amount varies with wealth. They also can if it varies with income, and they
        move the shares of the income states.
        """
        if any(np.ptp(one.amounts[mean], axis=-1).any() for one in self.types):
            return True
        sources = [effect.source.reshape(self.shape) for effect in effects]
        shares_move = any(abs(k.sum(axis=-1)).max() > 1e-9 * abs(k).sum() for k in sources)
        return shares_move and any(np.ptp(one.amounts[mean]) for one in self.types)

    def other_outputs(self) -> dict[str, Output | str]:
        """Return by name each measure of inequality as an output, or why it is undefined."""
        return {
            name: function if isinstance(function, str) else self._output_of_wealth(function)
            for name, function in influences(self.steady).items()
        }

    def _output_of_wealth(self, amount: Array) -> Output:
        """The mean of a function of wealth alone."""
        return Output(np.broadcast_to(amount, self.shape).ravel(), np.zeros(self.mass.size))

    def fading(self, effect: Effect, rate: float) -> ShiftOfPlans:
        """Return the change in plans for a unit of an input that fades at this rate.

        That change fades in proportion to the input.
        """
        return self._shift_of_plans(effect, self._discounted_once(rate, effect.flow))

    def plans_along(self, flows: Array, lengths: Array) -> Array:
        """Return the change in consumption by step, if the HJB gains these flows in each step."""
        value: Array = np.zeros(self.mass.size)
        changes = []
        for flow, dt in zip(flows[::-1], lengths[::-1].tolist(), strict=True):
            value = self._discounted_once(1 / dt, flow + value / dt)
            changes.append(self.c_by_slope * self._slope(value))
        return np.reshape(changes[::-1], (-1, *self.shape))

    def reduced(
        self, effects: Sequence[Effect], outputs: Sequence[Output], fastest: float, repeats: int
    ) -> Reduced:
        """The small model from these inputs to these outputs.

        It follows changes up to the ``fastest`` rate, and more closely with more ``repeats``.
        """
        # An input that lies τ years ahead moves V by exp(τ·(A − discount))·flow.
        ahead = Exponentials.between(min(self.discounts), fastest, RATIO, repeats)
        value_terms, shifts = [], []
        for effect in effects:
            terms, too_fast_to_follow = ahead.of_an_impulse(effect.flow, self._discounted)
            value_terms.append(terms)
            shifts.append(self._shift_of_plans(effect, too_fast_to_follow))

        # Mass that was moved τ years ago adds exp(τ·(A − death))·amount to a mean.
        behind = Exponentials.between(self.slowest_rate, fastest, RATIO, repeats)
        mass_terms, by_source = [], np.zeros((len(outputs), self.mass.size))
        for k, output in enumerate(outputs):
            terms = behind.of_a_function(centred(output.amount, self.mass_by_type), self._surviving)
            if output.spike is not None:
                spike = centred(output.spike, self.mass_by_type)
                of_the_spike, by_source[k] = behind.of_an_impulse(spike, self._surviving)
                terms += of_the_spike
            mass_terms.append(terms)
        mass_basis = self._rows(mass_terms)

        # Each term of V changes consumption, and so the flux of mass.
        changes_in_c = self.c_by_slope * _each(self._slope, self._rows(value_terms))
        changes_in_flux = self.mass * self.drift_by_c * changes_in_c
        by_consumption = self.mass * self._rows([one.by_consumption for one in outputs])
        of_value = by_consumption @ changes_in_c.T
        if by_source.any():
            of_value += _each(self._slope, by_source) @ changes_in_flux.T

        saving = _each(self._slope, mass_basis) @ changes_in_flux.T
        if self.has_watersheds:
            saving += mass_basis @ _each(self._crossing_over, self._rows(value_terms)).T

        sources = self._rows([shift.source for shift in shifts])
        shifts_in_c = self._rows([shift.change_in_c for shift in shifts])
        return Reduced.of_exponentials(
            ahead,
            behind,
            saving=saving,
            sources=mass_basis @ sources.T,
            of_value=of_value,
            of_inputs=by_consumption @ shifts_in_c.T + by_source @ sources.T,
            mass_basis=mass_basis,
            by_consumption=by_consumption,
            by_source=by_source,
            revalued=self._revalued(mass_basis, behind),
        )

    def _revalued(self, mass_basis: Array, behind: Exponentials) -> Array:
        """It is scaled so that the reduced model's own mean wealth jumps by just what it should."""
        if not self.steady.inputs.keys.jumps_in_assets:
            return np.zeros(len(mass_basis))
        nodes = self.steady.wealth
        change = _flat([change_in_mass(nodes, one.mass) for one in self.types])
        wealth = centred(self._output_of_wealth(nodes).amount, self.mass_by_type)
        as_reduced = behind.start @ behind.of_a_function(wealth, self._surviving) @ change
        return mass_basis @ change * (self.steady.means[WEALTH] / as_reduced)

    @cached_property
    def slowest_rate(self) -> float:
        """Half the rate at which wealth settles, or half the lowest discount rate if that is less.

        The first is found by inverse iteration.
        """
        shift, weights = 1e-5, abs(self.mass)
        wealth = self._output_of_wealth(self.types[0].problem.wealth).amount
        wealth = centred(wealth, self.mass_by_type)
        once = centred(self._surviving(shift, wealth), self.mass_by_type)
        twice = centred(self._surviving(shift, once), self.mass_by_type)
        size = float(weights @ abs(twice))
        rate = float(weights @ abs(once)) / size if size else math.inf
        return max(min(rate, *self.discounts) / 2, shift)

    def _shift_of_plans(self, one: Effect, value: Array) -> ShiftOfPlans:
        change_in_c = self.c_by_slope * self._slope(value)
        moved = (self.mass * self.drift_by_c * change_in_c).reshape(self.shape)
        arriving = [arrivals(kind.slope, m) for kind, m in zip(self.types, moved, strict=True)]
        crossing = self._crossing_over(value) if self.has_watersheds else 0.0
        return ShiftOfPlans(change_in_c, one.source + _flat(arriving) + crossing)

    def _crossing_over(self, value: Array) -> Array:
        parts = zip(self.steady.parts, self.steady.shares, value.reshape(self.shape), strict=True)
        return _flat([share * part.crossing_over(change) for part, share, change in parts])

    def _rows(self, functions: list[Array]) -> Array:
        return np.reshape(functions, (-1, self.mass.size))

    def _discounted(self, rate: float, function: Array) -> Array:
        generators = [part.generator_of_values for part in self.steady.parts]
        return self._solve(generators, [rate + one for one in self.discounts], function)

    def _discounted_once(self, rate: float, function: Array) -> Array:
        """The same, for a rate that will not come again, so that its factors are not kept."""
        by_type = zip(self.steady.parts, self.discounts, function.reshape(self.shape), strict=True)
        return _flat(
            [Resolvent.of(k.generator_of_values, own + rate).solve(b) for k, own, b in by_type]
        )

    def _surviving(self, rate: float, function: Array) -> Array:
        generators = [part.generator for part in self.steady.parts]
        return self._solve(generators, [rate + death for death in self.deaths], function)

    def _solve(self, generators: list[Generator], shifts: list[float], function: Array) -> Array:
        """Apply (shift·I − A)⁻¹ to the function, with an A and a shift for each type."""
        solved = []
        for one, shift, part in zip(generators, shifts, function.reshape(self.shape), strict=True):
            if (id(one), shift) not in self._resolvents:
                self._resolvents[id(one), shift] = Resolvent.of(one, shift)
            solved.append(self._resolvents[id(one), shift].solve(part))
        return _flat(solved)

    def _slope(self, function: Array) -> Array:
        parts = zip(self.types, function.reshape(self.shape), strict=True)
        return _flat([one.slope.apply(part) for one, part in parts])


def _flat(by_type: Sequence[Array]) -> Array:
    return by_type[0].ravel() if len(by_type) == 1 else np.ravel(by_type)


def _each(operator: Callable[[Array], Array], functions: Array) -> Array:
    return np.reshape([operator(function) for function in functions], functions.shape)
