"""Scenarios made of a few typical days."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from models.timeline import Floats, Ints
from planner.errors import InputError
from planner.sizing.problem import Problem
from planner.sizing.stochastic.scenario_set import Hours, Scenarios
from planner.sizing.stochastic.years import year_probabilities, year_scenarios
from scenarios.reduction import reduce_scenarios
from scenarios.seeding import stream

DAY = 24
_MOST_CANDIDATES = 3000  # reduction takes time by the square of the days
_BATCH_DAYS = 4096


def day_scenarios(problem: Problem, hours: Hours) -> tuple[Scenarios, Floats]:
    """Return the scenarios of `stochastic-days`, and the probability of each typical day.

    With daily storage the typical days are the scenarios. With linked storage each real day gives way to
    the typical day nearest to it, so a run of calm days still drains the battery.
    """
    day_hours, weights = _whole_days(problem)
    scale = np.array([values.std() or 1.0 for values in hours.series])[:, None]

    def points(days: Ints) -> Floats:
        """Return a row for each day, in which every series varies as much as any other."""
        table = np.stack([values[days] for values in hours.series], axis=1)
        return (table / scale).reshape(len(days), -1)

    chosen = _candidates(weights, problem.case.seed)
    candidates, options = points(day_hours[chosen]), problem.case.stochastic
    typical = reduce_scenarios(
        candidates,
        min(options.days, len(chosen)),
        method=options.reduction,
        probabilities=weights[chosen] / weights[chosen].sum(),
    ).scenarios
    batches = np.split(day_hours, range(_BATCH_DAYS, len(day_hours), _BATCH_DAYS))
    nearest = np.concatenate([_nearest(points(batch), typical) for batch in batches])
    probabilities = np.bincount(nearest, weights=weights, minlength=len(typical)) / weights.sum()
    profiles = (typical.reshape(len(typical), -1, DAY) * scale).transpose(1, 0, 2)  # series, day, hour

    if options.storage == "daily":
        scenarios = Scenarios.of(
            problem.system,
            hours.with_series(profiles.reshape(len(profiles), -1)),
            DAY * np.arange(len(typical) + 1),
            probabilities,
            project_years=problem.simulator.project_years,
        )
    else:
        series = np.array(hours.series)
        for values, profile in zip(series, profiles, strict=True):
            values[day_hours] = profile[nearest]
        scenarios = year_scenarios(problem, hours.with_series(series))
    return scenarios, probabilities[probabilities > 0]


def _whole_days(problem: Problem) -> tuple[Ints, Floats]:
    """Return the hours of each day that no gap breaks, and its weight. All start at one time of day."""
    edges, clock = problem.timeline.year_edges, problem.timeline.hour_of_day
    starts = [
        np.arange(start, stop - DAY + 1, DAY)
        if clock is None
        else start + _day_starts(clock[start:stop], first_hour=clock[0])
        for start, stop in pairwise(edges)
    ]
    weights = np.repeat(year_probabilities(problem) / np.diff(edges), [len(year) for year in starts])
    if not weights.any():
        raise InputError("stochastic-days needs a day of weather without a gap. Use the method stochastic.")
    return np.concatenate(starts)[:, None] + np.arange(DAY), weights


def _day_starts(clock: NDArray[np.int8], *, first_hour: int) -> Ints:
    starts = np.flatnonzero(clock[: max(len(clock) - DAY + 1, 0)] == first_hour)
    in_order = clock[starts[:, None] + np.arange(DAY)] == (first_hour + np.arange(DAY)) % DAY
    return starts[in_order.all(axis=1)]


def _candidates(weights: Floats, seed: int) -> Ints:
    possible = np.flatnonzero(weights)
    if len(possible) <= _MOST_CANDIDATES:
        return possible
    return np.sort(stream(seed, "stochastic-days").choice(possible, _MOST_CANDIDATES, replace=False))


def _nearest(points: Floats, typical: Floats) -> Ints:
    return np.argmin([np.square(points - day).sum(axis=1) for day in typical], axis=0)
