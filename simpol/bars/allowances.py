"""The constants that set the size of every error bar, each with the case that needs it.

Three levels can agree with each other and still be wrong. Each allowance covers one way in which
that has been seen to happen. The studies in docs/accuracy.md measure how often the bars then hold,
so after a change here they must be run again, on a fresh seed.
"""

from typing import NamedTuple

# The truncation error


class Expansion(NamedTuple):
    """The form of a scheme's error, C·h^order + D·h^next_order, and the bar that goes with it."""

    order: float
    next_order: float | None  # None if kinks disturb the second term, which is then not removed
    of_the_last_change: float  # the least bar, since the two extrapolants can agree by accident
    of_the_gap: float = 1.0  # the bar, as a multiple of the gap between the two extrapolants
    orders_accepted: tuple[float, float] = (0, 0)  # the measured orders that confirm this form
    # Without that order, the bar is the larger of these multiples of the first and last change.
    if_erratic: tuple[float, float] = (1, 3)


UPWIND = Expansion(1, 2, 0.05, orders_accepted=(0.8, 1.2), if_erratic=(2, 2))
CENTRAL = Expansion(2, 4, 0.002, orders_accepted=(1.8, 2.2), if_erratic=(2, 2))
# The scheme second_order. Its one-sided differences leave a term in h³ as well.
THREE_NODES = Expansion(2, 3, 0.1, orders_accepted=(1.7, 2.6))
# The same for a mean over all households, or a price. Those are smoother in h than a quantile or a
# share, which rests on the few nodes around one rank.
THREE_NODES_FOR_A_MEAN = THREE_NODES._replace(of_the_last_change=0.05, of_the_gap=0.5)
# The nodes crowd at a threshold over a few gaps of the coarsest grid, which disturbs that term.
AT_THRESHOLDS = Expansion(2, None, 0.3, orders_accepted=(1.7, 2.3))
# The mass at the first of nodes that start as a cube. The mass next to an atom grows as the square
# root of the distance from it, which adds a term in h^1.5.
ATOM = Expansion(1.5, 2, 0.2, of_the_gap=1 / 3, orders_accepted=(1.3, 2.3))
IN_TIME = Expansion(1, 2, 0.05)  # implicit steps in time are of first order
SLOW_IN_TIME = 3  # times the gap, where a path converges at an order under one
# A life cycle's midpoint rule, in age and wealth together. Kinks disturb its second term.
WITH_AGES = Expansion(2, None, 1.0, orders_accepted=(1.7, 2.3), if_erratic=(0.7, 2))
# The same for what rests on a kink of the policy, or on the households at one rank in wealth.
WITH_AGES_AT_A_KINK = WITH_AGES._replace(if_erratic=(1, 3))
MIDPOINT_IN_TIME = Expansion(2, None, 0.3)  # and for its paths and its welfare
# Two assets. Their nodes widen quickly, which adds a term in h³.
WITH_TWO_ASSETS = Expansion(2, 3, 0.3, orders_accepted=(1.4, 2.8), if_erratic=(0.5, 2))
# The same for a percentile or a share, which rests on the households at one rank in wealth.
WITH_TWO_ASSETS_AT_A_RANK = WITH_TWO_ASSETS._replace(if_erratic=(0.3, 1.5))

# A steady state

STEADY_NOISE = 1e-9  # relative: round-off, the solver's tolerances and the search for prices
# The few who are cut off by the top of the grid all belong to the smallest top share. So the cut is
# reckoned on at least this share of wealth.
LEAST_SHARE_OF_WEALTH = 0.05
# An MPC is summed over time by a short series, on every grid alike. These relative errors are
# above the largest seen against a converged integration. Without noise to smooth it, expected
# consumption has a kink in time, and the error is far larger.
MEAN_MPC_IN_TIME, GROUP_MPC_IN_TIME, KINKED_MPC_IN_TIME = 2e-7, 5e-5, 4e-4
IMPC_IN_TIME = 4e-4  # that of a year's extra income has a shorter series
# Households gather at a target wealth, which falls anywhere between two nodes. This share of the
# mass around a target is taken to be one gap from where it belongs.
MISPLACED_AT_A_TARGET = 0.1
NODES_OF_A_PILE = 5  # on each side of a target; a quantile among them may be off by a whole gap
BESIDE_AN_ATOM = 0.5  # the share of the mass on the next nodes that may belong to the atom

# A steady state with a life cycle

