"""Fuzzy c-means (Bezdek)."""

import numpy as np

from scenarios.reduction.forward import forward_selection

_MOST_POINTS_TO_START = 2000
_MOST_ROUNDS = 500
_TOLERANCE = 1e-6
_MERGED = 0.01  # of the points' spread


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
    close_enough = _TOLERANCE * np.ptp(points, axis=0).max()
    for _ in range(_MOST_ROUNDS):
        squares = np.maximum(cdist(points, centres, "sqeuclidean"), (1e-6 * close_enough) ** 2)
        # Dividing by the least first keeps the power from overflowing when m is near 1.
        memberships = (squares.min(axis=1, keepdims=True) / squares) ** (1 / (fuzziness - 1))
        pull = weights[:, None] * (memberships / memberships.sum(axis=1, keepdims=True)) ** fuzziness
        total = pull.sum(axis=0)[:, None]
        previous, centres = centres, np.divide(pull.T @ points, total, out=centres.copy(), where=total > 0)
        centres[: len(keep)] = points[keep]
        if np.abs(centres - previous).max() < close_enough:
            break
    # In many dimensions centres run together. Made equal, they become one scenario and not several alike.
    first_alike = (cdist(centres, centres) <= _MERGED * np.sqrt(points.var(axis=0).sum())).argmax(axis=1)
    first_alike[: len(keep)] = range(len(keep))
    return centres[first_alike]
