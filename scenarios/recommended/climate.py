"""The model of a daily series: seasons in its mean, its spread and its persistence, and drift between years.

    value = mean(date) + spread(date) × Q(noise) + drift

Q maps normal noise onto the measured anomalies, so the series keeps its skew, or its two regimes. One year
cannot tell a season from a run of luck. So the seasons and the traits are updated from the priors of each
kind of climate, and the kinds are weighted by how well they explain the record.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from scenarios.marginals import Marginal
from scenarios.recommended.priors import Kind
from scenarios.recommended.spells import persistent_noise, slow_noise
from scenarios.recommended.waves import (
    MEAN,
    SPREAD,
    WEIGHTS,
    Estimate,
    Evidence,
    lag_one_change_of,
    mean_of,
    spread_of,
)

YEAR_DAYS = 365
DRIFT_IN_A_YEARS_MEAN = 2 / np.e  # the share of the variance of an AR(1) with a year's memory

_SCORING_STEPS = 4
_DRIFT_PRIOR_YEARS = 6  # the kind's drift counts as much as this many measured years
_LEAST_DRIFT = 0.005
_SEASON_VARIETY = 0.7  # of the posterior's deviation
_LAG_ONE_ERROR = 0.03  # real spells are not quite an autoregression


class Days(NamedTuple):
    """Consecutive days: the row of each in `WAVES`, and its calendar year counted from 0."""

    of_year: np.ndarray
    year: np.ndarray


class Explanation(NamedTuple):
    """The record as one kind of climate explains it, and the `chance` that it is of that kind."""

    kind: Kind
    chance: float
    seasons: Estimate
    traits: Estimate


def explanations_of(evidence: Evidence, kinds: Sequence[Kind]) -> list[Explanation]:
    """Return the posterior under each kind, by Bayes's rule."""
    precision = 1 / evidence.trait_variances
    found, fits = [], []
    for kind in kinds:
        seasons, by_seasons = kind.seasons.updated(evidence.information, evidence.weighted)
        traits, by_traits = kind.traits.updated(np.diag(precision), precision * evidence.traits)
        found.append((kind, seasons, traits))
        fits.append(by_seasons + by_traits + np.log(kind.share))
    chances = np.exp(fits - np.max(fits))
    return [
        Explanation(kind, float(chance), seasons, traits)
        for (kind, seasons, traits), chance in zip(found, chances / chances.sum(), strict=True)
    ]


