"""What the two ways to solve the second stage share."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from models import shortfall
from models.shortfall import Storage
from models.system import Battery, Component, Generator, Inverter, Source
from models.timeline import Floats, Ints
from planner.sizing.stochastic.program import GENERATED, Program
from planner.sizing.stochastic.scenario_set import Scenarios


class Response(NamedTuple):
    """Each scenario's totals when it is run at least cost, and a subgradient of that cost by the counts.

    `others` are the totals of other ways to run the scenarios, which came at no extra work.
    """

    totals: Floats
    slope: Floats
    others: Sequence[Floats] = ()


class Recourse(Protocol):
    def respond(self, counts: Ints, prices: Floats) -> Response:
        """Run each scenario s of a design so that `prices[s] · totals[s]` is least."""


def unit_yield(scenarios: Scenarios, source: Source) -> Floats:
    """Return the share of a new unit's output that is left in each scenario."""
    return np.power(1.0 - source.degradation_per_year, scenarios.year)


def unit_usable_kwh(scenarios: Scenarios, battery: Battery) -> Floats:
    """Return what one unit holds above its minimum charge in each scenario, as it fades and is replaced."""
    age_years = scenarios.year % battery.life_years
    return battery.capacity_kwh * (1 - battery.min_soc) * (1.0 - battery.fade_per_year) ** age_years


class Plant:
    """The equipment of a program that has one type of battery and of generator at most.

    `ratings` turns counts into the sizes of `models.shortfall`. Its axes are scenario, size and component.
    `generated` is the column of the generator's output among the totals, if there is a generator.
    """

    def __init__(self, program: Program) -> None:
        system, scenarios = program.space.system, program.scenarios
        shape = len(scenarios), len(system.sources) + shortfall.RATINGS, len(system.components)
        self.ratings, self.storage = np.zeros(shape), Storage()
        self.generated: int | None = None
        self._unlimited = system.inverter is None
        for column, part in enumerate(system.components):
            if program.space.high[column]:
                self._add(part, self.ratings[..., column], scenarios)

    def sizes(self, counts: Floats | Ints) -> Floats:
        sizes = self.ratings @ counts
        if self._unlimited:
            sizes[:, shortfall.INVERTER_KW] = np.inf
        return sizes

    def _add(self, part: Component, ratings: Floats, scenarios: Scenarios) -> None:
        system = scenarios.system
        match part:
            case Source():
                ratings[:, system.sources.index(part)] = unit_yield(scenarios, part)
            case Battery():
                ratings[:, shortfall.CHARGE_KW] = part.max_charge_kw
                ratings[:, shortfall.DISCHARGE_KW] = part.max_discharge_kw
                ratings[:, shortfall.USABLE_KWH] = unit_usable_kwh(scenarios, part)
                self.storage = Storage(*(float(getattr(part, name)) for name in Storage._fields))
            case Generator():
                ratings[:, shortfall.GENERATOR_KW] = part.rated_kw
                self.generated = GENERATED + system.generators.index(part)
            case Inverter():
                ratings[:, shortfall.INVERTER_KW] = part.rated_kw / system.inverter_efficiency
