"""k-medoids by swaps, each of which is priced against all medoids at once (as in FasterPAM)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from scenarios.reduction.distances import Distances, first_least, two_nearest
from scenarios.reduction.forward import forward_selection


@dataclass(frozen=True, eq=False)
class _Clusters:
    """Each point's distance to its two nearest medoids, and its weight in the column of the nearest."""

    first: np.ndarray
    second: np.ndarray
    members: np.ndarray

    @classmethod
    def around(cls, medoids: np.ndarray, distances: Distances, weights: np.ndarray) -> Self:
        columns, (first, second) = two_nearest(distances.rows(medoids).T.copy())
        return cls(first, second, (columns[0, :, None] == np.arange(len(medoids))) * weights[:, None])


def k_medoids(points: np.ndarray, weights: np.ndarray, count: int, keep: list[int]) -> np.ndarray:
    """Start from forward selection, and swap until no single swap lowers Σ p_i min_j |x_i - x_j|."""
    medoids, distances = forward_selection(points, weights, count, keep), Distances(points)
    clusters, swapped = _Clusters.around(medoids, distances, weights), len(keep) < count
    while swapped:
        swapped = False
        for some, rows in distances.blocks(np.arange(len(points))):
            if_added = np.minimum(rows, clusters.first)
            detours = np.minimum(rows, clusters.second, out=rows) - if_added
            costs = (if_added @ weights)[:, None] + detours @ clusters.members
            costs[:, : len(keep)] = np.inf  # forward selection lists the kept points first
            newcomer, leaver = divmod(first_least(costs.ravel()), count)
            if costs[newcomer, leaver] < (1 - 1e-7) * (clusters.first @ weights):
                medoids[leaver] = some[newcomer]
                clusters, swapped = _Clusters.around(medoids, distances, weights), True
    return medoids
