"""The results of `reduce`, in memory and on disk."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from planner.errors import InputError
from planner.results.result import RESULT_KINDS, Provenance, Result
from planner.results.stored import MISFITS, LongTable, ShortTable, Stored, load_saved, load_table, saved_file

if TYPE_CHECKING:
    from planner.report.page import Page


class ReductionSettings(Stored):
    """What was reduced, and how. See `planner.reduce`."""

    wind_model: str
    method: str
    over: str
    on: str
    keep_worst_lull: bool
    preserve_energy: bool
    fuzziness: float | None


class _Summary(Provenance):
    """The format of `reduction.json`."""

    zone: str
    settings: ReductionSettings
    transport_distance: float
    paper_distance: float
    distance_unit: str
    probabilities: ShortTable
    means: ShortTable


class ScenarioSet(_Summary, Result):
    """A few days or years that stand for many, on the clock `zone`. Scenarios are numbered from 1.

    `scenarios` has their hours, `probabilities` a row for each, and `assignment` the scenario of each
    original day or year. `means` compares them with the originals. Both distances are in `distance_unit`;
    `paper_distance` is Eq. 17 of Salehi Borujeni et al. (2021).
    """

    kind = RESULT_KINDS["reduction"]
    scenarios: LongTable
    assignment: LongTable

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each scenario."""
        return self.probabilities.copy()

    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""
        from planner.report.reduce import reduction_page

        return reduction_page(self)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in self.kind.tables}

    def __repr__(self) -> str:
        return f"ScenarioSet({self.name!r}, {self.settings.over}={len(self.probabilities)})"


def load_reduction(folder: str | Path) -> ScenarioSet:
    """Read what `reduce` saved in a folder: its JSON file, and the two long tables beside it."""
    file = saved_file(folder, ScenarioSet.kind.json_file)
    saved = load_saved(_Summary, file, name=file.name, command="reduce")
    hours, assignment = (load_table(file, name, command="reduce") for name in ("scenarios", "assignment"))
    try:
        return _joined(saved, hours, assignment).checked(file)
    except InputError:
        raise
    except MISFITS:
        raise InputError(
            f"scenarios.csv or assignment.csv does not belong to {file}. "
            "Run `reduce` again, into another folder."
        ) from None


def _joined(saved: _Summary, hours: pd.DataFrame, assignment: pd.DataFrame) -> ScenarioSet:
    probabilities = saved.probabilities.convert_dtypes()
    # The JSON file has the names as they were given, where a CSV heading may have gained an apostrophe.
    quantities = [key.removeprefix("mean_") for key in probabilities if key.startswith("mean_")]
    if (
        hours.shape[1] != len(quantities) + 2
        or len(hours) % len(probabilities)
        or len(assignment) != probabilities["stands_for"].sum()
    ):
        raise ValueError("the tables differ in size")
    hours.columns = ["scenario", "hour", *quantities]
    tables = {
        "probabilities": probabilities,
        "scenarios": hours.astype(dict.fromkeys(quantities, float)),
        "assignment": assignment,
    }
    return ScenarioSet(**dict(saved) | tables)
