"""Checks of a solution, and studies of the method."""
