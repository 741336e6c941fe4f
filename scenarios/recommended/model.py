"""The recommended wind model: which records it draws on, and the years that it gives.

`levels` draws each day's level, and `Analogues` turns a level into hours.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import Self

import numpy as np
import pandas as pd

from scenarios.generators.seasons import misses_a_season, unseen_days
from scenarios.mcp.pairing import YEAR, Pair, grid_over, pair_records, resampled
from scenarios.mcp.verdict import LONG_TERM_YEARS, USELESS_R, assess_reference
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.recommended.analogues import Analogues, levels_of
from scenarios.recommended.climate import Days, GivenScores
from scenarios.recommended.levels import ReferenceLevels, SiteLevels, days_of
from scenarios.recommended.priors import Kind, learnt_kinds
from scenarios.recommended.regression import ReferenceRegression
from scenarios.recommended.spells import at_even_ranks, lull_severity, most_typical
from scenarios.recommended.sun import SunDependence
from scenarios.recommended.support import Support
from scenarios.record import HOUR, Clock, checked_speed, day_table, whole_days

_NAME = "recommended"
_MIN_DAYS = 28
_CHANCE_SKILL_DAYS = 10  # over n days, chance seldom explains more than 10 / n of the variance
_MOST_SAMPLES, _MOST_DRAWS_FOR_EACH, _YEARS_TO_RANK = 64, 12, 2000  # of the draws that are chosen among


@dataclass(frozen=True, eq=False, kw_only=True)
class _OwnYears:
    """Calendar years from the site's first. `over` sets how many."""

    levels: SiteLevels
    clock: Clock
    sun: SunDependence | None = None
    dates: pd.DatetimeIndex | None = None
    days: Days | None = None
    given: GivenScores | None = None

    def over(self, years: int) -> Self:
        dates = self.clock.dates(years)
        return replace(self, dates=dates, days=days_of(dates), given=self.sun.on(dates) if self.sun else None)

    @property
    def day_of_year(self) -> np.ndarray:
        assert self.days
        return self.days.of_year

    def draw(self, rng: np.random.Generator) -> list[np.ndarray]:
        assert self.days
        return [self.levels.draw(self.days, rng, first_year=self.clock.first_year, given=self.given)]

    def in_hours(self, level: np.ndarray, analogues: Analogues) -> pd.Series:
        return self.clock.series(analogues.speeds(pd.Series(level, self.dates)))


@dataclass(frozen=True, eq=False, kw_only=True)
class _ReferenceYears:
    """The hours in which the reference has wind, `count` times. `cells` finds them in a day table."""

    levels: ReferenceLevels
    times: pd.DatetimeIndex
    cells: np.ndarray
    shape: pd.DataFrame
    count: int = 1

    def over(self, years: int) -> Self:
        # The slack keeps a reference that lacks a few hours from costing a whole further realisation.
        return replace(self, count=max(ceil(years / (len(self.times) * HOUR / YEAR) - 0.002), 1))

    @property
    def day_of_year(self) -> np.ndarray:
        return np.tile(self.levels.days.of_year, self.count)

    def draw(self, rng: np.random.Generator) -> list[np.ndarray]:
        return [self.levels.draw(rng) for _ in range(self.count)]

    def in_hours(self, level: np.ndarray, analogues: Analogues) -> pd.Series:
        table = analogues.speeds(pd.Series(level, self.shape.index), self.shape)
        return pd.Series(table.ravel()[self.cells], self.times, name="wind_speed")


