"""Spells of little wind, which are what a battery is sized for."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from scenarios.marginals import rounding_levels

SPEED_LULL_SHARE = 0.5  # of the measured mean speed
OUTPUT_LULL_SHARE = 0.1  # of rated power


def threshold_between_levels(measured: np.ndarray, threshold: float) -> float:
    """Move the threshold to halfway between the two values of a rounded record that it lies between.

    In whole m/s, "under 2.9" means under 2.5, and a model that is not rounded must get the same threshold.
    """
    levels = np.r_[0, rounding_levels(measured)]
    above = int(np.searchsorted(levels, threshold))
    return float(levels[above - 1 : above + 1].mean()) if 0 < above < len(levels) else threshold


def lull_spans(values: np.ndarray, *, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the start, and one past the end, of each run under `threshold`. A gap ends a run."""
    changes = np.flatnonzero(np.diff(np.r_[False, values < threshold, False]))
    return changes[::2], changes[1::2]


@dataclass(frozen=True, eq=False)
class Lulls:
    """The length of every lull in `years` of data, in hours, longest first."""

    hours: np.ndarray
    years: float

    @classmethod
    def of(cls, days: pd.DataFrame, *, threshold: float) -> Self:
        starts, ends = lull_spans(days.to_numpy().ravel(), threshold=threshold)
        step_hours = 24 / days.shape[1]
        return cls(np.sort(ends - starts)[::-1] * step_hours, float(days.count().sum() * step_hours / 8760))

    @property
    def mean_hours(self) -> float:
        return float(self.hours.mean()) if len(self.hours) else 0.0

    @property
    def once_a_year_hours(self) -> float:
        """The length that is reached once a year. Unlike the longest, it does not grow with the record."""
        rank = max(1, round(self.years))
        return float(self.hours[rank - 1]) if rank <= len(self.hours) else 0.0

    def per_year(self, *, at_least_hours: float) -> float:
        """Return how many lulls a year last this long or longer."""
        return int((self.hours >= at_least_hours).sum()) / self.years

    def exceedance(self) -> pd.Series:
        """Return `per_year` at each length that occurs."""
        lengths, counts = np.unique(self.hours, return_counts=True)
        longer = counts[::-1].cumsum()[::-1] / self.years
        return pd.Series(longer, index=pd.Index(lengths, name="at_least_hours"), name="per_year")
