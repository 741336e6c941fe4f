"""Read the files that planners have: recognise the source, settle time and units, and check quality.

Every file takes the same road. The first module of each stage calls the others.

1. Bytes to text: `unpack`, `workbooks`.
2. Text to a `Sheet` of cells: `layout`, `cells`.
3. Who wrote it, and where: `sources`, `facts`.
4. Each row's interval: `rows`, `time_columns`, `stamps`, `dates`, `day_order`, `clock`.
5. Each quantity's column: `columns`, `names`; and its values: `values`, `numbers`, `shear`.

`piece` takes one text through stages 2 to 5, and `reading` joins the pieces. From there `inspection`
shows the series as it is, for `microplan read`, and `record` cleans it (`flags`) and evens it out (`grid`)
for a case. A new heading belongs in `names`, a new format in `sources`, and a new unit in
`planner.case.quantities`.
"""

from planner.readers.pairs import read_pairs
from planner.readers.record import Quality, Record, read_record
from planner.readers.sun import sun_at_night_warning

__all__ = ["Quality", "Record", "read_pairs", "read_record", "sun_at_night_warning"]
