"""Simulate and cost given designs: one with its hours, or many at once."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import pandas as pd

from models.system import Design
from planner.case import Case
from planner.case.equipment import EXCLUSIVE_KINDS, MAX_COUNT
from planner.case.policy import STRATEGIES
from planner.errors import InputError, did_you_mean
from planner.inputs import ScenarioSeries
from planner.notices import Notice
from planner.results.plan import Plan
from planner.results.result import provenance
from planner.results.study import Simulation
from planner.sizing.assessment import assess_with_violations
from planner.sizing.problem import Problem
from planner.studies.common.context import StudyContext
from planner.studies.common.design_views import with_views
from planner.studies.common.wind_models import one_model, require_memory
from scenarios import WindModel

_HOURLY_COLUMNS = 45  # the table of hours, and the trace that it is made from


def simulate(
    case: Case,
    design: Mapping[str, int] | Plan | None = None,
    *,
    wind_model: str | WindModel | None = None,
    strategy: str | None = None,
) -> Simulation:
    """Return the plan and the hours of one design, by default on the case's first wind model and strategy.

    `design` gives the count of each component whose `count` is a range; it may lie outside that range.
    A `Plan` brings its counts, strategy and wind model. A violated requirement is reported, not raised.
    """
    if isinstance(design, Plan):
        strategy = strategy or design.strategy
        wind_model = wind_model or design.wind_model
        design = design.design
    counts = checked_counts(case, design or {})
    strategy = strategy or case.dispatch.strategies[0]
    case = with_strategies(case, [strategy])
    label, model = one_model(case, wind_model)
    require_memory(case, [model], more_columns=_HOURLY_COLUMNS)
    context = StudyContext(case, {label: model})
    problem = context.problem(label)
    given = problem.design_of(counts, strategy)
    plan, violations = assess_with_violations(problem, given, "given")
    notices = [
        Notice(f"The design misses a requirement: {violation}.", kind="sizing", about=key)
        for key, violation in violations.items()
    ]
    simulation = Simulation(plans=(plan,), **provenance(case, context.inputs, *context.warnings, *notices))
    simulation._hourly = hourly_table(problem, context.scenario(label), given)
    return with_views(simulation, context)


def hourly_table(problem: Problem, scenario: ScenarioSeries, design: Design) -> pd.DataFrame:
    """Return every simulated hour of a design, by time."""
    trace = problem.simulator.trace(design)
    columns: dict[str, object] = {"realisation": scenario.realisation[trace.hour] + 1}
    if problem.years.count > 1:
        columns["project_year"] = trace.year + 1
    if scenario.wind_speed is not None:
        columns["wind_speed"] = scenario.wind_speed[trace.hour]
    return pd.DataFrame(columns | trace.columns, index=scenario.time[trace.hour].rename("time"))


def with_strategies(case: Case, strategies: list[str]) -> Case:
    """Return the case if it lists all these strategies, and else the case with them in place of its own."""
    for strategy in strategies:
        if strategy not in STRATEGIES:
            raise InputError(f'"{strategy}" is not a strategy. {did_you_mean(str(strategy), STRATEGIES)}')
    if set(strategies) <= set(case.dispatch.strategies):
        return case
    distinct = list(dict.fromkeys(strategies))
    return case.with_changes({"dispatch.strategy": distinct if distinct[1:] else distinct[0]})


def checked_counts(case: Case, design: Mapping[str, int]) -> dict[str, int]:
    """Return the count of every component, or raise an `InputError` that lists each fault."""
    components = case.components
    faults = [
        f'There is no component "{name}". {did_you_mean(name, components)}'
        for name in design
        if name not in components
    ]
    counts: dict[str, int] = {}
    for name, (key, table) in components.items():
        low, high = table.count_range
        count = design.get(name, low if low == high else None)
        if count is None:
            faults.append(
                f"{key}.count is a range, so the design must give its count, as in --design {name}={high}."
            )
        elif isinstance(count, bool) or not isinstance(count, Integral) or not 0 <= int(count) <= MAX_COUNT:
            faults.append(
                f"The count of {name} must be a whole number from 0 to {MAX_COUNT:,}, and is {count!r}."
            )
        elif count < table.existing:
            faults.append(
                f"The design has {count} {name}, but {key}.existing is {table.existing}, and a count "
                "includes the existing units. Raise the count, or lower existing."
            )
        else:
            counts[name] = int(count)
    for kind in EXCLUSIVE_KINDS:
        if len(used := [name for name in getattr(case, kind) if counts.get(name)]) > 1:
            faults.append(f"The design has {' and '.join(used)}, but may have one type of {kind} at most.")
    if faults:
        raise InputError("\n".join(faults))
    return counts


def evaluate(
    case: Case,
    designs: Iterable[Mapping[str, Any]] | pd.DataFrame,
    *,
    wind_model: str | WindModel | None = None,
) -> pd.DataFrame:
    """Return a row for each design, in order: its counts, `npc`, `unserved_fraction` and `feasible`.

    The figures are those of `simulate`, but the data are read once and no hours are kept. `designs` are as
    for `simulate`, or a table with a column for each count, whose index is kept. A design may have a
    `strategy` too, by default the case's first; the result has that column wherever there is a choice.
    The table's `attrs["warnings"]` holds what the user should know of the data and the fit.
    """
    if isinstance(designs, Mapping):
        raise InputError("designs must be a list of designs. For a single one, use simulate.")
    index = designs.index if isinstance(designs, pd.DataFrame) else None
    rows = designs.to_dict("records") if isinstance(designs, pd.DataFrame) else list(map(dict, designs))
    shows_strategy = len(case.dispatch.strategies) > 1 or any("strategy" in row for row in rows)
    strategies = [row.pop("strategy", case.dispatch.strategies[0]) for row in rows]
    counts = [checked_counts(case, row) for row in rows]
    case = with_strategies(case, strategies)
    label, model = one_model(case, wind_model)
    context = StudyContext(case, {label: model})
    problem = context.problem(label)
    scores = problem.score(map(problem.design_of, counts, strategies))
    table = pd.DataFrame(counts, index, columns=list(case.components)).assign(
        **({"strategy": strategies} if shows_strategy else {}),
        npc=[score.npc for score in scores],
        unserved_fraction=[score.unserved_fraction for score in scores],
        feasible=[not score.violation for score in scores],
    )
    table.attrs["warnings"] = (*context.inputs.warnings, *context.warnings)
    return table
