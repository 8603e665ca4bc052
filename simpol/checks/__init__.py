"""Checks of a solution by other means: conservation laws, and simulations of agents."""
