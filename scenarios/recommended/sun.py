"""How the wind and the sun go together from day to day, and draws of either that keep to it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from scenarios.marginals import normal_scores
from scenarios.recommended.climate import YEAR_DAYS, GivenScores
from scenarios.recommended.spells import slow_noise
from scenarios.recommended.waves import FLAT_PRIOR, WAVES, autocorrelation, day_of_year, ridge

_FEWEST_DAYS = 60
_LEAST_VARIATION = 0.03  # of a day's sun about its season; less is a formula's, and not the weather's
_CORRELATION_PRIOR = np.array([0.3, 0.12, 0.12])
_LARGEST_CORRELATION = 0.95
_SEASON_PRIOR, _LINK_STEPS = np.array([FLAT_PRIOR, 1, 1, 0.2, 0.2, 0.05, 0.05]), 7
_NEAR_DAYS = 14


def sun_scores(daily: np.ndarray, day: np.ndarray) -> np.ndarray | None:
    """Return how sunny each day is for its season as a normal score, or None if the days hardly differ."""
    ratios = daily / usual_sun(daily, day)
    return normal_scores(ratios) if np.nanstd(ratios[daily > 0]) >= _LEAST_VARIATION else None


def usual_sun(daily: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return the seasonal cycle of the daily sun, in its unit, by a regression with a logarithmic link."""
    mean, waves = np.nanmean(daily), WAVES[day, :7]
    logs = np.zeros(len(daily))
    for _ in range(_LINK_STEPS):
        # The floor lets the cycle stay finite in the polar night.
        working = logs + np.maximum(daily / mean, 0.02) * np.exp(-logs) - 1
        logs = waves @ ridge(waves, working, noise=0.3, prior=_SEASON_PRIOR)
    return mean * np.exp(logs)


def correlation_by_day(first: np.ndarray, second: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return the correlation of two series of normal scores on each day of the year, shrunk towards 0."""
    x, y = WAVES[day, :3] * np.nan_to_num(second)[:, None], np.where(np.isnan(second), np.nan, first)
    unexplained = 1 - min(np.nanmean(first * second) ** 2, 0.9)
    weights = ridge(x, y, noise=1.5 * unexplained, prior=_CORRELATION_PRIOR)
    return (WAVES[:, :3] @ weights).clip(-_LARGEST_CORRELATION, _LARGEST_CORRELATION)


@dataclass(frozen=True, eq=False, kw_only=True)
class SunDependence:
    """The sun's `scores` by date, and their `correlation` with the wind's on each day of the year."""

    scores: pd.Series
    correlation: np.ndarray

    @classmethod
    def fit(cls, wind_scores: pd.Series, sun: pd.Series) -> Self | None:
        """Learn from the daily `sun`, in any unit. Returns None if it shares too few days with the wind."""
        sun = sun.set_axis(sun.index.tz_localize(None)).asfreq("D")
        wind = wind_scores.set_axis(wind_scores.index.tz_localize(None)).reindex(sun.index).to_numpy()
        day = day_of_year(sun.index)
        if (np.isfinite(wind) & (sun > 0)).sum() < _FEWEST_DAYS:
            return None
        if (scores := sun_scores(sun.to_numpy(), day)) is None:
            return None
        return cls(scores=pd.Series(scores, sun.index), correlation=correlation_by_day(wind, scores, day))

    def on(self, dates: pd.DatetimeIndex) -> GivenScores:
        """Return the sun of these dates, with the record's whole years going round and round."""
        first, years = self.scores.index[0], max(round(len(self.scores) / 365), 1)
        before = 100 * dates.month + dates.day < 100 * first.month + first.day
        year = first.year + (dates.year.to_numpy() - before - first.year) % years + before
        months = ((year - 1970) * 12 + dates.month.to_numpy() - 1).astype("M8[M]")
        same = months.astype("M8[D]") + (dates.day.to_numpy() - 1)
        rows = (same - np.datetime64(first.date())).astype(int)
        scores = np.append(self.scores.to_numpy(), np.nan)[np.minimum(rows, len(self.scores))]
        known = np.isfinite(scores)
        return GivenScores(np.where(known, scores, 0), known * self.correlation[day_of_year(dates)])


def other_sunny_days(
    sun: np.ndarray, day: np.ndarray, *, wind: np.ndarray | None, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return for each day which of the first year's to take in its place, and the factor to scale that by.

    `sun` repeats one year, and `day` counts from the start of each. A day is drawn from those within two
    weeks of its date, so that cloud persists and goes with the daily `wind` as it did. The year itself
    is first redrawn once in the same way (a bootstrap), since its seasons and its dull days are partly luck.
    """
    from scipy.special import ndtr

    year, dates = sun[:YEAR_DAYS], np.arange(YEAR_DAYS)
    scores, usual, day = sun_scores(year, dates), usual_sun(year, dates), np.minimum(day, YEAR_DAYS - 1)
    if scores is None:
        return day, np.ones(len(day))
    lag_one = np.clip(rng.normal(autocorrelation(scores, 1), YEAR_DAYS**-0.5), 0.001, 0.8)
    wanted = slow_noise(len(day), memory_days=-1 / np.log(lag_one), rng=rng)
    if wind is not None and wind.max() > 0 and (windy := sun_scores(wind, day)) is not None:
        correlation = correlation_by_day(windy, scores[day], day)[day]
        wanted = correlation * windy + np.sqrt(1 - correlation**2) * wanted
    near = (dates[:, None] + np.arange(-_NEAR_DAYS, _NEAR_DAYS + 1)) % YEAR_DAYS
    pool = near[dates, rng.integers(near.shape[1], size=YEAR_DAYS)][near]
    pool = np.take_along_axis(pool, np.argsort(scores[pool], axis=1, kind="stable"), axis=1)
    taken = pool[day, np.minimum((ndtr(wanted) * near.shape[1]).astype(int), near.shape[1] - 1)]
    # A dull month may be the season, or the year's luck, which the draw adds anew. Only the excess is kept.
    ratios = year / usual
    months = np.maximum(ratios[near].mean(axis=1), 0.05)
    luck = ratios.var() * (1 + lag_one) / (1 - lag_one) / near.shape[1]
    wanted_mean = usual * months ** max(1 - luck / max(months.var(), 1e-12), 0)
    return taken, np.clip((wanted_mean / months)[day] / usual[taken], 0.3, 3)
