"""How large an input may be. Each limit is far above real use and is checked before memory is taken."""

from planner.errors import InputError

MAX_BYTES = 500_000_000
"""Of one series, packed or unpacked."""
MAX_WORKBOOK_BYTES = 200_000_000
"""Of a workbook once unpacked; its XML is read some fifty times more slowly than text."""
MAX_ROWS = 6_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_MEMBERS = 2_000
"""Files in an archive, or sheets in a workbook."""
MAX_LINE_BYTES = 100_000
MAX_HEAD_LINES = 5_000
"""Lines above the first row of data."""
MAX_HEAD_CELLS = 200_000
MAX_SPAN_YEARS = 150
MAX_STEP_S = 3 * 3600


def check(name: str, found: float, most: int, what: str) -> None:
    """Refuse the input called `name` if it has more than `most` of `what`."""
    if found > most:
        raise _too_large(name, most, what)


def check_size(name: str, size_bytes: int, *, workbook: bool = False, packed: bool = False) -> None:
    """Refuse an input of too many bytes, as it is or once unpacked."""
    most = MAX_WORKBOOK_BYTES if workbook else MAX_BYTES
    if size_bytes > most:
        raise _too_large(name, most // 10**6, "MB" if packed else "MB once unpacked")


def _too_large(name: str, most: int, what: str) -> InputError:
    return InputError(
        f"{name}: this is more than {most:,} {what}, the most that is read. "
        "Export fewer columns, a shorter period or a longer step."
    )
