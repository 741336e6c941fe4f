"""Days of normal scores that follow on from each other, with the record's seasons and long memory.

A day's mean anomaly m is a sum of Ornstein–Uhlenbeck processes with time scales from hours to months,
whose autocorrelation can fall as slowly as a power law. The day's course is then a regression on
m of the day before, the day itself and the day after, and on the last value before midnight.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from scenarios.generators.seasons import Pattern
from scenarios.protocol import WindDataError

MIN_DAYS = 60
_TIME_SCALES_DAYS = 2.0 ** np.arange(-4, 7)
_LONGEST_LAG_DAYS = 120
_RUN_IN_DAYS = 730


@dataclass(frozen=True, eq=False)
class LinkedDays:
    """`strengths` has one entry for each time scale; `slopes` and `noise` a column for each step."""

    pattern: Pattern
    strengths: np.ndarray
    slopes: np.ndarray
    noise: np.ndarray

    @classmethod
    def fit(cls, scores: pd.DataFrame) -> Self:
        """Learn from normal scores with a row for each whole day."""
        pattern = Pattern.fit(scores, harmonics=2)
        anomalies = pattern.remove(scores).asfreq("D")
        mean = anomalies.mean(axis=1)
        causes = pd.concat([mean.shift(1), mean, mean.shift(-1), anomalies.iloc[:, -1].shift(1)], axis=1)
        usable = causes.notna().all(axis=1)
        if usable.sum() < MIN_DAYS / 2:
            raise WindDataError(
                f'"copula" with link_days needs at least {MIN_DAYS // 2} whole days that lie between two '
                f"other whole days, and the record has {usable.sum()}. Give it one with fewer gaps."
            )
        known, courses = causes[usable].to_numpy(), anomalies[usable].to_numpy()
        slopes = np.linalg.lstsq(known, courses)[0]
        slopes[-1, -1] = np.clip(slopes[-1, -1], -0.95, 0.95)  # midnight feeds on midnight: keep it stable
        noise = np.linalg.qr(courses - known @ slopes, mode="r") / np.sqrt(len(courses))
        return cls(pattern, _strengths(mean), slopes, noise)

    def sample(self, dates: pd.DatetimeIndex, rng: np.random.Generator) -> np.ndarray:
        """Return scores of about unit variance, with a row for each of the consecutive dates."""
        from scipy.signal import lfilter

        mean = self._daily_means(len(dates) + _RUN_IN_DAYS, rng)
        days = np.column_stack([np.roll(mean, 1), mean, np.roll(mean, -1)]) @ self.slopes[:-1]
        days += rng.standard_normal((len(days), len(self.noise))) @ self.noise
        before_midnight = lfilter([1], [1, -self.slopes[-1, -1]], days[:, -1])
        days[1:] += np.outer(before_midnight[:-1], self.slopes[-1])
        return self.pattern.restore(days[_RUN_IN_DAYS:], dates)

    def _daily_means(self, days: int, rng: np.random.Generator) -> np.ndarray:
        """Draw m on a circle of days, by colouring white noise with the square root of its spectrum."""
        lags = np.minimum(np.arange(days), days - np.arange(days))
        spectrum = np.fft.rfft(_covariances(lags) @ self.strengths).real.clip(0)
        return np.fft.irfft(np.sqrt(spectrum) * np.fft.rfft(rng.standard_normal(days)), days)


def _covariances(lags: np.ndarray) -> np.ndarray:
    """Return the autocovariance of the daily means of a unit Ornstein–Uhlenbeck process, by lag and scale."""
    scale, lag = _TIME_SCALES_DAYS, lags[:, None]
    lost = 1 - np.exp(-1 / scale)
    return np.where(lag == 0, 2 * scale * (1 - scale * lost), (scale * lost) ** 2 * np.exp((1 - lag) / scale))


def _strengths(mean: pd.Series) -> np.ndarray:
    """Fit the variance of each time scale to the autocovariance of the daily means."""
    from scipy.optimize import nnls

    lags = np.arange(min(_LONGEST_LAG_DAYS, mean.count() // 4))
    measured = np.nan_to_num([(mean * mean.shift(lag)).mean() for lag in lags])
    weights = 1 / (1 + lags)  # there are many long lags, and each says little
    strengths = nnls(_covariances(lags) * weights[:, None], measured * weights)[0]
    variance = _covariances(lags[:1])[0] @ strengths
    return strengths * measured[0] / variance if variance > 0 else strengths
