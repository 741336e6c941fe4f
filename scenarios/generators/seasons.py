"""The part of the wind that the date and the time of day explain."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

_YEAR_DAYS = 366
_LONGEST_UNSEEN_DAYS = 62  # over a longer stretch, the data do not constrain the harmonics
_LEAST_VARIANCE_SHARE = 0.25


def unseen_days(dates: pd.DatetimeIndex) -> int:
    """Return the longest stretch of the calendar year, in days, in which none of the dates falls."""
    seen = np.unique(dates.day_of_year)
    return int(np.diff(seen, append=seen[0] + _YEAR_DAYS).max()) - 1


def misses_a_season(dates: pd.DatetimeIndex) -> bool:
    """Return whether the dates leave too long a stretch of the year unseen to show its seasons."""
    return unseen_days(dates) > _LONGEST_UNSEEN_DAYS


def season_warnings(dates: pd.DatetimeIndex, *, model: str) -> tuple[str, ...]:
    """Return a warning if a model that learns from these dates has not seen every season."""
    if not misses_a_season(dates):
        return ()
    unseen = unseen_days(dates)
    return (
        f'"{model}" has no wind to learn from for {unseen} days of the year on end, so it gives every season '
        "the wind of the measured ones. Measure a whole year, or use a model with a reference.",
    )


@dataclass(frozen=True, eq=False)
class SeasonalPattern:
    """Mean and standard deviation, with a row for each day of the year and a column for each step."""

    mean: np.ndarray
    deviation: np.ndarray

    @classmethod
    def fit(cls, days: pd.DataFrame, *, harmonics: int) -> Self:
        """Fit `harmonics` waves a year and three a day by least squares, to days that may have gaps.

        The daily waves change with the first yearly one. A record that misses a season gets no yearly waves.
        """
        if misses_a_season(days.dropna(how="all").index):
            harmonics = 0
        values, day = days.to_numpy(), days.index.day_of_year.to_numpy() - 1
        mean = _smooth(values, day, harmonics)
        squares = (values - mean[day]) ** 2
        least = max(_LEAST_VARIANCE_SHARE * float(np.nanmean(squares)), 1e-12)
        return cls(mean, np.sqrt(np.maximum(_smooth(squares, day, min(harmonics, 1)), least)))

    def remove(self, days: pd.DataFrame) -> pd.DataFrame:
        """Return the anomalies, (value - mean) / deviation."""
        day = days.index.day_of_year.to_numpy() - 1
        return (days - self.mean[day]) / self.deviation[day]

    def restore(self, anomalies: np.ndarray, dates: pd.DatetimeIndex) -> np.ndarray:
        """Return the normal scores of mean + deviation × anomaly, with a row for each of the dates.

        Over a year that sum is a mixture of normals. Taken as one normal, it would give too many storms.
        """
        from scipy.special import ndtr, ndtri

        grid = np.linspace(-7, 7, 57)
        means, deviations = self.mean[::5].reshape(-1, 1), self.deviation[::5].reshape(-1, 1)
        scores = ndtri(ndtr((grid - means) / deviations).mean(axis=0).clip(1e-12, 1 - 1e-12))
        day = dates.day_of_year.to_numpy() - 1
        return np.interp(self.mean[day] + self.deviation[day] * anomalies, grid, scores)


def _waves(length: int, harmonics: int) -> np.ndarray:
    angle = 2 * np.pi * np.arange(length) / length
    waves = [wave(k * angle) for k in range(1, harmonics + 1) for wave in (np.cos, np.sin)]
    return np.column_stack([np.ones(length), *waves])


def _smooth(values: np.ndarray, day: np.ndarray, harmonics: int) -> np.ndarray:
    yearly, daily = _waves(_YEAR_DAYS, harmonics), _waves(values.shape[1], 3)
    terms = [np.outer(wave, daily[:, 0]) for wave in yearly.T]
    terms += [np.outer(slow, fast) for slow in yearly.T[:3] for fast in daily.T[1:]]
    design = np.stack(terms, axis=-1).reshape(-1, len(terms))
    # Sums by cell of the table give the same least squares, at a size that does not grow with the record.
    counts, sums = np.zeros((2, _YEAR_DAYS, values.shape[1]))
    np.add.at(counts, day, ~np.isnan(values))
    np.add.at(sums, day, np.nan_to_num(values))
    normal_matrix = design.T @ (counts.reshape(-1, 1) * design)
    weights = np.linalg.lstsq(normal_matrix, design.T @ sums.ravel(), rcond=1e-8)[0]
    return (design @ weights).reshape(counts.shape)
