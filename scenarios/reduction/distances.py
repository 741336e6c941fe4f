"""Euclidean distances a block of rows at a time, so that the whole matrix is never held."""

from collections.abc import Iterator

import numpy as np

_BLOCK_CELLS = 2**18  # small enough to stay in the processor's cache
_LEAST_BLOCK_ROWS = 16
_TIE = 1e-10


class Distances:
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


def first_least(values: np.ndarray) -> int:
    """Return the first place of the least value. Near ties count as ties, so rounding never decides."""
    least = values.min()
    return int(np.argmax(values <= least + _TIE * abs(least)))


def two_nearest(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns of each row's least and next least value, and those values. Spoils `rows`."""
    each = np.arange(len(rows))
    columns, values = np.empty((2, len(rows)), dtype=np.intp), np.empty((2, len(rows)))
    for rank in range(2):
        columns[rank] = rows.argmin(axis=1)
        values[rank] = rows[each, columns[rank]]
        rows[each, columns[rank]] = np.inf
    return columns, values
