"""Replay designs on other winds than their own, and count the years in which they violate the target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.system import Designs
from planner.results.advice import Replay
from planner.results.plan import Plan
from planner.sizing.problem import Problem
from planner.sizing.requirements import ROUNDING


class ReplayedPlan(NamedTuple):
    """`unserved_by_year` is the share of the load unserved in each of the timeline's `weather_years`.

    Where a year of wind is simulated several times, at other ages or with other sun, this is their mean.
    """

    summary: Replay
    unserved_by_year: dict[int, float]


def replay(problem: Problem, plans: Sequence[Plan]) -> list[ReplayedPlan]:
    """Return how the design of each plan fares on the problem's timeline."""
    if not plans:
        return []
    designs = [problem.design_of(plan.design, plan.strategy) for plan in plans]
    unserved = problem.simulator.run(Designs.of(designs)).unserved_by_year
    weathers = [np.isin(problem.years.weather_year, years) for years in problem.timeline.weather_years]
    missed = unserved > problem.case.reliability.max_unserved_fraction + ROUNDING
    return [
        ReplayedPlan(
            Replay(
                unserved_fraction=score.unserved_fraction,
                npc=score.npc,
                meets_requirements=not score.violation,
                years=missed.shape[1],
                years_missed=missed[row].sum(),
                weather_years=len(weathers),
            ),
            {year: float(unserved[row, spans].mean()) for year, spans in enumerate(weathers)},
        )
        for row, score in enumerate(problem.score(designs))
    ]
