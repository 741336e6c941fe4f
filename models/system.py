"""The equipment that a design can be made of, and the rules that it runs by.

A *design* is a row of whole numbers: the count of each of `System.components`, then a `Strategy`.
"""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal

import numpy as np

from models.timeline import Floats, Ints


class Strategy(IntEnum):
    """When the generators run. `models.operation.rule` has the rules."""

    BATTERY_FIRST = 0
    LOAD_FOLLOWING = 1
    CYCLE_CHARGING = 2

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")

    @classmethod
    def from_label(cls, label: str) -> "Strategy":
        return cls[label.upper().replace("-", "_")]


@dataclass(frozen=True, kw_only=True)
class Component:
    """Something bought by the unit. Ratings and prices are per unit; `existing` units need no capital."""

    name: str
    capital: float = 0
    replacement: float = 0
    om_per_year: float = 0
    life_years: float = math.inf
    existing: int = 0


@dataclass(frozen=True, kw_only=True)
class Source(Component):
    """A turbine or an array. Its output is in the timeline, under its name."""

    kind: Literal["wind", "pv"]
    degradation_per_year: float = 0


@dataclass(frozen=True, kw_only=True)
class Battery(Component):
    """A battery whose power limits apply at the bus. Without an `initial_soc` its charge is cyclic."""

    capacity_kwh: float
    max_charge_kw: float
    max_discharge_kw: float
    charge_efficiency: float = 1
    discharge_efficiency: float = 1
    min_soc: float = 0
    initial_soc: float | None = None
    self_discharge_per_day: float = 0
    fade_per_year: float = 0
    life_cycles: float = math.inf

    @property
    def kept_per_hour(self) -> float:
        """The share of the charge above `min_soc` that is left after an hour's self-discharge."""
        return (1 - self.self_discharge_per_day) ** (1 / 24)

    @property
    def wear_per_kwh(self) -> float:
        """The share of a replacement that delivering 1 kWh uses up, its charging included."""
        through_kwh = 1 + 1 / (self.charge_efficiency * self.discharge_efficiency)
        return self.replacement * through_kwh / (2 * self.capacity_kwh * self.life_cycles)


@dataclass(frozen=True, kw_only=True)
class Generator(Component):
    """Identical units that are switched on as needed, and share their running hours evenly."""

    rated_kw: float
    min_load_fraction: float = 0
    idle_fuel_l_per_hour: float = 0
    fuel_l_per_kwh: float = 0
    fuel_price: float = 0
    co2_kg_per_l: float = 0
    om_per_hour: float = 0
    life_hours: float = math.inf

    @property
    def least_fuel_l_per_kwh(self) -> float:
        """Fuel use at full load."""
        return self.fuel_l_per_kwh + self.idle_fuel_l_per_hour / self.rated_kw


@dataclass(frozen=True, kw_only=True)
class Inverter(Component):
    """An inverter that limits what reaches the load."""

    rated_kw: float


@dataclass(frozen=True, kw_only=True)
class GridLink:
    """A link to the grid at the bus. Its prices and outages are in the timeline."""

    import_limit_kw: float
    export_limit_kw: float = 0
    co2_kg_per_kwh: float = 0
    fixed_per_year: float = 0


@dataclass(frozen=True, kw_only=True)
class Reserve:
    """Spare capacity to keep ready, as shares of the hour's load, wind output and PV output."""

    load_fraction: float = 0
    wind_fraction: float = 0
    pv_fraction: float = 0

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def fraction_of(self, source: Source) -> float:
        return self.wind_fraction if source.kind == "wind" else self.pv_fraction


@dataclass(frozen=True, kw_only=True)
class System:
    """A catalogue of equipment. A design mixes any sources with one type of battery and of generator."""

    sources: tuple[Source, ...] = ()
    batteries: tuple[Battery, ...] = ()
    generators: tuple[Generator, ...] = ()
    inverter: Inverter | None = None
    inverter_efficiency: float = 1
    grid: GridLink | None = None
    reserve: Reserve = field(default_factory=Reserve)
    set_point_soc: float = 0.8
    backup_soc: float = 0
    load_growth_per_year: float = 0
    fuel_escalation_per_year: float = 0

    @property
    def components(self) -> tuple[Component, ...]:
        return (*self.sources, *self.batteries, *self.generators, *filter(None, [self.inverter]))

    @property
    def ages(self) -> bool:
        """Whether the load or the equipment changes from one year of the project to the next."""
        return bool(
            self.load_growth_per_year
            or any(source.degradation_per_year for source in self.sources)
            or any(battery.fade_per_year for battery in self.batteries)
        )

    def columns(self, kind: type[Component]) -> list[int]:
        """Return where the counts of one kind of component stand in a design."""
        return [column for column, component in enumerate(self.components) if isinstance(component, kind)]

    def count(self, designs: Ints, kind: type[Component]) -> Floats:
        """Return each design's number of units of one kind."""
        return designs[:, self.columns(kind)].sum(axis=1, dtype=float)

    def chosen(self, designs: Ints, kind: type[Component], attribute: str, absent: float = 0) -> Floats:
        """Return an attribute of the type of battery, generator or inverter that each design has."""
        values = np.full(len(designs), float(absent))
        for column in self.columns(kind):
            value = getattr(self.components[column], attribute)
            values[designs[:, column] > 0] = absent if value is None else value
        return values

    def total(self, designs: Ints, kind: type[Component], attribute: str) -> Floats:
        """Return a rating, summed over each design's units of one kind."""
        return self.count(designs, kind) * self.chosen(designs, kind, attribute)

    def check(self, designs: Ints) -> None:
        """Refuse rows that are not designs of this system."""
        if designs.ndim != 2 or designs.shape[1] != len(self.components) + 1 or (designs < 0).any():
            raise ValueError(f"A design is {len(self.components)} counts, none negative, and a strategy.")
        for kind in (Battery, Generator):
            if (np.count_nonzero(designs[:, self.columns(kind)], axis=1) > 1).any():
                raise ValueError(f"A design has at most one type of {kind.__name__.lower()}.")
