"""The recommended wind model: which records it draws on, and the years that it gives.

`ReferenceRegression` gives what a reference says of the site's wind, day by day. `Climate` draws each day's
level, and `Analogues` turns a level into hours, by way of the measured day that is most like it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from scenarios.generators.seasons import misses_a_season, unseen_days
from scenarios.mcp.pairing import YEAR, Pair, grid_over, pair_records, resampled
from scenarios.mcp.verdict import LONG_TERM_YEARS, USELESS_R, assess_reference
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.recommended.climate import FLAT_PRIOR, Climate, Posterior, yearly_waves
from scenarios.record import HOUR, Clock, checked_speed, day_table, whole_days

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_NAME = "recommended"
_MIN_DAYS = 28
_CHANCE_SKILL_DAYS = 10  # over n days, chance seldom explains more than 10 / n of the variance

# The regression on the reference.
_NEARBY_HOURS = (0, 1, -1, 2, -2, 4, -4, 8, -8)
_RUNNING_MEAN_HOURS = (25, 73)
_RIDGE_PRIOR = 0.2  # the prior deviation of each weight but the intercept
_REGRESSION_FOLDS = 5
_FOLD_BLOCK_HOURS = 7 * 24
_SHAPE_PARTS = 4  # a day's shape has a value for each quarter

# Weights in the distance between days, against 1 for the level of the day before and of the day after.
_ANALOGUE_LEVEL_WEIGHT = 2.0
_ANALOGUE_SEASON_WEIGHT = 0.25
_ANALOGUE_SHAPE_WEIGHT = 2.0


def levels_of(days: pd.DataFrame) -> pd.Series:
    """Return the root mean square of each row of speeds."""
    return np.sqrt((days**2).mean(axis=1))


@dataclass(frozen=True, eq=False)
class ReferenceRegression:
    """The site's wind as an hourly reference predicts it, in units of the site's mean.

    `level` is each date's root mean square, NaN where the reference has no wind. `shape` has a column
    for each quarter of the day: its mean over the day's level, less 1.
    """

    level: pd.Series
    shape: pd.DataFrame

    @classmethod
    def learn(cls, pair: Pair) -> Self:
        """Learn by ridge regression. Hours that the site measured are predicted without their own week."""
        x, rows = _regression_inputs(pair), pair.overlap
        y = pair.site_speed / pair.site_speed[rows].mean()
        prior = np.r_[FLAT_PRIOR, np.full(x.shape[1] - 1, _RIDGE_PRIOR)]

        def weights(train: np.ndarray) -> np.ndarray:
            return Posterior.fit(x[train], y[train], noise=1.0, prior=prior).weights

        speed = x @ weights(rows)
        fold = np.arange(len(rows)) // _FOLD_BLOCK_HOURS % _REGRESSION_FOLDS
        for held_out in range(_REGRESSION_FOLDS):
            test = rows[fold == held_out]
            speed[test] = x[test] @ weights(rows[fold != held_out])
        days = day_table(pd.Series(np.maximum(speed, 0.01), pair.times).where(np.isfinite(pair.speed)))
        level = np.sqrt((days**2).mean(axis=1))
        shape = (days.div(level, axis=0) - 1).fillna(0).to_numpy()
        return cls(level, pd.DataFrame(shape.reshape(len(days), _SHAPE_PARTS, -1).mean(axis=2), days.index))


def _regression_inputs(pair: Pair) -> np.ndarray:
    """Return 1, the speeds around each hour, and waves of direction and time of day, alone and × speed."""
    speed = pd.Series(pair.speed / np.nanmean(pair.speed))
    nearby = [speed.shift(hours).fillna(speed) for hours in _NEARBY_HOURS]
    means = [speed.rolling(hours, center=True, min_periods=1).mean() for hours in _RUNNING_MEAN_HOURS]
    angles = (np.radians(pair.direction), 2 * np.pi * pair.times.hour.to_numpy() / 24)
    waves = [np.nan_to_num(wave(k * angle)) for angle in angles for k in (1, 2) for wave in (np.cos, np.sin)]
    # The square stops growing at three times the mean, so that a record storm is not extrapolated by it.
    columns = [*nearby, *means, speed.clip(upper=3) ** 2 / 2, *waves, *(speed * wave for wave in waves)]
    return np.nan_to_num(np.column_stack([np.ones(len(speed)), *columns]), copy=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Analogues:
    """Measured days, each divided by its level, and a tree in which to look them up.

    Matching the neighbouring days' levels too makes the wind die down before a lull and rise after it.
    Without that, lulls are cut short at midnight.
    """

    profiles: np.ndarray
    mean_m_s: float
    tree: "KDTree"

    @classmethod
    def of(cls, days: pd.DataFrame, shape: pd.DataFrame | None = None) -> Self:
        """Index whole days of speeds (m/s). `shape` is the profile of each day that a reference predicts."""
        from scipy.spatial import KDTree

        level = levels_of(days)
        bridged = level.asfreq("D").interpolate()
        features = _analogue_features(bridged / level.mean(), shape)
        windy = level.index[level > 0]
        return cls(
            profiles=days.div(level, axis=0).loc[windy].to_numpy(),
            mean_m_s=float(level.mean()),
            tree=KDTree(features[bridged.index.get_indexer(windy)]),
        )

    def speeds(self, level: pd.Series, shape: pd.DataFrame | None = None) -> np.ndarray:
        """Return a row of speeds (m/s) for each of consecutive dates, with exactly its level."""
        _, nearest = self.tree.query(_analogue_features(level / self.mean_m_s, shape))
        return self.profiles[nearest] * level.to_numpy()[:, None]


def _analogue_features(level: pd.Series, shape: pd.DataFrame | None) -> np.ndarray:
    around = np.pad(level.to_numpy(), 1, mode="edge")
    season = yearly_waves(level.index, 1)[:, 1:]
    features = [
        around[:-2],
        _ANALOGUE_LEVEL_WEIGHT * around[1:-1],
        around[2:],
        _ANALOGUE_SEASON_WEIGHT * season,
    ]
    if shape is not None:
        features.append(_ANALOGUE_SHAPE_WEIGHT * shape.reindex(level.index, fill_value=0.0).to_numpy())
    return np.column_stack(features)


@dataclass(frozen=True, eq=False)
class _OwnYears:
    """Any number of calendar years, from the site's first."""

    clock: Clock

    def realisations(
        self, climate: Climate, days: Analogues, years: int, rng: np.random.Generator
    ) -> list[pd.Series]:
        dates = self.clock.dates(years)
        return [self.clock.series(days.speeds(pd.Series(climate.levels(dates, rng), dates)))]


