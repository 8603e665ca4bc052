"""A steady state on one grid, and its statistics extrapolated to no grid error."""
