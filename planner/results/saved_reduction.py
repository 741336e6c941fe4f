"""Read back what `reduce` saved: its JSON file, and the two long tables beside it."""

from pathlib import Path
from typing import Any

import pandas as pd

from planner.errors import InputError
from planner.results.provenance import Provenance
from planner.results.reduction import ReductionSettings, ScenarioSet
from planner.results.saved import load_saved, saved_file

FILE = "reduction.json"


class _Saved(Provenance):
    zone: str
    wind_model: str
    method: str
    over: str
    on: str
    keep_worst_lull: bool
    preserve_energy: bool
    fuzziness: float | None
    periods: int
    transport_distance: float
    paper_distance: float
    distance_unit: str
    scenarios: list[dict[str, Any]]
    means: list[dict[str, Any]]


def load_reduction(folder: str | Path) -> ScenarioSet:
    """Read the results that `reduce` saved in a folder."""
    saved, file = load_saved(_Saved, folder, name=FILE, command="reduce"), saved_file(folder, FILE)
    # The JSON file has the names as they were given, where a CSV heading may have gained an apostrophe.
    quantities = [key.removeprefix("mean_") for key in saved.scenarios[0] if key.startswith("mean_")]
    hours, assignment = _table(file.with_name("scenarios.csv")), _table(file.with_name("assignment.csv"))
    if (
        hours.shape[1] != len(quantities) + 2
        or len(hours) % len(saved.scenarios)
        or len(assignment) != saved.periods
    ):
        raise InputError(f"scenarios.csv or assignment.csv does not belong to {file}. Run `reduce` again.")
    hours.columns = ["scenario", "hour", *quantities]
    return ScenarioSet(
        provenance=Provenance(**saved.model_dump(include=set(Provenance.model_fields))),
        settings=ReductionSettings(**saved.model_dump(include=set(ReductionSettings.__annotations__))),
        scenarios=hours.astype(dict.fromkeys(quantities, float)),
        probabilities=pd.DataFrame(saved.scenarios).convert_dtypes(),
        assignment=assignment,
        means=pd.DataFrame(saved.means),
        **saved.model_dump(include={"zone", "transport_distance", "paper_distance", "distance_unit"}),
    )


def _table(file: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(file, encoding="utf-8")
    except (OSError, ValueError):
        raise InputError(f"{file} is missing or damaged. Run `reduce` again.") from None
