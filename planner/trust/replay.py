"""Run designs on a wind that they were not sized for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.timeline import WHOLE_YEAR_HOURS
from planner.results.plan import Plan
from planner.results.trust import Replay
from planner.sizing.problem import Problem
from planner.sizing.requirements import ROUNDING


class Replayed(NamedTuple):
    """`unserved_by_year` is the share of the load unserved, by the timeline's years counted from 0."""

    summary: Replay
    unserved_by_year: dict[int, float]


def replay(problem: Problem, plans: Sequence[Plan]) -> list[Replayed]:
    """Return how the design of each plan fares on the problem's timeline."""
    if not plans:
        return []
    designs = [problem.design_of(plan.design, plan.strategy) for plan in plans]
    simulator = problem.simulator
    unserved = simulator.run(np.array(designs)).unserved_by_year
    # Where the project's years differ, one year of weather is simulated at several ages of the equipment.
    weather_year = np.searchsorted(problem.timeline.year_edges, simulator.spans["start"])
    by_year = {int(year): unserved[:, weather_year == year].mean(axis=1) for year in np.unique(weather_year)}
    hours = np.diff(problem.timeline.year_edges)
    whole = [year for year in by_year if hours[year] >= WHOLE_YEAR_HOURS]
    limit = problem.case.reliability.max_unserved_fraction + ROUNDING
    return [
        Replayed(
            Replay(
                unserved_fraction=score.unserved_fraction,
                npc=score.npc,
                meets_requirements=not score.violation,
                years=len(whole),
                years_missed=sum(bool(by_year[year][row] > limit) for year in whole),
            ),
            {year: float(shares[row]) for year, shares in by_year.items()},
        )
        for row, score in enumerate(problem.score(designs))
    ]
