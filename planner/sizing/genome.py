"""Designs as DEAP individuals, and the operators that breed them.

Everything here draws from the global `random`, as DEAP does: call it inside `seeded_global_random`.
"""

import math
import random
from collections.abc import Iterable, Sequence

from deap import base, tools

from planner.case.study import GaTable
from planner.sizing.space import Design, Space

_TRIES = 8  # to breed a design that is new, before one that is known will do
_COARSE = 16  # a count with no more values than this sets a design's niche


class Fitness(base.Fitness):
    """Two objectives to minimise. The GA compares them in order; NSGA-II looks for dominance."""

    weights = (-1.0, -1.0)


class Individual(list[int]):
    """The count of each component, then the place of the strategy in the space's list.

    Its `niche` is what makes it another kind of microgrid: its coarse counts, and which others are 0.
    """

    def __init__(self, genes: Iterable[int], *, design: Design, niche: tuple[int, ...]) -> None:
        super().__init__(genes)
        self.fitness = Fitness()
        self.design, self.niche = design, niche


class Breeder:
    """Makes individuals of one space, and never the same twice if it can help it."""

    def __init__(self, space: Space, options: GaTable) -> None:
        self.space, self.options = space, options
        self.parts = list(space.by_types())
        self.low = [*space.low.tolist(), 0]
        self.high = [*(max(part.high[i].item() for part in self.parts) for i in range(len(space.low)))]
        self.high.append(len(space.strategies) - 1)
        self.free = [i for i, (low, high) in enumerate(zip(self.low, self.high, strict=True)) if low < high]
        self.bred: set[Design] = set()
        self._genomes: set[tuple[int, ...]] = set()
        self._rivals = {i: [j for j in group if j != i] for group in space.rivals for i in group}

    def first_generation(self) -> list[Individual]:
        """Return the largest and smallest design of each choice of types, and random ones between."""
        genomes = [[*corner.tolist(), 0] for part in self.parts for corner in (part.high, part.low)]
        for _ in range(2 * self.options.population):
            part = random.choice(self.parts)
            # Ranges are usually set wide, so small counts are drawn more often than large.
            counts = [
                low + int(random.random() ** 2 * (high - low + 1))
                for low, high in zip(part.low.tolist(), part.high.tolist(), strict=True)
            ]
            genomes.append([*counts, random.randint(0, self.high[-1])])
        return [child for genes in genomes if (child := self._if_new(genes)) is not None]

    def children(self, parents: Sequence[Individual]) -> list[Individual]:
        """Return a generation of designs that were not bred before, or fewer if they are hard to find."""
        niches: dict[tuple[int, ...], list[Individual]] = {}
        for parent in parents:
            niches.setdefault(parent.niche, []).append(parent)
        children: list[Individual] = []
        for attempt in range(_TRIES * self.options.population if self.free else 0):
            mother = parents[attempt % len(parents)]
            genes = list(mother)
            if random.random() < self.options.crossover:
                genes = self._crossed(mother, niches[mother.niche], parents)
            if random.random() < self.options.mutation or genes == mother:
                self._mutate(genes)
            if (child := self._if_new(genes)) is not None:
                children.append(child)
                if len(children) == self.options.population:
                    break
        return children

    def _crossed(
        self, mother: Individual, kin: Sequence[Individual], everyone: Sequence[Individual]
    ) -> list[int]:
        if random.random() < 0.2:
            return tools.cxUniform(list(mother), list(random.choice(everyone)), 0.5)[0]
        # Good designs lie along the edge of the feasible region, so the step between two of them follows it.
        pool = kin if len(set(map(id, kin))) > 2 and random.random() < 0.8 else everyone
        start, end, reach = random.choice(pool), random.choice(pool), random.uniform(0.2, 1.2)
        return [round(gene + reach * (b - a)) for gene, a, b in zip(mother, start, end, strict=True)]

    def _mutate(self, genes: list[int]) -> None:
        """Move one or two counts by steps of any scale, from 1 to the whole range."""
        for i in random.sample(self.free, min(random.choice((1, 2)), len(self.free))):
            step = int(math.exp(random.random() ** 2 * math.log(self.high[i] - self.low[i] + 1)))
            genes[i] += random.choice((-step, step))
            for rival in self._rivals.get(i, ()) if genes[i] > 0 else ():
                if genes[rival] > 0:  # the new type takes over from the old, at the same place in its range
                    genes[i] = max(round(genes[rival] * self.high[i] / max(self.high[rival], 1)), 1)
                    genes[rival] = 0

    def _if_new(self, genes: list[int]) -> Individual | None:
        genes = list(map(min, map(max, genes, self.low), self.high))
        if tuple(genes) in self._genomes:  # most attempts end here, once the search has closed in
            return None
        for columns in self.space.rivals:
            present = [column for column in columns if genes[column]]
            for column in random.sample(present, len(present) - 1) if len(present) > 1 else ():
                genes[column] = 0
        self._genomes.add(tuple(genes))
        design = self.space.design(genes[:-1], self.space.strategies[genes[-1]])
        if design in self.bred:
            return None
        self.bred.add(design)
        niche = tuple(genes[i] if self.high[i] - self.low[i] < _COARSE else genes[i] > 0 for i in self.free)
        return Individual(genes, design=design, niche=niche)
