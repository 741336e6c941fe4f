"""A wind model's realisations, joined end to end and brought to hours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from models.timeline import Floats, Ints
from planner.inputs.clock import utc_hours
from scenarios.protocol import WindDataError

_BLOCK_HOURS = 2**17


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


def by_hour(realisations: Sequence[pd.Series]) -> list[Realisation]:
    """Group each realisation's steps by hour, refusing what breaks the protocol of wind models."""
    found = [_by_hour(speed) for speed in realisations if len(speed)]
    if not found:
        raise WindDataError("The wind model gave no wind.")
    return found


def joined(realisations: Sequence[Realisation], function: Callable[[Floats, Ints], Floats]) -> Floats:
    """Return each hour's mean of `function(speed, hours)`, through all the realisations."""
    lengths = [len(realisation.hours) for realisation in realisations]
    values = np.empty(sum(lengths))
    for realisation, part in zip(realisations, np.split(values, np.cumsum(lengths[:-1])), strict=True):
        realisation.hourly(function, part)
    return values


def _by_hour(series: pd.Series) -> Realisation:
    index, speed = series.index, series.to_numpy(dtype=float)
    if (
        not isinstance(index, pd.DatetimeIndex)
        or index.tz is None
        or (index.asi8[1:] <= index.asi8[:-1]).any()
    ):
        raise WindDataError("The wind model must give speeds on rising stamps that have a time zone.")
    if not 0 <= speed.min() <= speed.max() < np.inf:
        raise WindDataError("The wind model gave a negative or missing speed. It must leave such times out.")
    hours = utc_hours(index)
    new_hour = np.r_[True, hours[1:] != hours[:-1]]
    if new_hour.all():
        return Realisation(hours=hours, zone=index.tz, speed=speed, edges=None)
    edges = np.flatnonzero(np.r_[new_hour, True])
    return Realisation(hours=hours[new_hour], zone=index.tz, speed=speed, edges=edges)
