"""Draw a report again from what a command saved. No data file is opened."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from planner.errors import InputError
from planner.notices import Notice
from planner.output import output_folder
from planner.results.backtest import load_backtest
from planner.results.mcp import McpSummary
from planner.results.reduction import load_reduction
from planner.results.result import REPORT_FILE, VIEWS_FILE, Result
from planner.results.stored import load_saved, load_table
from planner.results.study import Results, load_results
from planner.results.sweep import load_sweep
from planner.results.validation import Validation

_LOADERS: dict[str, Callable[[Path], Result]] = {
    "results.json": load_results,
    "backtest.json": load_backtest,
    "sweep.json": load_sweep,
    "mcp.json": partial(load_saved, McpSummary, name="mcp.json", command="mcp"),
    "validation.json": partial(load_saved, Validation, name="validation.json", command="validate"),
    "reduction.json": load_reduction,
}


@dataclass(frozen=True)
class Redrawn:
    """The files that were written, and what the report or the workbook lacks."""

    files: tuple[Path, ...]
    warnings: tuple[Notice, ...]


def redraw(folder: str | Path, *, xlsx: bool = False) -> Redrawn:
    """Write `report.html`, and on request the workbook, beside saved results. Other files are untouched."""
    file = _saved_results(Path(folder))
    results = _LOADERS[file.name](file)
    tables, warnings = _workbook_tables(results, file) if xlsx else ({}, [])
    if isinstance(results, Results) and results.views is None:
        views = file.with_name(VIEWS_FILE)
        sentence = (
            f"{views} is missing, damaged or from other results, so the report lacks the charts of hours and "
            "of wind. Run the study again to get them."
        )
        warnings.append(Notice(sentence, kind="results", about=str(views)))
    with output_folder(file.parent) as out:
        out.text(REPORT_FILE, results.report().html())
        if tables:
            out.workbook(results.kind.workbook, tables)
    return Redrawn(files=tuple(file.parent / name for name in out.names), warnings=tuple(warnings))


def _saved_results(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the folder that a command wrote with --out.")
    files = [path / name for name in _LOADERS] if path.is_dir() else [path]
    files = [file for file in files if file.name in _LOADERS and file.is_file()]
    if not files:
        raise InputError(f"{path} has none of {', '.join(_LOADERS)}. Give a folder that a command wrote.")
    if len(files) > 1:
        raise InputError(
            f"{path} holds {' and '.join(file.name for file in files)}, and has room for one report. "
            f"Name the file to draw it from, such as {files[0]}."
        )
    return files[0]


def _workbook_tables(results: Result, file: Path) -> tuple[dict[str, pd.DataFrame], list[Notice]]:
    """Return the tables, with the series that only the CSV files hold, and a warning of each that is lost."""
    tables, warnings = results.tables(), []
    series = ["long_term", "filled"] if isinstance(results, McpSummary) else []
    if isinstance(results, Results) and results.advice is None and results.plans:  # a simulation
        tables["cash_flow"], series = results.plans[0].cash_flow, ["hourly"]
    for name in series:
        try:
            table = load_table(file, name, command=results.kind.command).set_index("time")
            tables[name] = table.set_axis(pd.to_datetime(table.index, format="ISO8601"))
        except (InputError, KeyError, ValueError):
            lost = str(file.with_name(f"{name}.csv"))
            warnings.append(
                Notice(f"{lost} cannot be read, so the workbook lacks it.", kind="results", about=lost)
            )
    if not tables:
        sentence = "These results have no table, so there is no workbook."
        warnings.append(Notice(sentence, kind="results", about=str(file)))
    return tables, warnings
