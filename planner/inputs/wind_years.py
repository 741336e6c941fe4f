"""The wind as whole years: gaps and part years are completed, so that every season counts once in each.

The years are then laid on the site's calendar, where each keeps the sun of its own dates if it can.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from itertools import accumulate, pairwise
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.timeline import Ints, evenly
from planner.inputs.calendar import (
    nearest_first,
    standard_offset_hours,
    years_between,
    years_later,
    years_since,
)
from planner.inputs.coverage import FEWEST_WIND_DAYS, days_of_the_year
from planner.inputs.site_years import SiteYears
from scenarios.generators.seasons import misses_a_season
from scenarios.protocol import WindDataError
from scenarios.record import step_of, steps_per_day

SHORTEST_DAYS = 31  # of its own wind, that a year must have. Less only fills the gaps of others
_UNEVEN_SHARE = 0.02  # of a record; less than this cannot tilt its seasons
_WEEK_DAYS = 7
_ROUNDS = 4  # of filling from the days beside a gap, which may be gaps too


@dataclass(frozen=True, eq=False, kw_only=True)
class WholeYears:
    """A realisation, completed. Hour `first + i` of standard time has the wind of row `rows[i]`."""

    first: int
    offset: int
    """What turns an hour of UTC into one of standard time."""
    rows: Ints
    own: NDArray[np.bool_]
    """Whether that wind is of the hour itself."""
    edges: Ints
    """The place in `rows` at which each year starts, and the end."""

    @classmethod
    def of(cls, hours: Ints, zone: tzinfo, *, first_row: int = 0) -> Self:
        """Complete the rising UTC `hours` that have wind, whose rows are counted from `first_row`."""
        offset = standard_offset_hours(zone)
        rows, own, edges = _from_other_years(hours + offset, per_day=24)
        _fill_from_the_days_beside(rows)
        return cls(first=int(hours[0]) + offset, offset=offset, rows=rows + first_row, own=own, edges=edges)

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    def places(self, hours: Ints, *, years_on: int) -> Ints:
        """Return the places of the same dates so many years on. Its last months lead into its first."""
        day, hour = np.divmod(hours + self.offset, 24)
        days = np.arange(day[0], day[-1] + 1)

        def moved(years: int) -> Ints:
            return 24 * years_later(days, years)[day - day[0]] + hour - self.first

        places = moved(years_on)
        for outside, turn in ((places < 0, self.count), (places >= len(self.rows), -self.count)):
            if outside.any():
                places[outside] = moved(years_on + turn)[outside]
        return places % len(self.rows)


def whole_years(realisations: Sequence[Ints], zone: tzinfo) -> list[WholeYears]:
    """Complete the UTC hours of each realisation. One that misses a season joins a neighbour in time."""
    parts = [realisations[0]]
    for hours in realisations[1:]:
        if hours[0] > parts[-1][-1] and min(map(days_of_the_year, (parts[-1], hours))) < FEWEST_WIND_DAYS:
            parts[-1] = np.concatenate([parts[-1], hours])
        else:
            parts.append(hours)
    if (days := min(map(days_of_the_year, parts))) < FEWEST_WIND_DAYS:
        raise WindDataError(
            f"This wind is too short to plan on: it has {days} of the year's 365 days, and needs "
            f"{FEWEST_WIND_DAYS}. Give a longer wind.file, or choose study.wind_models that use a reference."
        )
    first_rows = accumulate(map(len, parts), initial=0)
    return [WholeYears.of(hours, zone, first_row=row) for hours, row in zip(parts, first_rows, strict=False)]


@dataclass(frozen=True, eq=False, kw_only=True)
class PairedWind:
    """The wind of each hour of a timeline, as a row of the realisations joined end to end."""

    rows: Ints
    own: NDArray[np.bool_]
    """Whether the row stands for itself, and not for a gap."""
    years: Ints
    """The year of wind that each year of the timeline has, counted from 0."""


def on_own_dates(winds: Sequence[WholeYears]) -> tuple[PairedWind, list[Ints], list[int]]:
    """Return the wind's years in their order, with the UTC hours and the realisation of each."""
    years = [
        (number, wind, slice(start, stop))
        for number, wind in enumerate(winds)
        for start, stop in pairwise(wind.edges)
    ]
    years = [years[k] for k in _long_enough([wind.own[span].sum() for _, wind, span in years])]
    paired = PairedWind(
        rows=np.concatenate([wind.rows[span] for _, wind, span in years]),
        own=np.concatenate([wind.own[span] for _, wind, span in years]),
        years=np.arange(len(years)),
    )
    hours = [np.arange(span.start, span.stop) + wind.first - wind.offset for _, wind, span in years]
    return paired, hours, [number for number, _, _ in years]


def on_site_dates(winds: Sequence[WholeYears], site: SiteYears) -> PairedWind:
    """Return the wind of enough rounds of the site's years for its own years to count alike."""
    calendar, found = site.calendar, _years_from(winds, site.calendar[0])
    slots = np.arange(evenly(len(found), step=site.count)) % len(calendar)
    if len(site.sun_years) > 1:
        chosen = _assigned(list(map(site.sun_year, range(len(slots)))), [year for _, year in found])
    else:
        chosen = np.arange(len(slots)) % len(found)
    rows, own = [], []
    for slot, (wind, year) in zip(slots.tolist(), (found[k] for k in chosen), strict=True):
        places = wind.places(calendar[slot], years_on=year - slot)
        rows.append(wind.rows[places])
        own.append(wind.own[places])
    return PairedWind(rows=np.concatenate(rows), own=np.concatenate(own), years=chosen)


