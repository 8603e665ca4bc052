"""The likelihood of time series under a cycle, and the values at which it is highest.

series          what each observed series is in the model, and whether its data can be that
economies       the responses of the series to each shock, at any values of the estimated keys
covariances     from those responses to the autocovariances of the series
likelihood      from the estimated values to the log likelihood
space           the coordinates in which the search moves
polynomial      the responses near one solve, as a polynomial in the keys
posterior       the log likelihood and the priors under such a polynomial, with their slopes
climbing        the top of that, which takes no solve
search          the peaks that are reached from several starts, solving as the keys move
peak            the highest one, located closely, and the curvature there
answer          the estimates, their two kinds of error, and the data split by shock
diagnosis       what a reader must be told of them
"""
