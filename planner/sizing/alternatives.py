"""Designs other than the cheapest that a planner may prefer.

They are the best of each architecture (wind + battery, PV + generator, and so on), and the Pareto front of
cost against unserved energy or CO₂, which NSGA-II finds.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import combinations, product
from typing import Literal

from deap import tools

from models.system import Component, Design, System
from planner.results.plan import Architecture, FrontPoint, Plan
from planner.sizing.ga import Breeder, Individual, nsga2_survivors
from planner.sizing.local_search import with_least_capital
from planner.sizing.methods import size
from planner.sizing.problem import GaveUpError, NoDesignError, Problem, Score, Space, rounded_for_ties
from scenarios.seeding import seeded_global_random, stream

Objective = Literal["unserved", "co2"]

_LIMITS: dict[Objective, dict[str, float | None]] = {
    "unserved": {
        "reliability.max_unserved_fraction": 1,
        "reliability.max_lost_load_hours": None,
        "reliability.max_capacity_shortage_fraction": 1e9,
    },
    "co2": {"limits.max_co2_kg_per_year": None, "limits.min_renewable_fraction": None},
}
_INFEASIBLE = 1e30  # times 1 + the violation: dominated by every feasible design, and by nearer ones


def architecture_name(system: System, design: dict[str, int]) -> str:
    """Return the kinds of equipment that a design has, as "wind + battery"."""
    return _name(system, _technologies(part for part in system.components if design[part.name]))


def rank_architectures(problem: Problem, method: str) -> tuple[Architecture, ...]:
    """Return each architecture that the ranges allow, cheapest first, and the infeasible ones last."""
    ranked, technologies = [], _technologies(problem.system.components)
    stores = _technologies(part for part in problem.system.components if part.stores)
    for number in range(len(technologies) + 1):
        for kinds in combinations(technologies, number):
            spaces = list(_spaces(problem.space, kinds))
            if spaces and (problem.system.grid or set(kinds) - set(stores)):
                plans = [plan for space in spaces if (plan := _best(problem.within(space), method))]
                best = min(plans, key=lambda plan: _cost(problem, plan), default=None)
                ranked.append(Architecture(name=_name(problem.system, list(kinds)), plan=best))
    return tuple(sorted(ranked, key=lambda found: _cost(problem, found.plan)))


def _cost(problem: Problem, plan: Plan | None) -> tuple[float, float]:
    if plan is None:
        return math.inf, math.inf
    [score] = problem.score([problem.design_of(plan.design, plan.strategy)])
    return score.rounded_npc, score.capital


def _technologies(parts: Iterable[Component]) -> list[str]:
    return list(dict.fromkeys(part.technology for part in parts if part.technology))


def _name(system: System, kinds: list[str]) -> str:
    return " + ".join(kinds + ["grid"] * bool(system.grid)) or "nothing"


def _spaces(space: Space, kinds: tuple[str, ...]) -> Iterator[Space]:
    """Yield spaces that together hold the designs with some of each of `kinds`, and none of the others."""
    of_kind = [part.technology for part in space.system.components]
    for firsts in product(*([i for i, other in enumerate(of_kind) if other == kind] for kind in kinds)):
        low, high = space.low.copy(), space.high.copy()
        high[[i for i, kind in enumerate(of_kind) if kind and kind not in kinds]] = 0
        for first in firsts:  # the first type of its kind that the design has
            low[first] = max(low[first], 1)
            exclusive = any(first in columns for columns in space.exclusive_types)
            high[
                [
                    i
                    for i, kind in enumerate(of_kind)
                    if kind == of_kind[first] and (i < first or (exclusive and i > first))
                ]
            ] = 0
        if (low <= high).all():
            yield space.narrowed(low=low, high=high)


def _best(problem: Problem, method: str) -> Plan | None:
    try:
        return size(problem, method)
    except GaveUpError:
        return _best(problem, "ga")
    except NoDesignError:
        return None


def trade_off(problem: Problem, objective: Objective) -> tuple[FrontPoint, ...]:
    """Return the front of cost against `objective`, cheapest first, among all designs that the search saw.

    The case's limits on what is traded are lifted; its other requirements hold.
    """
    case = problem.case.with_changes(_LIMITS[objective])
    problem = Problem(case, problem.timeline, threads=problem.simulator.threads).within(problem.space)
    breeder = Breeder(problem.space, case.ga)
    population: list[Individual] = []
    front: list[Design] = []
    stale = 0

    @cache
    def traded(score: Score) -> float:
        return (
            round(score.unserved_fraction, 12)
            if objective == "unserved"
            else float(rounded_for_ties(score.co2_kg))
        )

    def objectives(score: Score) -> tuple[float, float]:
        if score.violation:
            return (_INFEASIBLE * (1 + score.violation),) * 2
        return score.rounded_npc, traded(score)

    with seeded_global_random(stream(case.seed, "front")):
        children = breeder.first_generation()
        for _ in range(case.ga.generations + 1):
            for child, score in zip(children, problem.score(child.design for child in children), strict=True):
                child.fitness.values = objectives(score)
            candidates = [
                *front,
                *(child.design for child in children if not problem.scored[child.design].violation),
            ]
            before, front = front, undominated(problem, candidates, traded)
            stale = stale + 1 if front == before else 0
            population = nsga2_survivors(population + children, case.ga.population)
            children = breeder.children(_parents(population))
            if stale >= case.ga.patience or not children:
                break
    front = undominated(problem, with_least_capital(problem, front, also=traded), traded)
    return tuple(_point(problem, design) for design in front)


def undominated(problem: Problem, designs: list[Design], traded: Callable[[Score], float]) -> list[Design]:
    """Return the designs that no other matches in cost and in what is `traded`, cheapest first.

    Of designs that are equal in both, that of least capital stays.
    """
    scored = zip(problem.score(designs), designs, strict=True)
    front, least = [], math.inf
    for _, second, _, design in sorted((s.rounded_npc, traded(s), s.rank, design) for s, design in scored):
        if second < least:
            front.append(design)
            least = second
    return front


def _parents(population: list[Individual]) -> list[Individual]:
    """Choose by dominance, then by crowding distance. DEAP's tournament takes them in fours."""
    return (
        tools.selTournamentDCD(population[: len(population) // 4 * 4], len(population) // 4 * 4) or population
    )


def _point(problem: Problem, design: Design) -> FrontPoint:
    score = problem.scored[design]
    return FrontPoint(
        design=problem.system.named(design.counts),
        strategy=design.strategy.label,
        npc=score.npc,
        unserved_fraction=score.unserved_fraction,
        co2_kg=score.co2_kg,
    )
