"""Each day's level, which is the root mean square of its speeds: from the site alone, or with a reference.

Levels are modelled on a scale on which they are nearer to normal. Measured days are pooled with drawn ones,
so that a long record gives back its own lulls.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from scenarios.recommended.climate import YEAR_DAYS, Climate, Days, GivenScores
from scenarios.recommended.priors import Kind
from scenarios.recommended.spells import lull_severity
from scenarios.recommended.waves import (
    FLAT_PRIOR,
    MEAN,
    WAVES,
    WEIGHTS,
    Estimate,
    day_of_year,
    mean_of,
    ridge,
    spread_of,
)

_POWER = 0.4
_MODEL_YEARS = 4  # what the drawn years count for, beside the measured ones
_KNOTS = np.linspace(-2.4, 2.4, 13)  # normal scores, as far out as a year of days can tell

# How much further off the true climate lies than sampling alone explains: see docs/recommended.md.
WIDENING_ALONE, WIDENING_WITH_REFERENCE = 1.1, 1.6
_REFERENCE_DRIFT = 0.03  # of the mean: how far a reference may have moved against the site since other years

_LOOSE_SEASONS = np.array([FLAT_PRIOR, 0.2, 0.2, 0.1, 0.1, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05])
# Of the site's spread: that day, the days either side, the week, the month, two seasonal terms, two bends.
_SIGNAL_PRIOR = np.array([FLAT_PRIOR, 0.1, 0.1, 0.05, 0.03, 0.02, 0.02, 0.05, 0.05])
_USUAL_SIGNAL = np.array([0, 0, 0, 0.025, 0.025, 0, 0, 0, 0])  # places share their weeks more than their days
_SEASONAL_BIAS = 0.04  # of a reference against the site, in the first harmonic
_SEASON_STRENGTH_ERROR = 0.3
_RESIDUAL_TRAITS = Estimate(
    mean=np.array([0, 0.3, 0, 0.04]), covariance=np.diag([FLAT_PRIOR, 0.3, 0.08, 0.015]) ** 2
)


def days_of(dates: pd.DatetimeIndex) -> Days:
    return Days(day_of_year(dates), dates.year.to_numpy() - dates[0].year)


def to_scale(relative: np.ndarray) -> np.ndarray:
    """Return the Box-Cox transform of levels over their mean. Near the mean it is their logarithm."""
    return (relative**_POWER - 1) / _POWER


def from_scale(values: np.ndarray) -> np.ndarray:
    return np.maximum(1 + _POWER * values, 0) ** (1 / _POWER)


def _at_knots(values: np.ndarray) -> np.ndarray:
    from scipy.special import ndtr

    return np.nanquantile(values, ndtr(_KNOTS)) + 1e-6 * _KNOTS  # so that calm days leave no tie


def _correction(
    values: np.ndarray, climate: Climate, day: np.ndarray, *, signal: np.ndarray | float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Return knots, and what to add at each, for the model to have the measured days' own distribution."""
    from scipy.special import ndtri

    seen = np.isfinite(values)
    anomalies = climate.marginal.speed_at(ndtri((np.arange(101) + 0.5) / 101))
    mean, spread = (signal + mean_of(climate.weights)[day])[seen], spread_of(climate.weights)[day[seen]]
    modelled = _at_knots(mean[:, None] + spread[:, None] * anomalies)
    return modelled, _at_knots(values) - modelled


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteLevels:
    """The levels of any years, from the site's record alone.

    `by_year` has the measured values, with a row for each of `years` and a column for each day of the year.
    `shift` moves them along with a redrawn climate.
    """

    mean_m_s: float
    climate: Climate
    correction: tuple[np.ndarray, np.ndarray]
    years: np.ndarray
    by_year: np.ndarray
    shift: np.ndarray

    @classmethod
    def fit(cls, level: pd.Series, kinds: Sequence[Kind]) -> Self:
        """Fit to levels (m/s) on consecutive dates, NaN in gaps."""
        values, days = to_scale(level.to_numpy() / level.mean()), days_of(level.index)
        by_year = np.full((days.year[-1] + 1, len(WAVES)), np.nan)
        by_year[days.year, days.of_year] = values
        measured = np.flatnonzero(np.isfinite(by_year).any(axis=1))
        climate = Climate.fit(values, days.of_year, kinds)
        return cls(
            mean_m_s=float(level.mean()),
            climate=climate,
            correction=_correction(values, climate, days.of_year),
            years=level.index[0].year + measured,
            by_year=by_year[measured],
            shift=np.zeros(len(WAVES)),
        )

    @property
    def measured_m_s(self) -> np.ndarray:
        return self.mean_m_s * from_scale(self.by_year[np.isfinite(self.by_year)])

    def redrawn(self, rng: np.random.Generator) -> Self:
        """Return the levels of another climate that could have given the record."""
        climate = self.climate.redrawn(rng, widening=WIDENING_ALONE)
        return replace(self, climate=climate, shift=mean_of(climate.weights - self.climate.weights))

    def draw(
        self, days: Days, rng: np.random.Generator, *, first_year: int, given: GivenScores | None = None
    ) -> np.ndarray:
        """Return a level (m/s) for each day of whole calendar years from `first_year`."""
        values = self.climate.draw(days, rng, given=given)
        values += np.interp(values, *self.correction)
        rows = self._measured_rows(days.year[-1] + 1, first_year, rng)[days.year]
        if self.climate.likeliest and (rows < 0).any():  # the years that stay are centred as all were
            values += values.mean() - values[rows < 0].mean()
        measured = np.where(rows >= 0, (self.by_year + self.shift)[rows, days.of_year], np.nan)
        return self.mean_m_s * from_scale(np.where(np.isnan(measured), values, measured))

    def _measured_rows(self, years: int, first_year: int, rng: np.random.Generator) -> np.ndarray:
        """Return the row of `by_year` that each year takes, or -1.

        Where n years are measured, they make up the share n / (n + `_MODEL_YEARS`).
        """
        measured = len(self.climate.anomalies) / YEAR_DAYS
        rows, count = np.full(years, -1), round(years * measured / (measured + _MODEL_YEARS))
        if not count:
            return rows
        usual = self.measured_m_s
        severities = [lull_severity(self.mean_m_s * from_scale(row), usual=usual) for row in self.by_year]
        ranks = (np.arange(count) + 0.5) / count if self.climate.likeliest else rng.random(count)
        span = self.years[-1] - self.years[0] + 1
        homeless = []
        for row in np.argsort(severities, kind="stable")[(ranks * len(severities)).astype(int)]:
            # On its own dates, or a whole record's length after them, a year meets its own sun.
            places = np.arange((self.years[row] - first_year) % span, years, span)
            if len(free := places[rows[places] < 0]):
                rows[free[0]] = row
            else:
                homeless.append(row)
        rows[np.flatnonzero(rows < 0)[: len(homeless)]] = homeless
        return rows


