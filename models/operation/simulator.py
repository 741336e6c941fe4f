"""The hourly simulation of any number of designs."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.operation.blocks import by_design, fields, in_blocks, new_blocks, on_all_cores, ratings
from models.operation.cyclic import solve_cyclic_charge
from models.operation.flows import Operation
from models.operation.kernel import BLOCK, COSTS, DETAILS, HOURS, SPAN, STATE, TOTALS, block_kernel
from models.operation.rule import EVERYTHING, STORAGE_ONLY, WITH_GENERATOR, Flows
from models.system import Battery, Generator, Strategy, System
from models.timeline import HOURS_PER_YEAR, Floats, Ints, Timeline, ratio, whole_years

_WARM_UP_HOURS = 21 * 24
_DETAILED = ("shortage_kwh", "lost_load_hours", "spilled_kwh", "generator_hours", "generator_starts")
_AT_THE_LOAD = ("unserved_kwh", "shortage_kwh")
_NO_TRACE = np.zeros((0, len(Flows._fields)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """One design's hours. `hour` is each row's place in the timeline, and `year` its project year from 0."""

    hour: Ints
    year: Ints
    columns: dict[str, Floats]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Batch:
    """Designs as the kernel takes them, and what their latest run gave. Each array has a row per design."""

    level: int
    detailed: bool
    ratings: Floats
    counts: Floats
    capacity_kwh: Floats
    start: Floats
    totals: Floats
    unserved_kwh: Floats
    longest_outage_hours: Floats


def _without_rounding(lacking_kwh: Floats, load_kwh: Floats) -> Floats:
    """Return 0 for the trace that is left when a generator's output is taken from the deficit it covers."""
    return np.where(lacking_kwh > 1e-14 * load_kwh, lacking_kwh, 0)


