"""Households with a liquid and an illiquid asset. ``block`` is what the equilibrium solvers see.

    nodes, domain       the grid, and where a rough solution places it
    problem, choice     one type's problem as arrays, and its best choice at a node
    hjb, fpk            the value, and the distribution
    part, population    one type at a date, and all of them with their statistics
    steady, path        a steady state, and the households between two
    derivatives, linear their behaviour to first order
    estimates, gains    the error bars of a steady state, and welfare

docs/method-two-assets.md has the method.
"""
