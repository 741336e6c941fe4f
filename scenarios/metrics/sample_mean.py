"""The mean square error of the sample mean (Haghi et al. 2013, Eq. 9 and Table I)."""

import numpy as np
import pandas as pd

PERIOD_DAYS = {"day": 1, "month": 30, "season": 91, "year": 365}


def sample_mean_mse(measured: pd.DataFrame, modelled: pd.DataFrame) -> dict[str, float]:
    """Return the error of the mean day, month, season and year, in the square of the values' unit.

    A year is cut into periods, which are averaged step by step into one: the mean day is 24 means of
    365 hours, and the mean year is the year itself. A measured and a modelled year are compared on
    the steps that both have, and the error is averaged over such pairs.
    """
    first, second = _years(measured), _years(modelled)
    errors: dict[str, list[float]] = {name: [] for name in PERIOD_DAYS}
    for pair in range(max(len(first), len(second))):
        difference = first[pair % len(first)] - second[pair % len(second)]
        for name, days in PERIOD_DAYS.items():
            periods = difference[: 365 // days * days].reshape(365 // days, -1)
            periods = periods[:, ~np.isnan(periods).all(axis=0)]
            if periods.size:
                errors[name].append(np.mean(np.nanmean(periods, axis=0) ** 2))
    return {name: float(np.mean(found)) if found else np.nan for name, found in errors.items()}


def _years(days: pd.DataFrame) -> np.ndarray:
    """Return runs of 365 rows, each in calendar order. 29 February and mostly empty runs are left out."""
    days = days[(days.index.month != 2) | (days.index.day != 29)]
    place = days.index.day_of_year.to_numpy() - 1 - (days.index.is_leap_year & (days.index.month > 2))
    years = np.full((-(-len(days) // 365), 365, days.shape[1]), np.nan)
    years[np.arange(len(days)) // 365, place] = days.to_numpy()
    counts = (~np.isnan(years)).sum(axis=(1, 2))
    return years[counts >= counts.max() / 2]
