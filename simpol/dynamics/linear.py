"""The households to first order around a steady state, and a small model that behaves like them.

With p = V′, D the scheme's own slope and x an input, the envelope theorem gives

    discount·δV = ∂δV/∂t + A·δV + flow·x                    backward
    δc = (dc/dp)·D·δV,    δμ = (dμ/dc)·δc                   but for those held at a constraint
    dδm/dt = (Aᵀ − death)·δm + Dᵀ(m·δμ) + source·x          forward
    δtotal = amount·δm + m·(d amount/dc)·δc + at_once·x.

What an input does directly (its flow, source and at_once) is measured by nudging the model, so the
budget is not written a second time. A household whose drift is zero between two nodes is not held:
its slope is the centred one, and it responds like its neighbours.

Functions of the state are flat arrays here, over type, income and wealth.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Solver
from simpol.model.accounts import Totals, totals_of
from simpol.model.household import Household, Prices
from simpol.model.market import Market
from simpol.model.problem import Problem
from simpol.numerics.elimination import Resolvent
from simpol.numerics.exponentials import Exponentials
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array
from simpol.solvers.bellman import Bellman
from simpol.solvers.equilibrium import Equilibrium
from simpol.solvers.fpk import generator_of
from simpol.solvers.policy import Policy
from simpol.solvers.steady_state import SteadyState

NUDGE = 1e-6  # relative
RATIO = 4  # between the rates of the exponentials in a reduced model
SUMS = (*Totals._fields, "consumption")  # what the households add up to
Nudged = Callable[[float], tuple[Market, Prices]]  # the economy, with one input moved this far


class Input(NamedTuple):
    """What a unit of an input does at once, before anyone changes their plans."""

    flow: Array  # to the HJB
    source: Array  # to the rate of change of the mass
    at_once: Array  # to each of SUMS


class Plan(NamedTuple):
    """What a unit of an input does at once, with a change in V that moves in step with it."""

    change_in_c: Array
    source: Array


class Output(NamedTuple):
    """The mean of a function of the state and of consumption."""

    amount: Array
    by_consumption: Array  # its derivative


@dataclass(frozen=True)
class Reduced:
    """δV and δm by their coordinates v and z in two small bases. With inputs x,

    −dv/dt = backward·v + flows·x
    dz/dt = forward·z + saving·v + sources·x
    outputs = of_mass·z + of_value·v + of_inputs·x, and each input's own ``at_once``.
    """

    backward: Array
    flows: Array
    forward: Array
    saving: Array
    sources: Array
    of_mass: Array
    of_value: Array
    of_inputs: Array
    mass_basis: Array  # z = mass_basis·δm
    by_consumption: Array  # the outputs' change is by_consumption·δc, at a given mass

    def of_sums_of_outputs(self, weights: Array) -> tuple["Reduced", Array]:
        """The smaller model whose outputs are weights·outputs; and what turns this z into its z."""
        size = len(self.forward) // len(self.of_mass)
        each, mixing = np.eye(len(weights)), np.kron(weights, np.eye(size))
        smaller = replace(
            self,
            forward=np.kron(each, self.forward[:size, :size]),
            saving=mixing @ self.saving,
            sources=mixing @ self.sources,
            of_mass=np.kron(each, self.of_mass[:1, :size]),
            of_value=weights @ self.of_value,
            of_inputs=weights @ self.of_inputs,
            mass_basis=mixing @ self.mass_basis,
            by_consumption=weights @ self.by_consumption,
        )
        return smaller, mixing


class _OneType:
    def __init__(self, state: SteadyState, household: Household, prices: Prices) -> None:
        self.policy = policy = state.hjb.policy
        self.problem, self.value = policy.problem, state.hjb.value
        self.mass = household.share * state.distribution.signed_mass
        self.generator = state.distribution.generator
        self.solver = Solver(scheme="second_order" if policy.is_second_order else "hybrid")
        c, drift = policy.consumption, policy.drift

        self.is_held = np.zeros(c.shape, dtype=bool)
        constraints = [0, self.problem.kink] if household.has_two_rates else [0]
        self.is_held[:, constraints] = drift[:, constraints] == 0
        self.c_by_slope = np.where(self.is_held, 0.0, household.preferences.consumption_slope(c))

        step = NUDGE * self.problem.unit / 10
        faster, slower = (generator_of(replace(policy, drift=drift + k * step)) for k in (1, -1))
        self.slope = faster.slope_from(slower, 2 * step)
        more, less, step_in_c = c * (1 + NUDGE), c * (1 - NUDGE), 2 * NUDGE * c
        self.drift_by_c = (self.problem.drift(more) - self.problem.drift(less)) / step_in_c
        self.amounts = self.amounts_at(household, prices, c)
        higher, lower = (self.amounts_at(household, prices, one) for one in (more, less))
        self.amounts_by_c = (higher - lower) / step_in_c

    def amounts_at(self, household: Household, prices: Prices, c: Array) -> Array:
        """What each household adds to each of SUMS."""
        amounts = np.empty((len(SUMS), *c.shape))
        each = totals_of(household, prices, self.problem.wealth, c, lambda amount: amount)
        for k, amount in enumerate(each):
            amounts[k] = amount
        amounts[-1] = c
        return amounts

    def at(self, household: Household, prices: Prices) -> tuple[Array, Generator, Array]:
        """At other prices and the same V: the right side of the HJB, the generator, and SUMS."""
        own = self.problem
        problem = household.problem(prices, own.wealth)
        problem = replace(problem, kink=own.kink, unit=own.unit, rich=own.rich)
        c = np.where(self.is_held, problem.cash_flow, self.policy.consumption)
        policy = Policy(problem, c, problem.drift(c), self.policy.is_second_order)
        sums = (self.amounts_at(household, prices, c) * self.mass).sum(axis=(1, 2))
        return self.hamiltonian(problem, c), generator_of(policy), sums

    def hamiltonian(self, problem: Problem, c: Array) -> Array:
        bellman = Bellman(problem, self.solver)
        system = bellman.discretise(c / problem.unit)
        flow = system.flow * bellman.unit_of_value
        return flow + system.generator.apply(self.value) - problem.discount * self.value


class Linearised:
    """All the households of a steady state."""

    def __init__(self, steady: Equilibrium, market: Market) -> None:
        pairs = zip(steady.states, market.households, strict=True)
        self.types = [_OneType(state, household, steady.prices) for state, household in pairs]
        self.shape = (len(self.types), *self.types[0].mass.shape)
        self.mass = _flat([one.mass for one in self.types])
        self.c_by_slope = _flat([one.c_by_slope for one in self.types])
        self.drift_by_c = _flat([one.drift_by_c for one in self.types])
        self.discounts = [one.problem.discount for one in self.types]
        self.deaths = [one.problem.death for one in self.types]
        self._resolvents: dict[tuple[int, float], Resolvent] = {}

    def input(self, nudged: Nudged, size: float) -> Input:
        """``size`` is a typical one for this input."""
        step = NUDGE * size
        (above, high), (below, low) = nudged(step), nudged(-step)
        flows, sources, at_once = [], [], np.zeros(len(SUMS))
        for one, more, less in zip(self.types, above.households, below.households, strict=True):
            up, down = one.at(more, high), one.at(less, low)
            flows.append((up[0] - down[0]) / (2 * step))
            sources.append(_arrivals(up[1].slope_from(down[1], 2 * step), one.mass))
            at_once += (up[2] - down[2]) / (2 * step)
        return Input(_flat(flows), _flat(sources), at_once)

    def output(self, weights: Array) -> Output:
        """The sum of SUMS with these weights."""
        return Output(
            _flat([np.tensordot(weights, one.amounts, 1) for one in self.types]),
            _flat([np.tensordot(weights, one.amounts_by_c, 1) for one in self.types]),
        )

    def output_of_wealth(self, amount: Array) -> Output:
        """The mean of a function of wealth alone."""
        return Output(np.broadcast_to(amount, self.shape).ravel(), np.zeros(self.mass.size))

    def fading(self, one: Input, rate: float) -> Plan:
        """The response to an input that fades at this rate, in proportion to it."""
        return self._plan(one, self._discounted(rate, self._centred(one.flow)))

    def reduced(
        self, inputs: Sequence[Input], outputs: Sequence[Output], fastest: float, repeats: int
    ) -> Reduced:
        """It follows changes up to the ``fastest`` rate, more closely with more ``repeats``."""
        ahead = Exponentials.between(min(self.discounts), fastest, RATIO, repeats)
        behind = Exponentials.between(self.slowest_rate, fastest, RATIO, repeats)
        values, plans = [], []
        for one in inputs:
            terms, at_once = ahead.of_an_impulse(self._centred(one.flow), self._discounted)
            values.append(terms)
            plans.append(self._plan(one, at_once))
        means = [behind.of_a_function(self._centred(k.amount), self._surviving) for k in outputs]

        changes_in_c = self.c_by_slope * _each(self._slope, self._rows(values))
        changes_in_flux = self.mass * self.drift_by_c * changes_in_c
        by_consumption = self.mass * self._rows([one.by_consumption for one in outputs])
        mass_basis = self._rows(means)
        each_input, each_output = np.eye(len(inputs)), np.eye(len(outputs))
        return Reduced(
            backward=np.kron(each_input, ahead.matrix),
            flows=np.kron(each_input, ahead.start[:, None]),
            forward=np.kron(each_output, behind.matrix.T),
            saving=_each(self._slope, mass_basis) @ changes_in_flux.T,
            sources=mass_basis @ self._rows([plan.source for plan in plans]).T,
            of_mass=np.kron(each_output, behind.start),
            of_value=by_consumption @ changes_in_c.T,
            of_inputs=by_consumption @ self._rows([plan.change_in_c for plan in plans]).T,
            mass_basis=mass_basis,
            by_consumption=by_consumption,
        )

    @cached_property
    def slowest_rate(self) -> float:
        """Half that at which wealth settles, by inverse iteration; or half the discount."""
        shift, weights = 1e-5, abs(self.mass)
        wealth = self.output_of_wealth(self.types[0].problem.wealth).amount
        once = self._centred(self._surviving(shift, self._centred(wealth)))
        twice = self._centred(self._surviving(shift, once))
        size = float(weights @ abs(twice))
        rate = float(weights @ abs(once)) / size if size else math.inf
        return max(min(rate, *self.discounts) / 2, shift)

    def _plan(self, one: Input, value: Array) -> Plan:
        change_in_c = self.c_by_slope * self._slope(value)
        moved = (self.mass * self.drift_by_c * change_in_c).reshape(self.shape)
        arrivals = [_arrivals(kind.slope, m) for kind, m in zip(self.types, moved, strict=True)]
        return Plan(change_in_c, one.source + _flat(arrivals))

    def _rows(self, functions: list[Array]) -> Array:
        return np.reshape(functions, (-1, self.mass.size))

    def _discounted(self, rate: float, function: Array) -> Array:
        return self._solve([rate + discount for discount in self.discounts], function)

    def _surviving(self, rate: float, function: Array) -> Array:
        return self._solve([rate + death for death in self.deaths], function)

    def _solve(self, shifts: list[float], function: Array) -> Array:
        """(shift·I − A)⁻¹, with a shift for each type."""
        solved = []
        for k, (shift, part) in enumerate(zip(shifts, function.reshape(self.shape), strict=True)):
            if (k, shift) not in self._resolvents:
                self._resolvents[k, shift] = Resolvent.of(self.types[k].generator, shift)
            solved.append(self._resolvents[k, shift].solve(part))
        return _flat(solved)

    def _slope(self, function: Array) -> Array:
        parts = zip(self.types, function.reshape(self.shape), strict=True)
        return _flat([one.slope.apply(part) for one, part in parts])

    def _centred(self, function: Array) -> Array:
        """A constant changes no choice and no total, and would hide what does."""
        rows, mass = (one.reshape(len(self.types), -1) for one in (function, self.mass))
        return (rows - ((rows * mass).sum(axis=1) / mass.sum(axis=1))[:, None]).ravel()


def _flat(by_type: Sequence[Array]) -> Array:
    return by_type[0].ravel() if len(by_type) == 1 else np.ravel(by_type)


def _each(operator: Callable[[Array], Array], functions: Array) -> Array:
    return np.reshape([operator(function) for function in functions], functions.shape)


def _arrivals(steps: Generator, mass: Array) -> Array:
    """Aᵀm, for a generator that has steps of wealth and no jumps."""
    return -np.diff(steps.flux(mass), prepend=0.0, append=0.0)
