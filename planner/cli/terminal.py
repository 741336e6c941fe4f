"""What commands show in the terminal. Every string is plain text, in whatever encoding the stream has.

say("Wrote results/report.html")                    # stdout
print_table(plans, columns, title="Plans")          # stdout; the same columns as a page's table
warn("The record is short."); note("Read 8760 hours."); error("No such file.")      # stderr
with progress_bar("Sizing") as progress:            # stderr
    progress(done, total)
"""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, TextIO
from unicodedata import normalize

import click
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from planner.progress import ProgressCallback
from planner.report.columns import Column, WrittenColumn, highlighted_rows, written_columns

if TYPE_CHECKING:
    import pandas as pd


# Control characters but the newline, and those that reorder the text around them.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_LOOKALIKES = dict(zip("–—−×·‘’“”", "---x.''\"\"", strict=True)) | {
    "∞": "inf",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "°": "deg",
    "€": "EUR",
    "£": "GBP",
}
_GAP = 2  # between columns
_WRAP_TEXT_AT = 24
_SECONDS_BETWEEN_LINES = 5.0
_RULE = box.Box("    \n    \n ── \n    \n    \n    \n    \n    \n")
_ASCII_RULE = box.Box(str(_RULE).replace("─", "-"), ascii=True)
_BARS: list[Console] = []  # a message must go through the console of a live bar, or the bar overwrites it


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Go on unheard: a pipe into `head` closes early, which must not cost the results."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


def say(message: str = "", *, bold: bool = False) -> None:
    """Print a line of the result to stdout."""
    _print(sys.stdout, message, style="bold" if bold else "")


def note(message: str) -> None:
    """Print a remark to stderr."""
    _print(sys.stderr, message, style="dim")


def warn(message: str) -> None:
    """Print a warning to stderr."""
    _print(sys.stderr, message, label=("Warning: ", "bold yellow"))


def error(message: str) -> None:
    """Print to stderr why a command stops."""
    _print(sys.stderr, message, label=("Error: ", "bold red"))


def print_table(
    table: "pd.DataFrame",
    columns: Sequence[Column] | None = None,
    *,
    title: str = "",
    highlight: Iterable[bool] | None = None,
) -> None:
    """Print `table` to stdout, with the rows in bold for which `highlight` is true.

    Nothing is cut short. In a pipe each row is one line, however long. A table too wide for a terminal
    is printed in parts, each of which repeats the columns that name the rows.
    """
    console = _console(sys.stdout)
    written = [_plain_column(column, console.encoding) for column in written_columns(table, columns)]
    marks = highlighted_rows(highlight, len(table))
    if title:
        say(title, bold=True)
    room = console.width if sys.stdout.isatty() else sys.maxsize
    for number, part in enumerate(_parts(written, room)):
        widths = _widths(part, room)
        rule = _ASCII_RULE if console.options.ascii_only else _RULE
        grid = Table(box=rule, show_edge=False, padding=(0, _GAP - 1, 0, 0), pad_edge=False)
        for column, width in zip(part, widths, strict=True):
            grid.add_column(
                Text(column.heading),
                justify="right" if column.numeric else "left",
                width=width,
                overflow="fold",
            )
        for row, marked in enumerate(marks):
            grid.add_row(*(Text(column.cells[row]) for column in part), style="bold cyan" if marked else "")
        if number:
            console.line()
        console.size = (_total(widths), console.height)
        console.print(grid)


@contextmanager
def progress_bar(description: str) -> Iterator[ProgressCallback]:
    """Yield `progress(done, total)`, which shows a bar and the time left on stderr.

    Where stderr is no terminal, short work prints nothing and long work a line for each quarter.
    """
    console = _console(sys.stderr)
    if not (sys.stderr.isatty() and console.is_interactive):
        yield _progress_lines(description)
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    label = TextColumn("{task.description}", markup=False)
    parts = (label, BarColumn(), TaskProgressColumn(), TimeRemainingColumn(compact=True), TextColumn("left"))
    with Progress(
        *parts, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
    ) as bar:
        task = bar.add_task(_plain(description, console.encoding), total=None)
        _BARS.append(console)
        try:
            yield lambda done, total: bar.update(task, completed=done, total=total)
        finally:
            _BARS.pop()