class Simulator:
    """Simulates designs of one system on one timeline.

    With `project_years` above 1, the years differ by growth, ageing and the price of fuel. The timeline's
    whole years are then dealt out to the project's years in turn, through as many projects as it takes to
    use each of them. A design's result does not depend on the other designs, nor on `threads`.
    """

    def __init__(
        self, system: System, timeline: Timeline, *, project_years: int = 1, threads: int | None = None
    ) -> None:
        self.system, self.timeline, self.project_years, self.threads = (
            system,
            timeline,
            project_years,
            threads,
        )
        self.spans = self._plan_spans()
        self.span_hours = self.spans["stop"] - self.spans["start"]
        self.span_load_kwh = self.spans["load"] * self.span_sums(timeline.load_kw)

        # The kernel expects two sources at least.
        self._sources = max(len(system.sources), 2)
        self._output_kw = np.zeros((self._sources, timeline.hours))
        self._source_factors = np.ones((project_years, self._sources))
        self._reserve = np.append(np.zeros(self._sources), system.reserve.load_fraction)
        for k, source in enumerate(system.sources):
            self._output_kw[k] = timeline.output_kw[source.name]
            self._source_factors[:, k] = (1 - source.degradation_per_year) ** np.arange(project_years)
            self._reserve[k] = system.reserve.fraction_of(source)
        self._bus_load_kw = timeline.load_kw / system.inverter_efficiency
        self._grid = self._grid_hours()

    def run(self, designs: Ints, *, detailed: bool = False) -> Operation:
        """Simulate designs. Unless `detailed`, only the totals that cost money are kept."""
        return self._simulate(designs, detailed)[0]

    def trace(self, design: Ints, years: slice = slice(None)) -> Trace:
        """Return one design's hours in a run of the simulated `years`. The columns balance at the bus:

        sources + unmet standby + discharge + generator + import
            = (load − unserved) / inverter efficiency + charge + export + spilled
        """
        designs = np.asarray(design)[None]
        _, batch = self._simulate(designs, detailed=True)
        spans, hours, before = self.spans[years], self.span_hours[years], self.spans[: years.start or 0]
        start = self._run_rows(batch, np.zeros(1, int), batch.start, before)
        rows = np.empty((hours.sum(), len(Flows._fields)))
        self._run_blocks(batch, np.zeros(1, int), start, spans, trace=rows)
        flows = dict(zip(Flows._fields, rows.T, strict=True))
        hour = np.concatenate([np.arange(first, stop) for first, stop, *_ in spans.tolist()])
        year = np.repeat(spans["year"], hours)

        columns = {"load_kw": self.timeline.load_kw[hour] * np.repeat(spans["load"], hours)}
        columns |= {"wind_kw": np.zeros(len(hour)), "pv_kw": np.zeros(len(hour))}
        for k, source in enumerate(self.system.sources):
            columns[f"{source.kind}_kw"] += (
                design[k] * self._output_kw[k, hour] * self._source_factors[year, k]
            )
        columns |= {name: values for name, values in flows.items() if name.endswith("_kw")}
        for name in ("unserved_kw", "shortage_kw"):
            columns[name] = columns[name] * self.system.inverter_efficiency
        capacity_kwh = batch.capacity_kwh[0, year]
        stored_kwh = flows["stored_kwh"] / self.system.chosen(designs, Battery, "discharge_efficiency", 1)
        stored_kwh += capacity_kwh * self.system.chosen(designs, Battery, "min_soc")
        columns |= {
            "stored_kwh": stored_kwh,
            "soc": ratio(stored_kwh, capacity_kwh),
            "generator_units": flows["units"],
        }
        return Trace(hour=hour, year=year, columns=columns)

    @cached_property
    def unit_output_kwh(self) -> Floats:
        """What one unit of each source (rows) makes in each project year, per 8760 hours."""
        return (self.annual(self.span_sums(self._output_kw)) * self._source_factors.T)[
            : len(self.system.sources)
        ]

    def span_sums(self, hourly: Floats) -> Floats:
        """Sum a series of the timeline (the last axis) over each simulated year."""
        return np.stack(
            [hourly[..., start:stop].sum(axis=-1) for start, stop, *_ in self.spans.tolist()], axis=-1
        )

    def annual(self, by_span: Floats, axis: int = -1) -> Floats:
        """Turn totals for each span, along `axis`, into totals per 8760 hours for each project year."""
        hours = self.span_hours.reshape(-1, self.project_years).sum(axis=0)
        spans = np.moveaxis(by_span, axis, 0)
        # One by one, since NumPy's order of summing depends on how many designs stand side by side.
        by_year = np.moveaxis(reduce(np.add, spans.reshape(-1, self.project_years, *spans.shape[1:])), 0, -1)
        return np.moveaxis(by_year * (HOURS_PER_YEAR / hours), -1, axis)

    def _plan_spans(self) -> Any:
        if self.project_years == 1:
            weather = np.arange(self.timeline.years)
        else:
            years = whole_years(self.timeline)
            weather = np.resize(years, -(-len(years) // self.project_years) * self.project_years)
        spans = np.zeros(len(weather), SPAN)
        spans["start"], spans["stop"] = (
            self.timeline.year_edges[weather],
            self.timeline.year_edges[weather + 1],
        )
        spans["year"] = np.arange(len(weather)) % self.project_years
        spans["load"] = (1 + self.system.load_growth_per_year) ** spans["year"]
        spans["fuel_price"] = (1 + self.system.fuel_escalation_per_year) ** spans["year"]
        return spans

    def _grid_hours(self) -> Floats:
        link, hours = self.system.grid, self.timeline.grid
        if link is None:
            return np.zeros((4, 0))
        if hours is None:
            raise ValueError("The system has a grid link, but the timeline has no grid hours.")
        sells = hours.available * (hours.export_price >= 0)  # spilling is free, so nobody pays to export
        limits = [hours.available * link.import_limit_kw, sells * link.export_limit_kw]
        return np.array([*limits, hours.import_price, hours.export_price], float)

    def _level(self, designs: Ints, detailed: bool) -> int:
        system = self.system
        leaks = any(battery.self_discharge_per_day for battery in system.batteries)
        strategic = (designs[:, -1] != Strategy.BATTERY_FIRST).any()
        if detailed or system.grid or system.inverter or system.reserve or leaks or strategic:
            return EVERYTHING
        return WITH_GENERATOR if system.generators or len(system.sources) > 2 else STORAGE_ONLY

    def _simulate(self, designs: Ints, detailed: bool) -> tuple[Operation, _Batch]:
        designs = np.asarray(designs)
        self.system.check(designs)
        count = len(designs)
        counts = np.zeros((count, self._sources))
        counts[:, : len(self.system.sources)] = designs[:, : len(self.system.sources)]
        batch = _Batch(
            level=self._level(designs, detailed),
            detailed=detailed,
            ratings=ratings(self.system, designs),
            counts=counts,
            capacity_kwh=self._capacity_kwh(
                designs, self.system.chosen(designs, Battery, "life_years", np.inf)
            ),
            start=np.zeros((count, len(STATE))),
            totals=np.zeros((count, len(TOTALS), self.project_years)),
            unserved_kwh=np.zeros((count, len(self.spans))),
            longest_outage_hours=np.zeros(count),
        )
        self._settle(batch, designs, np.arange(count))
        operation = self._operation(batch, designs)

        # A battery that cycles wear out is renewed sooner, and so fades less. That takes a second run.
        if any(battery.fade_per_year for battery in self.system.batteries):
            columns = self.system.columns(Battery)
            life_years = np.where(designs[:, columns] > 0, operation.life_years[:, columns], np.inf).min(
                axis=1
            )
            capacity_kwh = self._capacity_kwh(designs, life_years)
            changed = np.flatnonzero((capacity_kwh != batch.capacity_kwh).any(axis=1))
            batch.capacity_kwh[:] = capacity_kwh
            self._settle(batch, designs, changed)
            operation = self._operation(batch, designs)
        return operation, batch

    def _capacity_kwh(self, designs: Ints, life_years: Floats) -> Floats:
        """Return each design's capacity in each project year, by the battery's age when the year begins."""
        age_years = np.arange(self.project_years) % life_years[:, None]
        kept = 1 - self.system.chosen(designs, Battery, "fade_per_year")
        return self.system.total(designs, Battery, "capacity_kwh")[:, None] * kept[:, None] ** age_years

    def _settle(self, batch: _Batch, designs: Ints, rows: Ints) -> None:
        """Run these rows from their initial charge, or from the one that makes them cyclic."""
        if not len(rows):
            return
        system, designs = self.system, designs[rows]
        full_kwh = batch.capacity_kwh[rows, 0] * system.chosen(designs, Battery, "discharge_efficiency")
        min_soc = system.chosen(designs, Battery, "min_soc")
        initial_soc = system.chosen(designs, Battery, "initial_soc", np.nan)
        cyclic = np.isnan(initial_soc)
        start = np.zeros((len(rows), len(STATE)))
        start[:, 0] = full_kwh * (np.where(cyclic, 1, initial_soc) - min_soc)
        if cyclic.any():
            last_weeks = self.spans[-1:].copy()
            last_weeks["start"] = np.maximum(last_weeks["start"], last_weeks["stop"] - _WARM_UP_HOURS)
            start[cyclic] = self._run_rows(batch, rows[cyclic], start[cyclic], last_weeks)
        can_charge = system.chosen(designs, Generator, "min_load_fraction") > 0
        can_charge |= designs[:, -1] != Strategy.BATTERY_FIRST

        def run(some: Ints, states: Floats) -> tuple[Floats, NDArray[np.bool_]]:
            end = self._run_rows(batch, rows[some], states, self.spans)
            return end, can_charge[some] & batch.totals[rows[some], TOTALS.index("unit_hours")].any(axis=1)

        solve_cyclic_charge(run, start, cyclic=cyclic, usable_kwh=full_kwh * (1 - min_soc))
        batch.start[rows] = start

    def _run_rows(self, batch: _Batch, rows: Ints, start: Floats, spans: Any) -> Floats:
        """Run these rows through `spans`, and return their states at the end. A full run is recorded."""

        def work(share: slice) -> Floats:
            some = rows[share]
            blocks, totals = self._run_blocks(batch, some, start[share], spans)
            if spans is self.spans:
                batch.totals[some] = by_design(self.annual(totals, axis=1), len(some)).transpose(0, 2, 1)
                batch.unserved_kwh[some] = by_design(totals[:, :, TOTALS.index("unserved_kwh")], len(some))
                batch.longest_outage_hours[some] = by_design(blocks["longest_outage_hours"], len(some))
            return by_design(fields(blocks, STATE), len(some))

        years = max((spans["stop"] - spans["start"]).sum(), 1) / HOURS_PER_YEAR
        return np.concatenate(on_all_cores(work, len(rows), years=years, threads=self.threads))

    def _run_blocks(
        self, batch: _Batch, rows: Ints, start: Floats, spans: Any, trace: Floats = _NO_TRACE
    ) -> tuple[Any, Floats]:
        """Return the blocks of these rows after `spans`, and their totals as (block, span, total, design)."""
        blocks = new_blocks(batch.ratings[rows], start)
        counts, capacity_kwh = in_blocks(batch.counts[rows]), in_blocks(batch.capacity_kwh[rows])
        totals = np.empty((len(blocks), len(spans), len(TOTALS), BLOCK))
        hours = self._bus_load_kw, self._output_kw, self._grid, self._source_factors, self._reserve
        keep = HOURS if trace is not _NO_TRACE else DETAILS if batch.detailed else COSTS
        simulate = block_kernel(batch.level, keep)
        for b in range(len(blocks)):
            designs = len(rows) - b * BLOCK
            simulate(blocks[b : b + 1], designs, counts[b], capacity_kwh[b], spans, *hours, totals[b], trace)
        return blocks, totals

    def _operation(self, batch: _Batch, designs: Ints) -> Operation:
        efficiency = self.system.inverter_efficiency
        totals = {name: batch.totals[:, i].copy() for i, name in enumerate(TOTALS)}
        totals["longest_outage_hours"] = batch.longest_outage_hours.copy()
        load_kwh = np.tile(self.annual(self.span_load_kwh), (len(designs), 1))
        for name in _AT_THE_LOAD:
            totals[name] = _without_rounding(totals[name] * efficiency, load_kwh)
        unserved_kwh = _without_rounding(batch.unserved_kwh * efficiency, self.span_load_kwh)
        if not batch.detailed:
            for name in (*_DETAILED, "longest_outage_hours"):
                totals[name][:] = np.nan
        return Operation(
            system=self.system,
            designs=designs,
            load_kwh=load_kwh,
            unserved_by_year=ratio(unserved_kwh, self.span_load_kwh),
            **totals,
        )
