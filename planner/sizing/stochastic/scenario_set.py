"""The scenarios of a program: spans of hours, each cyclic in charge and set in one year of the project."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from models.system import System
from models.timeline import HOURS_PER_YEAR, Floats, Ints, Timeline

_BY_SCENARIO = ("start", "stop", "frequency", "whole", "year", "future")


class Link(NamedTuple):
    """What the grid offers in each hour."""

    import_limit_kw: Floats
    export_limit_kw: Floats
    import_price: Floats
    export_price: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Hours:
    """A timeline as the bus sees it. `output_kw` has a row for each source."""

    load_kw: Floats
    output_kw: Floats
    link: Link | None

    @classmethod
    def of(cls, timeline: Timeline, system: System) -> Self:
        output_kw = [timeline.output_kw[source.name] for source in system.sources]
        return cls(
            load_kw=timeline.load_kw / system.inverter_efficiency,
            output_kw=np.array(output_kw, float).reshape(-1, timeline.hours),
            link=_link(timeline, system),
        )

    @property
    def series(self) -> list[Floats]:
        return [self.load_kw, *self.output_kw, *(self.link or ())]

    def with_series(self, series: Floats) -> Self:
        """Return other hours of the same kind, from rows in the order of `series`."""
        load_kw, output_kw, link = np.split(np.ascontiguousarray(series), [1, 1 + len(self.output_kw)])
        return replace(self, load_kw=load_kw[0], output_kw=output_kw, link=Link(*link) if self.link else None)


def _link(timeline: Timeline, system: System) -> Link | None:
    """Return the grid's hours, at prices that give no reason to buy power only to sell or spill it."""
    link, hours = system.grid, timeline.grid
    if link is None or hours is None:
        return None
    import_price = np.maximum(hours.import_price, 0.0)
    return Link(
        import_limit_kw=hours.available * float(link.import_limit_kw),
        export_limit_kw=hours.available * float(link.export_limit_kw) * (hours.export_price >= 0),
        import_price=import_price,
        export_price=np.clip(hours.export_price, 0, import_price if link.import_limit_kw else np.inf),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenarios:
    """Scenario s is the hours `start[s]:stop[s]`, and fills the share `frequency[s]` of the project's time.

    Where load or equipment changes over the project, `year` is the project's year from 0, and the scenarios
    that make up one run of the project share a `future`. Limits on single years hold for the `whole` ones.
    """

    system: System
    hours: Hours
    start: Ints
    stop: Ints
    frequency: Floats
    whole: NDArray[np.bool_]
    year: Ints
    future: Ints

    @classmethod
    def of(
        cls, system: System, hours: Hours, edges: Ints, probabilities: Floats, *, project_years: int
    ) -> Self:
        """Return the spans between `edges` that can happen, each set in every one of `project_years`."""
        span = np.repeat(np.flatnonzero(probabilities), project_years)
        return cls(
            system=system,
            hours=hours,
            start=edges[span],
            stop=edges[span + 1],
            frequency=probabilities[span] / probabilities[span].sum(),
            whole=np.ones(len(span), bool),
            year=np.arange(len(span)) % project_years,
            future=span,
        )

    def __len__(self) -> int:
        return len(self.start)

    def select(self, rows: Ints) -> Self:
        """Return these scenarios alone, with frequencies that sum to 1 again."""
        fields = {name: getattr(self, name)[rows] for name in _BY_SCENARIO}
        return replace(self, **fields | {"frequency": self.frequency[rows] / self.frequency[rows].sum()})

    def span(self, scenario: int) -> slice:
        return slice(self.start[scenario], self.stop[scenario])

    @property
    def project_years(self) -> int:
        return int(self.year.max()) + 1

    @cached_property
    def per_year(self) -> Floats:
        """What turns a scenario's totals into totals per 8760 hours."""
        return HOURS_PER_YEAR / (self.stop - self.start)

    @cached_property
    def load_factor(self) -> Floats:
        return np.power(1.0 + self.system.load_growth_per_year, self.year)

    @cached_property
    def load_kwh(self) -> Floats:
        """Each scenario's load at the bus, per 8760 hours."""
        return self.sums(self.hours.load_kw) * self.load_factor

    def sums(self, hourly: Floats) -> Floats:
        """Return the total of a series in each scenario, per 8760 hours."""
        return np.array([hourly[self.span(s)].sum() for s in range(len(self))]) * self.per_year
