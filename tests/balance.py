"""Whether a mass is stationary, by a balance that the solver never forms.

That it sums to one shows nothing, since it is normalised last. So the probability that flows into
each node is compared with what flows out, at rates worked out here from the moments of a step.
"""

import numpy as np


def assert_is_stationary(mass, drift, scenario):
    a, mass, drift = mass.wealth.values, mass.values, drift.values
    below, above = np.diff(a, prepend=2 * a[0] - a[1]), np.diff(a, append=2 * a[-1] - a[-2])
    noise = scenario.economy.sigma**2
    variance = np.maximum(noise, np.maximum(drift * above, -drift * below))
    up = (variance + drift * below) / (above * (above + below))
    down = (variance - drift * above) / (below * (above + below))
    up[:, 0] = noise / above[0] ** 2 + drift[:, 0] / above[0]  # reflected at both ends
    down[:, -1] += up[:, -1]
    up[:, -1] = down[:, 0] = 0
    jumps = np.array(scenario.income.chain()[1] if scenario.income else [[0.0]])

    outflow = mass * (up + down + jumps.sum(axis=1, keepdims=True))
    inflow = np.roll(mass * up, 1, axis=1) + np.roll(mass * down, -1, axis=1) + jumps.T @ mass
    np.testing.assert_allclose(inflow, outflow, rtol=1e-9, atol=1e-12 * outflow.max())
    np.testing.assert_allclose(mass.sum(), 1, rtol=1e-12)  # as stored, not only as solved
