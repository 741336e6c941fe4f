"""The model of each day's level, which is the root mean square of its wind speeds.

    level = season(date) × Q(signal + spread(date) × noise) × exp(drift)

The signal is what the reference says, as a normal score, and 0 without one. The noise is an AR(2), and
the drift a slow AR(1). Q maps quantiles, so that the measured days get the measured ratios of level to
season; other years are as much calmer or windier as the signal makes them.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from scenarios.marginals import Marginal, normal_scores
from scenarios.recommended.estimate import FREE, Estimate, yearly_waves
from scenarios.recommended.persistence import Persistence, slow_drift

# What one year cannot show is taken from long records, the same for every site: docs/recommended.md.
_SEASON_PRIOR = np.array([FREE, 0.08, 0.08, 0.015, 0.015, 0.005, 0.005])  # shares of the mean level
_SPREAD_PRIOR = np.array([FREE, 0.1, 0.1])
_SIGNAL_PRIOR = np.array([FREE, FREE, 0.2, 0.2])
_DRIFT = 0.025
_DRIFT_MEMORY_DAYS = 365
_SWING_PER_DEVIATION = 0.5
_SWING_PRIOR = np.array([0.05, 0.05])
_LARGEST_SWING = 0.15
_PERSISTENCE_ERROR = 0.06  # real spells are not quite an AR(2); set by the intervals' coverage

_HARMONICS = len(_SEASON_PRIOR) // 2
_LEAST_SEASON = 0.1
_GRID = np.linspace(-5, 5, 101)


@dataclass(frozen=True, eq=False, kw_only=True)
class Climate:
    """The fitted model. `signal` is a normal score on each of the reference's dates, if there is one.

    `skill` is the share of the variance of the days' levels about the seasons that the reference explains.
    `standard_scores` is the first half of Q, on a grid. If `balanced`, each run of noise and drift is
    centred, which makes a sample typical of the climate, and less a matter of the seed.
    """

    mean_m_s: float
    season: Estimate
    ratios: np.ndarray
    signal: np.ndarray | float
    noise: float
    spread: Estimate
    persistence: Persistence
    swing: Estimate
    standard_scores: np.ndarray
    skill: float
    balanced: bool = True

    @classmethod
    def fit(cls, level: pd.Series, guide: pd.Series | None = None) -> Self:
        """Fit to levels (m/s) on consecutive dates, NaN in gaps. A guide has the same dates."""
        waves = yearly_waves(level.index, _HARMONICS)
        relative = level.to_numpy() / level.mean()
        guided = None if guide is None else guide.to_numpy()
        season = _fit_season(relative, waves, guided)
        ratios = relative / _season(waves, season.weights)
        scores = normal_scores(ratios)
        signal = 0.0 if guided is None else _fit_signal(scores, waves, guided)
        residuals = scores - signal
        noise = max(float(np.nanstd(residuals)), 1e-6)
        spread = _fit_spread(residuals / noise, waves[:, :3])
        deviation = noise * _spread(waves, spread.weights)
        anomalies = residuals / deviation
        persistence = Persistence.fit(anomalies)
        # In the season whose days differ most, large weather systems tend to rule, and spells to last.
        usual_swing = _SWING_PER_DEVIATION * (season.weights[1:3] + spread.weights[1:])
        return cls(
            mean_m_s=float(level.mean()),
            season=season,
            ratios=ratios[np.isfinite(ratios)],
            signal=signal,
            noise=noise,
            spread=spread,
            persistence=persistence,
            swing=_fit_swing(anomalies, waves[:, 1:3], lag_one=persistence.first, usual=usual_swing),
            standard_scores=_standard_scores(np.where(np.isnan(scores), np.nan, signal), deviation),
            skill=1 - noise**2 / max(float(np.nanvar(scores)), 1e-12),
        )

    def redrawn(self, rng: np.random.Generator) -> Self:
        """Return another climate that could have given the record."""
        # The record saw the drift at one point of its course, or averaged it over a few years.
        span = self.persistence.days / _DRIFT_MEMORY_DAYS
        unseen_drift = _DRIFT * np.sqrt(2 * (span - 1 + np.exp(-span))) / span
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
            swing=self.swing.redrawn(rng),
        )

    def levels(self, dates: pd.DatetimeIndex, rng: np.random.Generator) -> np.ndarray:
        """Return a level (m/s) for each of consecutive dates: the reference's, if the fit had one."""
        waves = yearly_waves(dates, _HARMONICS)
        swing = np.clip(waves[:, 1:3] @ self.swing.weights, -_LARGEST_SWING, _LARGEST_SWING)
        noise = self.persistence.simulate(swing, rng)
        drift = _DRIFT * slow_drift(len(dates), memory_days=_DRIFT_MEMORY_DAYS, rng=rng)
        if self.balanced:
            noise, drift = (noise - noise.mean()) / noise.std(), drift - drift.mean()
        latent = self.signal + self.noise * _spread(waves, self.spread.weights) * noise
        ratios = Marginal.empirical(self.ratios).speed_at(np.interp(latent, _GRID, self.standard_scores))
        return self.mean_m_s * _season(waves, self.season.weights) * ratios * np.exp(drift)


