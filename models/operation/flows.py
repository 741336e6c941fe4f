"""What designs did in a simulation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.system import Battery, Generator, System
from models.timeline import Floats, Ints, ratio


@dataclass(frozen=True, eq=False, kw_only=True)
class Operation:
    """Totals per 8760 hours, with a row per design and a column per year of the project.

    There is one column if the years are all alike. Load, unserved energy and shortage are at the load,
    and the rest at the bus. A total that the simulation did not keep is NaN.
    """

    system: System
    designs: Ints
    load_kwh: Floats
    unserved_kwh: Floats
    shortage_kwh: Floats
    lost_load_hours: Floats
    spilled_kwh: Floats
    battery_kwh: Floats  # in plus out
    generator_kwh: Floats
    generator_hours: Floats  # in which any unit runs
    unit_hours: Floats
    generator_starts: Floats
    import_kwh: Floats
    export_kwh: Floats
    grid_cost: Floats
    longest_outage_hours: Floats  # one per design
    unserved_by_year: Floats  # as a share of the load, with a column per simulated year

    @property
    def unserved_fraction(self) -> Floats:
        return self.share_of_load(self.unserved_kwh)

    @property
    def fuel_l(self) -> Floats:
        idle = self.system.chosen(self.designs, Generator, "idle_fuel_l_per_hour")
        per_kwh = self.system.chosen(self.designs, Generator, "fuel_l_per_kwh")
        return idle[:, None] * self.unit_hours + per_kwh[:, None] * self.generator_kwh

    @property
    def co2_kg(self) -> Floats:
        per_litre = self.system.chosen(self.designs, Generator, "co2_kg_per_l")
        per_kwh = self.system.grid.co2_kg_per_kwh if self.system.grid else 0
        return per_litre[:, None] * self.fuel_l + per_kwh * self.import_kwh

    @property
    def battery_cycles(self) -> Floats:
        """(Energy in + energy out) / (2 × rated capacity), a year, over the project."""
        return ratio(
            self.battery_kwh.mean(axis=1), 2 * self.system.total(self.designs, Battery, "capacity_kwh")
        )

    @property
    def renewable_fraction(self) -> Floats:
        """1 − (generated + imported) / (served + exported), at the bus, and never below 0."""
        served_kwh = (self.load_kwh - self.unserved_kwh) / self.system.inverter_efficiency
        used_kwh = (served_kwh + self.export_kwh).sum(axis=1)
        return ratio(np.maximum(used_kwh - (self.generator_kwh + self.import_kwh).sum(axis=1), 0), used_kwh)

    @property
    def life_years(self) -> Floats:
        """The life of each component (columns), shortened by its cycles or running hours."""
        components = self.system.components
        lives = np.tile(np.array([part.life_years for part in components], float), (len(self.designs), 1))
        for column, part in enumerate(components):
            if isinstance(part, Battery):
                worn = self.battery_cycles / part.life_cycles
            elif isinstance(part, Generator):
                worn = ratio(self.unit_hours.mean(axis=1), self.designs[:, column]) / part.life_hours
            else:
                continue
            worn = np.where(worn > 1e-12, worn, 0)  # the last traces of a charge that has leaked away
            lives[:, column] = np.minimum(lives[:, column], ratio(np.ones_like(worn), worn, otherwise=np.inf))
        return lives

    def select(self, rows: Ints | list[int]) -> Self:
        """Return the operation of these designs, in this order."""
        return replace(self, **{name: value[rows] for name, value in vars(self).items() if name != "system"})

    def share_of_load(self, energy_kwh: Floats) -> Floats:
        return ratio(energy_kwh.sum(axis=1), self.load_kwh.sum(axis=1))