@dataclass(frozen=True, eq=False)
class _ReferenceYears:
    """The hours in which the reference has wind, as often as needed. `cells` finds them in a day table."""

    times: pd.DatetimeIndex
    cells: np.ndarray
    shape: pd.DataFrame

    def realisations(
        self, climate: Climate, days: Analogues, years: int, rng: np.random.Generator
    ) -> list[pd.Series]:
        dates = self.shape.index
        # The slack keeps a reference that lacks a few hours from costing a whole further realisation.
        count = max(ceil(years / (len(self.times) * HOUR / YEAR) - 0.002), 1)
        tables = (days.speeds(pd.Series(climate.levels(dates, rng), dates), self.shape) for _ in range(count))
        return [pd.Series(table.ravel()[self.cells], self.times, name="wind_speed") for table in tables]


@dataclass(frozen=True, eq=False, kw_only=True)
class RecommendedFit:
    """The fitted model. `basis` says in a sentence what it drew on."""

    climate: Climate
    analogues: Analogues
    calendar: _OwnYears | _ReferenceYears
    basis: str
    warnings: tuple[str, ...]

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return wind speeds (m/s) from the likeliest climate, on the reference's dates if it was used."""
        if years < 1:
            raise ValueError(f"years must be at least 1, not {years}.")
        return self.calendar.realisations(self.climate, self.analogues, years, rng)

    def plausible_climates(
        self, *, count: int, years: int, rng: np.random.Generator
    ) -> Iterator[list[pd.Series]]:
        """Yield `count` samples on the dates of `sample`, each from a climate that the record allows.

        For an 80 % interval on a result, work it out for each and take
        `np.quantile(results, [0.1, 0.9], method="weibull")`. NumPy's default rule is too narrow for few.
        """
        for _ in range(count):
            yield replace(self, climate=self.climate.redrawn(rng)).sample(years=years, rng=rng)


class Recommended(ModelOptions):
    """Daily levels from the seasons, the reference and persistent noise, filled in with measured days."""

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> RecommendedFit:
        """Learn from the site's record, and from the reference as far as it has skill."""
        speed = checked_speed(site, model=_NAME, min_days=_MIN_DAYS)
        days = whole_days(speed, model=_NAME, min_days=_MIN_DAYS)
        alone = _fit_alone(days, Clock.of(speed))
        if reference is None:
            return alone
        try:
            return _fit_with_reference(
                _hourly_pair(site, reference), site_days=alone.climate.persistence.days
            )
        except WindDataError as error:
            warning = f'"{_NAME}" left the reference out and used the site alone. {error}'
            basis = _site_alone_basis(len(days), reference_refused=True)
            return replace(alone, basis=basis, warnings=(warning, *alone.warnings))


