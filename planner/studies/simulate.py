"""Simulate and cost given designs: one with its hours, or many at once."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from models.system import Design
from planner.case import Case
from planner.case.loading import as_case
from planner.case.policy import STRATEGIES
from planner.errors import InputError, did_you_mean
from planner.inputs import ScenarioSeries
from planner.notices import Notice
from planner.results.result import provenance
from planner.results.study import Simulation
from planner.sizing.assessment import assess_with_violations
from planner.sizing.problem import Problem
from planner.studies.common.arguments import public_study
from planner.studies.common.context import StudyContext
from planner.studies.common.design_views import with_views
from planner.studies.common.given_designs import DesignLike, given_design, given_designs
from planner.studies.common.wind_models import one_model, require_memory
from scenarios import WindModel

_HOURLY_COLUMNS = 45  # the table of hours, and the trace that it is made from


@public_study
def simulate(
    case: Case | str | Path,
    design: DesignLike | None = None,
    *,
    wind_model: str | WindModel | None = None,
    strategy: str | None = None,
) -> Simulation:
    """Return the plan and the hours of one design, by default on the case's first wind model and strategy.

    `design` gives the count of each component whose `count` is a range; it may lie outside that range.
    A `Plan`, or a row of a table such as `evaluate`'s, brings its counts, strategy and wind model.
    A violated requirement is reported, not raised.
    """
    case = as_case(case)
    chosen = given_design(case, {} if design is None else design)
    strategy = strategy or chosen.strategy or case.dispatch.strategies[0]
    case = with_strategies(case, [strategy])
    label, model = one_model(case, wind_model or chosen.wind_model)
    require_memory(case, [model], more_columns=_HOURLY_COLUMNS)
    context = StudyContext(case, {label: model})
    problem = context.with_every_requirement(label)
    given = problem.design_of(chosen.counts, strategy)
    plan, violations = assess_with_violations(problem, given, "given")
    notices = [
        Notice(f"The design misses a requirement: {violation}.", kind="sizing", about=key)
        for key, violation in violations.items()
    ]
    simulation = Simulation(
        plans=(plan,), **provenance(case, context.inputs, *context.warnings, *chosen.warnings, *notices)
    )
    simulation._hourly = hourly_table(problem, context.scenario(label), given)
    return with_views(simulation, context)


def hourly_table(problem: Problem, scenario: ScenarioSeries, design: Design) -> pd.DataFrame:
    """Return every simulated hour of a design, by time."""
    trace = problem.simulator.trace(design)
    columns: dict[str, object] = {"realisation": scenario.realisation[trace.hour] + 1}
    if problem.years.count > 1:
        columns["project_year"] = trace.year + 1
    if scenario.wind_speed is not None:
        if not (blew := scenario.wind_time).equals(scenario.time):
            columns["wind_year"] = blew.year.to_numpy()[trace.hour]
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


@public_study
def evaluate(
    case: Case | str | Path,
    designs: Iterable[DesignLike] | pd.DataFrame,
    *,
    wind_model: str | WindModel | None = None,
) -> pd.DataFrame:
    """Return a row for each design, in order: its counts, `npc`, `unserved_fraction` and `feasible`.

    The figures are those of `simulate`, but the data are read once and no hours are kept. `designs` are as
    for `simulate`, or a table with a column for each count, whose index is kept. A design may have a
    `strategy` too, by default the case's first; the result has that column wherever there is a choice.
    All are simulated on the one `wind_model`, whichever they were sized on.
    The table's `attrs["warnings"]` holds what the user should know of the data and the fit.
    """
    case = as_case(case)
    index = designs.index if isinstance(designs, pd.DataFrame) else None
    rows = given_designs(case, designs)
    shows_strategy = len(case.dispatch.strategies) > 1 or any(row.strategy for row in rows)
    strategies = [row.strategy or case.dispatch.strategies[0] for row in rows]
    counts = [row.counts for row in rows]
    case = with_strategies(case, strategies)
    label, model = one_model(case, wind_model)
    context = StudyContext(case, {label: model})
    problem = context.with_every_requirement(label)
    scores = problem.score(map(problem.design_of, counts, strategies))
    table = pd.DataFrame(counts, index, columns=list(case.components)).assign(
        **({"strategy": strategies} if shows_strategy else {}),
        npc=[score.npc for score in scores],
        unserved_fraction=[score.unserved_fraction for score in scores],
        feasible=[not score.violation for score in scores],
    )
    of_rows = dict.fromkeys(warning for row in rows for warning in row.warnings)
    table.attrs["warnings"] = (*context.inputs.warnings, *context.warnings, *of_rows)
    return table
