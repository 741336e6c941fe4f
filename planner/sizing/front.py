"""The designs that cannot be made cheaper without more unserved energy, or more CO₂. Found by NSGA-II."""

import math
from collections.abc import Iterable
from typing import Literal

from deap import tools

from models.system import Strategy
from planner.results.alternatives import FrontPoint
from planner.sizing.genome import Breeder, Individual
from planner.sizing.problem import Problem, Score
from planner.sizing.space import Design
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

    def objectives(score: Score) -> tuple[float, float]:
        if score.violation:
            return (_INFEASIBLE * (1 + score.violation),) * 2
        return score.npc, round(score.unserved_fraction, 12) if objective == "unserved" else score.co2_kg

    with seeded_global_random(stream(case.seed, "front")):
        children = breeder.first_generation()
        for _ in range(case.ga.generations + 1):
            for child, score in zip(children, problem.score(child.design for child in children), strict=True):
                child.fitness.values = objectives(score)
            candidates = [
                *front,
                *(child.design for child in children if not problem.scored[child.design].violation),
            ]
            before, front = front, undominated((objectives(problem.scored[d]), d) for d in candidates)
            stale = stale + 1 if front == before else 0
            population = tools.selNSGA2(population + children, case.ga.population)
            children = breeder.children(_parents(population))
            if stale >= case.ga.patience or not children:
                break
    return tuple(_point(problem, design) for design in front)


def undominated(points: Iterable[tuple[tuple[float, float], Design]]) -> list[Design]:
    """Return the designs that no other matches in both objectives, by rising first objective."""
    front, least = [], math.inf
    for (_, second), design in sorted(points):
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
        design=problem.space.named(design),
        strategy=Strategy(design[-1]).label,
        npc=score.npc,
        unserved_fraction=score.unserved_fraction,
        co2_kg=score.co2_kg,
    )
