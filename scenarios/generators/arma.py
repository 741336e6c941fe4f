"""ARMA on normal scores with the seasonal and daily pattern removed: Haghi's linear baseline.

The process φ(B) x = θ(B) e is estimated on a series with zero mean, after its gaps are filled. The MCP
methods model their residuals with the same `ArmaProcess` and `fill_gaps`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from scenarios.generators.seasons import SeasonalPattern, season_warnings
from scenarios.marginals import Marginal, normal_scores
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.record import Clock, checked_speed, day_table

_MIN_DAYS = 30
_MAX_ORDER = 24
_BIC_ORDERS = tuple(product(range(1, 5), range(4)))
_LJUNG_BOX_FREEDOM = 24
_LJUNG_BOX_SIGNIFICANCE = 0.01
_WARM_UP_STEPS = 2**16

# The AR process that fills gaps.
_FILL_ORDER = 24
_FILL_ROUNDS = 12
_LONGEST_FILL_STEPS = 2 * _FILL_ORDER


@dataclass(frozen=True, eq=False)
class ArmaProcess:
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
        # The offset keeps the decaying response out of subnormal numbers, which are very slow.
        gain = np.linalg.norm(lfilter(*polynomials, unit_impulse(_WARM_UP_STEPS) + 1e-100))
        return lfilter(*polynomials, rng.standard_normal(_WARM_UP_STEPS + steps))[_WARM_UP_STEPS:] / gain


def estimate(series: np.ndarray, orders: Sequence[tuple[int, int]]) -> list[ArmaProcess]:
    """Return the Hannan–Rissanen estimate of each order (p, q), refined by conditional least squares.

    Exact maximum likelihood is far slower on a year of wind, and may not converge. statsmodels has the
    first estimate too, but would fit the long autoregression again for every order.
    """
    from scipy.linalg import solve_toeplitz

    long_order = max(int(np.log(len(series)) ** 2), 2 * max(map(max, orders)))
    covariances = np.array([series[lag:] @ series[: len(series) - lag] for lag in range(long_order + 1)])
    long_ar = solve_toeplitz(covariances[:-1], covariances[1:])  # Yule–Walker
    innovations = ArmaProcess(long_ar, np.empty(0)).residuals(series)
    return [_refined(_regressed(series[long_order:], innovations, p=p, q=q), series) for p, q in orders]


def _regressed(series: np.ndarray, innovations: np.ndarray, *, p: int, q: int) -> ArmaProcess:
    """Regress each value on the p values and the q innovations before it."""
    if p + q == 0:
        return ArmaProcess(np.empty(0), np.empty(0))
    first = max(p, q)
    values = [series[first - lag : -lag] for lag in range(1, p + 1)]
    shocks = [innovations[first - lag : -lag] for lag in range(1, q + 1)]
    found = np.linalg.lstsq(np.column_stack(values + shocks), series[first:], rcond=None)[0]
    return ArmaProcess(found[:p], _invertible(found[p:]))


def _refined(start: ArmaProcess, series: np.ndarray) -> ArmaProcess:
    """Return the process of least squared residuals near `start`, unless that is not stationary."""
    from scipy.optimize import least_squares

    ar_order = len(start.ar)
    if ar_order + len(start.ma) == 0:
        return start

    def errors(parameters: np.ndarray) -> np.ndarray:
        return ArmaProcess(parameters[:ar_order], _invertible(parameters[ar_order:])).residuals(series)

    best = least_squares(errors, np.r_[start.ar, start.ma], ftol=1e-6, max_nfev=40).x
    refined = ArmaProcess(best[:ar_order], _invertible(best[ar_order:]))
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
    gappy = gappy[gappy.isna().groupby(gappy.notna().cumsum()).cumsum() <= _LONGEST_FILL_STEPS]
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


@dataclass(frozen=True, eq=False)
class ArmaFit:
    """`ljung_box_p` is small where the residuals are not white noise."""

    clock: Clock
    marginal: Marginal
    pattern: SeasonalPattern
    process: ArmaProcess
    ljung_box_p: float
    warnings: tuple[str, ...]

    @property
    def diagnostics(self) -> dict[str, float]:
        return {
            "AR order": len(self.process.ar),
            "MA order": len(self.process.ma),
            "Largest inverse AR root (stationary under 1)": self.process.largest_root,
            "Ljung–Box p of the residuals": self.ljung_box_p,
        }

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        dates = self.clock.dates(years)
        anomalies = self.process.simulate(len(dates) * self.clock.steps_per_day, rng)
        scores = self.pattern.restore(anomalies.reshape(len(dates), -1), dates)
        return [self.clock.series(self.marginal.speed_at(scores))]


class Arma(ModelOptions):
    """An autoregressive moving average, by default Haghi's ARMA(4, 3)."""

    pools_seasons: ClassVar[bool] = True

    order: tuple[int, int] | Literal["bic"] = Field((4, 3), description='[p, q], or "bic" to choose them.')
    seasonal_harmonics: int = Field(2, ge=0, le=6, description="Waves a year in the seasonal pattern.")

    @field_validator("order", mode="before")
    @classmethod
    def _check_order(cls, order: Any) -> Any:
        is_pair = isinstance(order, tuple | list) and len(order) == 2
        if is_pair and all(type(part) is int and 0 <= part <= _MAX_ORDER for part in order):
            return tuple(order)
        if order == "bic":
            return order
        raise ValueError(f'must be "bic", or two whole numbers from 0 to {_MAX_ORDER} such as [4, 3]')

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> ArmaFit:
        speed = checked_speed(site, model="arma", min_days=_MIN_DAYS)
        days = day_table(pd.Series(normal_scores(speed.to_numpy()), index=speed.index))
        if (unseen := int((days.count() == 0).sum())) > 0:
            raise WindDataError(
                f'"arma" needs speeds at every time of day, and the record lacks {unseen} of its '
                f"{days.shape[1]} steps on every day. Give it {_MIN_DAYS} days measured round the clock."
            )
        pattern = SeasonalPattern.fit(days, harmonics=self.seasonal_harmonics)
        anomalies = fill_gaps(pattern.remove(days).to_numpy().ravel(), rng)
        process = self._stationary_process(anomalies)
        p_value = _ljung_box_p(process, anomalies)
        warnings = season_warnings(speed.dropna().index, model="arma")
        if p_value < _LJUNG_BOX_SIGNIFICANCE:
            warnings += (
                f'"arma" of order [{len(process.ar)}, {len(process.ma)}] leaves some autocorrelation in its '
                f"residuals (Ljung–Box p under {_LJUNG_BOX_SIGNIFICANCE}). A higher order may fit better.",
            )
        return ArmaFit(
            Clock.of(speed), Marginal.empirical(speed.to_numpy()), pattern, process, p_value, warnings
        )

    def _stationary_process(self, anomalies: np.ndarray) -> ArmaProcess:
        orders = _BIC_ORDERS if self.order == "bic" else (self.order,)
        processes = estimate(anomalies, orders)
        stationary = [process for process in processes if process.largest_root < 1]
        if not stationary:
            raise WindDataError(
                f'"arma" finds no stationary process (largest inverse root {processes[0].largest_root:.4f}), '
                "so its speeds would drift without bound. Lower the order, or look for a trend in the record."
            )
        return min(stationary, key=lambda process: process.bic(anomalies))


def _ljung_box_p(process: ArmaProcess, anomalies: np.ndarray) -> float:
    from scipy.stats import chi2
    from statsmodels.tsa.stattools import acf, q_stat

    residuals = process.residuals(anomalies)
    lags = _LJUNG_BOX_FREEDOM + len(process.ar) + len(process.ma)
    # acorr_ljungbox computes the same statistic, in a time that grows with the square of the length.
    statistic = q_stat(acf(residuals, nlags=lags, fft=True)[1:], len(residuals))[0][-1]
    return float(chi2.sf(statistic, _LJUNG_BOX_FREEDOM))
