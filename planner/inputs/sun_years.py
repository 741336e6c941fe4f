"""The sun by day: for a wind model that keeps their dependence, and as other years where one is measured."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.timeline import Floats, Timeline
from planner.case.schema import Case
from planner.inputs.reading import Inputs

_FEWEST_HOURS = 22  # of a day that has its sun
_TYPICAL_YEAR_ERROR = 0.5  # of a single year's: a typical year is chosen to be near the long-term mean


def _measured_suns(case: Case, inputs: Inputs) -> dict[str, tuple[str, pd.Series]]:
    """Return the key of the record and the hourly sun of each array that may be built and has a file."""
    found = {}
    for name, array in case.pv.items():
        key = f"pv.{name}.output_per_kw" if array.output_per_kw else "solar"
        if array.count_range[1] and (record := inputs.records.get(key)):
            found[name] = key, record.table["output_per_kw" if array.output_per_kw else "ghi"]
    return found


def daily_sun(case: Case, inputs: Inputs) -> pd.Series | None:
    """Return each date's mean sun on the wind's clock, if both have real dates or are one typical year."""
    wind = inputs.records.get("wind")
    for key, hourly in _measured_suns(case, inputs).values():
        sun = inputs.records[key]
        if wind and (sun.sha256 == wind.sha256 or not (sun.typical_year or wind.typical_year)):
            days = hourly.tz_convert(wind.table.index.tz).resample("D")
            return days.mean().where(days.count() >= _FEWEST_HOURS)
    return None


class OneYearOfSun:
    """The arrays whose sun is a single or a typical year that has weather in it. False if there are none."""

    def __init__(self, case: Case, inputs: Inputs) -> None:
        from scenarios.recommended.sun import sun_scores

        self._turbines = list(case.turbines)
        self._arrays, self._error = [], 1.0
        for name, (key, hourly) in _measured_suns(case, inputs).items():
            daily = hourly.resample("D").mean().iloc[1:-1]
            one_year = round(len(daily) / 365) <= 1 and daily.max() > 0
            if one_year and sun_scores(daily.to_numpy(), daily.index.day_of_year.to_numpy() - 1) is not None:
                self._arrays.append(name)
                self._error = _TYPICAL_YEAR_ERROR if inputs.records[key].typical_year else 1

    def __bool__(self) -> bool:
        return bool(self._arrays)

    def varied(self, timeline: Timeline, *, score: float, rng: np.random.Generator) -> Timeline:
        """Return the timeline with years of sun that differ, about a mean that is `score` errors off.

        The error of one year's mean is the spread of these years.
        """
        from scenarios.recommended.sun import other_sunny_days

        if not self._arrays or (timeline.year_hours % 24).any():
            return timeline
        sun_kw = sum(timeline.output_kw[name] for name in self._arrays)
        darkest = int(np.reshape(sun_kw, (-1, 24)).sum(axis=0).argmin())

        def by_day(hourly: Floats) -> Floats:
            return np.roll(hourly, -darkest).reshape(-1, 24)

        def daily(names: list[str]) -> Floats:
            return np.sum([by_day(timeline.output_kw[name]).clip(0).sum(axis=1) for name in names], axis=0)

        day = np.concatenate([np.arange(days) for days in timeline.year_hours // 24])
        sun, wind = daily(self._arrays), daily(self._turbines) if self._turbines else None
        taken, factors = other_sunny_days(sun, day, wind=wind, rng=rng)
        years = np.add.reduceat(sun[taken] * factors, timeline.year_edges[:-1] // 24) / timeline.year_hours
        error = self._error * years.std() / years.mean()
        factors *= np.exp(score * error) * sun.sum() / (sun[taken] @ factors)
        varied = {
            name: np.roll(by_day(timeline.output_kw[name])[taken] * factors[:, None], darkest).ravel()
            for name in self._arrays
        }
        return replace(timeline, output_kw={**timeline.output_kw, **varied})