def _years_from(winds: Sequence[WholeYears], hours: Ints) -> list[tuple[WholeYears, int]]:
    """Return each year of wind as its realisation, and how many years after these `hours` it lies."""
    years = [(wind, years_between(hours[0], wind.first) + k) for wind in winds for k in range(wind.count)]
    own_hours = [
        len(hours) if wind.own.all() else wind.own[wind.places(hours, years_on=year)].sum()
        for wind, year in years
    ]
    return [years[k] for k in _long_enough(own_hours)]


def _long_enough(own_hours: Sequence[int]) -> Ints:
    return np.flatnonzero(np.array(own_hours) >= min(24 * SHORTEST_DAYS, max(own_hours)))


def _assigned(sun_years: Sequence[int], wind_years: Sequence[int]) -> Ints:
    """Return a year of wind for each of sun, using all evenly, and each with its own sun first."""
    share, spare = divmod(len(sun_years), len(wind_years))
    of_year = defaultdict(list)
    for k, year in enumerate(wind_years):
        of_year[year].append(k)
    chosen, used = np.full(len(sun_years), -1), np.zeros(len(wind_years), int)
    # Next best is wind a whole round of the sun's years away, which a generator has matched with that sun.
    first, cycle = min(sun_years), len(set(sun_years))
    for k, year in enumerate(wind_years):
        if (matched := first + (year - first) % cycle) != year:
            of_year[matched].append(k)
    for place, year in enumerate(sun_years):
        k = min(of_year[year], key=used.__getitem__, default=-1)
        if k >= 0 and used[k] < share + (spare > 0):
            spare -= used[k] == share
            chosen[place] = k
            used[k] += 1
    # The least used fill the rest, in their order.
    turns = sorted((turn, k) for k in range(len(used)) for turn in range(used[k], share + 1))
    chosen[chosen < 0] = [k for _, k in turns[: (chosen < 0).sum()]]
    return chosen


def with_even_seasons(record: pd.DataFrame) -> pd.DataFrame:
    """Return a record that has each date equally often, unless it lacks a whole season.

    A date that some years lack is repeated from the nearest that has it, and weeks that all lack from the
    days beside them. A stub of a year only fills gaps.
    """
    known = record[record["wind_speed"].notna()]
    if len(known) < 2:
        return record
    step, per_day = step_of(record), steps_per_day(record)
    steps = ((known.index.tz_localize(None) - pd.Timestamp(0)) // step).to_numpy()
    rows, own, edges = _from_other_years(steps, per_day=per_day)
    if not misses_a_season(known.index):
        _fill_beside_gaps(rows, per_day=per_day, shortest=_WEEK_DAYS * per_day)
    own_steps = np.add.reduceat(own, edges[:-1], dtype=int)
    rows[np.repeat(own_steps < min(SHORTEST_DAYS * per_day, own_steps.max()), np.diff(edges))] = -1
    uses = np.bincount(rows[rows >= 0], minlength=len(known))
    if np.abs(uses - 1).sum() < _UNEVEN_SHARE * len(known):
        return record
    index = pd.date_range(known.index[0], periods=len(rows), freq=step, name=record.index.name)
    return known.reset_index(drop=True).reindex(rows).set_axis(index)


def _from_other_years(steps: Ints, *, per_day: int) -> tuple[Ints, NDArray[np.bool_], Ints]:
    """Return the row of each step of the whole years, or -1; whether it is its own; and the years' edges."""
    first = int(steps[0])
    first_day = first // per_day
    years = max(int(years_since(first_day, (steps[-1] + 1) // per_day - SHORTEST_DAYS)), 0) + 1
    edges = per_day * (years_later(first_day, np.arange(years + 1)) - first_day)
    sampled = np.full(max(edges[-1], steps[-1] - first + 1), -1)
    sampled[steps - first] = np.arange(len(steps))
    rows = sampled[: edges[-1]].copy()
    own = rows >= 0
    lacking = np.flatnonzero(~own)
    for shift in nearest_first(years):
        if not len(lacking):
            break
        day, step = np.divmod(lacking + first, per_day)
        others = per_day * years_later(day, shift) + step - first
        inside = (others >= 0) & (others < len(sampled))
        rows[lacking[inside]] = sampled[others[inside]]
        lacking = lacking[rows[lacking] < 0]
    return rows, own, edges


def _fill_beside_gaps(rows: Ints, *, per_day: int, shortest: int = 1) -> None:
    """Give each gap's first half the days before it, and its second half those after. Lulls stay whole."""
    lacking = np.flatnonzero(rows < 0)
    starts = np.flatnonzero(np.diff(lacking, prepend=-2) > 1)
    lengths = np.diff(starts, append=len(lacking))
    reach = np.repeat(per_day * -(-lengths // (2 * per_day)), lengths)
    early = np.arange(len(lacking)) - np.repeat(starts, lengths) < reach
    beside = rows.take(lacking + np.where(early, -reach, reach), mode="wrap")
    rows[lacking] = np.where(np.repeat(lengths, lengths) >= shortest, beside, -1)


def _fill_from_the_days_beside(rows: Ints) -> None:
    for _ in range(_ROUNDS):
        if (rows >= 0).all():
            return
        _fill_beside_gaps(rows, per_day=24)
    # An hour that every day lacks takes the hour before.
    rows[:] = rows[np.maximum.accumulate(np.where(rows >= 0, np.arange(len(rows)), 0))]
