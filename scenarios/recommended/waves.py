"""The yearly waves of a climate, and what a series of days says of them.

A climate's seasons are one vector of weights: the mean and its five harmonics, the logarithm of the spread
and its three, and two harmonics of the correlation from one day to the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from scenarios.marginals import normal_scores

HARMONICS = 5
MEAN, SPREAD, LAG_ONE = slice(0, 11), slice(11, 18), slice(18, 22)
WEIGHTS = LAG_ONE.stop
FLAT_PRIOR = 10.0  # a prior deviation so wide that the data decide
SLOW_LAGS = range(5, 21)  # the days over which the slow part of the weather is measured

_ANGLES = 2 * np.pi * (np.arange(366) + 0.5) / 365.25
WAVES = np.column_stack(
    [np.ones(366), *(wave(k * _ANGLES) for k in range(1, HARMONICS + 1) for wave in (np.cos, np.sin))]
)
"""A row for each day of the year: 1, then the cosine and sine of each harmonic."""

_LARGEST_LOG_SPREAD = 1.2  # about its mean
_DEVIATIONS_PER_MEAN_DEVIATION = 1.25  # of a normal distribution
_SLOW_WEATHER = 1.5  # a month's mean varies so much more than its days' lag-one correlation implies


def day_of_year(dates: pd.DatetimeIndex) -> np.ndarray:
    """Return the row of `WAVES` for each date."""
    return dates.day_of_year.to_numpy() - 1


def mean_of(weights: np.ndarray) -> np.ndarray:
    """Return the mean on each day of the year. Further axes of `weights` follow."""
    return WAVES @ weights[MEAN]


def spread_of(weights: np.ndarray) -> np.ndarray:
    """Return the standard deviation on each day of the year."""
    wave = WAVES[:, 1 : SPREAD.stop - SPREAD.start] @ weights[SPREAD][1:]
    return np.exp(weights[SPREAD.start] + wave.clip(-_LARGEST_LOG_SPREAD, _LARGEST_LOG_SPREAD))


def lag_one_change_of(weights: np.ndarray) -> np.ndarray:
    """Return how far the correlation with the day before is above its mean, on each day of the year."""
    return WAVES[:, 1 : 1 + LAG_ONE.stop - LAG_ONE.start] @ weights[LAG_ONE]


def places_of(harmonic: int, *, sine: bool) -> list[int]:
    """Return where the weights hold a harmonic (from 1) of the mean, the spread and the correlation."""
    firsts = ((MEAN.start + 1, MEAN.stop), (SPREAD.start + 1, SPREAD.stop), (LAG_ONE.start, LAG_ONE.stop))
    return [place for first, stop in firsts if (place := first + 2 * (harmonic - 1) + sine) < stop]


def covariance_of(by_harmonic: Sequence[np.ndarray]) -> np.ndarray:
    """Return the prior covariance of the weights. It favours no phase, and so no hemisphere."""
    covariance = np.zeros((WEIGHTS, WEIGHTS))
    covariance[MEAN.start, MEAN.start] = covariance[SPREAD.start, SPREAD.start] = FLAT_PRIOR**2
    for harmonic, block in enumerate(by_harmonic, start=1):
        for sine in (False, True):
            places = places_of(harmonic, sine=sine)
            covariance[np.ix_(places, places)] = block
    return covariance


def ridge(x: np.ndarray, y: np.ndarray, *, noise: float, prior: np.ndarray) -> np.ndarray:
    """Regress `y` on `x`, for errors of variance `noise` and weights of deviation `prior` about 0.

    The weights are (XᵀX / noise + diag(prior⁻²))⁻¹ Xᵀy / noise. Rows whose `y` is NaN are left out.
    """
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    return np.linalg.solve(x.T @ x / noise + np.diag(prior**-2.0), x.T @ y / noise)


def autocorrelation(scores: np.ndarray, lag: int) -> float:
    """Return the mean product of standard scores `lag` days apart, using no pair with a gap (NaN) in it."""
    products = scores[lag:] * scores[:-lag]
    return float(np.nansum(products) / max(np.isfinite(products).sum(), 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """A normal distribution of some quantities."""

    mean: np.ndarray
    covariance: np.ndarray

    def updated(self, information: np.ndarray, weighted: np.ndarray) -> tuple[Self, float]:
        """Return the posterior for the likelihood exp(hᵀθ − θᵀJθ / 2), and the log of its mean here."""
        covariance = np.linalg.inv(information + np.linalg.inv(self.covariance))
        pull = weighted - information @ self.mean
        step = covariance @ pull
        narrowing = np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(self.covariance)[1]
        at_mean = self.mean @ (weighted + pull)
        return type(self)(mean=self.mean + step, covariance=covariance), (
            step @ pull + narrowing + at_mean
        ) / 2

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        return self.mean + np.linalg.cholesky(self.covariance) @ rng.standard_normal(len(self.mean))


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """What a series says, near given weights: of the weights, and of its traits.

    The traits are the logarithm of the spread, the partial autocorrelations at one and two days, and the
    mean autocorrelation at `SLOW_LAGS`. `anomalies` are (value − mean) / spread, with their normal `scores`.
    """

    information: np.ndarray
    weighted: np.ndarray
    traits: np.ndarray
    trait_variances: np.ndarray
    anomalies: np.ndarray
    scores: np.ndarray
    days_per_sample: float
    """How many days tell as much about a mean as one independent day would."""

    @classmethod
    def of(cls, values: np.ndarray, day: np.ndarray, weights: np.ndarray) -> Self:
        """Take one step of Fisher scoring on the values of consecutive days, which are NaN in gaps."""
        from scipy.linalg import block_diag

        seen, waves, spread = np.isfinite(values), WAVES[day], spread_of(weights)[day]
        days = int(seen.sum())
        anomalies = (values - mean_of(weights)[day]) / spread
        scores = normal_scores(anomalies)
        scores /= max(np.nanstd(scores), 1e-9)
        # Fitting the mean and the seasons takes about 4 / n from each autocorrelation.
        first, second = (float(np.clip(autocorrelation(scores, k) + 4 / days, -0.5, 0.92)) for k in (1, 2))
        per_sample = max((1 + first) / (1 - first), 1) * _SLOW_WEATHER

        known = np.nan_to_num(anomalies)
        variance = max(known @ known / days, 1e-9)
        sizes = np.abs(anomalies - np.nanmedian(anomalies))
        mean_size = max(float(np.nanmean(sizes)), 1e-6)
        # In a skewed climate a chance lull raises the spread too, which is no sign of a season.
        excess = np.nan_to_num(sizes / mean_size - 1)
        excess -= known * (excess @ known) / (days * variance)
        noise = max(excess @ excess / days, 0.1)
        memory = float(np.clip(excess[1:] @ excess[:-1] / (days * noise), 0, 0.9))
        noise *= (1 + memory) / (1 - memory)
        log_size = np.log(_DEVIATIONS_PER_MEAN_DEVIATION * mean_size)

        pairs = seen[1:] & seen[:-1]
        regressions = (
            (waves[seen], values[seen], 1 / (spread[seen] ** 2 * variance * per_sample)),
            (
                waves[seen, : SPREAD.stop - SPREAD.start],
                (excess + np.log(spread) + log_size)[seen],
                1 / noise,
            ),
            (
                (waves[1:, 1 : 1 + LAG_ONE.stop - LAG_ONE.start] * scores[:-1, None])[pairs],
                (scores[1:] - first * scores[:-1])[pairs],
                1 / (1 - first**2),
            ),
        )
        slow = np.mean([autocorrelation(scores, k) for k in SLOW_LAGS]) + 5 * per_sample / days
        neighbours = max(int(pairs.sum()), 1)
        return cls(
            information=block_diag(*((x.T * weight) @ x for x, _, weight in regressions)),
            weighted=np.concatenate([(x.T * weight) @ y for x, y, weight in regressions]),
            traits=np.array(
                [weights[SPREAD.start] + log_size, first, (second - first**2) / (1 - first**2), slow]
            ),
            trait_variances=np.array(
                [
                    noise / days,
                    1.15 * (1 - first**2) / neighbours,
                    1.1 / neighbours,
                    per_sample**2 / (3 * len(SLOW_LAGS) * days),
                ]
            ),
            anomalies=anomalies,
            scores=scores,
            days_per_sample=per_sample,
        )
