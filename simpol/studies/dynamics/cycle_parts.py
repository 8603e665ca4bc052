"""The parts of consumption's response to a shock: by channel, and by the groups of time 0."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from simpol.bars.richardson import WithBars
from simpol.config.own import KINDS_OF_TERM
from simpol.equilibrium.channels import Channels
from simpol.equilibrium.linear import LinearEconomy
from simpol.households.one_asset.groups import QUINTILES, Groups
from simpol.households.one_asset.linear import Linearised
from simpol.households.one_asset.policy import Policy
from simpol.model.model import faced_by_households
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import moved_with, typical_size
from simpol.studies.dynamics.path_bars import with_allowance_for_groups
from simpol.studies.dynamics.response_bars import with_bars
from simpol.studies.dynamics.response_levels import Level

SMALL = 1e-7  # the largest move of a key along which the groups are followed, in its typical size
WATERSHED = "some households part at a watershed, across which a group's mass is not followed"


def channels_of(shocks: Iterable[str], economy: LinearEconomy) -> dict[str, float]:
    """Each key by which the shocks or the unknowns reach the households, with its typical size."""
    model, inputs = economy.model, economy.steady.inputs
    moved = moved_with([*shocks, *model.found_keys], inputs.keys)
    keys = faced_by_households(moved, inputs, [k for k in KINDS_OF_TERM if k != "means"])
    return {key: typical_size(key, inputs[key], economy.coordinates.income) for key in keys}


class Parts:
    """The parts of consumption's response on one level.

    ``sizes`` has each channel's key, with its typical size.
    """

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
        """Return consumption's response by (knot, shock, channel), on these finer dates."""
        own = self.level.dates
        parts = self.channels.on(own, self.level.on_dates.unknowns)
        return own.on_knots_of(dates, parts.swapaxes(1, 2))

    def by_group(self, dates: Dates, own: Dates) -> Array:
        """Return how far each group's response is above everyone's, by (knot, shock, group).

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


def extrapolated_parts(
    three: list[Level], sizes: dict[str, float], whole: WithBars, of_the_tail: float, noise: float
) -> dict[str, WithBars]:
    """Return consumption's response by ``channel`` and by ``group``, from three levels.

    Each is by (knot, shock, channel or group), and the ``whole`` response has the same axes.
    ``of_the_tail`` is the relative allowance for a Pareto tail, and ``noise`` is the size of a
    response that is zero in theory. The groups are NaN where they cannot be followed.
    """
    dates, people = three[-1].dates, three[-1].steady.people
    parts = [Parts(level, sizes) for level in three]
    value, error = with_bars([one.by_channel(dates) for one in parts], people)
    by_channel = WithBars(value + 0.0, error + of_the_tail * abs(value).max(axis=0) + noise)

    if why_no_groups(people):
        groups = QUINTILES + people.inputs.household.levels.size
        return {
            "channel": by_channel,
            "group": WithBars(*np.full((2, *value.shape[:2], groups), np.nan)),
        }

    # The groups are costly to follow, so they take steps of twice the length.
    own = three[0].dates.doubled()
    by_level = [one.by_group(dates, own.halved(k)) for k, one in enumerate(parts)]
    value, error = with_bars(by_level, people)
    error = with_allowance_for_groups(error, by_level, people.inputs.has_kink)
    error += of_the_tail * abs(value).max(axis=0)
    by_group = WithBars(whole.value + value, whole.error + error)
    return {"channel": by_channel, "group": by_group}


def why_no_groups(people: Any) -> str:
    """Return why the consumption of the groups of time 0 is not followed, or "" if it is."""
    if people.inputs.keys.illiquid:
        return "with two assets, the consumption of groups is not followed"
    return WATERSHED if any(policy.watersheds for policy in people.policies) else ""
