"""What reduction loses and a planner needs: the worst lull, and the mean energy."""

import numpy as np

from scenarios.metrics.lulls import lull_spans

_LARGEST_FACTOR = 10.0


def worst_lull_period(periods: np.ndarray, *, threshold: float, follows: np.ndarray) -> int:
    """Return the row that holds most of the longest spell under `threshold`; of equals, the calmest.

    A spell runs on into the next row where that row `follows` it in time. With no spell at all, this
    is the calmest row.
    """
    breaks = np.flatnonzero(~follows) * periods.shape[1]
    row_of = np.insert(np.repeat(np.arange(len(periods)), periods.shape[1]), breaks, 0)
    starts, ends = lull_spans(np.insert(periods.ravel(), breaks, np.nan), threshold=threshold)
    steps_inside = np.zeros(len(periods), dtype=np.intp)
    if len(starts):
        longest = (ends - starts).argmax()
        steps_inside = np.bincount(row_of[starts[longest] : ends[longest]], minlength=len(periods))
    return int(np.lexsort((periods.mean(axis=1), -steps_inside))[0])


def with_mean_of(
    originals: np.ndarray, scenarios: np.ndarray, probabilities: np.ndarray, *, power: int, fixed: np.ndarray
) -> np.ndarray:
    """Scale the scenarios by one factor, so that their mean of x^`power` is that of the originals.

    Rows marked `fixed` stay as they are, and nothing rises above the originals' largest value, so a
    turbine never exceeds its rating. Raises ValueError if no factor up to 10 will do.
    """
    from scipy.optimize import brentq

    target = float(np.mean(originals**power))

    def scaled(factor: float) -> np.ndarray:
        return np.where(fixed[:, None], scenarios, np.minimum(factor * scenarios, originals.max()))

    def excess(factor: float) -> float:
        return float(probabilities @ (scaled(factor) ** power).mean(axis=1)) - target

    if abs(excess(1)) <= 1e-12 * abs(target):
        return scenarios
    if excess(0) * excess(_LARGEST_FACTOR) > 0:
        raise ValueError("no scaling of these scenarios gives the mean")
    return scaled(brentq(excess, 0, _LARGEST_FACTOR, xtol=1e-14))