def _fit_alone(days: pd.DataFrame, clock: Clock) -> RecommendedFit:
    return RecommendedFit(
        climate=Climate.fit(levels_of(days).asfreq("D")),
        analogues=Analogues.of(days),
        calendar=_OwnYears(clock),
        basis=_site_alone_basis(len(days), reference_refused=False),
        warnings=_season_warnings(days.index, source="a guess from the measured ones"),
    )


def _site_alone_basis(days: int, *, reference_refused: bool) -> str:
    reason = ", as the reference was of no use" if reference_refused else ""
    return f"The wind was modelled on the site's {days} measured days alone{reason}."


def _fit_with_reference(pair: Pair, *, site_days: int) -> RecommendedFit:
    """Return the fit on the reference's dates, or raise WindDataError with the reason not to use it."""
    reference_years = len(pair.known) * HOUR / YEAR
    _require_length(reference_years, site_years=site_days / 365)
    days = _shared_days(pair, site_days=site_days)
    regression = ReferenceRegression.learn(pair)
    climate = Climate.fit(levels_of(days).reindex(regression.level.index), regression.level)
    r = assess_reference(pair).best_r
    skill = f"explains {max(climate.skill, 0):.0%} of the site's day-to-day variance (hourly r = {r:.2f})"
    if r < USELESS_R or climate.skill < max(USELESS_R**2, _CHANCE_SKILL_DAYS / len(days)):
        raise WindDataError(
            f"It {skill} over {len(days)} shared days, too little to go by. A nearer one would help."
        )
    cells = np.flatnonzero(day_table(pd.Series(pair.speed, pair.times)).notna())
    return RecommendedFit(
        climate=climate,
        analogues=Analogues.of(days, regression.shape),
        calendar=_ReferenceYears(pair.times[pair.known], cells, regression.shape),
        basis=f"The wind was modelled on the site's {len(days)} measured days and {reference_years:.1f} "
        f"years of the reference, which {skill}.",
        warnings=(
            *_season_warnings(days.index, source="taken from the reference, unchecked"),
            *_length_warnings(reference_years),
        ),
    )


def _hourly_pair(site: pd.DataFrame, reference: pd.DataFrame) -> Pair:
    pair = pair_records(site, reference)
    if pair.step == HOUR:
        return pair
    return pair_records(site, resampled(reference, grid_over(reference, like=site, step=HOUR), HOUR))


def _require_length(reference_years: float, *, site_years: float) -> None:
    """Refuse a reference whose few years would stand in for a climate that the site knows as well."""
    needed = max(min(2 * site_years, LONG_TERM_YEARS), site_years, 1)
    if reference_years < 0.9 * needed:
        raise WindDataError(
            f"It holds {reference_years:.1f} years of wind, and needs {needed:.1f} to add to the site's "
            f"{site_years:.1f}. Use a longer reference."
        )


def _shared_days(pair: Pair, *, site_days: int) -> pd.DataFrame:
    """Return the site's whole days that the reference has too, if they are enough of its record."""
    needed = max(min(site_days // 2, 300), _MIN_DAYS)
    shared = len(pair.overlap) // 24
    if shared < needed:
        raise WindDataError(
            f"It shares {shared} days with the site, and needs {needed}. Use one that covers its dates."
        )
    speed = pd.Series(pair.site_speed, pair.times).where(np.isfinite(pair.speed))
    return whole_days(
        speed.loc[speed.first_valid_index() : speed.last_valid_index()], model=_NAME, min_days=_MIN_DAYS
    )


def _season_warnings(dates: pd.DatetimeIndex, *, source: str) -> tuple[str, ...]:
    if not misses_a_season(dates):
        return ()
    return (
        f'"{_NAME}" has no measured wind for {unseen_days(dates)} days of the year on end, so the wind of '
        f"those seasons is {source}. Storage may be far off: measure a whole year.",
    )


def _length_warnings(reference_years: float) -> tuple[str, ...]:
    if reference_years >= LONG_TERM_YEARS - 0.05:
        return ()
    return (
        f'"{_NAME}" repeats the weather of a reference of only {reference_years:.1f} years, which may hold '
        "no bad year. Use a reference of ten years or more.",
    )
