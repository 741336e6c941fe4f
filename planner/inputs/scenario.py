"""The series of a scenario: one model's wind, brought to hours, with the sun, load and grid paired to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from models.resources.turbine import SitedTurbine
from models.timeline import Floats, Ints, Timeline
from planner.case.schema import Case
from planner.errors import InputError, did_you_mean
from planner.inputs.calendar import RepeatingSeries, hour_of_day, to_index, utc_hours, year_edges
from planner.inputs.coverage import FEWEST_WIND_DAYS, days_of_the_year
from planner.inputs.curves import read_curve
from planner.inputs.grid import grid_hours, outages_in
from planner.inputs.load import synthetic_load
from planner.inputs.reading import Inputs
from planner.inputs.records import WindRecords, read_wind
from planner.inputs.site import find_density, locate, turbine_on_site
from planner.inputs.sun import DEFAULT_DERATING
from planner.notices import Notes, Notice
from scenarios.protocol import WindDataError

_BLOCK_HOURS = 2**17  # of wind that is turned into kW at a time
_LOAD_TOLERANCE = 0.02  # between the simulated load and its file's mean


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioSeries:
    """The timeline of wind, sun, load and grid that designs are simulated on, with its dates."""

    time: pd.DatetimeIndex
    """The start of each hour, in standard time. Realisations may repeat the same dates."""
    realisation: NDArray[np.int16]
    """The realisation of each hour, counted from 0."""
    wind_speed: Floats | None
    """At the height of measurement, after `wind.scale`."""
    timeline: Timeline
    warnings: tuple[Notice, ...]


def build_scenario(case: Case, inputs: Inputs, realisations: Sequence[pd.Series] | None) -> ScenarioSeries:
    """Join a wind model's realisations end to end, and pair the case's other series with them.

    Where no turbine uses wind speed, `realisations` is None and the hours are the longest series' years.
    Wind that misses a season raises WindDataError.
    """
    load, load_factor = _load(case, inputs)
    ready = _ready_outputs(case, inputs)
    if realisations is None:
        if inputs.curves:
            raise ValueError("The case's turbines need realisations of wind speed.")
        wind, sources = [], [load, *(series for series, _ in ready.values()), *inputs.series.values()]
        longest = max(sources, key=lambda source: (len(source.series), not source.typical))
        parts, zone = [longest.hours], longest.series.index.tz
    else:
        wind = by_hour(realisations)
        parts, zone = [realisation.hours for realisation in wind], wind[0].zone
    hours = parts[0] if len(parts) == 1 else np.concatenate(parts)
    edges = _year_edges(parts, zone)
    warnings = _wind_warnings(parts, hours) if wind else []

    output_kw = {name: _turbine_kw(case, inputs, name, wind) for name in inputs.curves}
    output_kw |= {name: _scaled(series, factor, hours) for name, (series, factor) in ready.items()}
    grid = None
    if case.grid:
        grid = grid_hours(
            case.grid, hours, year_edges=edges, zone=inputs.zone, series=inputs.series, seed=case.seed
        )
        warnings += _outage_warnings(case.grid.outages_per_year or 0, years=len(edges) - 1)
    load_kw = _scaled(load, load_factor, hours)
    if "load" in inputs.series:
        warnings += _load_warnings(simulated_kw=load_kw.mean(), file_kw=load.mean() * load_factor)
    timeline = Timeline(
        load_kw=load_kw,
        output_kw={name: output_kw[name] for name in [*case.turbines, *case.pv]},
        year_edges=edges,
        grid=grid,
        hour_of_day=hour_of_day(hours),
    )
    return ScenarioSeries(
        time=to_index(hours, zone),
        realisation=np.repeat(np.arange(len(parts), dtype=np.int16), [len(part) for part in parts]),
        wind_speed=_hourly_speed(wind, scale=case.wind.scale if case.wind else 1) if wind else None,
        timeline=timeline,
        warnings=tuple(warnings),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Realisation:
    """Wind speed at its own step. Hour `i` of `hours` has the steps `edges[i]:edges[i + 1]`."""

    hours: Ints
    zone: tzinfo
    speed: Floats
    edges: Ints | None
    """None if the steps are hours."""

    def hourly(self, function: Callable[[Floats, Ints], Floats], out: Floats) -> None:
        """Fill `out` with each hour's mean of `function(speed, hours)`, a block at a time to spare memory."""
        for first in range(0, len(self.hours), _BLOCK_HOURS):
            block = slice(first, first + _BLOCK_HOURS)
            if self.edges is None:
                out[block] = function(self.speed[block], self.hours[block])
                continue
            edges = self.edges[first : first + _BLOCK_HOURS + 1]
            steps = np.diff(edges)
            values = function(self.speed[edges[0] : edges[-1]], np.repeat(self.hours[block], steps))
            out[block] = np.add.reduceat(values, edges[:-1] - edges[0]) / steps


