"""The grid in each hour: its prices, and whether it is up."""

from collections.abc import Mapping
from datetime import tzinfo
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from models.timeline import HOURS_PER_YEAR, Floats, GridHours, Ints
from planner.case.grid import GridTable, OutageTable
from planner.case.weather import ColumnTable
from planner.inputs.calendar import RepeatingSeries, local_hours
from scenarios.seeding import stream


def grid_hours(
    grid: GridTable,
    hours: Ints,
    *,
    year_edges: Ints,
    zone: tzinfo,
    series: Mapping[str, RepeatingSeries],
    seed: int,
) -> GridHours:
    """Return the grid in these UTC hours. `series` has the prices from files, by the case's key."""
    local = local_hours(hours, zone)

    def price(key: str) -> Floats:
        stated = getattr(grid, key)
        if isinstance(stated, ColumnTable):
            return series[f"grid.{key}"].at(hours)
        return np.broadcast_to(np.asarray(stated, dtype=float), 24)[local % 24]

    down = _drawn_outages(grid, hours, year_edges, stream(seed, "outages"))
    for outage in grid.outages:
        down |= _scheduled(outage, local)
    return GridHours(
        available=(~down).astype(float),
        import_price=price("import_price"),
        export_price=price("export_price"),
    )


def outages_in(years: int, *, per_year: float) -> int:
    """Return how many outages the first `years` have. Counts are not random, so that few years are fair."""
    return int(years * per_year + 0.5)


def _scheduled(outage: OutageTable, local: Ints) -> NDArray[np.bool_]:
    month, day, hour = outage.month_day_hour
    if month is None or day is None:
        return (local - hour) % 24 < outage.hours
    first, last = np.array([local.min(), local.max()]).astype("M8[h]").astype("M8[Y]")
    months = np.arange(first - 1, last + 1).astype("M8[M]") + (month - 1)
    starts = months.astype("M8[h]").astype(np.int64) + 24 * (day - 1) + hour
    return local - starts[np.searchsorted(starts, local, side="right") - 1] < outage.hours


def _drawn_outages(
    grid: GridTable, hours: Ints, year_edges: Ints, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Place each year's outages at random, without overlap, by the time since that year's first hour."""
    down = np.zeros(len(hours), dtype=bool)
    rate, length = grid.outages_per_year, grid.outage_hours
    if not rate or not length:
        return down
    for year, (first, end) in enumerate(pairwise(year_edges)):
        count = outages_in(year + 1, per_year=rate) - outages_in(year, per_year=rate)
        hours_up_before = np.sort(rng.integers(HOURS_PER_YEAR - count * length + 1, size=count))
        starts = hours_up_before + length * np.arange(count)
        down[first:end] = np.isin(hours[first:end] - hours[first], starts[:, None] + np.arange(length))
    return down
