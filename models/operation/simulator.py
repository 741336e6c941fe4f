"""The hourly simulation of any number of designs, whichever dispatcher runs them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.operation.dispatcher import BusSeries, Dispatcher, DispatchTotals, MakeDispatcher
from models.operation.flows import DISPATCHED, FLOWS, TOTALS, Operation, flows_with
from models.operation.rule_based import RuleBasedDispatcher
from models.operation.years import ProjectYears
from models.system import Battery, Design, Designs, Strategy, System
from models.timeline import Floats, Ints, Timeline, ratio

DISPATCHERS: dict[Strategy, MakeDispatcher] = {
    Strategy.BATTERY_FIRST: RuleBasedDispatcher,
    Strategy.LOAD_FOLLOWING: RuleBasedDispatcher,
    Strategy.CYCLE_CHARGING: RuleBasedDispatcher,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """One design's hours. `hour` is each row's place in the timeline, and `year` its project year from 0."""

    hour: Ints
    year: Ints
    columns: dict[str, Floats]


class Simulator:
    """Simulates designs of one system on one timeline, for a project with `project_years` different years.

    A design's result does not depend on the other designs, nor on `threads`.
    """

    def __init__(
        self, system: System, timeline: Timeline, *, project_years: int = 1, threads: int | None = None
    ) -> None:
        self.system, self.timeline, self.threads = system, timeline, threads
        self.years = ProjectYears(system, timeline, project_years)
        self.bus = BusSeries.of(timeline, system)
        self._dispatchers: dict[MakeDispatcher, Dispatcher] = {}

    def run(self, designs: Designs, *, detailed: bool = False) -> Operation:
        """Simulate designs. Unless `detailed`, only the totals that cost money are kept."""
        self.system.check(designs)
        capacity_kwh = self._calendar_capacity_kwh(designs)
        found = list(self._dispatch(designs, np.arange(len(designs)), capacity_kwh, detailed))
        operation = self._operation(designs, found, detailed)
        if not self.system.fades:
            return operation

        # A battery that cycles wear out is renewed sooner, and so fades less. That takes a second run.
        renewed_kwh = self._renewed_capacity_kwh(operation)
        changed = np.flatnonzero((renewed_kwh != capacity_kwh).any(axis=1))
        found += self._dispatch(designs, changed, renewed_kwh, detailed)
        return self._operation(designs, found, detailed) if len(changed) else operation

    def trace(self, design: Design, spans: slice = slice(None)) -> Trace:
        """Return one design's hours in some of the simulated years. The columns balance at the bus:

        sources + unmet standby + discharge + generator + import
            = (load − unserved) / inverter efficiency + charge + export + curtailed
        """
        system, years, designs = self.system, self.years, Designs.of([design])
        system.check(designs)
        capacity_kwh = self._calendar_capacity_kwh(designs)
        if self.system.fades:
            first_run = self._dispatch(designs, np.arange(1), capacity_kwh, detailed=True)
            capacity_kwh = self._renewed_capacity_kwh(self._operation(designs, list(first_run), True))
        dispatched = self._dispatcher(DISPATCHERS[design.strategy]).trace(designs, capacity_kwh, spans)

        traced, hours = years.spans[spans], years.span_hours[spans]
        hour = np.concatenate([np.arange(start, stop) for start, stop, *_ in traced.tolist()])
        year = np.repeat(traced["year"], hours)
        flows = {"load_kw": self.timeline.load_kw[hour] * np.repeat(traced["load"], hours)}
        flows |= {flow.column: np.zeros(len(hour)) for flow in flows_with("renewable")}
        for k, source in enumerate(system.sources):
            made_kw = design.counts[k] * self.bus.output_kw[k, hour] * years.source_factors[year, k]
            flows[f"{source.kind}_kw"] += made_kw
        for flow in DISPATCHED:
            at_bus_kw = dispatched[flow.column]
            flows[flow.column] = at_bus_kw * system.inverter_efficiency if flow.at_load else at_bus_kw

        full_kwh = capacity_kwh[0, year]
        stored_kwh = dispatched["stored_kwh"] / system.chosen(
            designs.counts, Battery, "discharge_efficiency", 1
        )
        stored_kwh += full_kwh * system.chosen(designs.counts, Battery, "min_soc")
        state = {
            "stored_kwh": stored_kwh,
            "soc": ratio(stored_kwh, full_kwh),
            "generator_units": dispatched["units"],
        }
        return Trace(
            hour=hour, year=year, columns={flow.column: flows[flow.column] for flow in FLOWS} | state
        )

    @cached_property
    def unit_output_kwh(self) -> Floats:
        """What one unit of each source (rows) makes in each project year, per 8760 hours."""
        years = self.years
        return years.annual(years.span_sums(self.bus.output_kw)) * years.source_factors.T

    def _calendar_capacity_kwh(self, designs: Designs) -> Floats:
        """Return the capacities by project year, if batteries last their `life_years`."""
        life_years = self.system.chosen(designs.counts, Battery, "life_years", np.inf)
        return self.years.capacity_kwh(designs.counts, life_years)

    def _renewed_capacity_kwh(self, operation: Operation) -> Floats:
        """Return the capacities by project year, if batteries last as long as they did in `operation`."""
        counts, columns = operation.counts, self.system.columns(Battery)
        life_years = np.where(counts[:, columns] > 0, operation.life_years[:, columns], np.inf).min(axis=1)
        return self.years.capacity_kwh(counts, life_years)

    def _dispatcher(self, make: MakeDispatcher) -> Dispatcher:
        if make not in self._dispatchers:
            self._dispatchers[make] = make(self.system, self.bus, self.years, self.threads)
        return self._dispatchers[make]

    def _dispatch(
        self, designs: Designs, rows: Ints, capacity_kwh: Floats, detailed: bool
    ) -> Iterator[tuple[Ints, DispatchTotals]]:
        """Share these rows out by their strategies, and yield each dispatcher's rows with what it found."""
        for make in dict.fromkeys(DISPATCHERS.values()):
            takes = np.array([DISPATCHERS[strategy] is make for strategy in Strategy])
            if len(own := rows[takes[designs.strategies[rows]]]):
                yield (
                    own,
                    self._dispatcher(make).run(designs.select(own), capacity_kwh[own], detailed=detailed),
                )

    def _operation(
        self, designs: Designs, found: list[tuple[Ints, DispatchTotals]], detailed: bool
    ) -> Operation:
        """Put the dispatchers' findings together, and bring lost load from the bus to the load."""
        years, efficiency = self.years, self.system.inverter_efficiency
        shape = len(designs), years.count
        totals = {
            total.name: np.full(shape, 0.0 if total.is_kept(detailed=detailed) else np.nan)
            for total in TOTALS
        }
        unserved_kwh, longest_hours = (
            np.zeros((len(designs), len(years.spans))),
            np.full(len(designs), np.nan),
        )
        for rows, part in found:
            for name, values in part.totals.items():
                totals[name][rows] = values
            unserved_kwh[rows] = part.unserved_by_span_kwh
            if detailed:
                longest_hours[rows] = part.longest_outage_hours

        totals["load_kwh"] = load_kwh = np.tile(years.annual(years.span_load_kwh), (len(designs), 1))
        for flow in DISPATCHED:
            if flow.at_load:
                totals[flow.total] = _without_rounding(totals[flow.total] * efficiency, load_kwh)
        unserved_kwh = _without_rounding(unserved_kwh * efficiency, years.span_load_kwh)
        return Operation(
            system=self.system,
            designs=designs,
            totals=totals,
            longest_outage_hours=longest_hours,
            unserved_by_year=ratio(unserved_kwh, years.span_load_kwh),
        )


def _without_rounding(lacking_kwh: Floats, load_kwh: Floats) -> Floats:
    """Return 0 for the trace that is left when a generator's output is taken from the deficit it covers."""
    return np.where(lacking_kwh <= 1e-14 * load_kwh, 0, lacking_kwh)
