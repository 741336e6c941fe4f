"""Numbers cut to what a chart can show, so that they store compactly."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.results.views import Curve, Gappy, Stretch, Values


def rounded(values: ArrayLike, *, digits: int = 4) -> Values:
    """Return each value to so many significant digits. The noise of arithmetic, under 1e-9, becomes 0."""
    return tuple(float(f"{value:z.{digits}g}") for value in np.round(np.asarray(values, float), 9).tolist())


def gappy(values: ArrayLike, *, digits: int = 4) -> Gappy:
    """Return the values rounded, with None for NaN."""
    return tuple(None if np.isnan(value) else value for value in rounded(values, digits=digits))


def curve(values: pd.Series, *, digits: int = 3) -> Curve:
    """Return the values that are known, by their index."""
    known = values.dropna()
    return Curve(x=rounded(known.index, digits=6), y=rounded(known, digits=digits))


def stretch(values: pd.Series) -> Stretch:
    """Return an evenly spaced series, by its own clock."""
    times = values.index.tz_localize(None)
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    return Stretch(
        start=times[0].to_pydatetime(), step_minutes=step.total_seconds() / 60, values=gappy(values)
    )
