"""Work out what the report draws of a design, while its scenario is still in memory.

That is its months, a typical week, its worst lull, a year of its battery's charge, and the cost of the
designs around it.
"""

from datetime import tzinfo
from itertools import product
from typing import TypeVar

import numpy as np
import pandas as pd

from models.operation.flows import flows_with
from models.operation.simulator import Trace
from models.timeline import Floats, Ints
from planner.case.keys import dotted_keys
from planner.inputs import ScenarioSeries
from planner.readers.intervals import standard_zone
from planner.results.plan import Plan
from planner.results.study import Results
from planner.results.views import ChargeMap, OperationView, Surface, Views, Week, rounded
from planner.sizing.problem import Problem
from planner.studies.common.context import StudyContext
from planner.studies.common.wind_views import view_winds
from scenarios.record import day_table

Viewed = TypeVar("Viewed", bound=Results)

MOST_YEARS = 40
WEEK_HOURS = 168
_MONTHLY = tuple(flow.column for flow in flows_with("load", "renewable", "bought", "unserved"))
_WEEKLY = (*_MONTHLY, *(flow.column for flow in flows_with("discharge", "charge", "surplus")), "soc")

_SURFACE_DESIGN_YEARS = 6000  # what may be spent on simulation
_FEWEST_POINTS, _MOST_POINTS = 7, 15  # along an axis
_REACH = 0.5  # of the plan's count, on each side


def with_views(results: Viewed, context: StudyContext) -> Viewed:
    """Return the results with their views. Only a feasible design from a search gets a surface."""
    plan, hours, surface = results.featured, None, None
    if plan:
        problem = context.problem(plan.wind_model)
        hours = view_operation(problem, context.scenario(plan.wind_model), plan, zone=context.inputs.zone)
        if plan.feasible and plan.method != "given":
            surface = view_surface(problem, plan)
    views = Views(
        given_keys=tuple(dotted_keys(context.case.model_dump(mode="json", exclude_unset=True))),
        peak_kw={name: curve.peak_kw for name, curve in context.inputs.curves.items()},
        hours=hours,
        surface=surface,
        winds=view_winds(context, results.wind_models),
    )
    return results.model_copy(update={"views": views})


