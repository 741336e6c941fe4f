"""A weighted sum of Gaussian bells, which is what both `svr` and `rbf` learn."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

CELLS_AT_ONCE = 100_000  # small enough for the processor's cache


def squared_distances(x: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Return ‖x − c‖² for each row of `x` (down) and each centre (across)."""
    distances = x @ (-2 * centres.T)
    distances += (x**2).sum(axis=1)[:, None]
    distances += (centres**2).sum(axis=1)
    return distances


@dataclass(frozen=True, eq=False, kw_only=True)
class Gaussians:
    """y = bias + Σ w_i exp(−‖x − c_i‖² / σ_i²), with `widths` σ."""

    centres: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    bias: float
    description: str

    def predict(self, x: np.ndarray) -> np.ndarray:
        # Two more columns make the whole exponent one product, and that product is most of the work.
        x = np.column_stack([x, (x**2).sum(axis=1), np.ones(len(x))])
        squares = (self.centres**2).sum(axis=1)
        exponents = np.vstack([2 * self.centres.T, -np.ones_like(squares), -squares]) / self.widths**2
        parts = np.array_split(x, len(x) * len(self.centres) // CELLS_AT_ONCE + 1)
        with threadpool_limits(1):  # sums split over threads round differently
            return self.bias + np.concatenate([np.exp(part @ exponents) @ self.weights for part in parts])

    def __str__(self) -> str:
        return self.description
