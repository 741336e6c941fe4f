"""Draw a report again from what a command saved. No data file is opened."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from planner.errors import InputError
from planner.notices import Notice
from planner.output.files import as_path
from planner.output.manifest import check_free, listed_folder
from planner.results.loading import LOADERS, saved_tables
from planner.results.result import REPORT_FILE, VIEWS_FILE, Result, own_files
from planner.results.stored import load_table
from planner.results.study import Results


@dataclass(frozen=True)
class Redrawn:
    """The files that were written, and what the report or the workbook lacks."""

    files: tuple[Path, ...]
    warnings: tuple[Notice, ...]


def redraw(folder: str | Path, *, xlsx: bool = False) -> Redrawn:
    """Write `report.html`, and on request the workbook, beside saved results. Other files are untouched."""
    file = _saved_results(as_path(folder, "The folder"))
    results = LOADERS[file.name](file)
    own = own_files(file.parent, results.kind)
    check_free(file.parent, [REPORT_FILE, *[results.kind.workbook] * xlsx], own)
    tables, warnings = _workbook_tables(results, file) if xlsx else ({}, [])
    if isinstance(results, Results) and results.views is None:
        views = file.with_name(VIEWS_FILE)
        sentence = (
            f"{views} is missing, damaged or from other results, so the report lacks the charts of hours and "
            "of wind. Run the study again to get them."
        )
        warnings.append(Notice(sentence, kind="results", about=str(views)))
    elif not isinstance(results, Results) and file.name not in own:
        sentence = f"{file} has been changed since it was saved, and the report shows it as it is."
        warnings.append(Notice(sentence, kind="results", about=str(file)))
    with listed_folder(file.parent, own, keep=own) as out:
        out.text(REPORT_FILE, results.report().html())
        if tables:
            out.workbook(results.kind.workbook, tables)
    return Redrawn(files=tuple(file.parent / name for name in out.names), warnings=tuple(warnings))


def _saved_results(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the folder that a command wrote with --out.")
    files = [path / name for name in LOADERS] if path.is_dir() else [path]
    files = [file for file in files if file.name in LOADERS and file.is_file()]
    if not files:
        raise InputError(f"{path} has none of {', '.join(LOADERS)}. Give a folder that a command wrote.")
    if len(files) > 1:
        raise InputError(
            f"{path} holds {' and '.join(file.name for file in files)}, and has room for one report. "
            f"Name the file to draw it from, such as {files[0]}."
        )
    return files[0]


def _workbook_tables(results: Result, file: Path) -> tuple[dict[str, pd.DataFrame], list[Notice]]:
    """Return the tables, with the series that only the CSV files hold, and a warning of each that is lost."""
    (tables, series), warnings = saved_tables(results), []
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
