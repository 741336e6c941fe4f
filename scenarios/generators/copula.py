"""The copula of the steps of a day, with kernel-smoothed marginals (Haghi, Bina and Golkar 2013).

As published, days are independent. With `link_days`, their normal scores follow on from each other, with
the record's seasons and long memory. A day's mean anomaly m is then a sum of Ornstein–Uhlenbeck processes
with time scales from hours to months, whose autocorrelation can fall as slowly as a power law. The day's
profile is a regression on m of the day before, the day itself and the day after, and on the last value
before midnight.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from scenarios.generators.seasons import SeasonalPattern, season_warnings
from scenarios.marginals import Marginal, normal_scores
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.record import Clock, checked_speed, whole_days

_MIN_DAYS = 30
_DEGREES_OF_FREEDOM = (3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0, 100.0)  # tried for "t"

# Linked days.
_MIN_DAYS_TO_LINK = 60
_TIME_SCALES_DAYS = 2.0 ** np.arange(-4, 7)
_LONGEST_LAG_DAYS = 120
_WARM_UP_DAYS = 730


@dataclass(frozen=True, eq=False)
class LinkedDays:
    """The model of consecutive days, in normal scores.

    `variances` has one entry for each time scale; `slopes` and `noise` a column for each step.
    """

    pattern: SeasonalPattern
    variances: np.ndarray
    slopes: np.ndarray
    noise: np.ndarray

    @classmethod
    def fit(cls, scores: pd.DataFrame) -> Self:
        """Learn from normal scores with a row for each whole day."""
        pattern = SeasonalPattern.fit(scores, harmonics=2)
        anomalies = pattern.remove(scores).asfreq("D")
        mean = anomalies.mean(axis=1)
        predictors = pd.concat([mean.shift(1), mean, mean.shift(-1), anomalies.iloc[:, -1].shift(1)], axis=1)
        usable = predictors.notna().all(axis=1)
        if usable.sum() < _MIN_DAYS_TO_LINK / 2:
            raise WindDataError(
                f'"copula" with link_days needs at least {_MIN_DAYS_TO_LINK // 2} whole days that lie '
                f"between two other whole days, and the record has {usable.sum()}. "
                "Give it one with fewer gaps."
            )
        known, profiles = predictors[usable].to_numpy(), anomalies[usable].to_numpy()
        slopes = np.linalg.lstsq(known, profiles)[0]
        # The last step of each day is an AR(1) with this slope, and must be stationary.
        slopes[-1, -1] = np.clip(slopes[-1, -1], -0.95, 0.95)
        noise = np.linalg.qr(profiles - known @ slopes, mode="r") / np.sqrt(len(profiles))
        return cls(pattern, _fit_variances(mean), slopes, noise)

    def sample(self, dates: pd.DatetimeIndex, rng: np.random.Generator) -> np.ndarray:
        """Return scores of about unit variance, with a row for each of the consecutive dates."""
        from scipy.signal import lfilter

        mean = self._daily_means(len(dates) + _WARM_UP_DAYS, rng)
        days = np.column_stack([np.roll(mean, 1), mean, np.roll(mean, -1)]) @ self.slopes[:-1]
        days += rng.standard_normal((len(days), len(self.noise))) @ self.noise
        before_midnight = lfilter([1], [1, -self.slopes[-1, -1]], days[:, -1])
        days[1:] += np.outer(before_midnight[:-1], self.slopes[-1])
        return self.pattern.restore(days[_WARM_UP_DAYS:], dates)

    def _daily_means(self, days: int, rng: np.random.Generator) -> np.ndarray:
        """Draw m by circulant embedding: white noise, filtered by the square root of the spectrum."""
        lags = np.minimum(np.arange(days), days - np.arange(days))
        spectrum = np.fft.rfft(_covariances(lags) @ self.variances).real.clip(0)
        return np.fft.irfft(np.sqrt(spectrum) * np.fft.rfft(rng.standard_normal(days)), days)


def _covariances(lags: np.ndarray) -> np.ndarray:
    """Return the autocovariance of the daily means of a unit Ornstein–Uhlenbeck process, by lag and scale."""
    scale, lag = _TIME_SCALES_DAYS, lags[:, None]
    decay = 1 - np.exp(-1 / scale)
    return np.where(
        lag == 0, 2 * scale * (1 - scale * decay), (scale * decay) ** 2 * np.exp((1 - lag) / scale)
    )


def _fit_variances(mean: pd.Series) -> np.ndarray:
    """Fit the variance of each time scale to the autocovariance of the daily means."""
    from scipy.optimize import nnls

    lags = np.arange(min(_LONGEST_LAG_DAYS, mean.count() // 4))
    measured = np.nan_to_num([(mean * mean.shift(lag)).mean() for lag in lags])
    weights = 1 / (1 + lags)  # there are many long lags, and each says little
    variances = nnls(_covariances(lags) * weights[:, None], measured * weights)[0]
    variance = _covariances(lags[:1])[0] @ variances
    return variances * measured[0] / variance if variance > 0 else variances


@dataclass(frozen=True, eq=False)
class CopulaFit:
    """`correlation` and `marginals` run over the steps of a day. `degrees_of_freedom` is None if Gaussian."""

    clock: Clock
    marginals: tuple[Marginal, ...]
    correlation: np.ndarray
    degrees_of_freedom: float | None
    links: LinkedDays | None
    warnings: tuple[str, ...]

    @property
    def diagnostics(self) -> dict[str, float]:
        return {"Degrees of freedom": self.degrees_of_freedom} if self.degrees_of_freedom else {}

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        dates = self.clock.dates(years)
        if self.links:
            days = self.links.sample(dates, rng)
        else:
            days = rng.standard_normal((len(dates), len(self.marginals)))
            days = days @ np.linalg.cholesky(self.correlation).T
        if self.degrees_of_freedom:
            days = _with_common_tails(days, self.degrees_of_freedom, rng)
        for step, marginal in enumerate(self.marginals):
            days[:, step] = marginal.speed_at(days[:, step])
        return [self.clock.series(days)]


class Copula(ModelOptions):
    """Haghi's day copula. As published, it is Gaussian and draws each day on its own."""

    pools_seasons: ClassVar[bool] = True

    family: Literal["gaussian", "t"] = "gaussian"
    degrees_of_freedom: float | None = Field(None, ge=2, le=1000, description='Of "t"; fitted if absent.')
    smoothing: float = Field(1.0, ge=0, le=5, description="Kernel bandwidth, as a multiple of Silverman's.")
    link_days: bool = Field(False, description="Join the days, and keep the seasons and long memory.")

    @model_validator(mode="after")
    def _refuse_unused_freedom(self) -> Self:
        if self.degrees_of_freedom and self.family != "t":
            raise ValueError('degrees_of_freedom has no effect unless family = "t"')
        return self

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> CopulaFit:
        min_days = _MIN_DAYS_TO_LINK if self.link_days else _MIN_DAYS
        speed = checked_speed(site, model="copula", min_days=min_days)
        days = whole_days(speed, model="copula", min_days=min_days)
        correlation = _latent_correlation(days)
        freedom = self.degrees_of_freedom
        if self.family == "t" and freedom is None:
            freedom = _likeliest_freedom(days)
        return CopulaFit(
            clock=Clock.of(speed),
            marginals=tuple(Marginal.smoothed(step, smoothing=self.smoothing) for step in days.to_numpy().T),
            correlation=correlation,
            degrees_of_freedom=freedom,
            links=LinkedDays.fit(_unit_scores(days)) if self.link_days else None,
            warnings=season_warnings(days.index, model="copula"),
        )


