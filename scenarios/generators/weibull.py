"""Weibull wind: independent hours fitted to a record, or years made from twelve monthly means."""

from dataclasses import dataclass
from datetime import UTC
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from scenarios.clock import Clock, fixed_zone
from scenarios.generators.monthly_means import MonthlyMeansFit, room_for_weather
from scenarios.generators.seasons import season_warnings
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.record import checked_speed
from scenarios.weibull import WeibullDistribution, fit_weibull

_MIN_DAYS = 7
_TYPICAL_YEAR = 2001
_WITH_MONTHLY_MEANS = ("shape", "autocorrelation", "daily_strength", "peak_hour")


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


class Weibull(ModelOptions):
    """Independent draws from the record's Weibull fit; or, given `monthly_means`, wind with no record."""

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
            room_for_weather(self.monthly_means, self.shape, self.daily_strength)
            return self
        for option in _WITH_MONTHLY_MEANS:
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
