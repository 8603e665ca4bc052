"""Households who age, retire and die. docs/method-life-cycle.md has the equations.

cohorts      who is alive at a date, and how many there are of each age
nodes        the nodes of wealth, and the borrowing limit at each age
cells        the budget and the discounting of each cohort, over one step
euler        consumption, from the marginal value at the end of that step
policy       where it takes each household, and what each adds to the means
population   the distribution and what the statistics ask of it
steady       a steady state: one cohort, followed back through its life and then forward
path         all cohorts, followed back through the dates and then forward
block        these as the block that the equilibrium solvers ask for
"""
