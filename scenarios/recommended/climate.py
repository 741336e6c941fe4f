"""The model of each day's level, which is the root mean square of its wind speeds.

    level = season(date) × Q(signal + spread(date) × noise) × exp(drift)

The signal is what the reference says, as a normal score, and 0 without one. The noise is an AR(2), and
the drift a slow AR(1). Q maps quantiles, so that the measured days get the measured ratios of level to
season; other years are as much calmer or windier as the signal makes them.

The autoregressions have a step of one day, and set how long windy and calm spells last. The yearly waves
are fitted by Bayesian regression, which shrinks what a short record cannot tell and gives its uncertainty.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from scenarios.marginals import Marginal, normal_scores

FLAT_PRIOR = 10.0  # a prior deviation so wide that the data decide

# What one year cannot show is taken from long records, the same for every site: docs/recommended.md.
_SEASON_PRIOR = np.array([FLAT_PRIOR, 0.08, 0.08, 0.015, 0.015, 0.005, 0.005])  # shares of the mean level
_SPREAD_PRIOR = np.array([FLAT_PRIOR, 0.1, 0.1])
_SIGNAL_PRIOR = np.array([FLAT_PRIOR, FLAT_PRIOR, 0.2, 0.2])
_DRIFT_STD = 0.025
_DRIFT_MEMORY_DAYS = 365
_LAG_ONE_WAVE_PER_DEVIATION = 0.5
_LAG_ONE_WAVE_PRIOR = np.array([0.05, 0.05])
_LARGEST_LAG_ONE_CHANGE = 0.15
_PERSISTENCE_ERROR = 0.06  # real spells are not quite an AR(2); set by the intervals' coverage

# The AR(2) of the noise.
_PRIOR_LAG_ONE = 0.4
_PRIOR_LAG_ONE_DAYS = 15  # the prior counts as much as this many measured days
_CORRELATION_LIMITS = (-0.5, 0.9)
_WARM_UP_DAYS = 30

_SEASON_HARMONICS = len(_SEASON_PRIOR) // 2
_LEAST_SEASON_SHARE = 0.1  # of the mean level
_SCORE_GRID = np.linspace(-5, 5, 101)


@dataclass(frozen=True, eq=False)
class Posterior:
    """A normal posterior on some weights."""

    weights: np.ndarray
    covariance: np.ndarray

    @classmethod
    def fit(cls, x: np.ndarray, y: np.ndarray, *, noise: float, prior: np.ndarray) -> Self:
        """Regress `y` on `x`, for errors of variance `noise` and weights of deviation `prior` about 0.

        Covariance C = (XᵀX / noise + diag(prior⁻²))⁻¹, and weights C Xᵀy / noise.
        """
        covariance = np.linalg.inv(x.T @ x / noise + np.diag(prior**-2.0))
        return cls(covariance @ x.T @ y / noise, covariance)

    @classmethod
    def fit_widening(cls, x: np.ndarray, y: np.ndarray, *, noise: float, prior: np.ndarray) -> Self:
        """Fit, with a wider prior on any weight that stands more than three standard errors from 0.

        The priors suit ordinary climates, and must not flatten a monsoon. At two standard errors, one
        unusual month would be taken for a season.
        """
        wide = cls.fit(x, y, noise=noise, prior=np.maximum(prior, 0.5))
        significant = wide.weights**2 - 3**2 * np.diag(wide.covariance)
        return cls.fit(x, y, noise=noise, prior=np.sqrt(np.maximum(prior**2, significant)))

    def redrawn(self, rng: np.random.Generator) -> Self:
        """Return the estimate with other weights that the data allow."""
        step = np.linalg.cholesky(self.covariance) @ rng.standard_normal(len(self.weights))
        return replace(self, weights=self.weights + step)


def yearly_waves(dates: pd.DatetimeIndex, harmonics: int) -> np.ndarray:
    """Return a row for each date: 1, then the cosine and sine of each harmonic of the year."""
    angle = 2 * np.pi * (dates.day_of_year.to_numpy() - 0.5) / 365.25
    waves = [wave(k * angle) for k in range(1, harmonics + 1) for wave in (np.cos, np.sin)]
    return np.column_stack([np.ones(len(dates)), *waves])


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
            total = np.nansum(products) + _PRIOR_LAG_ONE_DAYS * _PRIOR_LAG_ONE**lag
            pairs = np.isfinite(products).sum() + _PRIOR_LAG_ONE_DAYS
            # Fitting the mean and the seasons takes about 4 / n from each autocorrelation.
            return float(np.clip(total / pairs + 4 / days, *_CORRELATION_LIMITS))

        first = correlation(1)
        return cls(first=first, second=(correlation(2) - first**2) / (1 - first**2), days=days)

    @property
    def days_per_sample(self) -> float:
        """How many days tell as much about a mean as one independent day would: (1 + ρ) / (1 - ρ)."""
        return max((1 + self.first) / (1 - self.first), 1.0)

    def redrawn(self, rng: np.random.Generator, *, model_error: float) -> Self:
        """Return other values, each with the variance (1 - ρ²) / n of sampling, plus `model_error`²."""
        values = np.array([self.first, self.second]).clip(*_CORRELATION_LIMITS)
        first, second = rng.normal(values, np.sqrt((1 - values**2) / self.days + model_error**2))
        return replace(self, first=first, second=second)

    def simulate(self, lag_one_change: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a value for each day of `lag_one_change`, which is added to the lag-one correlation."""
        first = np.pad(self.first + lag_one_change, (_WARM_UP_DAYS, 0), mode="edge").clip(
            *_CORRELATION_LIMITS
        )
        second = float(np.clip(self.second, -0.5, 0.5))
        shocks = np.sqrt((1 - first**2) * (1 - second**2)) * rng.standard_normal(len(first))
        return _recursion(first * (1 - second), second, shocks)[_WARM_UP_DAYS:]


