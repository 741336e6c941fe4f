"""Read the chosen columns in our units."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.case.quantities import UNITS, Unit, find_unit
from planner.readers.columns import Column
from planner.readers.dates import DAY_S
from planner.readers.facts import stated_facts, stated_unit, unit_in_title
from planner.readers.flags import POSSIBLE
from planner.readers.layout import Sheet
from planner.readers.names import COMPONENTS, letters, measured_as
from planner.readers.numbers import read_numbers
from planner.readers.request import Notes, Request, count, quote

_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99_999, 99_999.9, 999_999, 9_999_999]
_NUMERIC_MARKS = np.array(
    [*_NINES, *(-mark for mark in _NINES), -1000, -6999, -7999, -8888, -9900, 7999, -32767, -32768]
)
_FILL_VALUE = 1e14  # NetCDF and MERRA-2 write 1e15, 1e20 or 9.97e36.
# Air has one plausible size in each of these units.
_BY_SIZE: dict[str, dict[str, tuple[float, float]]] = {
    "pressure": {
        "Pa": (4e4, 1.1e5),
        "hPa": (400, 1100),
        "kPa": (40, 110),
        "inHg": (15, 33),
        "atm": (0.4, 1.1),
    },
    "temp_air": {"K": (180, 335)},
}
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_ASSUMED = " (assumed)"
# Few places have a higher mean over a week, in our unit; and the unit that it would be usual in.
_RARE_MEANS = {"wind_speed": (12, "km/h"), "temp_air": (42, "°F")}
_SOUNDS_LIKE_ENERGY = re.compile("energ|consum|conso|verbrauch|usage")


@dataclass(frozen=True)
class Reader:
    """Reads the columns of one sheet, whose rows last `seconds`."""

    sheet: Sheet
    seconds: np.ndarray
    request: Request
    notes: Notes

    def read(self, quantity: str, column: Column) -> np.ndarray:
        """Return a column in our unit, NaN where it is marked missing."""
        if quantity == "wind_direction" and (points := self._compass_points(column)) is not None:
            return points
        small = quantity not in {"load", "price", "pressure", "ghi", "dni", "dhi"}
        raw = read_numbers(self.sheet, column.place, self.request, self.notes, below_1000=small)
        raw[np.abs(raw) >= _FILL_VALUE] = np.nan
        marked = np.isin(raw, _NUMERIC_MARKS)
        unit, reason = self._unit(quantity, column, raw[np.isfinite(raw) & ~marked])
        values = self._converted(raw, unit) if unit else raw
        at = f" at {column.height_m:g} m" if column.height_m and quantity != "load" else ""
        written = f", in {unit.name}{' per interval' * unit.per_interval}{reason}" if unit else ""
        self.notes.choose(f"{quantity} is {self.sheet.title(column.place)}{at}{written}.")
        if (marked := marked & _out_of_reach(quantity, values, marked)).any():
            marks = ", ".join(f"{mark:g}" for mark in np.unique(raw[marked]))
            self.notes.choose(f"{marks} marks {quantity} as missing, in {count(int(marked.sum()), 'row')}.")
        values = np.where(marked, np.nan, values)
        if unit and unit.name == "J/m2":
            self._refuse_running_total(column, values)
        if quantity == "load":
            self._doubt_load(column, values, assumed=bool(reason))
        if quantity in _RARE_MEANS and reason == _ASSUMED:
            self._doubt_unit(quantity, column, values)
        return values

    def _converted(self, raw: np.ndarray, unit: Unit) -> np.ndarray:
        return raw * unit.factor * (3600 / self.seconds if unit.per_interval else 1) + unit.offset

    def _unit(self, quantity: str, column: Column, values: np.ndarray) -> tuple[Unit | None, str]:
        """Return the column's unit and, if nobody stated it, the words that say so."""
        kind = measured_as(quantity)
        if kind not in UNITS:
            return None, ""
        written = column.heading.unit or stated_unit(self.sheet, column.place, kind)
        in_file = find_unit(kind, written or stated_facts(self.sheet).get("unit", ""))
        if given := find_unit(kind, self.request.series.units.get(kind, "")):
            if in_file and in_file != given:
                self.notes.warn(
                    f"the file has {quantity} in {in_file.name}; it is read in {given.name}, as set."
                )
            return given, ""
        if in_file:
            return in_file, ""
        if written:
            raise self.notes.error(
                f"{self.sheet.title(column.place)} is in {quote(written)}, which is not a unit of {kind}. "
                "Choose another column, or give the unit, as in "
                f"{self.request.setting(f'units.{kind}', UNITS[kind][0].name)}."
            )
        return self._likely_unit(kind, column, values)

    def _likely_unit(self, kind: str, column: Column, values: np.ndarray) -> tuple[Unit | None, str]:
        """Return the unit of a column that states none: by the title, by its values, or else ours."""
        if (in_title := unit_in_title(self.sheet, kind)) and in_title != UNITS[kind][0]:
            self.notes.warn(
                f"{self.sheet.title(column.place)} has no unit; {in_title.name} is taken from the title."
            )
            return in_title, ""
        for name, (low, high) in _BY_SIZE.get(kind, {}).items():
            if values.size and low <= np.median(values) <= high:
                return find_unit(kind, name), " (by the size of its values)"
        label = self.sheet.labels[column.place].replace("[Avg]", "")
        if aside := re.search(r"[(\[] *([^\W\d][^)\]]+|A\b)", label):
            self.notes.warn(
                f"{quote(aside[1])} is not known as a unit, so {kind} is read in {UNITS[kind][0].name}."
            )
        return UNITS[kind][0], _ASSUMED

    def _compass_points(self, column: Column) -> np.ndarray | None:
        if not any(cell.upper() in _COMPASS for cell in self.sheet.sample(column.place)):
            return None
        cells = pc.utf8_upper(self.sheet.column(column.place))
        degrees = 22.5 * pc.index_in(cells, pa.array(_COMPASS)).to_numpy(zero_copy_only=False)
        self.notes.choose(f"wind_direction is {self.sheet.title(column.place)}, as English compass points.")
        others = set(pc.unique(cells)[:50].to_pylist()) - {*_COMPASS, ""}
        if others:
            self.notes.warn(
                f"directions such as {quote(min(others))} are not known, and are taken as missing."
            )
        return degrees

    def _refuse_running_total(self, column: Column, values: np.ndarray) -> None:
        """Sunshine falls about as often as it rises; a total over each day hardly ever falls."""
        rises, falls = (int(np.count_nonzero(sign * np.diff(values) > 1)) for sign in (1, -1))
        if self.seconds.sum() >= DAY_S and rises > 4 * max(falls, 1):
            raise self.notes.error(
                f"{self.sheet.title(column.place)} adds up through each day, as in ERA5-Land. "
                "Give its hourly differences, or download ERA5 on single levels."
            )

    def _doubt_unit(self, quantity: str, column: Column, values: np.ndarray) -> None:
        known, (rare, likelier) = np.isfinite(values), _RARE_MEANS[quantity]
        if self.seconds[known].sum() >= 7 * DAY_S and (mean := values[known].mean()) > rare:
            self.notes.warn(
                f"{self.sheet.title(column.place)} has no unit, and its mean of {mean:.3g} is high for "
                f"{UNITS[quantity][0].name}. If it is in another, say so, as in "
                f"{self.request.setting(f'units.{quantity}', likelier)}."
            )

    def _doubt_load(self, column: Column, values: np.ndarray, *, assumed: bool) -> None:
        title = self.sheet.title(column.place)
        sounds_like_energy = _SOUNDS_LIKE_ENERGY.search(letters(self.sheet.labels[column.place]))
        if assumed and sounds_like_energy and (self.seconds != 3600).any():
            self.notes.warn(
                f"{title} has no unit, and is read as kW. If it is energy per interval, "
                f"set {self.request.setting('units.load', 'kWh')}."
            )
        changes = np.diff(values[np.isfinite(values)])
        if changes.size >= 48 and (changes >= 0).all() and (changes > 0).mean() > 0.5:
            self.notes.warn(
                f"{title} only ever rises, like a meter's reading. If it is one, give its differences."
            )


def _out_of_reach(quantity: str, values: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Mark what cannot be a measurement: 999 is a mark among wind speeds, but a real irradiance."""
    low, high = (-75, 75) if quantity in COMPONENTS else POSSIBLE[quantity]
    others = np.abs(values[np.isfinite(values) & ~marked])
    if others.size and quantity in {"load", "price", "wind_speed"}:
        reach = (2 if quantity == "wind_speed" else 5) * float(np.max(others))
        low, high = max(low, -reach), min(high, reach) if reach else high
    return (values < low) | (values > high)
