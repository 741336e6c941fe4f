"""Read a case file."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planner.case.keys import changed, file_keys
from planner.case.schema import Case
from planner.case.table import ENDLESS_NUMBER
from planner.errors import InputError, brief
from planner.output.files import as_path

MAX_BYTES = 1_000_000
_BACKSLASHES = (
    "Between double quotes a backslash starts an escape. "
    "Write a Windows path with / instead, or between single quotes: 'C:\\data\\wind.csv'."
)


def load_case(path: str | Path, changes: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case file, or the `case.toml` in a folder, with any `changes` by dotted key."""
    path = as_path(path, "The case file")
    if not isinstance(changes, Mapping | None) or not all(isinstance(key, str) for key in changes or ()):
        raise InputError('changes must map dotted keys to values, as in {"economics.discount_rate": 0.06}.')
    if path.is_dir():
        path /= "case.toml"
    tables = changed(_parse(_read(path), path), changes or {})
    for key, text in file_keys(tables):
        if re.search(r"[\x00-\x1f]", text):
            raise InputError(f"{path}: {key} is {text!r}, with a control character. {_BACKSLASHES}")
    return Case.from_tables(tables, folder=path.parent, source=str(path))


def as_case(case: object) -> Case:
    """Return a case as it is, or else the one that a path leads to."""
    if isinstance(case, str | os.PathLike):
        return load_case(as_path(case, "case"))
    if not isinstance(case, Case):
        hint = " Case.from_tables makes a case of tables." * isinstance(case, Mapping)
        raise InputError(f"case must be a Case or the path of a case file, and is {brief(case)}.{hint}")
    return case


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"{path}: there is no such case file. `microplan new` makes one to start from."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read. {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES:,} bytes, too long for a case file. Is it a data file?")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str, path: Path) -> dict[str, Any]:
    lines = text.split("\n")
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: brackets are nested too deeply for a case file.") from None
    except ValueError as error:
        place = re.search(r"\s*\(at line (\d+), column \d+\)", str(error))
        if place is None and (long := ENDLESS_NUMBER.search(text)):
            number = text.count("\n", 0, long.start()) + 1
            raise InputError(f"{path}, line {number}: the number is too large to compute with.") from None
        if place is None:
            raise InputError(f"{path} is not valid TOML: {error}.") from None
        line = lines[int(place[1]) - 1].strip()
        cause = f"{str(error).replace(place[0], '')}, in {line[:80]!r}".replace("\\\\", "\\")
        raise InputError(f"{path}, line {place[1]}: {cause}. {_remedy(line)}".rstrip()) from None
    # Another code page does no harm in a comment, but in a name or a path it would be a guess.
    if "\ufffd" in str(tables):
        number = next(
            (n for n, line in enumerate(lines, 1) if "\ufffd" in line.partition(" #")[0] and line[0] != "#"),
            1,
        )
        raise InputError(f"{path}, line {number}: the text is not UTF-8. Save the file as UTF-8.")
    return tables


def _remedy(line: str) -> str:
    if "\\" in line:
        return _BACKSLASHES
    if "\xa0" in line:
        return "It holds a no-break space: type a plain one."
    if re.search("[“”‘’]", line):
        return 'Use straight quotes (").'
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write decimals with a point, and thousands with _ or nothing."
    if re.search(r"=\s*[A-Za-z]", line):
        return "Text needs quotes, and true and false are in lower case."
    return ""
