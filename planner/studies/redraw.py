"""Draw a report again from what a command saved. No data file is opened."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from planner.errors import InputError
from planner.output import output_folder
from planner.report.page import render
from planner.results.backtest import Backtest, load_backtest
from planner.results.reduction import ScenarioSet
from planner.results.saved_reduction import load_reduction
from planner.results.study import FILE, VIEWS_FILE, Results, load_results
from planner.sweeps.results import SweepResults, load_sweep

_LOADERS: dict[str, Callable[[Path], Results | Backtest | SweepResults | ScenarioSet]] = {
    FILE: load_results,
    "backtest.json": load_backtest,
    "sweep.json": load_sweep,
    "reduction.json": load_reduction,
}
# The reports of these commands draw series that their files do not keep.
_TO_RUN_AGAIN = {"mcp.json": "mcp", "validation.json": "validate"}


@dataclass(frozen=True)
class Redrawn:
    """The files that were written, and what the report or the workbook lacks."""

    files: tuple[Path, ...]
    warnings: tuple[str, ...]


def redraw(folder: str | Path, *, xlsx: bool = False) -> Redrawn:
    """Write `report.html`, and on request the workbook, beside saved results. Other files are untouched."""
    file = _saved_results(Path(folder))
    results = _LOADERS[file.name](file)
    warnings = []
    if isinstance(results, Results) and results.views is None:
        warnings.append(
            f"{file.with_name(VIEWS_FILE)} is missing, damaged or from other results, so the report lacks "
            "the charts of hours and of wind. Run the study again to get them."
        )
    tables = results.tables() if xlsx else {}
    if tables and isinstance(results, Results) and results.advice is None:
        tables["cash_flow"] = results.plans[0].cash_flow
        try:
            tables["hourly"] = _hourly(file.with_name("hourly.csv"))
        except (OSError, ValueError):
            warnings.append(f"{file.with_name('hourly.csv')} cannot be read, so the workbook has no hours.")
    if xlsx and not tables:
        warnings.append("These results have no table, so there is no workbook.")
    with output_folder(file.parent) as out:
        out.text("report.html", render(results.report()))
        if tables:
            out.workbook(f"{file.stem}.xlsx", tables)
    return Redrawn(files=tuple(file.parent / name for name in out.names), warnings=tuple(warnings))


def _saved_results(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the folder that a command wrote with --out.")
    files = [path / name for name in (*_LOADERS, *_TO_RUN_AGAIN)] if path.is_dir() else [path]
    files = [file for file in files if file.is_file()]
    usable = [file for file in files if file.name in _LOADERS]
    if len(usable) > 1:
        raise InputError(
            f"{path} holds {' and '.join(file.name for file in usable)}, and has room for one report. "
            f"Name the file to draw it from, such as {usable[0]}."
        )
    if usable:
        return usable[0]
    if command := next((_TO_RUN_AGAIN[file.name] for file in files if file.name in _TO_RUN_AGAIN), None):
        raise InputError(
            f"{path} holds the results of `{command}`, whose report needs series that are not saved. "
            f"Run `microplan {command}` on the case again."
        )
    raise InputError(
        f"{path} has none of {', '.join(_LOADERS)}. "
        "Give a folder that `run`, `simulate`, `backtest`, `sweep` or `reduce` wrote."
    )


def _hourly(file: Path) -> pd.DataFrame:
    table = pd.read_csv(file, index_col="time", encoding="utf-8")
    return table.set_axis(pd.to_datetime(table.index, format="ISO8601"))
