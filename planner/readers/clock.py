"""Turn the stamps of a file into the instants at which its intervals start."""

from datetime import datetime, timedelta, timezone, tzinfo

NOMINAL_YEAR = 2001


def standard_time(zone: tzinfo, year: int) -> timezone:
    """Return the fixed offset that `zone` has in the winter of `year`."""
    return timezone(min(zone.utcoffset(datetime(year, month, 15)) or timedelta() for month in (1, 7)))


def describe_step(seconds: int) -> str:
    """Return "10 min" or "1 h"."""
    return f"{seconds / 3600:g} h" if seconds >= 3600 else f"{seconds / 60:g} min"
