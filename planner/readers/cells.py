"""Cut a text into rows of cells, and tell what a cell looks like."""

import re
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.readers import limits
from planner.readers.dates import looks_like_clock, looks_like_date
from planner.readers.request import too_large
from planner.readers.unpack import Part

MISSING_MARKS = frozenset(
    {"", "-", "--", "---", "----", "–", "—", ".", "?", "*", "**", "***", "****", "/", "//", "///", "\\n"}
    | {"nan", "-nan", "na", "n/a", "n.a.", "<na>", "nat", "null", "none", "nil", "missing", "m", "mm"}
    | {"inf", "-inf", "+inf", "infinity", "-infinity", "nodata", "no data", "k.a.", "n/e", "nd", "n/d", "s/d"}
    | {"#n/a", "#na", "#nv", "#n/d", "#div/0!", "#value!", "#ref!", "#num!", "#wert!", "#valeur!", "#¡valor!"}
)
SPACES = " "
_ONE_COLUMN = "\n"
_PADDING = " \t\"'\u200b"
_HIDDEN = "\x1f"  # Stands for a separator inside quotes while a line is cut.
_NUMBER = re.compile(r"[-+−]?((\d+|\d{1,3}([.,'’ ]\d{3})+)([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_BROKEN_CELL = re.compile(rb'(?<![^,;\t\n])"[^"\n]{1,80}(\n[^"\n]{1,80}){1,3}"(?=[,;\t\n])')


class Kind(Enum):
    EMPTY = 0
    NUMBER = 1
    STAMP = 2
    WORD = 3


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """Say what a trimmed cell looks like. A mark for a missing value counts as empty."""
    if cell.lower() in MISSING_MARKS:
        return Kind.EMPTY
    if len(cell) > 80:
        return Kind.WORD
    if _NUMBER.fullmatch(cell):
        return Kind.NUMBER
    if re.search(r"[;|\t]|:\d\d.*,|\d{4}.*,.*,", cell):  # A stamp with the rest of its row.
        return Kind.WORD
    return Kind.STAMP if looks_like_date(cell) or looks_like_clock(cell) else Kind.WORD


def count_values(cells: Sequence[str]) -> int:
    """Return how many of `cells` are numbers or stamps."""
    return sum(kind_of(cell) in {Kind.NUMBER, Kind.STAMP} for cell in cells)


def spread(length: int, most: int) -> np.ndarray:
    """Return up to `most` positions spread evenly over `length`."""
    return np.unique(np.linspace(0, length - 1, min(length, most)).astype(int))


