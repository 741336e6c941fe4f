"""How large an input may be. Each limit is far above real use and is checked before memory is taken."""

MAX_BYTES = 500_000_000
"""Of one series, packed or unpacked."""
MAX_WORKBOOK_BYTES = 200_000_000
"""Of a workbook once unpacked; its XML is read some fifty times more slowly than text."""
MAX_ROWS = 6_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_PARTS = 2_000
"""Files in an archive, or sheets in a workbook."""
MAX_LINE_BYTES = 100_000
MAX_HEAD_LINES = 5_000
"""Lines above the first row of data."""
MAX_HEAD_CELLS = 200_000
MAX_SPAN_YEARS = 150
MAX_STEP_S = 3 * 3600
