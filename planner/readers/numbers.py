"""Turn a column of text into numbers, with either decimal mark."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.readers.cells import MISSING_MARKS, spread
from planner.readers.layout import Sheet
from planner.readers.request import Notes, Request, quote

_OTHER = {".": ",", ",": "."}
_GROUPS = " '’"
_EITHER_WAY = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"


def _grammar(mark: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{_OTHER[mark]}{_GROUPS}]\d{{3}})+)"
    return rf"^[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?$"


def _all_text(cells: pa.Array) -> bytes:
    """Return the cells run together, in which a mark is found far sooner than cell by cell."""
    return (cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes()


def to_floats(cells: pa.Array, mark: str = ".") -> np.ndarray:
    """Return `cells` as floats, with NaN for whatever is not a finite number written with `mark`."""
    cells = pc.if_else(pc.equal(cells, ""), None, cells)
    try:
        values = pc.cast(cells, pa.float64()) if mark == "." else None
    except pa.ArrowInvalid:
        values = None
    if values is None:
        cells = pc.if_else(pc.match_substring_regex(cells, _grammar(mark)), cells, None)
        present = _all_text(cells)
        for old, new in {**dict.fromkeys(_OTHER[mark] + _GROUPS, ""), "−": "-", mark: "."}.items():
            if old.encode() in present:
                cells = pc.replace_substring(cells, old, new)
        values = pc.cast(cells, pa.float64())
    floats = values.to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(floats), floats + 0.0, np.nan)  # Adding 0 turns -0 into 0.


def loose_floats(cells: pa.Array) -> np.ndarray:
    """Return numbers that never have thousands marks, such as hours and serial dates."""
    return to_floats(pc.replace_substring(cells, ",", "."))


def read_numbers(
    sheet: Sheet, column: int, request: Request, notes: Notes, *, below_1000: bool = False
) -> np.ndarray:
    """Return a column as floats, NaN where it is marked missing. Any other text is refused."""
    cells = sheet.column(column)
    marks = [mark for mark in request.series.missing if isinstance(mark, str)]
    if marks:
        cells = pc.if_else(pc.is_in(cells, pa.array(marks)), "", cells)
    mark = request.series.decimal or _decimal_mark(sheet, column, cells, request, notes, below_1000)
    values = to_floats(cells, mark)
    unread = np.flatnonzero(np.isnan(values))
    known = pc.is_in(pc.utf8_lower(cells.take(unread)), pa.array(sorted(MISSING_MARKS)))
    if (position := pc.index(known, False).as_py()) >= 0:
        cell = cells[int(unread[position])].as_py()
        like = f' with the decimal mark "{mark}"' if re.match(_grammar(_OTHER[mark]), cell) else ""
        cure = f" or, if it marks a missing value, set {request.setting('missing', [quote(cell)[1:-1]])}"
        raise notes.error(
            f"{quote(cell)} is not a number{like}, in {sheet.title(column)}. "
            f"Mend the cell{cure if request.has_settings else ''}.",
            line=sheet.line(unread[position]),
        )
    numeric = [mark for mark in request.series.missing if not isinstance(mark, str)]
    values[np.isin(values, [*numeric, *to_floats(pa.array(marks, pa.string()))])] = np.nan
    return values


def _votes(cells: pa.Array) -> dict[str, int]:
    """Count the cells that are numbers with one decimal mark only."""
    fits = {mark: pc.match_substring_regex(cells, _grammar(mark)) for mark in _OTHER}
    return {mark: pc.sum(pc.and_not(fits[mark], fits[_OTHER[mark]])).as_py() or 0 for mark in _OTHER}


def _decimal_mark(
    sheet: Sheet, column: int, cells: pa.Array, request: Request, notes: Notes, below_1000: bool
) -> str:
    """Return the column's decimal mark: by its own cells, by the file's, or by custom."""
    text = _all_text(cells)
    usual = "," if sheet.cells.separator == ";" else "."
    if b"," not in text and (b"." not in text or sheet.typed):
        return "."
    votes = _votes(cells.take(spread(len(cells), 200)))
    votes = votes if any(votes.values()) else _votes(cells)
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    position = pc.index(pc.match_substring_regex(cells, _EITHER_WAY), True).as_py()
    if position < 0:
        return "."
    cell = cells[position].as_py()
    mark = cell[-4]
    if below_1000:
        return mark
    others = _votes(pa.array([cell for other in range(len(sheet.names)) for cell in sheet.sample(other)]))
    if sum(map(bool, others.values())) == 1:
        return max(others, key=lambda mark: others[mark])
    # 987 beside 1.012 is the look of thousands.
    hundreds = pc.any(pc.match_substring_regex(cells, r"^[1-9]\d\d$")).as_py()
    if mark == usual and not hundreds:
        return mark
    first, second = (request.setting("decimal", each) for each in (mark, _OTHER[mark]))
    cure = (
        f"Set {first} for the first, or {second} for the second"
        if request.has_settings
        else "Write it plainly"
    )
    raise notes.error(
        f"{quote(cell)} in {sheet.title(column)} could be {cell.replace(mark, '.')} or "
        f"{cell.replace(mark, '')}. {cure}.",
        line=sheet.line(position),
    )
