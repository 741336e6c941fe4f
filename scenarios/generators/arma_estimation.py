"""Estimate the ARMA process φ(B) x = θ(B) e of a series with zero mean, perhaps with gaps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

_FILL_ORDER = 24
_FILL_ROUNDS = 12
_LONGEST_FILL = 2 * _FILL_ORDER
_MEMORY_STEPS = 2**16


@dataclass(frozen=True, eq=False)
class Process:
    """x[t] = Σ ar[i] x[t-1-i] + e[t] + Σ ma[j] e[t-1-j]."""

    ar: np.ndarray
    ma: np.ndarray

    @property
    def largest_root(self) -> float:
        """The largest modulus among the inverse AR roots. The process is stationary if it is under 1."""
        return float(np.abs(np.roots(np.r_[1, -self.ar])).max(initial=0))

    def residuals(self, series: np.ndarray) -> np.ndarray:
        """Return e, without the first p values, which lack a past."""
        from scipy.signal import lfilter

        return lfilter([1], np.r_[1, self.ma], np.convolve(series, np.r_[1, -self.ar], mode="valid"))

    def bic(self, series: np.ndarray) -> float:
        """Return n ln σ² + (p + q) ln n."""
        size, parameters = len(series), len(self.ar) + len(self.ma)
        return float(size * np.log(np.mean(self.residuals(series) ** 2)) + parameters * np.log(size))

    def simulate(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        """Return a stretch of the process in its steady state, scaled to a variance of 1."""
        from scipy.signal import lfilter, unit_impulse

        polynomials = np.r_[1, self.ma], np.r_[1, -self.ar]
        # The offset keeps the dying response out of subnormal numbers, which are very slow.
        gain = np.linalg.norm(lfilter(*polynomials, unit_impulse(_MEMORY_STEPS) + 1e-100))
        return lfilter(*polynomials, rng.standard_normal(_MEMORY_STEPS + steps))[_MEMORY_STEPS:] / gain


def estimate(series: np.ndarray, orders: Sequence[tuple[int, int]]) -> list[Process]:
    """Return the Hannan–Rissanen estimate of each order (p, q), refined by conditional least squares.

    Exact maximum likelihood is far slower on a year of wind, and may not converge. statsmodels has the
    first estimate too, but would fit the long autoregression again for every order.
    """
    from scipy.linalg import solve_toeplitz

    long_order = max(int(np.log(len(series)) ** 2), 2 * max(map(max, orders)))
    covariances = np.array([series[lag:] @ series[: len(series) - lag] for lag in range(long_order + 1)])
    long_ar = solve_toeplitz(covariances[:-1], covariances[1:])  # Yule–Walker
    innovations = Process(long_ar, np.empty(0)).residuals(series)
    return [_refined(_regressed(series[long_order:], innovations, p=p, q=q), series) for p, q in orders]


def _regressed(series: np.ndarray, innovations: np.ndarray, *, p: int, q: int) -> Process:
    """Regress each value on the p values and the q innovations before it."""
    if p + q == 0:
        return Process(np.empty(0), np.empty(0))
    first = max(p, q)
    values = [series[first - lag : -lag] for lag in range(1, p + 1)]
    shocks = [innovations[first - lag : -lag] for lag in range(1, q + 1)]
    found = np.linalg.lstsq(np.column_stack(values + shocks), series[first:], rcond=None)[0]
    return Process(found[:p], _invertible(found[p:]))


def _refined(start: Process, series: np.ndarray) -> Process:
    """Return the process of least squared residuals near `start`, unless that is not stationary."""
    from scipy.optimize import least_squares

    ar_order = len(start.ar)
    if ar_order + len(start.ma) == 0:
        return start

    def errors(parameters: np.ndarray) -> np.ndarray:
        return Process(parameters[:ar_order], _invertible(parameters[ar_order:])).residuals(series)

    best = least_squares(errors, np.r_[start.ar, start.ma], ftol=1e-6, max_nfev=40).x
    refined = Process(best[:ar_order], _invertible(best[ar_order:]))
    return refined if refined.largest_root < 1 else start


def _invertible(ma: np.ndarray) -> np.ndarray:
    """Reflect MA roots into the unit circle, which leaves the autocorrelation as it was."""
    roots = np.roots(np.r_[1, ma])
    outside = np.abs(roots) > 1
    if not outside.any():
        return ma
    roots[outside] = 1 / roots[outside].conj()
    return np.poly(roots).real[1:]


def fill_gaps(series: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the series with long gaps shortened, and all gaps drawn from an AR process given the rest.

    Closing a gap would add a jump and bridging it a smooth stretch; either biases the estimate. The
    AR process and the draws are found in turn (stochastic expectation–maximisation).
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve
    from statsmodels.regression.linear_model import burg

    gappy = pd.Series(series)
    gappy = gappy[gappy.isna().groupby(gappy.notna().cumsum()).cumsum() <= _LONGEST_FILL]
    missing = gappy.isna().to_numpy()
    filled = gappy.interpolate(limit_direction="both").to_numpy(copy=True)
    if not missing.any():
        return filled
    size, known = len(filled), np.where(missing, 0, filled)
    for _ in range(_FILL_ROUNDS):
        ar, variance = burg(filled, order=_FILL_ORDER, demean=False)
        whiten = sparse.diags_array(
            list(np.r_[1, -ar]), offsets=-np.arange(_FILL_ORDER + 1), shape=(size, size), format="csc"
        )
        free = whiten[:, missing]
        # Least squares against random innovations is an exact draw from the conditional normal.
        target = np.sqrt(max(variance, 0)) * rng.standard_normal(size) - whiten @ known
        filled[missing] = spsolve(free.T @ free, free.T @ target, permc_spec="NATURAL")
    return filled
