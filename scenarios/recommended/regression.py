"""What an hourly reference says of the site's wind: each day's level, and its shape through the day."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from scenarios.mcp.pairing import Pair
from scenarios.recommended.waves import FLAT_PRIOR, ridge
from scenarios.record import day_table

_NEARBY_HOURS = (0, 1, -1, 2, -2, 4, -4, 8, -8)
_RUNNING_MEAN_HOURS = (25, 73)
_RIDGE_PRIOR = 0.2  # the prior deviation of each weight but the intercept
_REGRESSION_FOLDS = 5
_FOLD_BLOCK_HOURS = 7 * 24
_SHAPE_PARTS = 4  # a day's shape has a value for each quarter


@dataclass(frozen=True, eq=False)
class ReferenceRegression:
    """The site's wind as an hourly reference predicts it, in units of the site's mean.

    `level` is each date's root mean square, NaN where the reference has no wind. `shape` has a column
    for each quarter of the day: its mean over the day's level, less 1.
    """

    level: pd.Series
    shape: pd.DataFrame

    @classmethod
    def learn(cls, pair: Pair) -> Self:
        """Learn by ridge regression. Hours that the site measured are predicted without their own week."""
        x, rows = _regression_inputs(pair), pair.overlap
        y = pair.site_speed / pair.site_speed[rows].mean()
        prior = np.r_[FLAT_PRIOR, np.full(x.shape[1] - 1, _RIDGE_PRIOR)]

        def weights(train: np.ndarray) -> np.ndarray:
            return ridge(x[train], y[train], noise=1.0, prior=prior)

        speed = x @ weights(rows)
        fold = np.arange(len(rows)) // _FOLD_BLOCK_HOURS % _REGRESSION_FOLDS
        for held_out in range(_REGRESSION_FOLDS):
            test = rows[fold == held_out]
            speed[test] = x[test] @ weights(rows[fold != held_out])
        days = day_table(pd.Series(np.maximum(speed, 0.01), pair.times).where(np.isfinite(pair.speed)))
        level = np.sqrt((days**2).mean(axis=1))
        shape = (days.div(level, axis=0) - 1).fillna(0).to_numpy()
        return cls(level, pd.DataFrame(shape.reshape(len(days), _SHAPE_PARTS, -1).mean(axis=2), days.index))


def _regression_inputs(pair: Pair) -> np.ndarray:
    """Return 1, the speeds around each hour, and waves of direction and time of day, alone and × speed."""
    speed = pd.Series(pair.speed / np.nanmean(pair.speed))
    nearby = [speed.shift(hours).fillna(speed) for hours in _NEARBY_HOURS]
    means = [speed.rolling(hours, center=True, min_periods=1).mean() for hours in _RUNNING_MEAN_HOURS]
    angles = (np.radians(pair.direction), 2 * np.pi * pair.times.hour.to_numpy() / 24)
    waves = [np.nan_to_num(wave(k * angle)) for angle in angles for k in (1, 2) for wave in (np.cos, np.sin)]
    # The square stops growing at three times the mean, so that a record storm is not extrapolated by it.
    columns = [*nearby, *means, speed.clip(upper=3) ** 2 / 2, *waves, *(speed * wave for wave in waves)]
    return np.nan_to_num(np.column_stack([np.ones(len(speed)), *columns]), copy=False)