def slow_drift(days: int, *, memory_days: float, rng: np.random.Generator) -> np.ndarray:
    """Return an AR(1) of unit variance whose correlation falls to 1 / e in `memory_days`."""
    lag_one = np.exp(-1 / memory_days)
    shocks = rng.standard_normal(days)
    shocks[1:] *= np.sqrt(1 - lag_one**2)
    return _recursion(np.full(days, lag_one), 0.0, shocks)


def _recursion(first: np.ndarray, second: float, shocks: np.ndarray) -> np.ndarray:
    values = [0.0, 0.0]
    for weight, shock in zip(first.tolist(), shocks.tolist(), strict=True):
        values.append(weight * values[-1] + second * values[-2] + shock)
    return np.array(values[2:])


@dataclass(frozen=True, eq=False, kw_only=True)
class Climate:
    """The fitted model. `signal` is a normal score on each of the reference's dates, if there is one.

    `skill` is the share of the variance of the days' levels about the seasons that the reference explains.
    `lag_one_wave` is the yearly wave in the lag-one correlation of the noise.
    `standard_scores` is the first half of Q, on a grid. If `balanced`, each run of noise and drift is
    centred, which makes a sample typical of the climate, and less a matter of the seed.
    """

    mean_m_s: float
    season: Posterior
    ratios: np.ndarray
    signal: np.ndarray | float
    noise: float
    spread: Posterior
    persistence: Persistence
    lag_one_wave: Posterior
    standard_scores: np.ndarray
    skill: float
    balanced: bool = True

    @classmethod
    def fit(cls, level: pd.Series, predicted_level: pd.Series | None = None) -> Self:
        """Fit to levels (m/s) on consecutive dates, NaN in gaps.

        `predicted_level` is what the reference regression gives on the same dates.
        """
        waves = yearly_waves(level.index, _SEASON_HARMONICS)
        relative = level.to_numpy() / level.mean()
        predicted = None if predicted_level is None else predicted_level.to_numpy()
        season = _fit_season(relative, waves, predicted)
        ratios = relative / _season(waves, season.weights)
        scores = normal_scores(ratios)
        signal = 0.0 if predicted is None else _fit_signal(scores, waves, predicted)
        residuals = scores - signal
        noise = max(float(np.nanstd(residuals)), 1e-6)
        spread = _fit_spread(residuals / noise, waves[:, :3])
        deviation = noise * _spread(waves, spread.weights)
        anomalies = residuals / deviation
        persistence = Persistence.fit(anomalies)
        # In the season whose days differ most, large weather systems tend to dominate, and spells to last.
        prior_wave = _LAG_ONE_WAVE_PER_DEVIATION * (season.weights[1:3] + spread.weights[1:])
        return cls(
            mean_m_s=float(level.mean()),
            season=season,
            ratios=ratios[np.isfinite(ratios)],
            signal=signal,
            noise=noise,
            spread=spread,
            persistence=persistence,
            lag_one_wave=_fit_lag_one_wave(
                anomalies, waves[:, 1:3], lag_one=persistence.first, prior_mean=prior_wave
            ),
            standard_scores=_standard_scores(np.where(np.isnan(scores), np.nan, signal), deviation),
            skill=1 - noise**2 / max(float(np.nanvar(scores)), 1e-12),
        )

    def redrawn(self, rng: np.random.Generator) -> Self:
        """Return another climate that could have given the record."""
        # The record saw the drift at one point in time, or averaged it over a few years.
        span = self.persistence.days / _DRIFT_MEMORY_DAYS
        unseen_drift = _DRIFT_STD * np.sqrt(2 * (span - 1 + np.exp(-span))) / span
        ratios = rng.choice(self.ratios, len(self.ratios))
        slope_error = self.noise * np.sqrt(self.persistence.days_per_sample / self.persistence.days)
        return replace(
            self,
            balanced=False,
            signal=self.signal * rng.normal(1, slope_error),
            # The season carries the error of the mean, so the ratios vary only in shape.
            ratios=ratios * self.ratios.mean() / max(ratios.mean(), 1e-9),
            mean_m_s=self.mean_m_s * rng.lognormal(0, unseen_drift),
            season=self.season.redrawn(rng),
            spread=self.spread.redrawn(rng),
            persistence=self.persistence.redrawn(rng, model_error=_PERSISTENCE_ERROR),
            lag_one_wave=self.lag_one_wave.redrawn(rng),
        )

    def levels(self, dates: pd.DatetimeIndex, rng: np.random.Generator) -> np.ndarray:
        """Return a level (m/s) for each of consecutive dates: the reference's, if the fit had one."""
        waves = yearly_waves(dates, _SEASON_HARMONICS)
        change = waves[:, 1:3] @ self.lag_one_wave.weights
        change = np.clip(change, -_LARGEST_LAG_ONE_CHANGE, _LARGEST_LAG_ONE_CHANGE)
        noise = self.persistence.simulate(change, rng)
        drift = _DRIFT_STD * slow_drift(len(dates), memory_days=_DRIFT_MEMORY_DAYS, rng=rng)
        if self.balanced:
            noise, drift = (noise - noise.mean()) / noise.std(), drift - drift.mean()
        latent = self.signal + self.noise * _spread(waves, self.spread.weights) * noise
        ratios = Marginal.empirical(self.ratios).speed_at(
            np.interp(latent, _SCORE_GRID, self.standard_scores)
        )
        return self.mean_m_s * _season(waves, self.season.weights) * ratios * np.exp(drift)


