"""The site's own years: the calendar on which load, sun, prices and outages meet, whatever the wind."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise
from typing import Self

import numpy as np

from models.timeline import Floats, Ints, evenly
from planner.inputs.calendar import RepeatingSeries, years_between


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteYears:
    """`count` years that differ, which go round and round the hours of the `calendar`'s years."""

    calendar: tuple[Ints, ...]
    zone: tzinfo
    """The zone of the series whose dates these are."""
    count: int
    fit_any_year: bool
    """Whether they are one year without weekdays, which is the same on any year's dates."""
    sun_years: range
    """The years in which the sun's record was measured, counted from the calendar's first."""

    @classmethod
    def of(cls, series: Sequence[RepeatingSeries]) -> Self:
        """Return years in which each series has all its own equally often.

        They have the dates of the first series with weekdays, so that adding another moves no windy day
        from a weekend to a Monday. If there is none, they have those of the longest.
        """
        longest = max(series, key=lambda each: (each.years, not each.typical))
        leading = next((each for each in series if each.weekly), longest)
        edges, count = leading.year_edges, leading.years
        for years in sorted({each.years for each in series}, reverse=True):
            count = evenly(years, step=count)
        weather = [each for each in series if not (each.weekly or each.typical)]
        sun = max(weather, key=lambda each: each.years, default=leading)
        first = years_between(edges[0], sun.year_edges[0])
        return cls(
            calendar=tuple(np.arange(start, stop) for start, stop in pairwise(edges)),
            zone=leading.series.index.tz,
            count=count,
            fit_any_year=count == 1 and not leading.weekly,
            sun_years=range(first, first + sun.years),
        )

    @property
    def year_hours(self) -> list[Ints]:
        return [self.calendar[year % len(self.calendar)] for year in range(self.count)]

    def sun_year(self, year: int) -> int:
        """Return which of `sun_years` shines in one of these years."""
        return self.sun_years[(year % self.count - self.sun_years.start) % len(self.sun_years)]

    def values(self, series: RepeatingSeries) -> Floats:
        """Return the series in each hour of these years."""
        series, hours, years = series.in_whole_years(), np.concatenate(self.calendar), len(self.calendar)
        rounds = [turn * years % series.years for turn in range(self.count // years)]
        values = {years_on: series.at(hours, years_on=years_on) for years_on in set(rounds)}
        return np.concatenate([values[years_on] for years_on in rounds])
