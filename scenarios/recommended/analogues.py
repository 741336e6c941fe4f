"""The hours of a day with a given level, taken from the measured day that is most like it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from scenarios.recommended.waves import WAVES, day_of_year

if TYPE_CHECKING:
    from scipy.spatial import KDTree

# Weights in the distance between days, against 1 for the level of the day before and of the day after.
_LEVEL_WEIGHT = 2.0
_SEASON_WEIGHT = 0.25
_SHAPE_WEIGHT = 3.0


def levels_of(days: pd.DataFrame) -> pd.Series:
    """Return the root mean square of each row of speeds."""
    return np.sqrt((days**2).mean(axis=1))


@dataclass(frozen=True, eq=False, kw_only=True)
class Analogues:
    """Measured days, each divided by its level, and a tree in which to look them up.

    Matching the neighbouring days' levels too makes the wind die down before a lull and rise after it.
    Without that, lulls are cut short at midnight.
    """

    profiles: np.ndarray
    mean_m_s: float
    tree: "KDTree"

    @classmethod
    def of(cls, days: pd.DataFrame, shape: pd.DataFrame | None = None) -> Self:
        """Index whole days of speeds (m/s). `shape` is the profile of each day that a reference predicts."""
        from scipy.spatial import KDTree

        level = levels_of(days)
        bridged = level.asfreq("D").interpolate()
        features = _analogue_features(bridged / level.mean(), shape)
        windy = level.index[level > 0]
        return cls(
            profiles=days.div(level, axis=0).loc[windy].to_numpy(),
            mean_m_s=float(level.mean()),
            tree=KDTree(features[bridged.index.get_indexer(windy)]),
        )

    def speeds(self, level: pd.Series, shape: pd.DataFrame | None = None) -> np.ndarray:
        """Return a row of speeds (m/s) for each of consecutive dates, with exactly its level."""
        _, nearest = self.tree.query(_analogue_features(level / self.mean_m_s, shape))
        return self.profiles[nearest] * level.to_numpy()[:, None]


def _analogue_features(level: pd.Series, shape: pd.DataFrame | None) -> np.ndarray:
    around = np.pad(level.to_numpy(), 1, mode="edge")
    season = WAVES[day_of_year(level.index), 1:3]
    features = [
        around[:-2],
        _LEVEL_WEIGHT * around[1:-1],
        around[2:],
        _SEASON_WEIGHT * season,
    ]
    if shape is not None:
        features.append(_SHAPE_WEIGHT * shape.reindex(level.index, fill_value=0.0).to_numpy())
    return np.column_stack(features)
