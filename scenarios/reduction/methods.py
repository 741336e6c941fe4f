"""The reduction methods, each of which chooses a few points that stand for many.

Fast forward selection and simultaneous backward reduction are Heitsch and Römisch's (2003). k-medoids
evaluates each swap against all medoids at once, as FasterPAM does. Fuzzy c-means is Bezdek's. Distances are
Euclidean, and are taken a block of rows at a time, so that the whole matrix is never held.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

_BLOCK_CELLS = 2**18  # small enough to stay in the processor's cache
_LEAST_BLOCK_ROWS = 16
_TIE_TOLERANCE = 1e-10  # relative

# Backward reduction drops the deleted points from its distances when only this share is left.
_REBUILD_AT_SHARE = 0.7

# Fuzzy c-means.
_MOST_POINTS_TO_START = 2000
_MOST_ITERATIONS = 500
_CENTRE_TOLERANCE = 1e-6  # of the points' range
_MERGE_DISTANCE = 0.01  # of the points' spread


class _Distances:
    """The distances from any of the points to those in `targets` (all of them by default)."""

    def __init__(self, points: np.ndarray, targets: np.ndarray | None = None) -> None:
        self.targets = np.arange(len(points)) if targets is None else targets
        self.block_rows = max(_LEAST_BLOCK_ROWS, _BLOCK_CELLS // len(self.targets))
        centred = points - points.mean(axis=0)
        squares, ones = (centred**2).sum(axis=1), np.ones(len(points))
        # |a - b|² = [-2a, |a|², 1] · [b, 1, |b|²], so a whole block is one matrix product.
        self._left = np.column_stack([-2 * centred, squares, ones])
        self._right = np.column_stack([centred, ones, squares])[self.targets].T.copy()
        self._column = np.full(len(points), -1)
        self._column[self.targets] = np.arange(len(self.targets))

    def rows(self, sources: np.ndarray) -> np.ndarray:
        """Return a new array with a row for each source and a column for each target."""
        squares = self._left[sources] @ self._right
        own = self._column[sources]
        squares[own >= 0, own[own >= 0]] = 0
        return np.sqrt(np.abs(squares, out=squares), out=squares)

    def blocks(self, sources: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield some of the sources and their `rows`, until all are done."""
        for start in range(0, len(sources), self.block_rows):
            some = sources[start : start + self.block_rows]
            yield some, self.rows(some)


def _first_least(values: np.ndarray) -> int:
    """Return the first place of the least value. Near ties count as ties, so rounding never decides."""
    least = values.min()
    return int(np.argmax(values <= least + _TIE_TOLERANCE * abs(least)))


