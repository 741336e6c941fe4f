"""Find the charge that a run both starts and ends with."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from models.timeline import Floats, Ints

TOLERANCE = 1e-10  # of the usable capacity
_MOST_RUNS = 64  # bisection reaches the tolerance in 34


def settle(
    run: Callable[[Ints, Floats], Floats],
    start: Floats,
    *,
    cyclic: NDArray[np.bool_],
    usable_kwh: Floats,
    jumpy: NDArray[np.bool_],
) -> None:
    """Run every design, and rerun the cyclic ones until they end as they start. Updates `start`.

    `run(rows, start)` returns those designs' states at the end; column 0 of a state is its charge.

    A battery forgets its start once it is full or empty, so a warmed-up `start` is nearly always right,
    and the first run's end is next best. One that is never full or empty drifts, and settles against the
    limit that it drifts to. Bisection finds what is left, such as a balance with self-discharge. A
    generator that charges makes the end jump about with the start, so that no start need match: such a
    `jumpy` design may end fuller than it began, which gives it no free energy either.
    """
    rows = np.arange(len(start))
    low, high = np.zeros(len(start)), usable_kwh.copy()
    for attempt in range(_MOST_RUNS):
        end = run(rows, start[rows])
        drift = end[:, 0] - start[rows, 0]
        unsettled = cyclic[rows] & (np.abs(drift) > TOLERANCE * usable_kwh[rows])
        if attempt not in (0, 2):  # the third run starts at a limit, and only finds the next start
            unsettled &= ~(jumpy[rows] & (drift > 0))
        rows, end, gains = rows[unsettled], end[unsettled], drift[unsettled] > 0
        if not len(rows):
            return
        low[rows] = np.where(gains, np.maximum(low[rows], start[rows, 0]), low[rows])
        high[rows] = np.where(gains, high[rows], np.minimum(high[rows], start[rows, 0]))
        low[rows] = np.where(jumpy[rows], 0, low[rows])
        start[rows] = end
        if attempt == 1:
            start[rows, 0] = np.where(gains, usable_kwh[rows], 0)
        elif attempt > 2:
            start[rows, 0] = (low[rows] + high[rows]) / 2
    raise ArithmeticError("The battery's charge did not settle into a cycle.")
