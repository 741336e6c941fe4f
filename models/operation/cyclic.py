"""Find the charge that a run both starts and ends with."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from models.timeline import Floats, Ints

TOLERANCE = 1e-10  # of the usable capacity
_MOST_RUNS = 48  # bisection reaches the tolerance in 34


def solve_cyclic_charge(
    run: Callable[[Ints, Floats], tuple[Floats, NDArray[np.bool_]]],
    start: Floats,
    *,
    cyclic: NDArray[np.bool_],
    usable_kwh: Floats,
) -> None:
    """Run every design, and rerun the cyclic ones until they end as they start. Updates `start`.

    `run(rows, start)` returns those designs' states at the end, whose column 0 is the charge, and whether
    a generator may have changed that charge.

    A battery forgets its start once it is full or empty, so a warmed-up `start` is nearly always right,
    and the first run's end is next best. One that is never full or empty drifts, and settles against the
    limit that it drifts to. Bisection finds what is left, such as a balance with self-discharge. A
    generator makes the end jump about with the start, so that no start need match: as a last resort such
    a design may end fuller than it began, which gives it no free energy either.
    """
    rows = np.arange(len(start))
    low, high = np.zeros(len(start)), usable_kwh.copy()
    for attempt in range(_MOST_RUNS):
        end, jumps = run(rows, start[rows])
        drift = end[:, 0] - start[rows, 0]
        gains = drift > 0
        low[rows] = np.where(gains & ~jumps, np.maximum(low[rows], start[rows, 0]), low[rows])
        high[rows] = np.where(gains, high[rows], np.minimum(high[rows], start[rows, 0]))
        unsettled = cyclic[rows] & (np.abs(drift) > TOLERANCE * usable_kwh[rows])
        if attempt > 2:
            unsettled &= ~(gains & jumps)
        rows, end, gains = rows[unsettled], end[unsettled], gains[unsettled]
        if not len(rows):
            return
        start[rows] = end
        if attempt == 1:
            start[rows, 0] = np.where(gains, usable_kwh[rows], 0)
        elif attempt > 2:
            start[rows, 0] = (low[rows] + high[rows]) / 2
    start[rows] = 0  # an empty battery can lend nothing
    run(rows, start[rows])
