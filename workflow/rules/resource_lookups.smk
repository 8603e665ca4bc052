"""The threads, memory and time that a job asks for, from the size of its scenario."""

import math

from simpol.config.numerics import most_points


def simulated_agents(wildcards):
    return scenario_named(wildcards).monte_carlo.agents


def simulation_threads(wildcards):
    return min(8, math.ceil(simulated_agents(wildcards) / 250_000))


def unknowns_and_states(wildcards):
    """Return the unknowns on the finest grid, which is the accuracy stage's, and the incomes."""
    scenario = scenario_named(wildcards)
    most = most_points(scenario.grid, scenario.states)
    points = max(4 * scenario.grid.points, min(most, 16_000))
    return points * scenario.states * len(scenario.types or [None]), scenario.states


def solve_megabytes(wildcards):
    """Leave room for the banded matrix, and for the solutions that a search keeps."""
    if scenario_named(wildcards).has_own_method:
        return 5000  # its finest grid is chosen as it solves, up to a limit that this holds
    unknowns, states = unknowns_and_states(wildcards)
    return 1000 + unknowns * 8 * (8 * states + 200) // 10**6


def solve_minutes(wildcards):
    unknowns, states = unknowns_and_states(wildcards)
    return 10 + unknowns * states // 10**6


def subject_megabytes(wildcards):
    """A path keeps the policy and the distribution of every date."""
    subject = subject_named(wildcards)
    return solve_megabytes(wildcards) + (2500 if subject.transition else 1000 if subject.cycle else 0)


def subject_minutes(wildcards):
    """Return the time for a batch of a sweep, or for an optimum."""
    subject = subject_named(wildcards)
    minutes = 6 * solve_minutes(wildcards) if subject.transition else 60
    return minutes * (2 * len(subject.optimum.choose) if subject.optimum else 1)


def estimate_minutes(wildcards):
    """Only the keys of the economy take solves, and their number grows as the square of the keys."""
    keys = len(PROJECT.estimates[wildcards.estimate].parameters or ())
    return 60 + solve_minutes(wildcards) * keys**2 + 240 * keys * scenario_named(wildcards).has_own_method
