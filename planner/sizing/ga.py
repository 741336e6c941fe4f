"""The genetic algorithm over the counts of components."""

from collections import Counter

from deap import tools

from planner.results.plan import Generation, Plan, Search
from planner.sizing.genome import Breeder, Individual
from planner.sizing.outcome import conclude
from planner.sizing.problem import Problem
from planner.sizing.space import Design
from scenarios.seeding import seeded_global_random, stream

_NICHES = 3  # no kind of design may hold more than this share of the population: 1 in 3


def size(problem: Problem) -> Plan:
    """Return the plan of the best design that the GA finds."""
    design, search = evolve(problem)
    return conclude(problem, design, "ga", search=search)


def evolve(problem: Problem) -> tuple[Design, Search]:
    """Return the best design found, feasible or not, and the course of the search.

    A feasible design beats any infeasible one, and of two infeasible ones the nearer wins. Parents and
    children compete for the next generation, so the best design is never lost.
    """
    options = problem.case.ga
    breeder = Breeder(problem.space, options)
    population: list[Individual] = []
    history: list[Generation] = []
    stale = 0
    with seeded_global_random(stream(problem.case.seed, "ga")):
        children = breeder.first_generation()
        while children:
            for child, score in zip(children, problem.score(child.design for child in children), strict=True):
                child.fitness.values = score.violation, score.npc
            leader = population[0] if population else None
            population = _survivors(population + children, options.population)
            stale = stale + 1 if population[0] is leader else 0
            history.append(_summary(population, len(breeder.bred)))
            if stale >= options.patience or len(history) > options.generations:
                break
            children = breeder.children(tools.selTournament(population, options.population, tournsize=2))
    return population[0].design, Search(designs_simulated=len(breeder.bred), history=tuple(history))


def _survivors(candidates: list[Individual], size: int) -> list[Individual]:
    """Return the best candidates, best first, but not so many of one kind that the others die out."""
    members: Counter[tuple[int, ...]] = Counter()
    kept: list[Individual] = []
    crowded: list[Individual] = []
    for candidate in sorted(candidates, key=lambda individual: individual.fitness.wvalues, reverse=True):
        members[candidate.niche] += 1
        (kept if members[candidate.niche] <= size // _NICHES else crowded).append(candidate)
    return (kept + crowded)[:size]


def _summary(population: list[Individual], designs_simulated: int) -> Generation:
    violation, npc = population[0].fitness.values
    feasible = sum(individual.fitness.values[0] == 0 for individual in population)
    return Generation(
        designs_simulated=designs_simulated,
        best_npc=None if violation else npc,
        feasible_fraction=feasible / len(population),
    )