def _two_nearest(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns of each row's least and next least value, and those values. Overwrites `rows`."""
    each = np.arange(len(rows))
    columns, values = np.empty((2, len(rows)), dtype=np.intp), np.empty((2, len(rows)))
    for rank in range(2):
        columns[rank] = rows.argmin(axis=1)
        values[rank] = rows[each, columns[rank]]
        rows[each, columns[rank]] = np.inf
    return columns, values


def forward_selection(points: np.ndarray, weights: np.ndarray, count: int, keep: list[int]) -> np.ndarray:
    """Add to `keep`, one at a time, the point that most lowers Σ p_i min_j |x_i - x_j|.

    What a point would save can only shrink as others are picked. So a saving worked out earlier is a
    bound, and only points whose bound beats the best fresh saving are looked at again.
    """
    distances, picks = _Distances(points), list(keep)
    if not picks:
        costs = [rows @ weights for _, rows in distances.blocks(np.arange(len(points)))]
        picks.append(_first_least(np.concatenate(costs)))
    nearest = distances.rows(np.array(picks)).min(axis=0)
    savings = np.full(len(points), np.inf)
    while len(picks) < count:
        savings[picks] = -np.inf
        candidates = np.argsort(-savings, kind="stable")[: -len(picks)]
        cost, best = nearest @ weights, 0.0
        for some, rows in distances.blocks(candidates):
            if savings[some[0]] < best - 1e-9 * cost:
                break
            savings[some] = cost - np.minimum(rows, nearest, out=rows) @ weights
            best = max(best, savings[some].max())
        picks.append(_first_least(cost - savings))
        nearest = np.minimum(nearest, distances.rows(np.array(picks[-1:]))[0])
    return np.array(picks)


def backward_reduction(points: np.ndarray, weights: np.ndarray, count: int, keep: list[int]) -> np.ndarray:
    """Delete, one at a time, the point whose loss least raises Σ p_i min_j |x_i - x_j|.

    A loss sends the points that it stood for to their second nearest, so those two are all that is stored.
    """
    size = len(points)
    distances, remaining = _Distances(points), np.ones(size, dtype=bool)
    nearest, extra_cost = np.empty((2, size), dtype=np.intp), np.empty(size)
    excluded = np.zeros(size)
    excluded[keep] = np.inf
    stale = np.arange(size)
    for left in range(size, count, -1):
        if left < _REBUILD_AT_SHARE * len(distances.targets):
            distances = _Distances(points, np.flatnonzero(remaining))
        deleted = np.where(remaining[distances.targets], 0, np.inf)
        for some, rows in distances.blocks(stale):
            columns, lengths = _two_nearest(rows + deleted)
            nearest[:, some] = distances.targets[columns]
            extra_cost[some] = weights[some] * (lengths[1] - lengths[0])
        dropped = _first_least(np.bincount(nearest[0], weights=extra_cost, minlength=size) + excluded)
        remaining[dropped], excluded[dropped] = False, np.inf
        stale = np.flatnonzero((nearest == dropped).any(axis=0))
    return np.flatnonzero(remaining)


@dataclass(frozen=True, eq=False)
class _Clusters:
    """Each point's distance to its two nearest medoids, and its weight in the column of the nearest."""

    first: np.ndarray
    second: np.ndarray
    members: np.ndarray

    @classmethod
    def around(cls, medoids: np.ndarray, distances: _Distances, weights: np.ndarray) -> Self:
        columns, (first, second) = _two_nearest(distances.rows(medoids).T.copy())
        return cls(first, second, (columns[0, :, None] == np.arange(len(medoids))) * weights[:, None])


def k_medoids(points: np.ndarray, weights: np.ndarray, count: int, keep: list[int]) -> np.ndarray:
    """Start from forward selection, and swap until no single swap lowers Σ p_i min_j |x_i - x_j|."""
    medoids, distances = forward_selection(points, weights, count, keep), _Distances(points)
    clusters, swapped = _Clusters.around(medoids, distances, weights), len(keep) < count
    while swapped:
        swapped = False
        for some, rows in distances.blocks(np.arange(len(points))):
            if_added = np.minimum(rows, clusters.first)
            extra_costs = np.minimum(rows, clusters.second, out=rows) - if_added
            costs = (if_added @ weights)[:, None] + extra_costs @ clusters.members
            costs[:, : len(keep)] = np.inf  # forward selection lists the kept points first
            entering, leaving = divmod(_first_least(costs.ravel()), count)
            if costs[entering, leaving] < (1 - 1e-7) * (clusters.first @ weights):
                medoids[leaving] = some[entering]
                clusters, swapped = _Clusters.around(medoids, distances, weights), True
    return medoids


def fuzzy_centres(
    points: np.ndarray, weights: np.ndarray, count: int, keep: list[int], *, fuzziness: float
) -> np.ndarray:
    """Return centres c that minimise Σ p_i u_ij^m |x_i - c_j|², where u_ij ∝ |x_i - c_j|^(-2 / (m - 1)).

    The points in `keep` are the first centres, and stay where they are. The others start from forward
    selection, so the result needs no seed.
    """
    from scipy.spatial.distance import cdist

    stride = max(1, len(points) // max(_MOST_POINTS_TO_START, count))
    some = np.union1d(np.arange(0, len(points), stride), keep).astype(np.intp)
    kept = np.searchsorted(some, keep).tolist()
    centres = points[some[forward_selection(points[some], weights[some], count, kept)]]
    tolerance = _CENTRE_TOLERANCE * np.ptp(points, axis=0).max()
    for _ in range(_MOST_ITERATIONS):
        squares = np.maximum(cdist(points, centres, "sqeuclidean"), (1e-6 * tolerance) ** 2)
        # Dividing by the least first keeps the power from overflowing when m is near 1.
        memberships = (squares.min(axis=1, keepdims=True) / squares) ** (1 / (fuzziness - 1))
        memberships = memberships / memberships.sum(axis=1, keepdims=True)
        centre_weights = weights[:, None] * memberships**fuzziness
        total = centre_weights.sum(axis=0)[:, None]
        previous = centres
        centres = np.divide(centre_weights.T @ points, total, out=centres.copy(), where=total > 0)
        centres[: len(keep)] = points[keep]
        if np.abs(centres - previous).max() < tolerance:
            break
    # In many dimensions centres run together. Made equal, they become one scenario and not several alike.
    spread = np.sqrt(points.var(axis=0).sum())
    first_alike = (cdist(centres, centres) <= _MERGE_DISTANCE * spread).argmax(axis=1)
    first_alike[: len(keep)] = range(len(keep))
    return centres[first_alike]
