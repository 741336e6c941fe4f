"""Compare a design with building no renewables and no storage."""

import math

import numpy as np

from models.costs import net_present_costs, payments
from models.finance import internal_rate_of_return, payback_years
from models.operation import Operation
from models.system import Generator, Inverter, Strategy
from models.timeline import Ints
from planner.results.plan import Baseline
from planner.sizing.problem import Problem

_COUNTS_TRIED = 32


def compare_with_baseline(problem: Problem, operation: Operation) -> Baseline | None:
    """Return the return on one simulated design, against the grid alone or else generators alone.

    The base keeps whatever exists already, and the design's inverter. Its generators are the cheapest
    number that meets the limit on unserved energy, whatever their range. None if the case has no base.
    """
    system, finance = problem.system, problem.finance
    if not (system.grid or system.generators):
        return None
    candidates = _candidates(problem, operation.designs[0])
    tried = problem.simulator.run(candidates)
    npc = net_present_costs(tried, finance).npc
    best = np.lexsort((npc, problem.requirements[0].excess(tried.unserved_fraction)))[0]
    base = tried.select([best])

    saved = [(paid.year, paid.amount) for paid in payments(base, finance)]
    saved += [(paid.year, -paid.amount) for paid in payments(operation, finance)]
    years, when = np.unique([year for year, _ in saved], return_inverse=True)
    savings = np.zeros(len(years))
    np.add.at(savings, when, [amount for _, amount in saved])
    invests = savings[0] < 0
    return Baseline(
        kind="grid-only" if system.grid else "diesel-only",
        design=problem.space.named(tuple(candidates[best])),
        npc=npc[best],
        unserved_fraction=tried.unserved_fraction[best],
        payback_years=payback_years(years, savings) if invests else None,
        irr=internal_rate_of_return(years, savings),
    )


def _candidates(problem: Problem, design: Ints) -> Ints:
    system = problem.system
    existing = np.array([*(part.existing for part in system.components), Strategy.BATTERY_FIRST])
    existing[system.columns(Inverter)] = design[system.columns(Inverter)]
    if system.grid:
        return existing[None]
    peak_kw = problem.timeline.load_kw.max() * problem.simulator.spans["load"].max()
    needed_kw = peak_kw * (1 + system.reserve.load_fraction) / system.inverter_efficiency
    types = list(zip(system.columns(Generator), system.generators, strict=True))
    candidates = []
    for column, generator in [(column, unit) for column, unit in types if unit.existing] or types:
        fewest = max(generator.existing, 1)
        counts = np.linspace(fewest, max(math.ceil(needed_kw / generator.rated_kw), fewest), _COUNTS_TRIED)
        for count in np.unique(counts.round()):
            candidates.append(existing.copy())
            candidates[-1][column] = count
    return np.array(candidates)
