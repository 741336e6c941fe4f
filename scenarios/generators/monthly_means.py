"""Hourly wind from twelve monthly means and four numbers, for a site with no measurements.

speed = the month's mean × (1 + δ cos(2π (hour - peak) / 24)) × w, where w is Weibull with a mean of 1
and follows an AR(1) process in its normal scores.
"""

from dataclasses import dataclass
from math import gamma

import numpy as np
import pandas as pd

from scenarios.clock import Clock
from scenarios.record import HOUR
from scenarios.weibull import WeibullDistribution

_MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_NARROWEST_SHAPE = 50.0


@dataclass(frozen=True, kw_only=True)
class MonthlyMeansFit:
    """`shape` is that of all hours together; `autocorrelation` is that of w, an hour apart."""

    clock: Clock
    monthly_means: tuple[float, ...]
    shape: float
    autocorrelation: float
    daily_strength: float
    peak_hour: float

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return years in which each calendar month, taken over all of them, has exactly its mean."""
        from scipy.signal import lfilter

        dates, step_hours = self.clock.dates(years), self.clock.step / HOUR
        weather = _weather(room_for_weather(self.monthly_means, self.shape, self.daily_strength))
        memory = _latent_correlation(weather, self.autocorrelation) ** step_hours
        shocks = rng.standard_normal(len(dates) * self.clock.steps_per_day)
        shocks[1:] *= np.sqrt(1 - memory**2)
        days = weather.speed_at(lfilter([1], [1, -memory], shocks)).reshape(len(dates), -1)
        hours = self.clock.phase / HOUR + step_hours * np.arange(days.shape[1])
        days *= 1 + self.daily_strength * np.cos(2 * np.pi * (hours - self.peak_hour) / 24)
        month = dates.month.to_numpy() - 1
        drawn_means = np.bincount(month, weights=days.mean(axis=1)) / np.bincount(month)
        return [self.clock.series(days * (np.array(self.monthly_means) / drawn_means)[month, None])]


def room_for_weather(monthly_means: tuple[float, ...], shape: float, daily_strength: float) -> float:
    """Return the mean square of w that leaves all hours together with the variance of this shape.

    Raises ValueError if the months and the daily wave already vary more than that.
    """
    means = np.array(monthly_means)
    seasons = np.average(means**2, weights=_MONTH_DAYS) / np.average(means, weights=_MONTH_DAYS) ** 2
    room = float(_mean_square(shape) / seasons / (1 + daily_strength**2 / 2))
    if room <= _mean_square(_NARROWEST_SHAPE):
        raise ValueError(
            f"monthly_means and daily_strength alone vary more than a shape of {shape:g} allows: "
            "lower shape or daily_strength"
        )
    return room


def _mean_square(shape: float) -> float:
    """Return E[w²] of a Weibull variable with a mean of 1."""
    return gamma(1 + 2 / shape) / gamma(1 + 1 / shape) ** 2


def _weather(mean_square: float) -> WeibullDistribution:
    from scipy.optimize import brentq

    shape = brentq(lambda shape: _mean_square(shape) - mean_square, 0.5, _NARROWEST_SHAPE)
    return WeibullDistribution.with_mean(1.0, shape=shape)


def _latent_correlation(weather: WeibullDistribution, wanted: float) -> float:
    """Return the correlation of normal scores that gives speeds the `wanted` one (Gauss–Hermite sums)."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    weights /= weights.sum()
    latent = np.linspace(0, 1, 101)[:, None, None]
    later = weather.speed_at(latent * nodes[:, None] + np.sqrt(1 - latent**2) * nodes) @ weights
    products = later @ (weights * weather.speed_at(nodes))
    return float(np.interp(wanted, (products - products[0]) / (products[-1] - products[0]), latent.ravel()))