class Cells:
    """The lines of a text that are not blank, cut at its separator. Rows may differ in length."""

    def __init__(self, part: Part, *, min_columns: int = 1) -> None:
        lines = _lines(part)
        filled = pc.not_equal(pc.ascii_trim(lines, ' \t\n,;|"'), "")
        self.line_numbers = np.flatnonzero(filled.to_numpy(zero_copy_only=False)) + 1
        lines = lines if len(self.line_numbers) == len(lines) else lines.filter(filled)
        # The end of a short table may be all that there is below a long head.
        self.sample = np.union1d(spread(len(lines), 40), np.arange(max(len(lines) - 40, 0), len(lines)))
        self.separator = _separator(
            [line.strip("\n") for line in lines.take(self.sample).to_pylist()], min_columns
        )
        if part.text.count(self.separator.encode()) > limits.MAX_CELLS * (
            4 if self.separator == SPACES else 1
        ):
            raise too_large(part.name, limits.MAX_CELLS, "cells")
        self._lines = lines
        rows = _cut(lines, self.separator, quoted=b'"' in part.text)
        self._starts, self._cells = rows.offsets.to_numpy(), rows.values
        self.widths = np.diff(self._starts)
        if len(lines) and self.widths.max() > limits.MAX_COLUMNS:
            raise too_large(part.name, limits.MAX_COLUMNS, "columns")

    def __len__(self) -> int:
        return len(self.widths)

    def line(self, row: int) -> str:
        """Return a row as it was written."""
        return self._lines[row].as_py().rstrip("\n")

    def row(self, row: int) -> list[str]:
        """Return the trimmed cells of a row."""
        cells = self._cells[self._starts[row] : self._starts[row + 1]].to_pylist()
        return [cell.strip(_PADDING + "\n").replace(_HIDDEN, self.separator) for cell in cells]

    def column(self, column: int, rows: np.ndarray) -> pa.Array:
        """Return the trimmed cells of a column in `rows`; empty where a row is too short."""
        cells = self._cells.take(pa.array(self._starts[rows] + column, mask=self.widths[rows] <= column))
        cells = pc.utf8_trim(cells.fill_null(""), _PADDING + "\n")
        if _HIDDEN.encode() in (cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes():
            cells = pc.replace_substring(cells, _HIDDEN, self.separator)
        return cells


def _lines(part: Part) -> pa.Array:
    """Return the lines of a text, with their ends, as a view of its bytes."""
    text = part.text
    if text.count(b"\n") > limits.MAX_ROWS:
        raise too_large(part.name, limits.MAX_ROWS, "rows")
    if _BROKEN_CELL.search(head := text[:4000]):  # A heading typed on two lines of one cell.
        text = _BROKEN_CELL.sub(lambda cell: cell[0].replace(b"\n", b" "), head) + text[4000:]
    codes, block = np.frombuffer(text, np.uint8), 1 << 24
    ends = [np.flatnonzero(codes[at : at + block] == 10) + at + 1 for at in range(0, len(codes), block)]
    edges = np.concatenate([[0], *ends, [len(text)] * (not text.endswith(b"\n"))]).astype(np.int32)
    if np.diff(edges).max() > limits.MAX_LINE_BYTES:
        raise too_large(part.name, limits.MAX_LINE_BYTES, "characters in one line")
    return pa.StringArray.from_buffers(len(edges) - 1, pa.py_buffer(edges), pa.py_buffer(text))


def _cut(lines: pa.Array, separator: str, *, quoted: bool) -> pa.ListArray:
    if quoted and separator != _ONE_COLUMN:
        inside = pc.match_substring_regex(lines, f'^(?:[^"]*"[^"]*")*[^"]*"[^"]*[{separator}][^"]*"')
        if pc.any(inside).as_py():
            hidden = [_hide_quoted(line, separator) for line in lines.filter(inside).to_pylist()]
            lines = pc.replace_with_mask(lines, inside, pa.array(hidden, pa.string()))
    if separator == SPACES:
        return pc.ascii_split_whitespace(pc.ascii_trim(lines, "# \t\n"))
    return pc.split_pattern(lines, "\x00" if separator == _ONE_COLUMN else separator)


def _hide_quoted(line: str, separator: str) -> str:
    pieces = line.split('"')
    pieces[1:-1:2] = [piece.replace(separator, _HIDDEN) for piece in pieces[1:-1:2]]
    return '"'.join(pieces)


def _separator(lines: list[str], min_columns: int) -> str:
    """Return the separator that cuts most of the sample `lines` into numbers and stamps."""
    if min_columns == 1 and _is_one_column(lines):
        return _ONE_COLUMN

    def score(separator: str) -> tuple[int, int, int]:
        tabular = hopeful = words = 0
        for line in lines:
            pieces = _hide_quoted(line, separator).split(None if separator == SPACES else separator, 60)[:60]
            cells = [piece.strip(_PADDING).replace(_HIDDEN, separator) for piece in pieces]
            others = [cell for cell in cells if kind_of(cell) in {Kind.WORD, Kind.STAMP}]
            values = count_values(cells)
            prose = values <= len(cells) / 3 or re.search("[,;|]", "".join(others)) or ", " in line
            if len(cells) < 2 or (separator == SPACES and prose):
                continue
            tabular, hopeful = tabular + (values >= 2), hopeful + (values >= 1)
            words += sum(kind_of(cell) is Kind.WORD for cell in others) * (values >= 2)
        return tabular, -words, hopeful

    scores = {mark: score(mark) for mark in "\t;|,"}
    best = max(scores, key=lambda mark: scores[mark])
    # Stamps and titles have spaces in them too, so spaces must do clearly better.
    spaces = score(SPACES)
    with_decimal_commas = best == "," and spaces[0] > 0 and spaces[:2] >= scores[best][:2]
    return SPACES if with_decimal_commas or spaces[0] > 2 * scores[best][2] else best


def _is_one_column(lines: list[str]) -> bool:
    """Say whether lines are single numbers. `1,5` is, unless a heading or a counter shows two columns."""
    cells = [line.strip(_PADDING) for line in lines]
    numbers = [cell for cell in cells if kind_of(cell) is Kind.NUMBER]
    if len(numbers) <= sum(kind_of(cell) is not Kind.EMPTY for cell in cells) / 2:
        return False
    if not all(re.fullmatch(r"\d+[, ][\d.]+", cell) for cell in numbers):
        return True
    firsts = [int(re.split("[, ]", cell)[0]) for cell in numbers]
    return not (np.diff(firsts) > 0).all() and not re.search(r"[^\W\d],[^\W\d]", cells[0])
