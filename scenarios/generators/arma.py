"""ARMA on normal scores with the seasonal and daily pattern removed: Haghi's linear baseline."""

from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from scenarios.clock import Clock
from scenarios.generators.arma_estimation import Process, estimate, fill_gaps
from scenarios.generators.seasons import Pattern, season_warnings
from scenarios.marginals import Marginal, normal_scores
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.record import checked_speed, day_table

_MIN_DAYS = 30
_MAX_ORDER = 24
_BIC_ORDERS = tuple(product(range(1, 5), range(4)))
_LJUNG_BOX_FREEDOM = 24
_SIGNIFICANCE = 0.01


@dataclass(frozen=True, eq=False)
class ArmaFit:
    """`ljung_box_p` is small where the residuals are not white noise."""

    clock: Clock
    marginal: Marginal
    pattern: Pattern
    process: Process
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
        pattern = Pattern.fit(days, harmonics=self.seasonal_harmonics)
        anomalies = fill_gaps(pattern.remove(days).to_numpy().ravel(), rng)
        process = self._stationary_process(anomalies)
        p_value = _ljung_box_p(process, anomalies)
        warnings = season_warnings(speed.dropna().index, model="arma")
        if p_value < _SIGNIFICANCE:
            warnings += (
                f'"arma" of order [{len(process.ar)}, {len(process.ma)}] leaves some autocorrelation in its '
                f"residuals (Ljung–Box p under {_SIGNIFICANCE}). A higher order may fit better.",
            )
        return ArmaFit(
            Clock.of(speed), Marginal.empirical(speed.to_numpy()), pattern, process, p_value, warnings
        )

    def _stationary_process(self, anomalies: np.ndarray) -> Process:
        orders = _BIC_ORDERS if self.order == "bic" else (self.order,)
        processes = estimate(anomalies, orders)
        stationary = [process for process in processes if process.largest_root < 1]
        if not stationary:
            raise WindDataError(
                f'"arma" finds no stationary process (largest inverse root {processes[0].largest_root:.4f}), '
                "so its speeds would drift without bound. Lower the order, or look for a trend in the record."
            )
        return min(stationary, key=lambda process: process.bic(anomalies))


def _ljung_box_p(process: Process, anomalies: np.ndarray) -> float:
    from scipy.stats import chi2
    from statsmodels.tsa.stattools import acf, q_stat

    residuals = process.residuals(anomalies)
    lags = _LJUNG_BOX_FREEDOM + len(process.ar) + len(process.ma)
    # acorr_ljungbox computes the same statistic, in a time that grows with the square of the length.
    statistic = q_stat(acf(residuals, nlags=lags, fft=True)[1:], len(residuals))[0][-1]
    return float(chi2.sf(statistic, _LJUNG_BOX_FREEDOM))
