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
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Solver
from simpol.equilibrium.solution import Equilibrium
from simpol.households.one_asset.bellman import Bellman
from simpol.households.one_asset.fpk import generator_of
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.steady import SteadyState
from simpol.model.government import Totals, totals_of
from simpol.model.household import Household, Prices
from simpol.model.markets import Market
from simpol.numerics.elimination import Resolvent
from simpol.numerics.exponentials import Exponentials
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array

NUDGE = 1e-6  # relative
LARGEST_NUDGE = 1e-3  # to a household's cash flow, relative to its consumption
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
    spike: Array | None = None  # a further amount, which falls on the first node alone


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
    by_source: Array  # and by_source·source, for mass that passes the limit faster than z follows

    def outputs_at_once(self, plans: Sequence[Plan]) -> Array:
        """What each plan does to each output, before z has moved."""
        changes_in_c = np.reshape([plan.change_in_c for plan in plans], (len(plans), -1))
        sources = np.reshape([plan.source for plan in plans], (len(plans), -1))
        return self.by_consumption @ changes_in_c.T + self.by_source @ sources.T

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
            by_source=weights @ self.by_source,
        )
        return smaller, mixing


class _AtOtherPrices(NamedTuple):
    """Functions of the state, for one type."""

    cash_flow: Array
    hamiltonian: Array  # the right side of the HJB, less the left
    generator: Generator
    amounts: Array  # what each household adds to each of SUMS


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

        step = NUDGE * c / 10
        faster, slower = (generator_of(replace(policy, drift=drift + k * step)) for k in (1, -1))
        self.slope = faster.slope_from(slower, 2 * step)
        more, less, step_in_c = c * (1 + NUDGE), c * (1 - NUDGE), 2 * NUDGE * c
        self.drift_by_c = (self.problem.drift(more) - self.problem.drift(less)) / step_in_c
        self.amounts = self.amounts_at(household, prices, c)
        higher, lower = (self.amounts_at(household, prices, one) for one in (more, less))
        self.amounts_by_c = (higher - lower) / step_in_c

    def amounts_at(self, household: Household, prices: Prices, c: Array) -> Array:
        """What each household adds to each of SUMS, with reflection left out."""
        amounts = np.empty((len(SUMS), *c.shape))
        each = totals_of(household, prices, self.problem.wealth, c, lambda amount: amount)
        for k, amount in enumerate(each):
            amounts[k] = amount
        amounts[-1] = c
        return amounts

    def direct_effect(self, nudged: Callable[[float], tuple[Household, Prices]]) -> Input:
        """What an input does to this type. ``nudged`` moves it by a share of its typical size.

        A nudge must be small beside a household's consumption, and those with no income consume
        next to nothing near the limit. So they are nudged again, each time by much less.
        """
        flow, source = np.zeros((2, *self.mass.shape))
        at_once = np.zeros(len(SUMS))
        is_left, step = np.ones(self.mass.shape, dtype=bool), NUDGE
        while is_left.any():
            with np.errstate(all="ignore"):  # where the nudge is too large, it is not used
                high, low = self.at(*nudged(step)), self.at(*nudged(-step))
                change_in_cash = abs(high.cash_flow - low.cash_flow)
                is_done = is_left & (change_in_cash <= LARGEST_NUDGE * self.policy.consumption)
                flow[is_done] = (high.hamiltonian - low.hamiltonian)[is_done] / (2 * step)
                change_in_amounts = (high.amounts - low.amounts)[:, is_done]
                change_in_rates = high.generator.slope_from(low.generator, 2 * step)
            source += _arrivals(change_in_rates, self.mass * is_done)
            at_once += change_in_amounts @ self.mass[is_done] / (2 * step)
            is_left, step = is_left & ~is_done, step / 100
        return Input(flow, source, at_once)

    def at(self, household: Household, prices: Prices) -> _AtOtherPrices:
        """The households at other prices, with the same V."""
        own = self.problem
        problem = household.problem(prices, own.wealth)
        problem = replace(problem, kink=own.kink, unit=own.unit, rich=own.rich)
        c = np.where(self.is_held, problem.cash_flow, self.policy.consumption)
        policy = Policy(problem, c, problem.drift(c), self.policy.is_second_order)
        amounts = self.amounts_at(household, prices, c)
        amounts[-1] = policy.net_consumption
        hamiltonian = self.hamiltonian(problem, c)
        return _AtOtherPrices(problem.cash_flow, hamiltonian, generator_of(policy), amounts)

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
        economy_at = cache(lambda share: nudged(share * size))

        def one_type(k: int, share: float) -> tuple[Household, Prices]:
            market, prices = economy_at(share)
            return market.households[k], prices

        effects = [one.direct_effect(partial(one_type, k)) for k, one in enumerate(self.types)]
        flows, sources, at_once = zip(*effects, strict=True)
        return Input(_flat(flows) / size, _flat(sources) / size, np.sum(at_once, axis=0) / size)

    def output(self, weights: Array) -> Output:
        """The sum of SUMS with these weights."""
        spike = None
        if weights[-1] and not self.types[0].problem.has_atom:  # consumption pays for reflection
            forgone = [one.policy.consumption - one.policy.net_consumption for one in self.types]
            spike = -weights[-1] * _flat(forgone)
        return Output(
            _flat([np.tensordot(weights, one.amounts, 1) for one in self.types]),
            _flat([np.tensordot(weights, one.amounts_by_c, 1) for one in self.types]),
            spike,
        )

    def output_of_wealth(self, amount: Array) -> Output:
        """The mean of a function of wealth alone."""
        return Output(np.broadcast_to(amount, self.shape).ravel(), np.zeros(self.mass.size))

    def fading(self, one: Input, rate: float) -> Plan:
        """The response to an input that fades at this rate, in proportion to it."""
        return self._plan(one, self._discounted(rate, one.flow))

    def reduced(
        self, inputs: Sequence[Input], outputs: Sequence[Output], fastest: float, repeats: int
    ) -> Reduced:
        """It follows changes up to the ``fastest`` rate, more closely with more ``repeats``."""
        ahead = Exponentials.between(min(self.discounts), fastest, RATIO, repeats)
        behind = Exponentials.between(self.slowest_rate, fastest, RATIO, repeats)
        values, plans = [], []
        for one in inputs:
            terms, at_once = ahead.of_an_impulse(one.flow, self._discounted)
            values.append(terms)
            plans.append(self._plan(one, at_once))
        means, by_source = [], np.zeros((len(outputs), self.mass.size))
        for k, output in enumerate(outputs):
            terms = behind.of_a_function(self._centred(output.amount), self._surviving)
            if output.spike is not None:
                more, by_source[k] = behind.of_an_impulse(
                    self._centred(output.spike), self._surviving
                )
                terms += more
            means.append(terms)

        changes_in_c = self.c_by_slope * _each(self._slope, self._rows(values))
        changes_in_flux = self.mass * self.drift_by_c * changes_in_c
        by_consumption = self.mass * self._rows([one.by_consumption for one in outputs])
        mass_basis, sources = self._rows(means), self._rows([plan.source for plan in plans])
        planned_c = self._rows([plan.change_in_c for plan in plans])
        of_value = by_consumption @ changes_in_c.T
        if by_source.any():
            of_value += _each(self._slope, by_source) @ changes_in_flux.T
        each_input, each_output = np.eye(len(inputs)), np.eye(len(outputs))
        return Reduced(
            backward=np.kron(each_input, ahead.matrix),
            flows=np.kron(each_input, ahead.start[:, None]),
            forward=np.kron(each_output, behind.matrix.T),
            saving=_each(self._slope, mass_basis) @ changes_in_flux.T,
            sources=mass_basis @ sources.T,
            of_mass=np.kron(each_output, behind.start),
            of_value=of_value,
            of_inputs=by_consumption @ planned_c.T + by_source @ sources.T,
            mass_basis=mass_basis,
            by_consumption=by_consumption,
            by_source=by_source,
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
        """Each type's mean is removed: a constant changes no total, and would hide what does.

        A flow to the HJB must not be centred. Marginal utility spans many powers of ten from the
        poorest to the richest, and a constant would round away the response of the rich.
        """
        rows, mass = (one.reshape(len(self.types), -1) for one in (function, self.mass))
        return (rows - ((rows * mass).sum(axis=1) / mass.sum(axis=1))[:, None]).ravel()


def _flat(by_type: Sequence[Array]) -> Array:
    return by_type[0].ravel() if len(by_type) == 1 else np.ravel(by_type)


def _each(operator: Callable[[Array], Array], functions: Array) -> Array:
    return np.reshape([operator(function) for function in functions], functions.shape)


def _arrivals(steps: Generator, mass: Array) -> Array:
    """Aᵀm, for a generator that has steps of wealth and no jumps."""
    return -np.diff(steps.flux(mass), prepend=0.0, append=0.0)