def excess_yearly_variance(values: np.ndarray, day: np.ndarray, weights: np.ndarray) -> tuple[float, int]:
    """Return how much more the years' means vary than their months explain, and how many years there are."""
    residuals = values - mean_of(weights)[day]
    months = 12 * (len(residuals) // 360)
    by_month = residuals[: 30 * months].reshape(-1, 12, 30)
    seen = np.isfinite(by_month).sum(axis=2)
    whole = (seen >= 10).sum(axis=1) >= 10
    if whole.sum() < 2:
        return 0.0, 1
    means = np.where(seen >= 10, np.nansum(by_month, axis=2) / np.maximum(seen, 1), np.nan)[whole]
    within = np.nanvar(means, axis=1, ddof=1) / np.isfinite(means).sum(axis=1)
    return float(np.nanmean(means, axis=1).var(ddof=1) - within.mean()), int(whole.sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Climate:
    """The fitted model, or if not `likeliest`, another that could have given the record."""

    explanations: tuple[Explanation, ...]
    weights: np.ndarray
    traits: np.ndarray
    anomalies: np.ndarray
    marginal: Marginal
    drift: float
    scores: np.ndarray
    """The normal score of each day of the record, NaN in its gaps."""
    likeliest: bool = True

    @classmethod
    def fit(cls, values: np.ndarray, day: np.ndarray, kinds: Sequence[Kind]) -> Self:
        """Fit to the values of consecutive days, which are NaN in gaps. `day` is their row in `WAVES`."""
        weights = np.zeros(WEIGHTS)
        weights[MEAN.start], weights[SPREAD.start] = np.nanmean(values), np.log(max(np.nanstd(values), 1e-6))
        for _ in range(_SCORING_STEPS):
            explanations = explanations_of(Evidence.of(values, day, weights), kinds)
            weights = np.sum([each.chance * each.seasons.mean for each in explanations], axis=0)
        evidence = Evidence.of(values, day, weights)
        anomalies = evidence.anomalies[np.isfinite(values)]

        usual = sum(each.chance * each.kind.drift**2 for each in explanations)
        excess, years = excess_yearly_variance(values, day, weights)
        variance = np.average(
            [usual, excess / DRIFT_IN_A_YEARS_MEAN], weights=[_DRIFT_PRIOR_YEARS, years - 1]
        )
        return cls(
            explanations=tuple(explanations),
            weights=weights,
            traits=np.sum([each.chance * each.traits.mean for each in explanations], axis=0),
            anomalies=anomalies,
            marginal=Marginal.of_values(anomalies),
            drift=float(np.sqrt(max(variance, _LEAST_DRIFT**2))),
            scores=evidence.scores,
        )

    def redrawn(self, rng: np.random.Generator, *, widening: float) -> Self:
        """Return another climate that the record allows, `widening` times as far off as sampling explains."""
        explanation = self._any_explanation(rng)
        weights = explanation.seasons.draw(rng) - self.weights
        traits = explanation.traits.draw(rng) - self.traits
        traits[1] += rng.normal(0, _LAG_ONE_ERROR)
        # The record saw the drift at one point in time, or averaged it over a few years.
        span = len(self.anomalies) / YEAR_DAYS
        weights[MEAN.start] += rng.normal(0, self.drift * np.sqrt(2 * (span - 1 + np.exp(-span))) / span)
        # The weights carry the error of the mean and of the spread, so the anomalies vary only in shape.
        shape = rng.choice(self.anomalies, len(self.anomalies))
        shape = (shape - shape.mean()) * self.anomalies.std() / max(shape.std(), 1e-9) + self.anomalies.mean()
        return replace(
            self,
            weights=self.weights + widening * weights,
            traits=self.traits + widening * traits,
            marginal=Marginal.of_values(shape),
            likeliest=False,
        )

    def draw(self, days: Days, rng: np.random.Generator, *, given: "GivenScores | None" = None) -> np.ndarray:
        """Return a value for each day. Noise and drift are centred, so the seed moves the mean little."""
        _, first, second, slow = self.traits
        first = float(np.clip(given.lag_one_of_the_rest(first) if given else first, -0.5, 0.95))
        change = lag_one_change_of(self.weights)[days.of_year]
        noise = persistent_noise(first=first, second=second, slow=slow, lag_one_change=change, rng=rng)
        noise = (noise - noise.mean()) / noise.std()
        if given:
            noise = given.correlation * given.scores + np.sqrt(1 - given.correlation**2) * noise
        drift = self.drift * slow_noise(len(noise), memory_days=YEAR_DAYS, rng=rng)
        weights = self._weights_by_year(days.year[-1] + 1, rng)
        at = days.of_year, days.year % weights.shape[1]
        return (
            mean_of(weights)[at]
            + spread_of(weights)[at] * self.marginal.speed_at(noise)
            + drift
            - drift.mean()
        )

    def _weights_by_year(self, years: int, rng: np.random.Generator) -> np.ndarray:
        """Return a column of weights for each year.

        The likeliest seasons are flatter than the true ones, and would need too little storage. So its years
        take seasons from the posterior, in opposite pairs that leave the mean as it is.
        """
        if not self.likeliest or years < 2:
            return self.weights[:, None]
        steps = (
            np.array([self._any_explanation(rng).seasons.draw(rng) for _ in range(years // 2)]) - self.weights
        )
        steps[:, [MEAN.start, SPREAD.start]] = 0
        return (self.weights + _SEASON_VARIETY * np.vstack([steps, -steps, np.zeros((years % 2, WEIGHTS))])).T

    def _any_explanation(self, rng: np.random.Generator) -> Explanation:
        chances = np.cumsum([each.chance for each in self.explanations])
        return self.explanations[int(np.searchsorted(chances, rng.random() * chances[-1]))]


class GivenScores(NamedTuple):
    """Normal scores of something else on the days to draw, with which the noise has a `correlation`."""

    scores: np.ndarray
    correlation: np.ndarray

    def lag_one_of_the_rest(self, whole: float) -> float:
        """Return the persistence of the noise that, mixed with these scores, has that of the `whole`."""
        part = self.correlation * self.scores
        return float((whole - np.mean(part[1:] * part[:-1])) / (1 - np.mean(part**2)))
