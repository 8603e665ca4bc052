"""The parts of consumption's response on one level: by channel, and by the groups of time 0."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from simpol.config.own import KINDS_OF_TERM
from simpol.equilibrium.channels import Channels
from simpol.equilibrium.linear import LinearEconomy
from simpol.households.one_asset.groups import Groups
from simpol.households.one_asset.linear import Linearised
from simpol.households.one_asset.policy import Policy
from simpol.model.model import faced_by_households
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import moved_with, typical_size
from simpol.studies.dynamics.response_levels import Level

SMALL = 1e-7  # the largest move of a key along which the groups are followed, in its typical size


def channels_of(shocks: Iterable[str], economy: LinearEconomy) -> dict[str, float]:
    """Each key by which the shocks or the unknowns reach the households, with its typical size."""
    model, inputs = economy.model, economy.steady.inputs
    moved = moved_with([*shocks, *model.found_keys], inputs.keys)
    keys = faced_by_households(moved, inputs, [k for k in KINDS_OF_TERM if k != "means"])
    return {key: typical_size(key, inputs[key], economy.coordinates.income) for key in keys}


class Parts:
    """The parts on this level. ``sizes`` has each channel's key, with its typical size."""

    def __init__(self, level: Level, sizes: dict[str, float]) -> None:
        self.level, self.sizes = level, sizes
        self.channels = Channels(level.responses, sizes)

    @property
    def households(self) -> Linearised:
        """The block to first order. Only one with a single asset has its groups followed."""
        households = self.level.responses.economy.households
        assert isinstance(households, Linearised)
        return households

    def by_channel(self, dates: Dates) -> Array:
        """By (knot, shock, channel), on these finer dates."""
        own = self.level.dates
        parts = self.channels.on(own, self.level.on_dates.unknowns)
        return own.on_knots_of(dates, parts.swapaxes(1, 2))

    def by_group(self, dates: Dates, own: Dates) -> Array:
        """By (knot, shock, group): how far each group's response is above that of everyone.

        No small model follows a group, so its mass is moved on the whole grid, over the steps of
        ``own``, by the policies of a very small shock.
        """
        level, economy = self.level, self.level.responses.economy
        households, x = self.households, level.on_dates.unknowns
        keys = level.dates.on_knots_of(own, self.channels.keys_on(level.dates, x))[own.is_an_end]
        flows = np.reshape([one.flow for one in self.channels.effects], (-1, households.mass.size))
        groups, responses = Groups(level.steady.people, own.lengths), []
        for moves, revaluation in zip(keys.T, economy.revaluation @ x[0], strict=True):
            largest = (abs(moves.T) / list(self.sizes.values())).max(initial=abs(revaluation))
            scale = SMALL / (largest or 1.0)
            plans = households.plans_along(scale * moves.T @ flows, own.lengths)
            policies = map(self._policies, scale * moves.T, plans)
            responses.append(groups.following(policies, 1 + scale * revaluation).change / scale)
        return own.on_knots_of(dates, np.stack(responses, axis=1))

    def _policies(self, moves: Array, plans: Array) -> list[Policy]:
        """Each type's policy, with the channels' keys moved and no formula following them."""
        steady = replace(self.level.steady.inputs, formulas=())
        pairs = zip(self.sizes, moves.tolist(), strict=True)
        inputs = steady.with_keys({key: steady[key] + move for key, move in pairs})
        by_type = zip(self.households.types, inputs.households, plans, strict=True)
        return [one.policy_at(household, change) for one, household, change in by_type]
