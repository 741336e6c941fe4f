"""How long windy and calm spells last: autoregressions with a step of one day."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

_USUAL_LAG_ONE = 0.4
_USUAL_WEIGHT_DAYS = 15  # the usual value counts as much as this many measured days
_LIMITS = (-0.5, 0.9)
_WARM_UP_DAYS = 30


@dataclass(frozen=True, kw_only=True)
class Persistence:
    """An AR(2) of unit variance, held as its partial autocorrelations, and the days they rest on."""

    first: float
    second: float
    days: int

    @classmethod
    def fit(cls, anomalies: np.ndarray) -> Self:
        """Fit by Yule-Walker to consecutive days, using no pair of days with a gap (NaN) in it."""
        days = int(np.isfinite(anomalies).sum())
        centred = anomalies - np.nanmean(anomalies)
        scores = centred / max(np.nanstd(centred), 1e-9)

        def correlation(lag: int) -> float:
            products = scores[lag:] * scores[:-lag]
            total = np.nansum(products) + _USUAL_WEIGHT_DAYS * _USUAL_LAG_ONE**lag
            # Fitting the mean and the seasons takes about 4 / n from each autocorrelation.
            return float(
                np.clip(total / (np.isfinite(products).sum() + _USUAL_WEIGHT_DAYS) + 4 / days, *_LIMITS)
            )

        first = correlation(1)
        return cls(first=first, second=(correlation(2) - first**2) / (1 - first**2), days=days)

    @property
    def days_per_sample(self) -> float:
        """How many days tell as much about a mean as one independent day would: (1 + ρ) / (1 - ρ)."""
        return max((1 + self.first) / (1 - self.first), 1.0)

    def redrawn(self, rng: np.random.Generator, *, model_error: float) -> Self:
        """Return other values, each with the variance (1 - ρ²) / n of sampling, plus `model_error`²."""
        values = np.array([self.first, self.second]).clip(*_LIMITS)
        first, second = rng.normal(values, np.sqrt((1 - values**2) / self.days + model_error**2))
        return replace(self, first=first, second=second)

    def simulate(self, swing: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a value for each day of `swing`, which is added to that day's lag-one correlation."""
        first = np.pad(self.first + swing, (_WARM_UP_DAYS, 0), mode="edge").clip(*_LIMITS)
        second = float(np.clip(self.second, -0.5, 0.5))
        shocks = np.sqrt((1 - first**2) * (1 - second**2)) * rng.standard_normal(len(first))
        return _recursion(first * (1 - second), second, shocks)[_WARM_UP_DAYS:]


def slow_drift(days: int, *, memory_days: float, rng: np.random.Generator) -> np.ndarray:
    """Return an AR(1) of unit variance whose correlation falls to 1 / e in `memory_days`."""
    kept = np.exp(-1 / memory_days)
    shocks = rng.standard_normal(days)
    shocks[1:] *= np.sqrt(1 - kept**2)
    return _recursion(np.full(days, kept), 0.0, shocks)


def _recursion(first: np.ndarray, second: float, shocks: np.ndarray) -> np.ndarray:
    values = [0.0, 0.0]
    for weight, shock in zip(first.tolist(), shocks.tolist(), strict=True):
        values.append(weight * values[-1] + second * values[-2] + shock)
    return np.array(values[2:])
