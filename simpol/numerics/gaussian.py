"""The likelihood of a sample from a stationary normal process, with unknown means and with gaps.

The process is known by its autocovariances, Γ(k) = cov(y[t + k], y[t]). The numbers that were
observed have the covariance matrix Σ, whose entries are those of Γ. With e the numbers less their
series' means, the log likelihood is

    L = −(N·log 2π + log det Σ + eᵀΣ⁻¹e)/2.

The means are those at which L is highest, which generalised least squares gives. Write α = Σ⁻¹e.
A small change dΣ moves L by ½·tr((ααᵀ − Σ⁻¹)·dΣ).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import lapack

from simpol.numerics.grid import Array
from simpol.numerics.toeplitz import toeplitz_factor


def autocovariances(weights: Array, lags: int) -> Array:
    """Return Γ by (lag, series, series), for a sum of moving averages of independent unit shocks.

    ``weights`` are by (series, shock, lag). Such a Γ is positive semidefinite, whatever they are.
    """
    size = fft.next_fast_len(weights.shape[-1] + lags, real=True)
    transform = fft.rfft(weights, size)
    spectrum = np.einsum("ikf,jkf->ijf", transform, transform.conj())
    return fft.irfft(spectrum, size)[..., :lags].transpose(2, 0, 1).copy()


class GaussianSample:
    """Some series by (period, series), with NaN where a number is missing."""

    def __init__(self, values: Array) -> None:
        self.values, self.is_observed = values, np.isfinite(values)
        self.periods, self.series = np.nonzero(self.is_observed)  # of each number
        self.plain_means = np.nanmean(values, axis=0)
        # The numbers, and for each series the regressor whose coefficient is its mean.
        self.numbers = (values - self.plain_means)[self.is_observed]
        self.constants = np.eye(values.shape[1])[self.series]
        # The place of each entry of Σ's lower triangle in Γ. The rest is never read.
        count, lags = values.shape[1], np.subtract.outer(self.periods, self.periods)
        places = (lags * count + self.series[:, None]) * count + self.series
        self.places = np.ascontiguousarray(np.tril(places).T)

    def under(self, gamma: Array) -> "Fit | None":
        """Return its fit under these autocovariances; or None, if they make Σ singular."""
        if self.is_observed.all():  # gaps would break the pattern that makes this quick
            factor = toeplitz_factor(gamma)
            return None if factor is None else Fit(self, factor)
        matrix = gamma.ravel().take(self.places).T
        factor, failed = lapack.dpotrf(matrix, lower=True, overwrite_a=True)
        return None if failed or not np.isfinite(factor[-1, -1]) else Fit(self, factor)


@dataclass(frozen=True)
class Fit:
    """A sample under one Γ."""

    sample: GaussianSample
    factor: Array  # Cholesky's, of Σ

    def whitened(self, columns: Array) -> Array:
        """Return each column of numbers as the surprises in it, in standard deviations."""
        return lapack.dtrtrs(self.factor, columns, lower=True)[0]

    @cached_property
    def _regression(self) -> tuple[Array, Array]:
        """The coefficients of the constants, and the whitened residuals."""
        both = self.whitened(np.column_stack([self.sample.numbers, self.sample.constants]))
        numbers, constants = both[:, 0], both[:, 1:]
        sizes = np.linalg.norm(constants, axis=0)
        shifts = np.linalg.lstsq(constants / sizes, numbers)[0] / sizes
        return shifts, numbers - constants @ shifts

    @property
    def means(self) -> Array:
        """The best value of each series' mean."""
        return self.sample.plain_means + self._regression[0]

    @property
    def log_likelihood(self) -> float:
        """Return the log likelihood L, with its constant, at the best value of each mean."""
        residuals, half_log_det = self._regression[1], np.log(self.factor.diagonal()).sum()
        return float(
            -(residuals.size * math.log(math.tau) + residuals @ residuals) / 2 - half_log_det
        )

    @property
    def surprises(self) -> Array:
        """By (period, series): each number's forecast error, in standard deviations.

        The forecast knows the earlier periods, and the earlier series of the same one.
        """
        surprises = np.full(self.sample.values.shape, np.nan)
        surprises[self.sample.is_observed] = self._regression[1]
        return surprises

    @cached_property
    def alpha(self) -> Array:
        """Return α = Σ⁻¹e, which has one entry for each number that was observed."""
        return lapack.dtrtrs(self.factor, self._regression[1], lower=True, trans=1)[0]

    def gradient(self) -> Array:
        """Return the derivative of L in each entry of Γ."""
        inverse = lapack.dpotri(self.factor, lower=True)[0]
        weights = np.triu(np.outer(self.alpha, self.alpha)) - inverse.T
        weights[np.diag_indices_from(weights)] /= 2  # every other entry stands in Σ twice
        periods, count = self.sample.values.shape
        sums = np.bincount(self.sample.places.ravel(), weights.ravel(), periods * count**2)
        return sums.reshape(periods, count, count).astype(float)

    def expected_parts(self, gammas: Array) -> Array:
        """Return the expectation of each part of the series, given the sample.

        It is by (part, period, series). The parts are independent of each other, and have these
        autocovariances. The formula, which is the part's own Σ times α, is linear in those.
        """
        periods = len(self.sample.values)
        alpha = np.zeros(self.sample.values.shape)
        alpha[self.sample.is_observed] = self.alpha
        size = fft.next_fast_len(2 * periods, real=True)
        ahead = fft.rfft(gammas, size, axis=1)
        spectra = ahead + ahead.conj().swapaxes(2, 3) - gammas[:, :1]  # the lag 0 counts once
        products = np.einsum("pfij,fj->pfi", spectra, fft.rfft(alpha, size, axis=0))
        return fft.irfft(products, size, axis=1)[:, :periods]

    def information(self, slopes: Array) -> Array:
        """Return ½·αᵀ·Σᵢ·Σ⁻¹·Σⱼ·α, where Σᵢ is the change in Σ that each slope of Γ makes.

        It is close to the mean of the observed and the expected information. It costs far less than
        either, and it is never indefinite.
        """
        whitened = self.whitened(self.expected_parts(slopes)[:, self.sample.is_observed].T)
        return whitened.T @ whitened / 2

    def distance_from(self, other: "Fit") -> float:
        """Return √(2·Kullback-Leibler divergence) between the two distributions.

        Taking one for the other biases no estimate by more than so many standard errors.
        """
        ratio = self.whitened(other.factor)
        twice = np.square(ratio).sum() - len(ratio) - 2 * np.log(ratio.diagonal()).sum()
        return math.sqrt(max(twice, 0.0))

    def t_statistics_of_trends(self) -> Array:
        """Return by series the slope of a linear trend in it alone, in standard errors."""
        sample = self.sample
        constants = self.whitened(sample.constants)
        trends = self.whitened(sample.constants * sample.periods[:, None])
        basis = np.linalg.qr(constants)[0]
        trends -= basis @ (basis.T @ trends)
        return self._regression[1] @ trends / np.linalg.norm(trends, axis=0)
