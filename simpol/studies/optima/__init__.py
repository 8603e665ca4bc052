"""The values of some keys at which one of a subject's numbers is best, with their error bars.

1. Scan a lattice across the bounds, on coarse grids, and climb from each of its peaks.
2. Polish the best on fine grids. A polynomial through a few extrapolated solutions gives the
   optimum, and every other number there. A second peak that might be as high is polished too.

The bar on the optimum is how far it moves as each of those solutions goes to the ends of its own
bar, plus twice what the polynomial's cubic terms do to it. The steps between the solutions are
chosen so that the objective falls by many bars over one.
"""
