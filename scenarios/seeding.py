"""Random streams that depend on a seed and a name, and on nothing else."""

import random
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

import numpy as np

_GLOBAL_RANDOM = RLock()


def stream(seed: int, *names: str) -> np.random.Generator:
    """Return the generator for one purpose, untouched by whatever else draws from the same seed."""
    return np.random.default_rng([seed, *(zlib.crc32(name.encode()) for name in names)])


@contextmanager
def seeded_global_random(rng: np.random.Generator) -> Iterator[None]:
    """Seed the `random` module, which DEAP draws from, and put its state back afterwards."""
    with _GLOBAL_RANDOM:  # two searches in two threads would take each other's numbers
        state = random.getstate()
        random.seed(int(rng.integers(2**63)))
        try:
            yield
        finally:
            random.setstate(state)
