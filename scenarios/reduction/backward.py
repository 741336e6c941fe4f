"""Simultaneous backward reduction (Heitsch and Römisch 2003)."""

import numpy as np

from scenarios.reduction.distances import Distances, first_least, two_nearest

_REBUILD_AT_SHARE = 0.7


def backward_reduction(points: np.ndarray, weights: np.ndarray, count: int, keep: list[int]) -> np.ndarray:
    """Delete, one at a time, the point whose loss least raises Σ p_i min_j |x_i - x_j|.

    A loss sends the points that it stood for to their second nearest, so those two are all that is stored.
    """
    size = len(points)
    distances, alive = Distances(points), np.ones(size, dtype=bool)
    nearest, detour = np.empty((2, size), dtype=np.intp), np.empty(size)
    barred = np.zeros(size)
    barred[keep] = np.inf
    stale = np.arange(size)
    for left in range(size, count, -1):
        if left < _REBUILD_AT_SHARE * len(distances.targets):
            distances = Distances(points, np.flatnonzero(alive))
        deleted = np.where(alive[distances.targets], 0, np.inf)
        for some, rows in distances.blocks(stale):
            columns, lengths = two_nearest(rows + deleted)
            nearest[:, some] = distances.targets[columns]
            detour[some] = weights[some] * (lengths[1] - lengths[0])
        loser = first_least(np.bincount(nearest[0], weights=detour, minlength=size) + barred)
        alive[loser], barred[loser] = False, np.inf
        stale = np.flatnonzero((nearest == loser).any(axis=0))
    return np.flatnonzero(alive)
