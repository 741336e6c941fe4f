"""Numbers cut to what a chart can show, so that they store compactly."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.results.views import Curve, Values


def rounded(values: ArrayLike, *, digits: int = 4) -> Values:
    """Return each value to so many significant digits. The noise of arithmetic, under 1e-9, becomes 0."""
    return tuple(float(f"{value:z.{digits}g}") for value in np.round(np.asarray(values, float), 9).tolist())


def curve(values: pd.Series) -> Curve:
    """Return the values that are known, by their index."""
    known = values.dropna()
    return Curve(x=rounded(known.index, digits=6), y=rounded(known, digits=3))
