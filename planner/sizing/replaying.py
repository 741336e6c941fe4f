"""Replay designs on other winds than their own, and count the years in which they violate the target."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from models.system import Designs
from models.timeline import Ints, is_whole_year
from planner.results.advice import Replay
from planner.results.plan import Plan
from planner.sizing.problem import Problem
from planner.sizing.requirements import ROUNDING


class SimulatedWeather(NamedTuple):
    """For each simulated year, the timeline's `year` of weather that it has, and whether that is `whole`."""

    year: Ints
    whole: NDArray[np.bool_]

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(problem.years.weather_year, is_whole_year(problem.years.span_hours))

    @property
    def whole_years(self) -> int:
        return len(np.unique(self.year[self.whole]))

    @property
    def incomplete_years(self) -> int:
        return len(np.unique(self.year[~self.whole]))


class ReplayedPlan(NamedTuple):
    """`unserved_by_year` is the share of the load unserved, by the timeline's years counted from 0.

    Where the project's years differ, a year of weather is simulated at several ages, and this is their mean.
    """

    summary: Replay
    unserved_by_year: dict[int, float]


def replay(problem: Problem, plans: Sequence[Plan]) -> list[ReplayedPlan]:
    """Return how the design of each plan fares on the problem's timeline."""
    if not plans:
        return []
    designs = [problem.design_of(plan.design, plan.strategy) for plan in plans]
    unserved = problem.simulator.run(Designs.of(designs)).unserved_by_year
    weather = SimulatedWeather.of(problem)
    missed = unserved[:, weather.whole] > problem.case.reliability.max_unserved_fraction + ROUNDING
    return [
        ReplayedPlan(
            Replay(
                unserved_fraction=score.unserved_fraction,
                npc=score.npc,
                meets_requirements=not score.violation,
                years=missed.shape[1],
                years_missed=missed[row].sum(),
                weather_years=weather.whole_years,
            ),
            {
                int(year): float(unserved[row, weather.year == year].mean())
                for year in np.unique(weather.year)
            },
        )
        for row, score in enumerate(problem.score(designs))
    ]
