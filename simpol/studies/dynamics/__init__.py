"""Transitions, business cycles and Jacobians, extrapolated to no error in wealth or time."""