def announce_compiling() -> None:
    """Tell the user why a first run is slow: one line when numba first compiles, until the command ends."""
    from numba.core import event

    class Announcer(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                note("Compiling for this processor. It takes some seconds, and is kept for later runs.")

        def on_end(self, _: object) -> None:
            pass

    click.get_current_context().with_resource(event.install_listener("numba:compile", Announcer()))


def _progress_lines(description: str) -> ProgressCallback:
    start = last_line = monotonic()
    quarters_told = 0

    def progress(done: int, total: int) -> None:
        nonlocal last_line, quarters_told
        now = monotonic()
        if (
            0 < done < total
            and 4 * done // total > quarters_told
            and now - last_line >= _SECONDS_BETWEEN_LINES
        ):
            last_line, quarters_told = now, 4 * done // total
            seconds = (now - start) * (total - done) / done
            left = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
            note(f"{description}: {done} of {total}, about {left} left")

    return progress


def _console(stream: TextIO) -> Console:
    if _BARS and _BARS[-1].file is stream:
        return _BARS[-1]
    return _Console(file=stream, markup=False, emoji=False, highlight=False, force_jupyter=False)


def _print(stream: TextIO, message: str, *, style: str = "", label: tuple[str, str] = ("", "")) -> None:
    console = _console(stream)
    # Lines are left for the terminal to wrap, so that a path or a command can be copied whole.
    console.print(Text.assemble(label, (_plain(message, console.encoding), style)), soft_wrap=True)


def _plain(text: str, encoding: str) -> str:
    """Return `text` with control characters spelled out, and stand-ins for what `encoding` lacks."""
    text = text.replace("\r\n", "\n").replace("\t", " ")
    text = _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)
    return text if text.isascii() else "".join(_encodable(character, encoding) for character in text)


def _encodable(character: str, encoding: str) -> str:
    if character.encode(encoding, errors="ignore"):
        return character
    unaccented = normalize("NFKD", character).encode("ascii", errors="ignore").decode("ascii")
    return _LOOKALIKES.get(character) or unaccented or ascii(character)[1:-1]


def _plain_column(column: WrittenColumn, encoding: str) -> WrittenColumn:
    heading, *cells = (_plain(text.replace("\n", " "), encoding) for text in (column.heading, *column.cells))
    return WrittenColumn(heading, tuple(cells), column.numeric)


def _full_width(column: WrittenColumn) -> int:
    return max(1, *map(cell_len, (column.heading, *column.cells)))


def _least_width(column: WrittenColumn) -> int:
    """Return the width at which headings and long text wrap, but no number does."""
    cells = max(map(cell_len, column.cells), default=0)
    words = max(map(cell_len, column.heading.split()), default=1)
    return max(words, cells if column.numeric else min(cells, _WRAP_TEXT_AT))


def _total(widths: Iterable[int]) -> int:
    return sum(width + _GAP for width in widths) - _GAP


def _widths(columns: list[WrittenColumn], room: int) -> list[int]:
    widths = [_least_width(column) for column in columns]
    for i in sorted(range(len(columns)), key=lambda i: _full_width(columns[i]) - widths[i]):
        widths[i] = min(_full_width(columns[i]), widths[i] + max(room - _total(widths), 0))
    return widths


def _parts(columns: list[WrittenColumn], room: int) -> list[list[WrittenColumn]]:
    names = columns[: 2 if len(columns) > 2 and not (columns[0].numeric or columns[1].numeric) else 1]
    parts = [list(names)] if columns else []
    for column in columns[len(names) :]:
        if len(parts[-1]) > len(names) and _total(map(_least_width, [*parts[-1], column])) > room:
            parts.append(list(names))
        parts[-1].append(column)
    return parts
