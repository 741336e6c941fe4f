"""Loads that come from no file: a typical day, or a standard profile."""

from datetime import tzinfo
from functools import lru_cache

import numpy as np
import pandas as pd

from models.timeline import Floats
from planner.case.weather import LoadTable
from planner.inputs.calendar import RepeatingSeries

_DAYS = pd.date_range("2001-01-01", "2001-12-31")
_HALF_YEAR_HOURS = 26 * 7 * 24  # whole weeks, so that weekdays stay weekdays


def by_month(values: tuple[float, ...]) -> Floats:
    """Return twelve monthly values as the 8,760 hours of a year."""
    return np.repeat(np.array(values, dtype=float)[_DAYS.month - 1], 24)


def synthetic_load(load: LoadTable, *, zone: tzinfo, southern: bool) -> RepeatingSeries:
    """Return the typical day or the profile as a year on the wall clock, before scaling."""
    if load.profile:
        year = _standard_profile(load.profile)
        if southern:
            year = np.resize(np.roll(year[: 2 * _HALF_YEAR_HOURS], _HALF_YEAR_HOURS), len(year))
    else:
        assert load.typical_day_kw
        year = np.tile(load.typical_day_kw, len(_DAYS)) * by_month(load.monthly_factors or (1,) * 12)
    return RepeatingSeries.of_wall_clock(year, zone=zone, weekly=bool(load.profile))


@lru_cache
def _standard_profile(name: str) -> Floats:
    """Return the hours of a BDEW profile, in a year that starts on a Monday and has no holidays."""
    from demandlib import bdew

    quarters = getattr(bdew, name.upper())(pd.date_range(_DAYS[0], periods=len(_DAYS) * 96, freq="15min"))
    return quarters.to_numpy(dtype=float).reshape(-1, 4).mean(axis=1)
