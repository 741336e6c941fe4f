"""Derive wind shear from a mast with several heights."""

import numpy as np

_LEAST_ROWS = 24


def shear_exponent(speeds_by_height_m: dict[float, np.ndarray], *, above_m_s: float = 3) -> float | None:
    """Return α in v ∝ z^α: the least-squares slope of ln(mean speed) on ln(height).

    Only rows with every speed above `above_m_s` count, as is usual in wind resource work: lighter winds
    give no power, and an anemometer that is iced or at rest then does not bend the profile.
    """
    if len(speeds_by_height_m) < 2:
        return None
    speeds = np.array(list(speeds_by_height_m.values()))
    usable = ((speeds > above_m_s) & (speeds < 75)).all(axis=0)
    if usable.sum() < _LEAST_ROWS:
        return None
    slope, _ = np.polyfit(np.log(list(speeds_by_height_m)), np.log(speeds[:, usable].mean(axis=1)), 1)
    return round(float(slope), 4)
