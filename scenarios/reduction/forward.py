"""Fast forward selection (Heitsch and Römisch 2003)."""

import numpy as np

from scenarios.reduction.distances import Distances, first_least


def forward_selection(points: np.ndarray, weights: np.ndarray, count: int, keep: list[int]) -> np.ndarray:
    """Add to `keep`, one at a time, the point that most lowers Σ p_i min_j |x_i - x_j|.

    What a point would save can only shrink as others are picked. So a saving worked out earlier is a
    bound, and only points whose bound beats the best fresh saving are looked at again.
    """
    distances, picks = Distances(points), list(keep)
    if not picks:
        costs = [rows @ weights for _, rows in distances.blocks(np.arange(len(points)))]
        picks.append(first_least(np.concatenate(costs)))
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
        picks.append(first_least(cost - savings))
        nearest = np.minimum(nearest, distances.rows(np.array(picks[-1:]))[0])
    return np.array(picks)