@dataclass(frozen=True, eq=False)
class _Stretch:
    """A rising broken line through knots, which goes on straight at both ends."""

    x: np.ndarray
    y: np.ndarray

    def __call__(self, values: np.ndarray) -> np.ndarray:
        x, y = self.x, self.y
        below = np.minimum(values - x[0], 0) * (y[2] - y[0]) / (x[2] - x[0])
        above = np.maximum(values - x[-1], 0) * (y[-1] - y[-3]) / (x[-1] - x[-3])
        return np.interp(values, x, y) + below + above


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceLevels:
    """The levels on a reference's dates: its `signal`, plus a climate of what that leaves unexplained.

    `skill` is the share of the site's variance about the seasons that the signal explains. `correction` makes
    the sum as widely spread on the measured days as they are, which keep their own values.
    """

    mean_m_s: float
    days: Days
    measured: np.ndarray
    signal: np.ndarray
    skill: float
    climate: Climate
    correction: tuple[np.ndarray, np.ndarray]
    to_values: _Stretch

    @classmethod
    def fit(cls, level: pd.Series, predicted: pd.Series, kinds: Sequence[Kind]) -> Self:
        """Fit to the site's levels (m/s) and those that the reference predicts, on the same dates."""
        days, seen = days_of(level.index), level.notna().to_numpy()
        span = slice(seen.argmax(), len(seen) - seen[::-1].argmax())
        values = to_scale(level.to_numpy() / level.mean())
        alone = Climate.fit(values[span], days.of_year[span], kinds)
        # Two regimes, or a long tail of storms, would bend the relation to the reference.
        knots = _at_knots(values), np.nanmean(values) + np.nanstd(values) * _KNOTS
        normal = _Stretch(*knots)(values)
        relative = to_scale(predicted.to_numpy() / predicted[seen].mean())
        signal, seasons, skill = _regress(normal, relative, days.of_year, alone.weights)

        residual_kinds = [
            _of_residuals(each.kind, each.chance, seasons, skill) for each in alone.explanations
        ]
        climate = Climate.fit((normal - signal)[span], days.of_year[span], residual_kinds)
        return cls(
            mean_m_s=float(level.mean()),
            days=days,
            measured=level.to_numpy(),
            signal=signal,
            skill=skill,
            climate=climate,
            correction=_correction(normal, climate, days.of_year, signal=signal),
            to_values=_Stretch(*knots[::-1]),
        )

    @property
    def measured_m_s(self) -> np.ndarray:
        return self.measured[np.isfinite(self.measured)]

    def redrawn(self, rng: np.random.Generator) -> Self:
        """Return the levels of another climate that could have given the record."""
        error = np.sqrt((1 - self.skill) / max(self.skill, 0.1) * 2 / len(self.measured_m_s))
        centre = self.signal[np.isfinite(self.measured)].mean()
        return replace(
            self,
            signal=rng.normal(centre, _REFERENCE_DRIFT)
            + (self.signal - centre) * rng.normal(1, WIDENING_WITH_REFERENCE * error),
            climate=self.climate.redrawn(rng, widening=WIDENING_WITH_REFERENCE),
        )

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Return a level (m/s) for each of the reference's dates."""
        normal = self.signal + self.climate.draw(self.days, rng)
        drawn = self.mean_m_s * from_scale(self.to_values(normal + np.interp(normal, *self.correction)))
        return np.where(np.isnan(self.measured), drawn, self.measured)


