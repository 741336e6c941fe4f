"""The small genetic algorithm (GA) behind `rbf` and `granular`."""

import random
from collections.abc import Callable
from functools import cache

import numpy as np

from scenarios.seeding import seeded_global_random

CROSSOVER_CHANCE = 0.8
MUTATION_CHANCE = 0.2
MUTATION_STD = 0.15
TOURNAMENT_SIZE = 3


def evolve(
    cost: Callable[[np.ndarray], float],
    *,
    genes: int,
    individuals: int,
    generations: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the genes of least cost found, each from 0 to 1. There must be two or more, to cross over.

    DEAP's tournaments, one-point crossover and Gaussian mutation; the best individual always survives.
    """
    from deap import algorithms, base, tools

    class LeastCost(base.Fitness):
        weights = (-1.0,)

    class Chromosome(list[float]):
        def __init__(self, values: list[float]) -> None:
            super().__init__(values)
            self.fitness = LeastCost()

    @cache
    def cost_once(values: tuple[float, ...]) -> float:
        return cost(np.clip(values, 0, 1))

    def scored(population: list[Chromosome]) -> list[Chromosome]:
        for individual in population:
            individual.fitness.values = (cost_once(tuple(individual)),)
        return population

    toolbox = base.Toolbox()
    toolbox.register("clone", Chromosome)
    toolbox.register("mate", tools.cxOnePoint)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=MUTATION_STD, indpb=min(2 / genes, 1))
    with seeded_global_random(rng):
        population = scored([Chromosome([random.random() for _ in range(genes)]) for _ in range(individuals)])
        for _ in range(generations):
            parents = tools.selTournament(population, individuals - 1, TOURNAMENT_SIZE)
            children = algorithms.varAnd(parents, toolbox, cxpb=CROSSOVER_CHANCE, mutpb=MUTATION_CHANCE)
            population = tools.selBest(population, 1) + scored(children)
    return np.clip(tools.selBest(population, 1)[0], 0, 1)
