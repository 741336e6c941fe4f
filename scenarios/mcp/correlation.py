"""How closely a site follows its reference, and at what delay."""

import numpy as np
import pandas as pd

from scenarios.mcp.pairing import Pair
from scenarios.record import HOUR

LONGEST_SHIFT_HOURS = 14  # no time zone is further from UTC


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Return Pearson's r over the rows where both are known, and 0 if either does not vary."""
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    if not both.any() or np.ptp(first) == 0 or np.ptp(second) == 0:
        return 0.0
    covariance = np.mean((first - first.mean()) * (second - second.mean()))
    return float(np.clip(covariance / (first.std() * second.std()), -1, 1))


def correlation_by_shift(pair: Pair) -> pd.Series:
    """Return r against the hours by which the reference is moved later."""
    reach = pair.steps(LONGEST_SHIFT_HOURS)
    shifts = np.arange(-reach, reach + 1)
    rows = np.flatnonzero(np.isfinite(pair.site_speed))
    site, padded = pair.site_speed[rows], np.pad(pair.speed, reach, constant_values=np.nan)
    r = [correlation(site, padded[rows + reach - shift]) for shift in shifts]
    return pd.Series(r, index=pd.Index(shifts * (pair.step / HOUR), name="shift_hours"), name="r")


def best_shift_hours(pair: Pair) -> float:
    """Return the hours by which the reference must move later to correlate best with the site."""
    return float(correlation_by_shift(pair).idxmax())
