"""Read a table's series, from beside the case file or from an installed package."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from planner.case.schema import Case
from planner.case.series import SeriesTable
from planner.errors import InputError
from planner.readers import Record, read_record

_PACKAGE = "package:"
_RECORDS_KEPT = 12


def package_folder(name: str) -> Path | None:
    """Return the folder of an installed package, without importing it."""
    spec = find_spec(name) if name.isidentifier() else None
    return Path(spec.submodule_search_locations[0]) if spec and spec.submodule_search_locations else None


class TableReader:
    """Reads the series of a case's tables. One that is kept for several variants parses each file once."""

    def __init__(self) -> None:
        self._records: dict[str, Record] = {}

    def read(
        self,
        case: Case,
        series: SeriesTable,
        key: str,
        *,
        required: str,
        optional: Sequence[str] = (),
        step_minutes: int = 60,
    ) -> Record:
        """Read the series of the table `key`."""
        series, folder = _located(series, key, case.folder)
        how: dict[str, Any] = {"key": key, "folder": folder, "required": (required,), "optional": optional}
        how |= {"site_timezone": case.site.timezone, "step_minutes": step_minutes}
        asked = repr((series.model_dump(include={*SeriesTable.model_fields, "height_m"}), how))
        record = self._records.pop(asked, None) or read_record(series, **how)
        self._records = dict([*self._records.items(), (asked, record)][-_RECORDS_KEPT:])
        return record


def _located(series: SeriesTable, key: str, folder: Path) -> tuple[SeriesTable, Path]:
    """Return the series and the folder that it starts from: `package:pvlib/data/x.csv` is one of pvlib's."""
    if not (isinstance(series.file, str) and series.file.startswith(_PACKAGE)):
        return series, folder
    file = series.file.removeprefix(_PACKAGE)
    name = file.partition("/")[0]
    if (package := package_folder(name)) is None:
        raise InputError(f'{key}.file: no package "{name}" is installed. Install it, or correct the name.')
    return series.model_copy(update={"file": file}), package.parent
