"""News that changes the price of the assets multiplies everyone's wealth by one factor.

A household at the node a then has factor·a, which lies between nodes. ``numerics/remapping`` puts
it there.
"""

from dataclasses import replace

import numpy as np

from simpol.equilibrium.reduced import NUDGE
from simpol.households.one_asset.fpk import Distribution
from simpol.households.population import Beyond
from simpol.numerics.grid import Array
from simpol.numerics.remapping import Remapping


def read_at(factor: float, wealth: Array, values: Array) -> Array:
    """Return a function of (income, wealth), read at each node's wealth times the factor.

    That is its value after the news, for those who were at each node before.
    """
    return _remapping(factor, wealth, len(values)).read(values)


def moved_by(factor: float, wealth: Array, mass: Array) -> Array:
    """Return the mass after all wealth is multiplied by the factor.

    The mass is by (income, wealth), and may have further axes.
    """
    return _remapping(factor, wealth, len(mass)).moved(mass)


def revalued(factor: float, before: Distribution) -> Distribution:
    """The distribution just after the news. Wealth that passes the last node joins the tail."""
    wealth = before.policy.wealth
    mass = moved_by(factor, wealth, before.signed_mass)
    if not (beyond := before.beyond(1).amount):
        return replace(before, signed_mass=mass)
    cut_off = float(((factor * before.signed_mass - mass) @ wealth).sum())
    return replace(before, signed_mass=mass, carried=Beyond(factor * beyond + cut_off, 0.0))


def change_in_mass(wealth: Array, mass: Array) -> Array:
    """The derivative of the mass in the factor, at 1."""
    return (moved_by(1 + NUDGE, wealth, mass) - moved_by(1 - NUDGE, wealth, mass)) / (2 * NUDGE)


def _remapping(factor: float, wealth: Array, states: int) -> Remapping:
    return Remapping.to(np.tile(factor * wealth, (states, 1)), wealth)
