"""Scenarios that are whole years."""

from dataclasses import replace

import numpy as np

from models.timeline import WHOLE_YEAR_HOURS, Floats
from planner.errors import InputError
from planner.sizing.problem import Problem
from planner.sizing.stochastic.scenario_set import Hours, Scenarios


def year_probabilities(problem: Problem) -> Floats:
    """Return the probability of each year of weather: the case's, or else its share of the hours."""
    timeline, stated = problem.timeline, problem.case.stochastic.probabilities
    if stated is None:
        return np.diff(timeline.year_edges) / timeline.hours
    if len(stated) != timeline.years:
        raise InputError(
            f"stochastic.probabilities has {len(stated):,} values, but the wind model {problem.wind_model} "
            f"gives {timeline.years:,} year{'s' * (timeline.years > 1)}. Give one a year, or remove it."
        )
    return np.array(stated, float) / sum(stated)


def year_scenarios(problem: Problem, hours: Hours) -> Scenarios:
    """Return the years of `hours`, which run parallel to the problem's timeline."""
    project_years = problem.simulator.project_years
    if project_years > 1 and problem.case.stochastic.probabilities is None:
        scenarios = _as_simulated(problem, hours)
    else:
        # A stub of a few dark, calm days could not be cyclic by itself, so it joins the year before.
        edges = problem.timeline.year_edges
        first = np.flatnonzero(np.diff(edges) >= np.diff(edges).max() / 2)
        first[0] = 0
        probabilities = np.add.reduceat(year_probabilities(problem), first)
        edges = np.append(edges[first], edges[-1])
        scenarios = Scenarios.of(problem.system, hours, edges, probabilities, project_years=project_years)
    whole = scenarios.stop - scenarios.start >= WHOLE_YEAR_HOURS
    return replace(scenarios, whole=whole) if whole.any() else scenarios


def _as_simulated(problem: Problem, hours: Hours) -> Scenarios:
    """Deal the years of weather out to the years of the project, as the simulator does."""
    simulator = problem.simulator
    spans, project_years = simulator.spans, simulator.project_years
    hours_by_year = np.bincount(spans["year"], weights=simulator.span_hours)
    return Scenarios(
        system=problem.system,
        hours=hours,
        start=spans["start"].copy(),
        stop=spans["stop"].copy(),
        frequency=simulator.span_hours / hours_by_year[spans["year"]] / project_years,
        whole=np.ones(len(spans), bool),
        year=spans["year"].copy(),
        future=np.arange(len(spans)) // project_years,
    )


def mean_scenario(scenarios: Scenarios) -> Scenarios:
    """Return one future, in which each hour is the mean of that hour of every scenario."""
    lengths = scenarios.stop - scenarios.start
    length, series = int(np.sort(lengths)[(len(lengths) - 1) // 2]), scenarios.hours.series
    total, weight = np.zeros((len(series), length)), np.zeros(length)
    for start, hours, frequency in zip(
        scenarios.start, np.minimum(lengths, length), scenarios.frequency, strict=True
    ):
        total[:, :hours] += frequency * np.array([values[start : start + hours] for values in series])
        weight[:hours] += frequency
    return Scenarios.of(
        scenarios.system,
        scenarios.hours.with_series(total / weight),
        np.array([0, length]),
        np.ones(1),
        project_years=scenarios.project_years,
    )