def check_realisations(realisations: Sequence[pd.Series]) -> None:
    """Hold a wind model to the protocol, since bad wind would otherwise size a microgrid in silence."""
    if not isinstance(realisations, list | tuple) or not realisations:
        raise WindDataError("It must sample a list of pandas Series, one for each realisation.")
    for speed in realisations:
        index = getattr(speed, "index", None)
        dated = isinstance(speed, pd.Series) and isinstance(index, pd.DatetimeIndex) and index.tz is not None
        if not (dated and len(speed) and (speed.index.asi8[1:] > speed.index.asi8[:-1]).all()):
            raise WindDataError("It must sample Series indexed by rising times that carry a time zone.")
        values = speed.to_numpy(dtype=float)
        if not 0 <= values.min() <= values.max() < np.inf:
            raise WindDataError("It sampled a wind speed that is negative or missing. Leave such times out.")


def by_hour(realisations: Sequence[pd.Series]) -> list[Realisation]:
    """Check the realisations, and group each one's steps by hour."""
    check_realisations(realisations)
    return list(map(_by_hour, realisations))


def joined(realisations: Sequence[Realisation], function: Callable[[Floats, Ints], Floats]) -> Floats:
    """Return each hour's mean of `function(speed, hours)`, through all the realisations."""
    lengths = [len(realisation.hours) for realisation in realisations]
    values = np.empty(sum(lengths))
    for realisation, part in zip(realisations, np.split(values, np.cumsum(lengths[:-1])), strict=True):
        realisation.hourly(function, part)
    return values


def _by_hour(series: pd.Series) -> Realisation:
    index, speed = series.index, series.to_numpy(dtype=float)
    hours = utc_hours(index)
    new_hour = np.r_[True, hours[1:] != hours[:-1]]
    if new_hour.all():
        return Realisation(hours=hours, zone=index.tz, speed=speed, edges=None)
    edges = np.flatnonzero(np.r_[new_hour, True])
    return Realisation(hours=hours[new_hour], zone=index.tz, speed=speed, edges=edges)


def sited_turbine(case: Case, inputs: Inputs | WindRecords | None, name: str) -> SitedTurbine:
    """Return the turbine `name` in the site's mean air, with `wind.scale`. What `inputs` lacks is read."""
    if name not in case.turbines:
        raise InputError(f'The case has no turbine "{name}". {did_you_mean(name, case.turbines)}')
    if case.turbines[name].output_per_kw:
        raise InputError(f"turbines.{name} has a ready output_per_kw, so wind speed does not move it.")
    notes = Notes()
    if isinstance(inputs, Inputs):
        curve, records, density = inputs.curves[name], inputs.records, inputs.density
    else:
        records, density = (inputs or read_wind(case)).records, None
        curve, _ = read_curve(case.turbines[name], key=f"turbines.{name}", folder=case.folder, notes=notes)
        if case.wind and case.wind.air_density_kg_m3 is None:
            density = find_density(
                records, altitude_m=locate(case.site, records, notes).altitude_m, notes=notes
            )
    turbine = turbine_on_site(
        case, name, curve=curve, record=records.get("wind"), density=density, notes=notes
    )
    assert case.wind
    return replace(turbine, speed_ratio=turbine.speed_ratio * case.wind.scale)


def turbine_output_kw(
    case: Case, inputs: Inputs | WindRecords | None, name: str, wind_speed: ArrayLike
) -> Floats:
    """Return the kW of one unit at speeds of the measurement height. For many calls, keep `sited_turbine`."""
    return sited_turbine(case, inputs, name).output_kw(wind_speed)