NOISE_WITH_AGES = 1e-7  # relative: round-off, and the search for prices
# With little risk, a whole cohort reaches the borrowing limit at one age. Three grids can all place
# that at the same edge, so the bar has this share of those whom one step more or less would add.
OF_THOSE_HELD_IN_ONE_STEP = 1.0
# And each cohort then has one wealth, so that the mass by node is ragged. A quantile's bar has up
# to this share of the gap between two nodes.
OF_A_RAGGED_GAP = 0.25
# A mean by age has no clean order near an age at which households reach the limit or leave it. Its
# bar is the larger of these multiples of the first and the last change, within so many years.
BY_AGE, NEARBY_AGES = (0.5, 1), 2
OF_THE_WIDEST_AGE = 0.15  # and has this share of the widest, since such an error lasts through life
OF_THE_MEDIAN_COHORT = 0.3  # of its bar, which every cohort's gain has too, as they share prices

# A steady state with two assets

NOISE_WITH_TWO_ASSETS = 2e-6  # relative: what the HJB's and the prices' searches leave
MPC_OF_A_WINDFALL_IN_TIME = 1e-3  # relative: its short series in time was 3e-4 off
# The quantiles share the causes of their errors, and so do the MPCs. Any one can settle by
# accident, so its bar has this share of their median relative change as well.
OF_ITS_FAMILY = 0.7
# The wealth past the last row is reckoned from the policy at the top, which is a little off.
OF_THE_WEALTH_BEYOND = 0.01
# Those at the top may not yet save as the very rich do, as under a tax with a high exemption. That
# moves the wealth below the top too, so the bar has this many times its effect past the top.
OF_A_GAP_IN_GROWTH = 2
# What that wealth adds to one of the user's terms rests on the shape of the tail too, which is
# Pareto's only as far as the very rich can neglect their earnings.
OF_A_TERM_BEYOND = 0.03
# Liquid wealth rests on the edges of the region where nobody deposits, which fall anywhere between
# the nodes. So the bar on the rate that clears it has this share of ρ, over the number of gaps.
ON_THE_LIQUID_RATE = 0.015
# Where hardly anybody holds the illiquid asset, a finer grid may find a few who do. The bar on its
# mean has so many typical incomes, in proportion to the share who hold none beyond this one.
UNSEEN_HOLDINGS, HOLDING_NONE = 3e-4, 0.8

# A statistic of the user's own

# Nested grids share their nodes, so a function that picks a node can seem to have converged. It is
# tried on grids of these relative sizes too, and the bar is at least this many times its surprise.
OTHER_GRIDS, OF_A_SURPRISE = (0.83, 0.91, 1.07, 1.13), 2
OF_THE_TAILS_PART = 0.02  # of what a Pareto tail adds to it, whose power is only measured
# With two assets it is not counted. The bar then has so many times the part of all holdings within
# this factor of the top, which covers any tail whose part shrinks by a tenth over that factor.
FAR_OUT, OF_THE_LARGEST_HOLDINGS = 30, 10

# A path

PATH_NOISE = 1e-8  # relative
LEFT_OF_AN_UNKNOWN = 1e-6  # a bar on one of the user's that calls for no finer level
OF_NEWTONS_NEXT_STEP = 2  # times the step that the search for prices would have taken next
OF_THE_GAP_IN_ASSETS = 5  # the weights of three levels in an extrapolation are 1/3, −2 and 8/3
ONE_COARSE_STEP = 4  # knots of the finest level: the reach within which an error may pass zero
# The errors in time and in wealth can cancel for years on end, in a cycle too. So a bar is at
# least this share of the widest within so many knots.
OF_NEARBY_BARS, NEARBY_KNOTS = 0.3, 24
# The same two rules for a mean over a period: by the number of coarse steps away, the share.
OF_NEARBY_MEANS = {1: 1.0, 3: OF_NEARBY_BARS, 6: OF_NEARBY_BARS}
# Inequality converges erratically, and its error can outlast the dates at which the levels show it.
# So at every date, of a path or of a cycle, its bar has this share of its widest as well.
OF_THE_WIDEST_ON_INEQUALITY = 0.75
# A life cycle's coarsest level may have one step between two corners, and cannot show the error in
# the shape of the path there. So any other statistic's bar has this share of its widest.
OF_THE_WIDEST_BY_MIDPOINTS = 0.25
# With two assets, the edges of the region where nobody deposits fall anywhere between the nodes,
# so errors pass through zero erratically. Every bar has this share of its widest, in a cycle too.
OF_THE_WIDEST_WITH_TWO_ASSETS = 0.5
# Households gather at a threshold or part at a watershed, and which nodes they are on changes
# erratically between grids. A bar then has this share of the largest change between the first two
# levels as well, in a cycle too.
OF_A_CHANGE_AT_A_THRESHOLD = 0.15
OF_A_CHANGE_IN_A_QUINTILE = 0.75  # and likewise for consumption in a quintile of wealth
# With two rates of interest, many rest at zero wealth, and the grid spreads them over a few nodes.
# If a quintile ends among them, it takes the wrong ones, on three levels alike. Its bar then has
# this share of the largest gap between a quintile and everyone.
OF_THE_QUINTILES_AT_A_KINK = 0.05
OF_THE_MOVE = 1e-4  # what the search for prices, and reading between dates, may leave
# The value just after the news is read from the steps that follow it, and choices can move as the
# square root of time there. The bar on r is instead refined until it is narrow.
AT_THE_NEWS = 2
# Those at the borrowing limit save just before a small fall in income that they foresee, for less
# time than any step. A jump of up to this share of a statistic may thus be a steep slope.
SMALL_JUMP = 5e-3
# Three levels can agree on an integral by accident, as errors at different dates cancel. So its bar
# has this share of the integral of the bars.
UNCANCELLED_INTEGRAL = 0.3

