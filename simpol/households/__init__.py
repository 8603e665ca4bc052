"""What solves the households on a grid, and the statistics of their distribution."""
