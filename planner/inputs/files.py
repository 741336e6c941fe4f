"""Read a table's series, from beside the case file or from an installed package."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from planner.case.schema import Case
from planner.case.series import Series
from planner.errors import InputError
from planner.readers import Record, read_record

_PACKAGE = "package:"


def package_folder(name: str) -> Path | None:
    """Return the folder of an installed package, without importing it."""
    spec = find_spec(name) if name.isidentifier() else None
    return Path(spec.submodule_search_locations[0]) if spec and spec.submodule_search_locations else None


def read_table(
    case: Case,
    series: Series,
    key: str,
    *,
    required: str,
    optional: Sequence[str] = (),
    step_minutes: int = 60,
) -> Record:
    """Read the series of the table `key`. `package:pvlib/data/x.csv` is a file that pvlib installs."""
    folder = case.folder
    if isinstance(series.file, str) and series.file.startswith(_PACKAGE):
        file = series.file.removeprefix(_PACKAGE)
        name = file.partition("/")[0]
        if (package := package_folder(name)) is None:
            raise InputError(
                f'{key}.file: no package "{name}" is installed. Install it, or correct the name.'
            )
        series, folder = series.model_copy(update={"file": file}), package.parent
    return read_record(
        series,
        key=key,
        folder=folder,
        required=(required,),
        optional=optional,
        site_timezone=case.site.timezone,
        step_minutes=step_minutes,
    )
