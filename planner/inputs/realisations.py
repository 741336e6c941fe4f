"""What a wind model samples: checked against the protocol, and brought from its own step to hours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from models.timeline import Floats, Ints
from planner.inputs.calendar import hour_start, utc_hours
from scenarios.protocol import WindDataError

_BLOCK_HOURS = 2**17  # of wind that is turned into kW at a time


@dataclass(frozen=True, eq=False, kw_only=True)
class Realisation:
    """Wind speed at its own step. Hour `i` of `hours` has the steps `edges[i]:edges[i + 1]`."""

    hours: Ints
    zone: tzinfo
    speed: Floats
    edges: Ints | None
    """None if the steps are hours."""

    def hourly(self, function: Callable[[Floats, Ints], Floats], out: Floats) -> None:
        """Fill `out` with each hour's mean of `function(speed, hours)`, a block at a time to spare memory."""
        for first in range(0, len(self.hours), _BLOCK_HOURS):
            block = slice(first, first + _BLOCK_HOURS)
            if self.edges is None:
                out[block] = function(self.speed[block], self.hours[block])
                continue
            edges = self.edges[first : first + _BLOCK_HOURS + 1]
            steps = np.diff(edges)
            values = function(self.speed[edges[0] : edges[-1]], np.repeat(self.hours[block], steps))
            out[block] = np.add.reduceat(values, edges[:-1] - edges[0]) / steps


def check_realisations(realisations: Sequence[pd.Series]) -> None:
    """Hold a wind model to the protocol, since bad wind would otherwise size a microgrid in silence."""
    if not isinstance(realisations, list | tuple) or not realisations:
        raise WindDataError("It must sample a list of pandas Series, one for each realisation.")
    for speed in realisations:
        index = getattr(speed, "index", None)
        dated = isinstance(speed, pd.Series) and isinstance(index, pd.DatetimeIndex) and index.tz is not None
        if not (dated and len(speed) and (speed.index.asi8[1:] > speed.index.asi8[:-1]).all()):
            raise WindDataError("It must sample Series indexed by rising times that carry a time zone.")
        values = speed.to_numpy(dtype=float)
        if not 0 <= values.min() <= values.max() < np.inf:
            raise WindDataError("It sampled a wind speed that is negative or missing. Leave such times out.")


def by_hour(realisations: Sequence[pd.Series], *, clock: tzinfo) -> list[Realisation]:
    """Check the realisations, and group each one's steps by the hours of `clock`."""
    check_realisations(realisations)
    return [_by_hour(realisation, hour_start(clock)) for realisation in realisations]


def joined(realisations: Sequence[Realisation], function: Callable[[Floats, Ints], Floats]) -> Floats:
    """Return each hour's mean of `function(speed, hours)`, through all the realisations."""
    lengths = [len(realisation.hours) for realisation in realisations]
    values = np.empty(sum(lengths))
    for realisation, part in zip(realisations, np.split(values, np.cumsum(lengths[:-1])), strict=True):
        realisation.hourly(function, part)
    return values


def _by_hour(series: pd.Series, start: timedelta) -> Realisation:
    index, speed = series.index, series.to_numpy(dtype=float)
    hours = utc_hours(index - start if start else index)
    new_hour = np.r_[True, hours[1:] != hours[:-1]]
    if new_hour.all():
        return Realisation(hours=hours, zone=index.tz, speed=speed, edges=None)
    edges = np.flatnonzero(np.r_[new_hour, True])
    return Realisation(hours=hours[new_hour], zone=index.tz, speed=speed, edges=edges)
