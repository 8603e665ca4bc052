"""The response of consumption by channel, to first order.

A channel is a key that the households face, such as their income or the interest rate. Its part is
their response to the path that it takes in equilibrium, with every other key held. News that
revalues their wealth is one more channel. The model is linear, so the parts sum to the whole.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from simpol.equilibrium.responses import Responses
from simpol.model.inputs import Inputs
from simpol.model.means import CONSUMPTION, Means
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

REVALUATION = "revaluation"


class Channels:
    """The response of consumption, split by the keys through which it reaches households.

    ``sizes`` has each channel's key, with its typical size.
    """

    def __init__(self, responses: Responses, sizes: Mapping[str, float]) -> None:
        economy = responses.economy
        households, steady, keys = economy.households, economy.steady, list(sizes)
        self.responses, self.names = responses, keys + [REVALUATION] * economy.revalues

        def values(inputs: Inputs, _: Means) -> Array:
            return np.array([inputs[key] for key in keys])

        def alone(key: str, amount: float) -> Inputs:
            """The others are set too, or a type's key would follow the scenario's."""
            held = {other: steady.inputs[other] for other in keys}
            return steady.inputs.with_only(held | {key: held[key] + amount})

        self.of_keys = responses.derivatives(values)
        effects = [households.effect_of(partial(alone, key), sizes[key]) for key in keys]
        self.effects = effects
        weights = np.array([float(name == CONSUMPTION) for name in steady.means])
        self.direct = np.array([weights @ one.direct for one in effects])
        self.reduced = households.reduced(
            effects, [households.output(weights)], responses.fastest, responses.repeats
        )

        # What a shock does to a key directly fades in step with the shock, and has a closed form.
        self.inflow = np.zeros((len(self.reduced.forward), len(self.names), len(responses.rates)))
        self.at_once = np.zeros(self.inflow.shape[1:])
        for (key, shock), size in np.ndenumerate(self.of_keys.by_shocks):
            if size:
                shift = households.fading(effects[key], responses.rates[shock])
                self.inflow[:, key, shock] = size * self.reduced.mass_basis @ shift.source
                at_once = self.reduced.outputs_at_once([shift]).item() + self.direct[key]
                self.at_once[key, shock] = size * at_once

    def keys_on(self, dates: Dates, x: Array) -> Array:
        """Return the change in each key by (step, key, shock), given the unknowns' path x."""
        s = self.responses.shocks_on(dates)
        return self.of_keys.by_unknowns @ x + self.of_keys.by_shocks * s

    def on(self, dates: Dates, x: Array) -> Array:
        """Return consumption's response by (step, channel, shock), given the unknowns' path x."""
        reduced, s = self.reduced, self.responses.shocks_on(dates)
        steps, (channels, shocks) = dates.ends.size, self.at_once.shape
        # Each pair of a channel and a shock is one case, in which that key alone moves.
        alone = np.eye(self.direct.size, channels)[:, :, None]
        keys = ((self.of_keys.by_unknowns @ x)[:, :, None] * alone).reshape(
            steps, -1, channels * shocks
        )
        v = reduced.value_moved_by(keys, dates.lengths)

        inflow = self.inflow * s[:, None]
        if self.responses.economy.revalues:
            factor = self.responses.economy.revaluation @ x[0]
            inflow[0, :, -1] += np.outer(reduced.revalued, factor) / dates.lengths[0]
        inflow = inflow.reshape(steps, -1, channels * shocks)
        z = reduced.mass_moved_by(
            inflow + reduced.saving @ v + reduced.sources @ keys, dates.lengths
        )
        parts = (
            reduced.of_mass @ z + reduced.of_value @ v + (reduced.of_inputs + self.direct) @ keys
        )
        return parts.reshape(steps, channels, shocks) + self.at_once * s
