"""Two distances between a set of scenarios and the days that it stands for."""

import numpy as np
from numpy.typing import ArrayLike


def paper_distance(scenarios: ArrayLike, probabilities: ArrayLike, days: ArrayLike) -> float:
    """Return Σ_n Σ_t p_n |scenario n - day t| / T, Eq. 17 ("KD") of Salehi Borujeni et al. 2021.

    This is the mean distance between a scenario and a day, not a Kantorovich distance: one average
    day scores better than the days themselves. Read it beside `transport_distance`.
    """
    costs, weights = _costs(scenarios, probabilities, days)
    return float(costs.mean(axis=0) @ weights)


def transport_distance(scenarios: ArrayLike, probabilities: ArrayLike, days: ArrayLike) -> float:
    """Return the Kantorovich distance between the scenarios and equally likely days.

    It is the least mean Euclidean distance over which the days can be moved onto the scenarios, when
    each scenario must receive its probability.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    costs, weights = _costs(scenarios, probabilities, days)
    size, count = costs.shape
    nearest = costs.argmin(axis=1)
    shortfall = size * weights - np.bincount(nearest, minlength=count)
    if np.abs(shortfall).max() < 1e-6:
        return float(costs.min(axis=1).mean())
    # The unknowns are moves away from the nearest scenario, so the simplex starts close to the answer.
    day, scenario = np.nonzero(nearest[:, None] != np.arange(count))
    detours = costs[day, scenario] - costs.min(axis=1)[day]

    def totals(rows: np.ndarray, height: int) -> sparse.coo_array:
        return sparse.coo_array((np.ones(len(day)), (rows, np.arange(len(day)))), shape=(height, len(day)))

    arrivals = (totals(scenario, count) - totals(nearest[day], count))[:-1]  # the last row follows
    solved = linprog(
        detours, totals(day, size), np.ones(size), arrivals, shortfall[:-1], options={"presolve": False}
    )
    if not solved.success:
        raise RuntimeError(f"The transport problem was not solved: {solved.message}")
    return float(costs.min(axis=1).mean() + solved.fun / size)


def checked_points(points: ArrayLike) -> np.ndarray:
    """Return the points as a table of finite numbers, a row for each."""
    rows = np.asarray(points, dtype=float)
    if rows.ndim != 2 or rows.size == 0:
        raise ValueError(f"Give a table with a row for each day or scenario, not one of shape {rows.shape}.")
    unusable = np.flatnonzero(~np.isfinite(rows).all(axis=1))
    if len(unusable):
        raise ValueError(f"Row {unusable[0]} has a missing or infinite value. Leave such rows out.")
    return rows


def checked_probabilities(probabilities: ArrayLike | None, size: int) -> np.ndarray:
    """Return a copy of the probabilities of `size` rows, or equal ones for None."""
    if probabilities is None:
        return np.full(size, 1 / size)
    weights = np.array(probabilities, dtype=float)
    if weights.shape != (size,):
        raise ValueError(
            f"Give {size} probabilities, one for each row, not an array of shape {weights.shape}."
        )
    if not ((weights >= 0).all() and abs(weights.sum() - 1) < 1e-6):
        raise ValueError(
            f"Probabilities must be 0 or more and sum to 1. These start at {weights.min():g} "
            f"and sum to {weights.sum():g}."
        )
    return weights


def _costs(scenarios: ArrayLike, probabilities: ArrayLike, days: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    from scipy.spatial.distance import cdist

    costs = cdist(checked_points(days), checked_points(scenarios))
    return costs, checked_probabilities(probabilities, costs.shape[1])