# Welfare

WELFARE_NOISE = 1e-8  # the solvers' tolerances. A household counts as gaining above this.
LEAST_ON_WELFARE = 3e-5  # relative: three levels can show their order too closely, by luck
OF_THE_WIDEST_GROUP = 0.5  # groups share the causes of their errors, so none has a far narrower bar
WELFARE_AT_A_THRESHOLD = (1, 2)  # times the first and the last change, which are erratic there
WELFARE_BY_MIDPOINTS = 0.5  # of the last change, since a life cycle's welfare has no clean order
WELFARE_WITH_TWO_ASSETS = 0.3  # likewise, since the errors in wealth and in time can cancel
NEARBY_NODES = 2  # the reach within which the error of a gain by state may pass through zero
# The top of the grid may distort a gain where there is less mass above than this, and beyond this
# share of the domain. The bar there is the whole gain.
NOBODY, NEAR_THE_TOP = 1e-10, 0.1

# A cycle, and a Jacobian

LINEAR_ROUNDING = 1e-11  # a response that is zero in theory; for goods, in typical incomes
LEFT_AT_THE_HORIZON = 1e-4  # of its largest size: a path or response that has so little has arrived
# The steady state of a cycle's grids is itself a little off, and that scales a whole response. Its
# error can seem to vanish on three grids, so each bar has this share of the largest response.
OF_THE_LARGEST_RESPONSE = 5e-4
OF_THE_RESPONSE_AT_A_THRESHOLD = 2e-3  # and with a threshold, this share more
# The linear model leaves the wealth past the last node where it is. That wealth may respond this
# many times more, in proportion, than the rest.
ELASTICITY_OF_THE_TAIL = 10
LEAST_ON_A_MOMENT = 3e-4  # relative for a volatility, and absolute for a correlation
# Three levels can agree on a moment by accident, as errors at different dates cancel. So its bar
# has a share of what the bars on the responses would give it if none of them cancelled.
UNCANCELLED_VOLATILITY, UNCANCELLED_CORRELATION = 0.15, 0.02
# An entry of a Jacobian has the two changes as its error, each in the size of the last. Those can
# vanish by accident, so it also has a share of the largest change, and of the largest entry.
JACOBIAN_OF_THE_LARGEST_CHANGE, JACOBIAN_NOISE = 0.1, 1e-7
# With two rates of interest, some households rest at zero wealth and do not respond. Which nodes
# those are changes erratically between grids. So a bar then has these shares of the largest first
# change, and of the largest entry, as well.
JACOBIAN_AT_A_KINK = (0.5, 2e-3)
JACOBIAN_WITH_TWO_ASSETS = (1.0, 5e-3)  # the same, for those who neither deposit nor withdraw


# An optimum

# The objective is sampled at steps over which it falls by so many of its bars. Those bars then
# leave the optimum uncertain by a twenty-fifth of a step, and the fit's error is about as small.
BARS_IN_A_STEP = 25
OF_THE_CUBIC_TERMS = 2  # times their effect, since those that mix two keys are not measured
# A symmetric peak has no cubic terms to show the fit's error. So the bar on its place is at least
# this share of a step, and that on its height has this share of the second difference.
OF_THE_QUARTIC_TERMS = 0.01
# Towards the top of a Laffer curve the objective moves as a square root, so over the last step it
# can gain this many times what it did over the one before.
AT_AN_EDGE = 3

# An estimate from time series

# The responses are moved by these shares of the gap and of the last change. They are half of a
# cycle's, whose bar must hold at every date, while an estimate averages over them all.
ON_AN_ESTIMATE = (0.5, 0.025)
# The responses' errors may cancel in one estimate by accident, and their interpolation in the
# persistence and the search itself leave some too. So a bar has this share of each sampling effect.
OF_A_STANDARD_ERROR = 0.005
ON_A_LOG_LIKELIHOOD = 0.01  # and for the same reasons, so much in absolute terms
TO_AN_EDGE = (
    0.02  # of the keys with one path: the most by which an estimate stops short, in its log
)
