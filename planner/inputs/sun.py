"""The output of a PV array on the solar record's own hours, worked out once for each way of mounting it."""

from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
import pandas as pd

from models.resources.sun import MOST_MONTHLY_CLEARNESS, above_the_air_kwh_m2_day, draw_ghi
from models.timeline import Floats
from planner.case.equipment import PvArrayTable
from planner.errors import InputError
from planner.inputs.calendar import RepeatingSeries, nominal_years, utc_hours
from planner.readers import Record
from scenarios.seeding import stream

DEFAULT_DERATING = 0.86
DEFAULT_TEMP_AIR_C = 20
DRAWN_YEARS = 10
_MOST_REMEMBERED = 16
_TWILIGHT_KWH_M2_DAY = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Sun:
    """The site's sunshine: a record, or monthly means to draw from."""

    record: Record | None
    monthly_kwh_m2_day: tuple[float, ...] | None
    temperature: RepeatingSeries | None
    latitude: float
    longitude: float
    zone: tzinfo
    """The fixed offset on which days are drawn."""
    _outputs: dict[tuple[float, ...], RepeatingSeries] = field(default_factory=dict, init=False, repr=False)

    def output_per_kw(self, array: PvArrayTable, *, seed: int) -> RepeatingSeries:
        """Return the array's output per rated kW, before derating."""
        mounting = {
            "tilt": abs(self.latitude) if array.tilt is None else array.tilt,
            "azimuth": (180 if self.latitude >= 0 else 0) if array.azimuth is None else array.azimuth,
            "albedo": array.albedo,
            "noct_c": array.noct_c,
            "temperature_coefficient_per_c": array.temperature_coefficient_per_c,
        }
        key = (0 if self.record else seed, *mounting.values())
        if (output := self._outputs.get(key)) is None:
            from models.resources.pv import describe_sky, output_per_kw

            light = self.record.table if self.record else self._drawn(seed)
            sky = describe_sky(light, latitude=self.latitude, longitude=self.longitude)
            per_kw = pd.Series(
                output_per_kw(sky, temp_air_c=self._temp_air_c(light), **mounting), light.index
            )
            output = RepeatingSeries.of(per_kw, typical=self.record.typical_year if self.record else True)
            if len(self._outputs) >= _MOST_REMEMBERED:
                self._outputs.clear()
            self._outputs[key] = output
        return output

    def _drawn(self, seed: int) -> pd.DataFrame:
        assert self.monthly_kwh_m2_day
        starts = nominal_years(self.zone, years=DRAWN_YEARS)
        place = {"latitude": self.latitude, "longitude": self.longitude}
        ghi = draw_ghi(self.monthly_kwh_m2_day, starts, **place, rng=stream(seed, "sun"))
        return pd.DataFrame({"ghi": ghi}, starts)

    def _temp_air_c(self, light: pd.DataFrame) -> Floats | float:
        return self.temperature.at(utc_hours(light.index)) if self.temperature else DEFAULT_TEMP_AIR_C


def check_monthly_means(monthly_kwh_m2_day: tuple[float, ...], *, latitude: float) -> None:
    """Refuse means that no sky at this latitude could give."""
    most = MOST_MONTHLY_CLEARNESS * above_the_air_kwh_m2_day(latitude)
    too_bright = np.array(monthly_kwh_m2_day) > most + _TWILIGHT_KWH_M2_DAY
    if too_bright.any():
        month = int(too_bright.argmax())
        raise InputError(
            f"solar.monthly_kwh_m2_day has {monthly_kwh_m2_day[month]:g} for month {month + 1}, but at "
            f"latitude {latitude:g}° the clearest skies give {most[month]:.2f}. Give kWh/m² a day on level "
            "ground, January first, and check the sign of site.latitude."
        )
