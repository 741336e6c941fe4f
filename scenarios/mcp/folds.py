"""Splitting rows for validation."""

import numpy as np

FOLDS = 5


def blocks(count: int, folds: int = FOLDS) -> list[np.ndarray]:
    """Return `count` rows in contiguous blocks. Random folds would train on a test hour's neighbours."""
    return np.array_split(np.arange(count), folds)


def dealt(count: int, folds: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Return `count` rows dealt at random into folds, as Liu et al. 2017 do."""
    return [np.sort(fold) for fold in np.array_split(rng.permutation(count), folds)]
