"""Simulate and cost many given designs at once."""

from collections.abc import Iterable, Mapping

import pandas as pd

from planner.case import Case
from planner.errors import InputError
from planner.studies.simulate import checked_counts
from planner.studies.wind import one_model
from planner.studies.workbench import Workbench
from scenarios import WindModel


def evaluate(
    case: Case,
    designs: Iterable[Mapping[str, int]] | pd.DataFrame,
    *,
    wind_model: str | WindModel | None = None,
) -> pd.DataFrame:
    """Return a row for each design, in order: its counts, `npc`, `unserved_fraction` and `feasible`.

    The figures are those of `simulate`, on the case's first strategy, but the data are read once and no
    hours are kept. `designs` are as for `simulate`, or a table with a column for each count, whose index is
    kept. The table's `attrs["warnings"]` holds what the user should know of the data and the fit.
    """
    if isinstance(designs, Mapping):
        raise InputError("designs must be a list of designs. For a single one, use simulate.")
    index = designs.index if isinstance(designs, pd.DataFrame) else None
    rows = designs.to_dict("records") if isinstance(designs, pd.DataFrame) else designs
    counts = [checked_counts(case, design) for design in rows]
    label, model = one_model(case, wind_model)
    bench = Workbench(case, {label: model})
    problem = bench.problem(label)
    scores = problem.score(problem.design_of(design, case.dispatch.strategies[0]) for design in counts)
    table = pd.DataFrame(counts, index, columns=list(case.components)).assign(
        npc=[score.npc for score in scores],
        unserved_fraction=[score.unserved_fraction for score in scores],
        feasible=[not score.violation for score in scores],
    )
    table.attrs["warnings"] = (*bench.inputs.warnings, *bench.warnings)
    return table
