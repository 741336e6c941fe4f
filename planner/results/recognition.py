"""Which files microplan wrote in a folder that has no manifest, judged by their content.

The JSON file says what the others must hold. A file that says anything else is the user's.
"""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from models.operation.flows import FLOWS
from models.timeline import HOURS_PER_YEAR
from planner.errors import InputError
from planner.output.tables import csv_chunks
from planner.results.loading import LOADERS, saved_tables
from planner.results.mcp import McpSummary
from planner.results.plan import Plan
from planner.results.result import REPORT_FILE, VIEWS_FILE, Result, ResultKind
from planner.results.stored import load_saved
from planner.results.study import Results
from planner.results.views import Views

_UNREADABLE = (OSError, ValueError, LookupError, TypeError, SyntaxError, csv.Error, zipfile.BadZipFile)
_HOURLY_COLUMNS = {
    *("realisation", "project_year", "wind_speed", "stored_kwh", "soc", "generator_units"),
    *(flow.column for flow in FLOWS),
}
_SHEET_ROWS_COMPARED = 5000
_ADDED_PART = re.compile("xl/(drawings|charts|comments|media|tables|pivot)")  # we write cells alone


def recognised_files(folder: Path, kind: ResultKind) -> Iterator[str]:
    """Yield the names of the files that were saved with the folder's JSON file, and are unchanged."""
    with suppress(OSError):
        if _is_report((folder / REPORT_FILE).read_bytes().replace(b"\r", b"")):
            yield REPORT_FILE
    try:
        results = LOADERS[kind.json_file](folder / kind.json_file)
    except InputError:
        return
    if isinstance(results, Results) and _has_views(folder):
        yield VIEWS_FILE
        if results.views is not None:  # the views hold a fingerprint of results.json, which an edit breaks
            yield kind.json_file
    else:
        yield kind.json_file
    tables, series = saved_tables(results)
    for name in series:
        with suppress(*_UNREADABLE):
            if _is_series(folder / f"{name}.csv", results):
                yield f"{name}.csv"
    # A simulation that was loaded and saved again has the tables of `run`.
    for version in (tables, results.tables()) if series else (tables,):
        for name, table in version.items():
            with suppress(*_UNREADABLE):
                if _is_table(folder / f"{name}.csv", table):
                    yield f"{name}.csv"
        with suppress(*_UNREADABLE):
            if _is_workbook(folder / kind.workbook, version, series):
                yield kind.workbook


def _is_report(page: bytes) -> bool:
    return (
        page.lstrip().startswith(b"<!DOCTYPE html>")
        and b'<p class="brand">microplan</p>' in page
        and page.endswith(b"</script>\n</body>\n</html>\n")
    )


def _has_views(folder: Path) -> bool:
    try:
        load_saved(Views, folder / VIEWS_FILE, name=VIEWS_FILE, command="run")
    except InputError:
        return False
    return True


def _is_table(file: Path, table: pd.DataFrame) -> bool:
    with file.open(encoding="utf-8", newline="") as lines:
        return _holds(csv.reader(lines), table)


def _is_workbook(file: Path, tables: dict[str, pd.DataFrame], series: list[str]) -> bool:
    from openpyxl import load_workbook

    with zipfile.ZipFile(file) as parts:
        if any(map(_ADDED_PART.match, parts.namelist())):
            return False
    with closing(load_workbook(file, read_only=True)) as book:
        if book.properties.lastModifiedBy or book.properties.creator != "openpyxl":
            return False
        for sheet in book:
            name = sheet.title.partition(" (")[0]  # a long series goes on in "hourly (2)"
            if name in series:
                continue
            rows = islice(sheet.values, _SHEET_ROWS_COMPARED + 1)
            if not _holds(rows, tables[sheet.title].head(_SHEET_ROWS_COMPARED)):
                return False
        return tables.keys() <= set(book.sheetnames)


def _holds(rows: Iterable[Sequence[Any]], table: pd.DataFrame) -> bool:
    """Whether the rows, headings first, are the table's. It may have gained columns since they were saved."""
    headings, *expected = csv.reader(io.StringIO(b"".join(csv_chunks(table)).decode(), newline=""))
    found_headings, *found = islice(rows, len(expected) + 2)
    headings = [heading.lstrip("'") for heading in headings]
    places = [headings.index(str(heading).lstrip("'")) for heading in found_headings]
    return (
        len(found) == len(expected)
        and 2 * len(places) > len(headings)
        and all(
            len(row) <= len(places)
            and all(map(_is_cell, [*row, *[None] * (len(places) - len(row))], (due[i] for i in places)))
            for row, due in zip(found, expected, strict=True)
        )
    )


def _is_cell(cell: Any, due: str) -> bool:
    text = "" if cell is None else str(cell).lower() if isinstance(cell, bool) else str(cell)
    if isinstance(cell, date):
        return pd.Timestamp(cell) == pd.Timestamp(due)
    return text.lstrip("'") == due.lstrip("'") or math.isclose(float(text), float(due), abs_tol=1e-9)


def _is_series(file: Path, results: Result) -> bool:
    """Whether a series has our columns, and comes to the figures that the results give of it."""
    table = pd.read_csv(file, encoding="utf-8", index_col="time", dtype={"source": str}, low_memory=False)
    if isinstance(results, Results):
        return _is_hourly(table, results.plans[0])
    assert isinstance(results, McpSummary)
    if file.stem == "long_term":
        return list(table) == ["wind_speed", "best_estimate"] and math.isclose(
            table["best_estimate"].mean(), results.mean_m_s
        )
    steps = {source: count for source, count in results.steps_by_source.items() if count}
    return set(table) <= {"wind_speed", "wind_direction", "source"} and (
        table["source"].value_counts().to_dict() == steps
    )


def _is_hourly(table: pd.DataFrame, plan: Plan) -> bool:
    if not set(table) <= _HOURLY_COLUMNS or "soc" not in table:
        return False
    mean_kw = table.groupby(table.get("project_year", table["realisation"] * 0)).mean().mean()
    totals = plan.operation.model_dump(exclude_unset=True)
    return all(
        math.isclose(mean_kw[flow.column] * HOURS_PER_YEAR, totals[flow.total], rel_tol=1e-7, abs_tol=1e-4)
        for flow in FLOWS
        if flow.total in totals and flow.role in ("load", "renewable", "bought", "unserved")
    )