def _regress(
    site: np.ndarray, predicted: np.ndarray, day: np.ndarray, own_weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Return what the reference says of each day, the weights of its own seasons, and its skill."""
    waves = WAVES[day]
    seasons = ridge(waves, predicted, noise=0.1, prior=_LOOSE_SEASONS)
    cycle = waves[:, 1:] @ seasons[1:]
    deviation = max(np.nanstd(predicted - cycle), 1e-9)
    x = np.nan_to_num(predicted - cycle - seasons[0]) / deviation
    means = [pd.Series(x).rolling(days, center=True, min_periods=1).mean() for days in (7, 31)]
    around = np.r_[0, x[:-1]], np.r_[x[1:], 0]
    bends = x.clip(-3, 3) ** 2 - 1, x * cycle / deviation
    terms = np.column_stack([x, *around, *means, x * waves[:, 1], x * waves[:, 2], *bends])

    spread, loose = np.nanstd(site - mean_of(own_weights)[day]), _LOOSE_SEASONS[:7]
    both, noise = np.column_stack([terms, waves[:, :7]]), 0.7 * spread**2
    usual = np.r_[spread * _USUAL_SIGNAL, np.zeros(len(loose))]
    weights = usual + ridge(
        both, site - both @ usual, noise=noise, prior=np.r_[spread * _SIGNAL_PRIOR, loose]
    )
    unexplained = site - waves[:, :7] @ ridge(waves[:, :7], site, noise=noise, prior=loose)
    skill = float(np.clip(1 - np.nanvar(site - both @ weights) / max(np.nanvar(unexplained), 1e-12), 0, 1))
    # A reference that explains little of the weather is not trusted on the seasons either.
    return terms @ weights[: terms.shape[1]] + np.sqrt(skill) * cycle, seasons, skill


def _of_residuals(kind: Kind, chance: float, seasons: np.ndarray, skill: float) -> Kind:
    """Return the priors on what a reference leaves. They near the site's own as its skill falls."""
    scales, strength, bias = np.ones(WEIGHTS), np.zeros(WEIGHTS), np.zeros(WEIGHTS)
    scales[MEAN][1:] = min(1.1 - skill, 1)
    strength[MEAN][1:] = _SEASON_STRENGTH_ERROR * seasons[1:]
    bias[MEAN][1:3] = _SEASONAL_BIAS
    covariance = kind.seasons.covariance * np.outer(scales, scales)
    covariance += np.outer(strength, strength) + np.diag(bias**2)
    return replace(
        kind,
        share=chance + 1e-9,
        seasons=replace(kind.seasons, covariance=covariance),
        traits=_RESIDUAL_TRAITS,
        drift=kind.drift * np.sqrt(1 - skill),
    )
