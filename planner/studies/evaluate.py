"""Simulate and cost many given designs at once."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from planner.case import Case
from planner.errors import InputError
from planner.studies.simulate import checked_counts, with_strategies
from planner.studies.wind import one_model
from planner.studies.workbench import Workbench
from scenarios import WindModel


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
    bench = Workbench(case, {label: model})
    problem = bench.problem(label)
    scores = problem.score(map(problem.design_of, counts, strategies))
    table = pd.DataFrame(counts, index, columns=list(case.components)).assign(
        **({"strategy": strategies} if shows_strategy else {}),
        npc=[score.npc for score in scores],
        unserved_fraction=[score.unserved_fraction for score in scores],
        feasible=[not score.violation for score in scores],
    )
    table.attrs["warnings"] = (*bench.inputs.warnings, *bench.warnings)
    return table
