"""The 80 % interval on storage and NPC: size for each of several climates that the record allows."""

from collections.abc import Callable, Sequence

import numpy as np

from planner.case import Case
from planner.results.advice import Interval, Optimum, Range, Replay
from planner.results.plan import Plan
from planner.sizing.replaying import replay
from planner.sizing.resizing import Resizer
from planner.studies.common.climates import Climates

_ENDS = (0.1, 0.9)


def find_interval(
    case: Case,
    climates: Climates,
    centre: Plan,
    *,
    plans: Sequence[Plan] = (),
    step: Callable[[], None] = lambda: None,
) -> tuple[Interval, list[list[Replay]]]:
    """Return the interval round `centre`, and the replays of each of `plans` on the climates.

    `trust.climates` of them are sized for, at even places, since they may be in order of severity.
    """
    search, count = Resizer(case, centre), case.trust.climates
    sized_for = {k * (climates.count + 1) // (count + 1) - 1 for k in range(1, count + 1)}
    optima: list[Optimum | None] = []
    replays: list[list[Replay]] = [[] for _ in plans]
    for number, problem in enumerate(climates):
        for found, replayed in zip(replays, replay(problem, plans), strict=True):
            found.append(replayed.summary)
        if number in sized_for:
            best = search.size(problem)
            optima.append(Optimum.of(best) if best else None)
            step()

    def range_of(name: str) -> Range:
        values = [getattr(optimum, name) if optimum else np.inf for optimum in optima]
        return central_range(values, including=getattr(centre, name))

    storage_kwh = range_of("storage_kwh") if case.batteries else None
    interval = Interval(
        source=climates.source, storage_kwh=storage_kwh, npc=range_of("npc"), optima=tuple(optima)
    )
    return interval, replays


def central_range(values: Sequence[float], *, including: float) -> Range:
    """Return the range that holds a further draw 4 times in 5, widened if need be to `including`.

    A further draw falls below the k-th least of n with the chance k / (n + 1), so the ends stand at the
    ranks 0.1 (n + 1) and 0.9 (n + 1): Weibull's plotting position. Infinite values leave the top open.
    """
    ranks = np.round(np.array(_ENDS) * (len(values) + 1), 9)
    low, high = np.interp(ranks, np.arange(1, len(values) + 1), np.sort(values))
    return Range(
        low=min(low, including) if np.isfinite(low) else including,
        high=max(high, including) if np.isfinite(high) else None,
    )