def trace_part(problem: Problem, plan: Plan) -> tuple[Trace, range]:
    """Return the plan's hours in `MOST_YEARS` years at most, around its worst, and which years those are."""
    total = len(problem.years.spans)
    worst = int(np.argmax(np.multiply(plan.unserved_by_year, problem.years.span_load_kwh)))
    first = max(min(worst - MOST_YEARS // 2, total - MOST_YEARS), 0)
    years = range(first, min(first + MOST_YEARS, total))
    design = problem.design_of(plan.design, plan.strategy)
    return problem.simulator.trace(design, slice(years.start, years.stop)), years


def view_operation(problem: Problem, scenario: ScenarioSeries, plan: Plan, *, zone: tzinfo) -> OperationView:
    """Return the views of a plan's hours in the standard time of `zone`, without the flows that stay at 0."""
    trace, years = trace_part(problem, plan)
    time = scenario.time[trace.hour].tz_convert(standard_zone(zone))
    flows = {name: trace.columns[name] for name in _WEEKLY}
    table = pd.DataFrame(flows, index=time.tz_localize(None), copy=False)
    year = np.repeat(np.array(years) + 1, problem.years.span_hours[years.start : years.stop])
    monthly = table[list(_MONTHLY)].groupby(table.index.month).mean()
    starts = _week_starts(table.index)

    def week(choice: Floats) -> Week:
        start = starts[np.argmin(choice.round(6))]
        hours = table.iloc[start : start + WEEK_HOURS]
        columns = {name: rounded(hours[name]) for name in hours}
        shown = {name: values for name, values in columns.items() if any(values) or name == "load_kw"}
        return Week(year=year[start], start=hours.index[0].to_pydatetime(), columns=shown)

    means = {name: _weekly_means(flows[name], starts) for name in _MONTHLY}
    renewable_kw = sum(means[flow.column] for flow in flows_with("renewable"))
    return OperationView(
        first_year=years.start + 1,
        last_year=years.stop,
        ageing=problem.years.count > 1,
        part_years=(),
        zone=time[0].tzname(),
        monthly_kw={
            name: tuple(map(dict(zip(monthly.index, rounded(kw), strict=True)).get, range(1, 13)))
            for name, kw in monthly.items()
            if any(rounded(kw))
        },
        typical_week=week(_distance_from_median(means)) if len(starts) else None,
        worst_lull=week(renewable_kw - means["load_kw"]) if len(starts) else None,
        charge=_charge_map(table, year) if plan.storage_kwh else None,
    )


def _week_starts(time: pd.DatetimeIndex) -> Ints:
    """Return the midnights from which a week runs without a gap or a jump to another realisation."""
    breaks = np.r_[0, np.cumsum(np.diff(time.to_numpy()) != np.timedelta64(1, "h"))]
    starts = np.flatnonzero(time.hour[: max(len(time) - WEEK_HOURS + 1, 0)] == 0)
    return starts[breaks[starts + WEEK_HOURS - 1] == breaks[starts]]


def _weekly_means(values: Floats, starts: Ints) -> Floats:
    sums = np.r_[0, np.cumsum(values)]
    return (sums[starts + WEEK_HOURS] - sums[starts]) / WEEK_HOURS


def _distance_from_median(means: dict[str, Floats]) -> Floats:
    """Return how far each week's flows lie from the median week's, in kW summed over the flows."""
    return np.sum([np.abs(kw - np.median(kw)) for kw in means.values()], axis=0)


def _charge_map(table: pd.DataFrame, year: Ints) -> ChargeMap:
    """Return the year with most load unserved, and of equals the one with the emptiest battery."""
    years = table[["unserved_kw", "soc"]].groupby(year)
    worst = years.mean().round(9).sort_values(["unserved_kw", "soc"], ascending=[False, True]).index[0]
    days = day_table((100 * table["soc"][year == worst]).round().asfreq("h"))
    mostly_there = days.index[days.count(axis="columns") >= 12]
    if len(mostly_there):  # a change of clock leaves a few hours in a day of their own
        days = days[mostly_there[0] : mostly_there[-1]]
    rows = tuple(
        tuple(None if np.isnan(soc) else int(soc) for soc in day) for day in days.to_numpy().tolist()
    )
    return ChargeMap(year=worst, start=days.index[0].to_pydatetime(), days=rows)


def view_surface(problem: Problem, plan: Plan) -> Surface | None:
    """Return the cost over the two counts that matter most, or None if the case leaves none to choose."""
    affordable = (_SURFACE_DESIGN_YEARS / len(problem.years.spans)) ** 0.5
    points = int(np.clip(affordable, _FEWEST_POINTS, _MOST_POINTS))
    axes = {
        name: _around(count, low=int(low), high=int(high), points=points)
        for (name, count), low, high in zip(
            plan.design.items(), problem.space.low, problem.space.high, strict=True
        )
        if low < high
    }
    # The types of battery and generator that the design does not use are left out: they exclude its own.
    names = list(plan.design)
    for columns in problem.space.exclusive_types:
        types = sorted((names[column] for column in columns), key=lambda name: -plan.design[name])
        axes = {name: counts for name, counts in axes.items() if name not in types[1:]}

    def weight(name: str) -> tuple[bool, bool, float]:
        return plan.design[name] > 0, plan.design[name] >= _FEWEST_POINTS, plan.costs_by_component[name].total

    chosen = sorted(sorted(axes, key=weight, reverse=True)[:2], key=names.index)
    if not chosen:
        return None
    grid = product(*(axes[name] for name in reversed(chosen)))
    changes = (dict(zip(reversed(chosen), counts, strict=True)) for counts in grid)
    scores = problem.score(problem.design_of(plan.design | change, plan.strategy) for change in changes)
    return Surface(
        counts={name: axes[name] for name in chosen},
        # In full: rounded twice, the plan's own figures could read differently here than in the tables.
        npc=tuple(score.npc for score in scores),
        unserved_fraction=tuple(score.unserved_fraction for score in scores),
        feasible=tuple(not score.violation for score in scores),
    )


def _around(count: int, *, low: int, high: int, points: int) -> tuple[int, ...]:
    """Return evenly spaced counts within the range, `count` among them."""
    side = (points - 1) // 2
    step = max(1, min(round(_REACH * count / side), high - low))
    if not (count - step >= low or count + step <= high):
        step = 1
    steps = range(count - side * step, count + side * step + 1, step)
    return tuple(other for other in steps if low <= other <= high)