@dataclass(frozen=True, eq=False, kw_only=True)
class RecommendedFit:
    """The fitted model. `basis` says in a sentence what it drew on, and `support` how far that goes."""

    source: _OwnYears | _ReferenceYears
    analogues: Analogues
    basis: str
    support: Support
    warnings: tuple[str, ...]
    wind_scores: pd.Series | None = None

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return wind speeds (m/s) from the likeliest climate, on the reference's dates if it was used.

        Of many draws it is the one whose lulls are the most typical, so that the seed matters little.
        """
        source = self._over(years)
        seeds = rng.integers(2**63, size=min(max(_YEARS_TO_RANK // years, 1), _MOST_SAMPLES))
        draws = (np.concatenate(source.draw(np.random.default_rng(seed))) for seed in seeds)
        seed = seeds[most_typical(draws, source.day_of_year, usual=source.levels.measured_m_s)]
        return [source.in_hours(level, self.analogues) for level in source.draw(np.random.default_rng(seed))]

    def plausible_climates(
        self, *, count: int, years: int, rng: np.random.Generator
    ) -> Iterator[list[pd.Series]]:
        """Yield `count` samples on the dates of `sample`, each from a climate that the record allows.

        They are those of many whose lulls stand at the ranks k / (count + 1), mildest first. So for an 80 %
        interval on a result, work it out for each and take `np.quantile(results, [0.1, 0.9],
        method="weibull")`. NumPy's default rule is too narrow for few.
        """
        source, usual = self._over(years), self.source.levels.measured_m_s
        for_each = min(max(_YEARS_TO_RANK // (years * (count + 1)), 1), _MOST_DRAWS_FOR_EACH)
        seeds = rng.integers(2**63, size=(count + 1) * for_each - 1)

        def draw(seed: int) -> list[np.ndarray]:
            own = np.random.default_rng(seed)
            return replace(source, levels=source.levels.redrawn(own)).draw(own)  # type: ignore[arg-type]

        severities = [lull_severity(np.concatenate(draw(seed)), usual=usual) for seed in seeds]
        for seed in seeds[at_even_ranks(severities, count)]:
            yield [source.in_hours(level, self.analogues) for level in draw(seed)]

    def with_sun(self, daily: pd.Series) -> Self:
        """Return the fit whose days go with this sun, by date and in any unit, as the measured ones did.

        The sun's whole years are taken to repeat. With a reference, the dates do this already.
        """
        if self.wind_scores is None or not isinstance(self.source, _OwnYears):
            return self
        return replace(self, source=replace(self.source, sun=SunDependence.fit(self.wind_scores, daily)))

    def _over(self, years: int) -> _OwnYears | _ReferenceYears:
        if years < 1:
            raise ValueError(f"years must be at least 1, not {years}.")
        return self.source.over(years)


class Recommended(ModelOptions):
    """Daily levels from the seasons, the reference and persistent noise, filled in with measured days."""

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> RecommendedFit:
        """Learn from the site's record, and from the reference as far as it has skill."""
        return fit_with_priors(site, reference, learnt_kinds())


def fit_with_priors(
    site: pd.DataFrame, reference: pd.DataFrame | None, kinds: Sequence[Kind]
) -> RecommendedFit:
    """Fit from the priors of these kinds of climate, which a test of the model learns without the site."""
    speed = checked_speed(site, model=_NAME, min_days=_MIN_DAYS)
    days = whole_days(speed, model=_NAME, min_days=_MIN_DAYS)
    alone = _fit_alone(days, Clock.of(speed), kinds)
    if reference is None:
        return alone
    try:
        return _fit_with_reference(_hourly_pair(site, reference), kinds, site_days=len(days))
    except WindDataError as error:
        warning = f'"{_NAME}" left the reference out and used the site alone. {error}'
        basis = _site_alone_basis(len(days), reference_refused=True)
        return replace(alone, basis=basis, warnings=(warning, *alone.warnings))


def _fit_alone(days: pd.DataFrame, clock: Clock, kinds: Sequence[Kind]) -> RecommendedFit:
    level = levels_of(days).asfreq("D")
    levels = SiteLevels.fit(level, kinds)
    return RecommendedFit(
        source=_OwnYears(levels=levels, clock=clock),
        analogues=Analogues.of(days),
        basis=_site_alone_basis(len(days), reference_refused=False),
        support=Support.of(days.index, skill=None),
        warnings=_season_warnings(days.index, source="a guess from the measured ones"),
        wind_scores=pd.Series(levels.climate.scores, level.index),
    )


def _site_alone_basis(days: int, *, reference_refused: bool) -> str:
    reason = ", as the reference was of no use" if reference_refused else ""
    return f"The wind was modelled on the site's {days} measured days alone{reason}."


def _fit_with_reference(pair: Pair, kinds: Sequence[Kind], *, site_days: int) -> RecommendedFit:
    """Return the fit on the reference's dates, or raise WindDataError with the reason not to use it."""
    reference_years = len(pair.known) * HOUR / YEAR
    _require_length(reference_years, site_years=site_days / 365)
    days = _shared_days(pair, site_days=site_days)
    regression = ReferenceRegression.learn(pair)
    levels = ReferenceLevels.fit(levels_of(days).reindex(regression.level.index), regression.level, kinds)
    r = assess_reference(pair).best_r
    skill = f"explains {levels.skill:.0%} of the site's day-to-day variance (hourly r = {r:.2f})"
    if r < USELESS_R or levels.skill < max(USELESS_R**2, _CHANCE_SKILL_DAYS / len(days)):
        raise WindDataError(
            f"It {skill} over {len(days)} shared days, too little to go by. A nearer one would help."
        )
    cells = np.flatnonzero(day_table(pd.Series(pair.speed, pair.times)).notna())
    return RecommendedFit(
        source=_ReferenceYears(
            levels=levels, times=pair.times[pair.known], cells=cells, shape=regression.shape
        ),
        analogues=Analogues.of(days, regression.shape),
        support=Support.of(days.index, skill=levels.skill),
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