def _spread(waves: np.ndarray, weights: np.ndarray) -> np.ndarray:
    # The last term keeps the year's mean variance the same whatever the size of the wave.
    return np.exp(waves[:, :3] @ weights - weights[1:] @ weights[1:] / 2)


def _standard_scores(means: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Return the normal score of each grid point in the mixture of normals whose means are not NaN."""
    from scipy.special import ndtr, ndtri

    seen = np.isfinite(means)
    shares = ndtr((_GRID - means[seen, None]) / deviations[seen, None]).mean(axis=0)
    return ndtri(shares.clip(1e-9, 1 - 1e-9))


def _season(waves: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.maximum(waves @ weights, _LEAST_SEASON)


def _fit_season(level: np.ndarray, waves: np.ndarray, guide: np.ndarray | None) -> Estimate:
    """Return the long-term seasonal cycle. A guide tells the weather of the measured days from climate."""
    x, prior, to_waves = waves, _SEASON_PRIOR, np.eye(waves.shape[1])
    if guide is not None:
        x, prior = np.column_stack([waves, guide]), np.r_[prior, FREE]
        to_waves = np.column_stack([to_waves, _long_term_season(guide, waves)])
    seen = np.isfinite(level)
    residuals = level - x @ Estimate.fit(x[seen], level[seen], noise=0.1, prior=prior).weights
    noise = max(np.nanvar(residuals) * Persistence.fit(residuals).days_per_sample, 1e-6)
    fit = Estimate.fit_widening(x[seen], level[seen], noise=noise, prior=prior)
    return Estimate(to_waves @ fit.weights, to_waves @ fit.covariance @ to_waves.T)


def _long_term_season(guide: np.ndarray, waves: np.ndarray) -> np.ndarray:
    known = np.isfinite(guide)
    return Estimate.fit_widening(waves[known], guide[known], noise=0.1, prior=_SEASON_PRIOR).weights


def _fit_signal(scores: np.ndarray, waves: np.ndarray, guide: np.ndarray) -> np.ndarray:
    """Return the site's scores as predicted by the guide's on the day itself and the days either side."""
    today = np.nan_to_num(normal_scores(guide / _season(waves, _long_term_season(guide, waves))))
    x = np.column_stack([np.ones(len(today)), today, np.r_[0, today[:-1]], np.r_[today[1:], 0]])
    seen = np.isfinite(scores)
    return x @ Estimate.fit(x[seen], scores[seen], noise=0.5, prior=_SIGNAL_PRIOR).weights


def _fit_spread(scores: np.ndarray, waves: np.ndarray) -> Estimate:
    """Return the logarithm of the deviation through the year. Near 1, log σ is the mean of (z² - 1) / 2."""
    seen = np.isfinite(scores)
    return Estimate.fit_widening(waves[seen], (scores[seen] ** 2 - 1) / 2, noise=0.6, prior=_SPREAD_PRIOR)


def _fit_swing(anomalies: np.ndarray, waves: np.ndarray, *, lag_one: float, usual: np.ndarray) -> Estimate:
    """Return the yearly wave in the lag-one correlation, shrunk towards the `usual` one."""
    x = waves[1:] * anomalies[:-1, None]
    y = anomalies[1:] - lag_one * anomalies[:-1] - x @ usual
    seen = np.isfinite(y)
    fit = Estimate.fit(x[seen], y[seen], noise=1 - lag_one**2, prior=_SWING_PRIOR)
    return replace(fit, weights=usual + fit.weights)
