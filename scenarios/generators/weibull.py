"""Weibull wind: independent hours fitted to a record, or years made from twelve monthly means.

The second is for a site with no measurements, and takes four more numbers: the shape, the autocorrelation,
the strength δ of the daily wave and its peak hour.

    speed = the month's mean × (1 + δ cos(2π (hour - peak) / 24)) × w

The random factor w is Weibull with a mean of 1, and follows an AR(1) process in its normal scores.
"""

from dataclasses import dataclass
from datetime import UTC
from math import gamma
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from scenarios.generators.seasons import season_warnings
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.record import HOUR, Clock, checked_speed, fixed_zone
from scenarios.weibull import WeibullDistribution, fit_weibull

_MIN_DAYS = 7

# Wind from monthly means.
_MONTHLY_MEANS_OPTIONS = ("shape", "autocorrelation", "daily_strength", "peak_hour")
_MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LARGEST_FACTOR_SHAPE = 50.0  # Weibull k of w, which is then nearly constant
_TYPICAL_YEAR = 2001


@dataclass(frozen=True)
class WeibullFit:
    clock: Clock
    distribution: WeibullDistribution
    warnings: tuple[str, ...]

    @property
    def diagnostics(self) -> dict[str, float]:
        found = self.distribution
        return {"Shape": found.shape, "Scale (m/s)": found.scale_m_s, "Calm share": found.calm_share}

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        scores = rng.standard_normal(len(self.clock.dates(years)) * self.clock.steps_per_day)
        return [self.clock.series(self.distribution.speed_at(scores))]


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
        mean_square = _factor_mean_square(self.monthly_means, self.shape, self.daily_strength)
        factor = _factor_distribution(mean_square)
        lag_one = _latent_correlation(factor, self.autocorrelation) ** step_hours
        shocks = rng.standard_normal(len(dates) * self.clock.steps_per_day)
        shocks[1:] *= np.sqrt(1 - lag_one**2)
        days = factor.speed_at(lfilter([1], [1, -lag_one], shocks)).reshape(len(dates), -1)
        hours = self.clock.phase / HOUR + step_hours * np.arange(days.shape[1])
        days *= 1 + self.daily_strength * np.cos(2 * np.pi * (hours - self.peak_hour) / 24)
        month = dates.month.to_numpy() - 1
        drawn_means = np.bincount(month, weights=days.mean(axis=1)) / np.bincount(month)
        return [self.clock.series(days * (np.array(self.monthly_means) / drawn_means)[month, None])]


def _factor_mean_square(monthly_means: tuple[float, ...], shape: float, daily_strength: float) -> float:
    """Return the mean square of w that leaves all hours together with the variance of this shape.

    Raises ValueError if the months and the daily wave already vary more than that.
    """
    means = np.array(monthly_means)
    seasons = np.average(means**2, weights=_MONTH_DAYS) / np.average(means, weights=_MONTH_DAYS) ** 2
    mean_square = float(_mean_square(shape) / seasons / (1 + daily_strength**2 / 2))
    if mean_square <= _mean_square(_LARGEST_FACTOR_SHAPE):
        raise ValueError(
            f"monthly_means and daily_strength alone vary more than a shape of {shape:g} allows: "
            "lower shape or daily_strength"
        )
    return mean_square


def _mean_square(shape: float) -> float:
    """Return E[w²] of a Weibull variable with a mean of 1."""
    return gamma(1 + 2 / shape) / gamma(1 + 1 / shape) ** 2


def _factor_distribution(mean_square: float) -> WeibullDistribution:
    from scipy.optimize import brentq

    shape = brentq(lambda shape: _mean_square(shape) - mean_square, 0.5, _LARGEST_FACTOR_SHAPE)
    return WeibullDistribution.with_mean(1.0, shape=shape)


def _latent_correlation(factor: WeibullDistribution, wanted: float) -> float:
    """Return the correlation of normal scores that gives speeds the `wanted` one (Gauss–Hermite sums)."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    weights /= weights.sum()
    latent = np.linspace(0, 1, 101)[:, None, None]
    later = factor.speed_at(latent * nodes[:, None] + np.sqrt(1 - latent**2) * nodes) @ weights
    products = later @ (weights * factor.speed_at(nodes))
    return float(np.interp(wanted, (products - products[0]) / (products[-1] - products[0]), latent.ravel()))


class Weibull(ModelOptions):
    """Independent draws from the record's Weibull fit; or, given `monthly_means`, wind with no record."""

    pools_seasons: ClassVar[bool] = True

    monthly_means: tuple[Annotated[float, Field(gt=0, le=40)], ...] | None = Field(
        None, description="Mean speed in m/s, January to December."
    )
    shape: float = Field(2.0, ge=1, le=10, description="Weibull k of all hours together.")
    autocorrelation: float = Field(0.85, ge=0, le=0.99, description="From one hour to the next.")
    daily_strength: float = Field(0.25, ge=0, lt=1, description="Daily wave, as a share of the mean.")
    peak_hour: float = Field(15.0, ge=0, le=24, description="Start of the windiest hour.")

    @field_validator("monthly_means", mode="before")
    @classmethod
    def _check_twelve(cls, means: Any) -> Any:
        if not isinstance(means, tuple | list | np.ndarray):
            return means
        if len(means) != 12:
            raise ValueError(f"needs 12 speeds, January to December, and has {len(means)}")
        return tuple(means)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.monthly_means:
            _factor_mean_square(self.monthly_means, self.shape, self.daily_strength)
            return self
        for option in _MONTHLY_MEANS_OPTIONS:
            if getattr(self, option) != type(self).model_fields[option].default:
                raise ValueError(f"{option} has no effect without monthly_means")
        return self

    @property
    def needs_site(self) -> bool:  # type: ignore[override]
        return self.monthly_means is None

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> WeibullFit | MonthlyMeansFit:
        if self.monthly_means:
            return MonthlyMeansFit(
                clock=_clock_without_speeds(site),
                monthly_means=self.monthly_means,
                shape=self.shape,
                autocorrelation=self.autocorrelation,
                daily_strength=self.daily_strength,
                peak_hour=self.peak_hour,
            )
        speed = checked_speed(site, model="weibull", min_days=_MIN_DAYS)
        try:
            distribution = fit_weibull(speed.to_numpy())
        except WindDataError as error:
            raise WindDataError(f'"weibull" needs at least {_MIN_DAYS} days of wind. {error}') from error
        return WeibullFit(
            Clock.of(speed), distribution, season_warnings(speed.dropna().index, model="weibull")
        )


def _clock_without_speeds(site: pd.DataFrame) -> Clock:
    """Return the record's clock; for an empty record, hours from 2001 in its zone, or else in UTC."""
    if isinstance(site.index, pd.DatetimeIndex) and len(site) > 1:
        return Clock.of(site)
    zone = getattr(site.index, "tz", None) or UTC
    return Clock(first_year=_TYPICAL_YEAR, zone=fixed_zone(pd.Timestamp(f"{_TYPICAL_YEAR}-01-01", tz=zone)))
