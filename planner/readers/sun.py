"""Detect sunshine at night, which shows that the time zone is wrong."""

import numpy as np
import pandas as pd

from planner.case.series import SeriesTable
from planner.notices import Notice
from planner.readers.cells import sample_positions
from planner.readers.dates import DAY_S
from planner.readers.intervals import epoch_seconds, show_offset
from planner.readers.record import Record
from planner.readers.request import Request

_ZONES_H = (*range(-11, 13), -3.5, 3.5, 4.5, 5.5, 6.5, 9.5)
_MOST_ROWS = 10_007
_DARK_W_M2 = 10  # Twilight, and the offset of a pyranometer.


def sun_at_night_warning(record: Record, *, latitude: float, longitude: float, key: str) -> Notice | None:
    """Return a warning that suggests the zone if the record has sunshine while the sun is down there."""
    step_s = int(np.diff(epoch_seconds(record.table.index[:2])).sum())
    warning = night_warning(
        record.table, step_s, Request(SeriesTable(), key), latitude=latitude, longitude=longitude
    )
    if warning is None:
        return None
    files = list(record.sha256)
    return Notice(f"{key}: {warning}", kind="data", about=files[0] if len(files) == 1 else f"{key}.file")


def night_warning(
    table: pd.DataFrame, step_s: int, request: Request, *, latitude: float, longitude: float
) -> str | None:
    """Return the sentence of that warning for a table whose rows last `step_s`."""
    name = next((name for name in ("ghi", "dni", "output_per_kw") if name in table), None)
    if name is None:
        return None
    sunshine = table[name].dropna()
    sunshine = sunshine.iloc[sample_positions(len(sunshine), _MOST_ROWS)]
    sunshine = sunshine.where(sunshine > (0 if name == "output_per_kw" else _DARK_W_M2), 0)
    if len(sunshine) < 24 or np.count_nonzero(sunshine) < 6:
        return None
    middle, values = epoch_seconds(sunshine.index) + step_s / 2, sunshine.to_numpy()

    def sine_of_elevation(shift_h: float) -> np.ndarray:
        return _sine_of_elevation(middle + shift_h * 3600, latitude=latitude, longitude=longitude)

    def share_at_night(shift_h: float) -> float:
        highest = np.maximum(
            sine_of_elevation(shift_h - step_s / 7200), sine_of_elevation(shift_h + step_s / 7200)
        )
        return float(values[highest < -0.02].sum() / values.sum())

    at_night = share_at_night(0)
    if at_night < 0.0003:
        return None
    now_h = sunshine.index[0].utcoffset().total_seconds() / 3600
    zone_h = max(_ZONES_H, key=lambda zone_h: values @ sine_of_elevation(now_h - zone_h))
    best = (now_h - zone_h + 12) % 24 - 12
    found = f"{100 * at_night:.2g} % of the sunshine falls at night at {latitude:g}°, {longitude:g}°."
    if abs(best) < 1 or share_at_night(best) > at_night / 3:
        return (
            f"{found} Check the site's latitude and longitude, and the sensor." if at_night > 0.02 else None
        )
    zone = show_offset(round(zone_h * 60))
    return (
        f"{found} The stamps seem {abs(best):g} h {'early' if best > 0 else 'late'}. "
        f"Try {request.setting('timezone', zone)}, or check whether stamps are starts or ends, and the sign "
        "of the longitude."
    )


def _sine_of_elevation(epoch_s: np.ndarray, *, latitude: float, longitude: float) -> np.ndarray:
    """Return the sine of the sun's elevation, by the Astronomical Almanac's low-precision formulas.

    pvlib would be more exact, but takes longer to import than a whole check may.
    """
    days = epoch_s / DAY_S - 10_957.5
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly))
    tilt, north = np.radians(23.439), np.radians(latitude)
    declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
    ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    hour_angle = np.radians(280.461 + 360.98564737 * days + longitude) - ascension
    return np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