def _season(waves: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.maximum(waves @ weights, _LEAST_SEASON_SHARE)


def _spread(waves: np.ndarray, weights: np.ndarray) -> np.ndarray:
    # The last term keeps the year's mean variance the same whatever the size of the wave.
    return np.exp(waves[:, :3] @ weights - weights[1:] @ weights[1:] / 2)


def _fit_season(level: np.ndarray, waves: np.ndarray, predicted: np.ndarray | None) -> Posterior:
    """Return the long-term seasonal cycle. `predicted` levels tell the weather from the climate."""
    x, prior, to_waves = waves, _SEASON_PRIOR, np.eye(waves.shape[1])
    if predicted is not None:
        x, prior = np.column_stack([waves, predicted]), np.r_[prior, FLAT_PRIOR]
        to_waves = np.column_stack([to_waves, _long_term_season(predicted, waves)])
    seen = np.isfinite(level)
    residuals = level - x @ Posterior.fit(x[seen], level[seen], noise=0.1, prior=prior).weights
    noise = max(np.nanvar(residuals) * Persistence.fit(residuals).days_per_sample, 1e-6)
    fit = Posterior.fit_widening(x[seen], level[seen], noise=noise, prior=prior)
    return Posterior(to_waves @ fit.weights, to_waves @ fit.covariance @ to_waves.T)


def _long_term_season(predicted: np.ndarray, waves: np.ndarray) -> np.ndarray:
    known = np.isfinite(predicted)
    return Posterior.fit_widening(waves[known], predicted[known], noise=0.1, prior=_SEASON_PRIOR).weights


def _fit_signal(scores: np.ndarray, waves: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """Return the site's scores, regressed on those of `predicted`: that day's and its neighbours'."""
    today = np.nan_to_num(normal_scores(predicted / _season(waves, _long_term_season(predicted, waves))))
    x = np.column_stack([np.ones(len(today)), today, np.r_[0, today[:-1]], np.r_[today[1:], 0]])
    seen = np.isfinite(scores)
    return x @ Posterior.fit(x[seen], scores[seen], noise=0.5, prior=_SIGNAL_PRIOR).weights


def _fit_spread(scores: np.ndarray, waves: np.ndarray) -> Posterior:
    """Return the logarithm of the deviation through the year. Near 1, log σ is the mean of (z² - 1) / 2."""
    seen = np.isfinite(scores)
    return Posterior.fit_widening(waves[seen], (scores[seen] ** 2 - 1) / 2, noise=0.6, prior=_SPREAD_PRIOR)


def _fit_lag_one_wave(
    anomalies: np.ndarray, waves: np.ndarray, *, lag_one: float, prior_mean: np.ndarray
) -> Posterior:
    """Return the yearly wave in the lag-one correlation, shrunk towards `prior_mean`."""
    x = waves[1:] * anomalies[:-1, None]
    y = anomalies[1:] - lag_one * anomalies[:-1] - x @ prior_mean
    seen = np.isfinite(y)
    fit = Posterior.fit(x[seen], y[seen], noise=1 - lag_one**2, prior=_LAG_ONE_WAVE_PRIOR)
    return replace(fit, weights=prior_mean + fit.weights)


def _standard_scores(means: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Return the normal score of each grid point in the mixture of normals whose means are not NaN."""
    from scipy.special import ndtr, ndtri

    seen = np.isfinite(means)
    shares = ndtr((_SCORE_GRID - means[seen, None]) / deviations[seen, None]).mean(axis=0)
    return ndtri(shares.clip(1e-9, 1 - 1e-9))
