"""The entry point to every reduction method, and two corrections.

The corrections restore what reduction loses and a planner needs: the worst lull, and the mean energy.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scenarios.metrics.lulls import lull_spans
from scenarios.metrics.transport import checked_points, checked_probabilities
from scenarios.reduction.methods import backward_reduction, forward_selection, fuzzy_centres, k_medoids

_PICKERS = {"forward": forward_selection, "backward": backward_reduction, "k-medoids": k_medoids}
METHODS = (*_PICKERS, "fuzzy-c-means")
"""The names that `reduce_scenarios` takes as its `method`."""

_LARGEST_MEAN_SCALING = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Reduction:
    """A few scenarios that stand for many points.

    `scenarios` has a row for each, and `probabilities` sum to 1. `assignment[i]` is the scenario that
    stands for point i, its nearest. `picks[j]` is the point that scenario j is, or -1 for a fuzzy centre.
    `transport_distance` is Σ p_i |x_i - scenario of i|, the Kantorovich distance between the two sets.
    """

    scenarios: np.ndarray
    probabilities: np.ndarray
    assignment: np.ndarray
    picks: np.ndarray
    transport_distance: float


def reduce_scenarios(
    points: ArrayLike,
    count: int,
    *,
    method: str = "forward",
    probabilities: ArrayLike | None = None,
    keep: Sequence[int] = (),
    fuzziness: float = 2.0,
) -> Reduction:
    """Reduce the rows of `points` to `count` scenarios, by Euclidean distance. No method is random.

    `method` is "forward", "backward", "k-medoids" or "fuzzy-c-means", whose exponent is `fuzziness`.
    Points are equally likely unless `probabilities` says otherwise. The rows in `keep` are always among
    the scenarios. Fewer than `count` come back if fewer rows differ or fuzzy centres stand for no point;
    but reducing N rows to N changes nothing. Forward selection lists its scenarios in the order picked.
    """
    rows = checked_points(points)
    weights = checked_probabilities(probabilities, len(rows))
    _check_request(len(rows), count, method=method, keep=keep, fuzziness=fuzziness)
    if count == len(rows):
        return Reduction(
            scenarios=rows.copy(),
            probabilities=weights,
            assignment=np.arange(count),
            picks=np.arange(count),
            transport_distance=0.0,
        )
    originals, group = _distinct(rows, keep)
    kept = list(dict.fromkeys(group[list(keep)].tolist()))
    problem = rows[originals], np.bincount(group, weights=weights), count, kept
    if count >= len(originals):
        return _assign(rows, weights, rows[originals], originals)
    if method in _PICKERS:
        picks = originals[_PICKERS[method](*problem)]
        return _assign(rows, weights, rows[picks], picks)
    picks = np.r_[originals[kept], np.full(count - len(kept), -1)]
    return _assign(rows, weights, fuzzy_centres(*problem, fuzziness=fuzziness), picks)


def _check_request(size: int, count: int, *, method: str, keep: Sequence[int], fuzziness: float) -> None:
    if method not in METHODS:
        raise ValueError(f'There is no reduction method "{method}". Choose from {", ".join(METHODS)}.')
    if not isinstance(count, int | np.integer) or not 1 <= count <= size:
        raise ValueError(f"count must be a whole number from 1 to {size}, the number of points, not {count}.")
    if not all(isinstance(row, int | np.integer) and 0 <= row < size for row in keep):
        raise ValueError(f"keep must list rows from 0 to {size - 1}, not {list(keep)}.")
    if len(set(keep)) > count:
        raise ValueError(f"keep lists {len(set(keep))} rows, so count must be at least that, not {count}.")
    if not 1 < fuzziness < np.inf:
        raise ValueError(f"fuzziness must be above 1, not {fuzziness}.")


def _distinct(rows: np.ndarray, keep: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """Return one row of each set of equal rows (a kept one, or else the first), and each row's set."""
    seen: dict[bytes, int] = {}
    group = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows + 0.0])  # -0.0 becomes 0.0
    originals = np.unique(group, return_index=True)[1]
    originals[group[list(keep)]] = keep
    return originals, group


def _assign(rows: np.ndarray, weights: np.ndarray, scenarios: np.ndarray, picks: np.ndarray) -> Reduction:
    distances = np.column_stack([np.linalg.norm(rows - scenario, axis=1) for scenario in scenarios])
    used, assignment = np.unique(distances.argmin(axis=1), return_inverse=True)
    return Reduction(
        scenarios=scenarios[used],
        probabilities=np.bincount(assignment, weights=weights),
        assignment=assignment,
        picks=picks[used],
        transport_distance=float(weights @ distances.min(axis=1)),
    )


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
    if excess(0) * excess(_LARGEST_MEAN_SCALING) > 0:
        raise ValueError("no scaling of these scenarios gives the mean")
    return scaled(brentq(excess, 0, _LARGEST_MEAN_SCALING, xtol=1e-14))
