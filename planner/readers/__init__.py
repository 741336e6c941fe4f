"""Read the files that planners have: recognise the source, settle time and units, and check quality."""

from planner.readers.pairs import read_pairs
from planner.readers.record import Quality, Record, read_record
from planner.readers.sun import sun_at_night_warning

__all__ = ["Quality", "Record", "read_pairs", "read_record", "sun_at_night_warning"]