def _hourly_speed(wind: list[Realisation], *, scale: float) -> Floats:
    if len(wind) == 1 and wind[0].edges is None and scale == 1:
        return wind[0].speed  # a copy would be 70 MB for a thousand years
    return joined(wind, lambda speed, _: speed * scale)


def _turbine_kw(case: Case, inputs: Inputs, name: str, wind: list[Realisation]) -> Floats:
    turbine = sited_turbine(case, inputs, name)
    relative = inputs.density.relative if inputs.density else None

    def output_kw(speed: Floats, hours: Ints) -> Floats:
        return turbine.output_kw(speed, relative_density=relative.at(hours) if relative else 1)

    return joined(wind, output_kw)


def _load(case: Case, inputs: Inputs) -> tuple[RepeatingSeries, float]:
    """Return the load's shape, and the factor that makes it kW."""
    assert case.load
    southern = (inputs.site.latitude or 0) < 0
    shape = inputs.series.get("load") or synthetic_load(case.load, zone=inputs.zone, southern=southern)
    return shape, case.load.scale * (case.load.mean_kw / shape.mean() if case.load.mean_kw else 1)


def _ready_outputs(case: Case, inputs: Inputs) -> dict[str, tuple[RepeatingSeries, float]]:
    """Return what does not depend on the wind model: output per rated kW, and the factor for one unit."""
    ready = {}
    for name, turbine in case.turbines.items():
        if turbine.output_per_kw and turbine.rated_kw:
            ready[name] = inputs.series[f"turbines.{name}.output_per_kw"], turbine.rated_kw * turbine.derating
    for name, array in case.pv.items():
        if array.output_per_kw:
            ready[name] = inputs.series[f"pv.{name}.output_per_kw"], array.rated_kw * (array.derating or 1)
        else:
            assert inputs.sun
            per_kw = inputs.sun.output_per_kw(array, seed=case.seed)
            ready[name] = per_kw, array.rated_kw * (array.derating or DEFAULT_DERATING)
    return ready


def _scaled(series: RepeatingSeries, factor: float, hours: Ints) -> Floats:
    values = series.at(hours)
    values *= factor
    return values


def _year_edges(parts: list[Ints], zone: tzinfo) -> Ints:
    edges = [0]
    for part in parts:
        edges.extend(edges[-1] + year_edges(part, zone)[1:])
    return np.array(edges, dtype=np.int64)


def _wind_warnings(parts: list[Ints], hours: Ints) -> list[Notice]:
    if (days := days_of_the_year(hours)) < FEWEST_WIND_DAYS:
        raise WindDataError(
            f"This wind is too short to plan on: it has {days} of the year's 365 days, and needs "
            f"{FEWEST_WIND_DAYS}. Give a longer wind.file, or choose study.wind_models that use a reference."
        )
    spanned = sum(int(part[-1] - part[0]) + 1 for part in parts)
    if (left_out := spanned - len(hours)) < 0.01 * spanned:
        return []
    sentence = (
        f"{left_out:,} hours ({100 * left_out / spanned:.0f} %) have no wind, and are left out with their "
        "sun and load. A lull that runs into a gap is cut short."
    )
    return [Notice(sentence, kind="data", about="wind.file")]


def _load_warnings(*, simulated_kw: float, file_kw: float) -> list[Notice]:
    if abs(simulated_kw - file_kw) <= _LOAD_TOLERANCE * file_kw:
        return []
    sentence = (
        f"The load averages {100 * abs(simulated_kw / file_kw - 1):.0f} % "
        f"{'more' if simulated_kw > file_kw else 'less'} in the hours simulated than in all of load.file, as "
        "the weather meets only some of its years or seasons. load.period chooses the year to plan for."
    )
    return [Notice(sentence, kind="data", about="load.file")]


def _outage_warnings(per_year: float, *, years: int) -> list[Notice]:
    drawn, due = outages_in(years, per_year=per_year), per_year * years
    if abs(drawn - due) <= 0.1 * due:
        return []
    sentence = f"grid.outages_per_year comes to {due:g} in the years simulated, which get {drawn} in all."
    return [Notice(sentence, kind="setting", about="grid.outages_per_year")]