def _unit_scores(days: pd.DataFrame) -> pd.DataFrame:
    scores = days.apply(lambda step: normal_scores(step.to_numpy()))
    return scores / scores.std(ddof=0).replace(0, 1)


def _latent_correlation(days: pd.DataFrame) -> np.ndarray:
    """Return 2 sin(πρ / 6) of Spearman's ρ, made positive definite by raising its lowest eigenvalues."""
    spearman = days.rank().corr().fillna(0).to_numpy(copy=True)  # a step that is always calm has no ρ
    np.fill_diagonal(spearman, 1)
    values, vectors = np.linalg.eigh(2 * np.sin(np.pi * spearman / 6))
    matrix = (vectors * values.clip(1e-6)) @ vectors.T
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))


def _likeliest_freedom(days: pd.DataFrame) -> float:
    """Return the degrees of freedom with the greatest pseudo-likelihood, over pairs of steps.

    Pairs an hour apart stay well conditioned where the whole matrix (144 steps, a few months) does not.
    """
    from scipy.stats import multivariate_t, t

    hourly = days.iloc[:, :: days.shape[1] // 24]
    shares, cell = np.unique(hourly.rank().to_numpy() / (len(days) + 1), return_inverse=True)
    neighbours = np.diagonal(_latent_correlation(hourly), 1).clip(-0.999, 0.999)

    def log_likelihood(freedom: float) -> float:
        values = t.ppf(shares, freedom)[cell]
        pairs = [values[:, hour : hour + 2] for hour in range(23)]
        joint = sum(
            multivariate_t.logpdf(pair, shape=[[1, r], [r, 1]], df=freedom).sum()
            for pair, r in zip(pairs, neighbours, strict=True)
        )
        return joint - t.logpdf(np.array(pairs), freedom).sum()

    return max(_DEGREES_OF_FREEDOM, key=log_likelihood)


def _with_common_tails(scores: np.ndarray, freedom: float, rng: np.random.Generator) -> np.ndarray:
    """Turn Gaussian days into days of a t copula, x = z √(ν / χ²), and return x as normal scores."""
    from scipy.special import ndtr, stdtrit

    grid = np.linspace(-5, 5, 401)
    stretched = scores * np.sqrt(freedom / rng.chisquare(freedom, (len(scores), 1)))
    return np.interp(stretched, stdtrit(freedom, ndtr(grid)), grid)
