"""The problem that every sizing method solves."""

from collections.abc import Iterable
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from models.costs import net_present_costs
from models.simulator import Simulator
from models.system import Strategy
from models.timeline import Timeline
from planner.case import Case
from planner.sizing.catalogue import finance_of, require_sizing_tables, system_of
from planner.sizing.requirements import requirements_of
from planner.sizing.space import Design, Space

_BATCH = 4096  # designs simulated together, which bounds the memory for their totals


class Score(NamedTuple):
    """How good a design is. Scores sort best first: any feasible design beats any other."""

    violation: float  # 0 if every requirement is met
    npc: float
    unserved_fraction: float
    co2_kg: float


class Problem:
    """Find the design in `space` of least NPC that meets the case's `requirements` on `timeline`.

    `wind_model` names where the timeline came from. No design is simulated twice for its score.
    """

    def __init__(
        self, case: Case, timeline: Timeline, *, wind_model: str = "measured", threads: int | None = None
    ) -> None:
        require_sizing_tables(case)
        self.case, self.timeline, self.wind_model = case, timeline, wind_model
        self.system, self.finance = system_of(case), finance_of(case)
        ranges = np.array([table.count_range for _, table in case.components.values()], int).reshape(-1, 2)
        strategies = tuple(map(Strategy.from_label, case.dispatch.strategies))
        self.space = Space(system=self.system, low=ranges[:, 0], high=ranges[:, 1], strategies=strategies)

        # Only load following looks at the price of fuel, so only then does escalation change the dispatch.
        prices_matter = self.system.fuel_escalation_per_year and Strategy.LOAD_FOLLOWING in strategies
        project_years = self.finance.years if self.system.ages or prices_matter else 1
        self.simulator = Simulator(self.system, timeline, project_years=project_years, threads=threads)
        self.requirements = requirements_of(case, self.simulator.span_hours)
        self.scored: dict[Design, Score] = {}

    def within(self, space: Space) -> Self:
        """Return the same problem on another space. The two share what they have simulated."""
        problem = copy(self)
        problem.space = space
        return problem

    def without(self, key: str) -> Self:
        """Return the same problem, less the requirement that `key` sets."""
        problem = copy(self)
        problem.requirements = tuple(each for each in self.requirements if each.key != key)
        problem.scored = {}
        return problem

    def design_of(self, counts: dict[str, int], strategy: str) -> Design:
        """Return the design that a plan's `design` and `strategy` stand for."""
        return (*(counts[part.name] for part in self.system.components), int(Strategy.from_label(strategy)))

    def score(self, designs: Iterable[Design]) -> list[Score]:
        """Return each design's score, simulating together those that are new."""
        designs = list(designs)
        new = [design for design in dict.fromkeys(designs) if design not in self.scored]
        for start in range(0, len(new), _BATCH):
            batch = new[start : start + _BATCH]
            self.scored.update(zip(batch, self._simulate(batch), strict=True))
        return [self.scored[design] for design in designs]

    def _simulate(self, designs: list[Design]) -> Iterable[Score]:
        detailed = any(requirement.needs_detail for requirement in self.requirements)
        operation = self.simulator.run(np.array(designs), detailed=detailed)
        costs = net_present_costs(operation, self.finance)
        violation = np.zeros(len(designs))
        for requirement in self.requirements:
            violation += requirement.excess(requirement.measure(operation, costs))
        columns = violation, costs.npc, operation.unserved_fraction, operation.co2_kg.mean(axis=1)
        return map(Score._make, np.column_stack(columns).tolist())
