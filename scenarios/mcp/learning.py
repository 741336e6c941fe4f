"""What the learning methods share: their predictors, a sum of Gaussian bells, and a small GA."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, Protocol

import numpy as np
from threadpoolctl import threadpool_limits

from scenarios.mcp.pairing import Pair
from scenarios.mcp.relations import least_squares, sector_of
from scenarios.seeding import seeded_global_random

InputSet = Literal["published", "extended"]
NEARBY_HOURS = (0, -1, 1, -2, 2, -3, 3, -6, 6)
NEARBY_DIRECTION_HOURS = (0, -2, 2)
ROSE_SECTORS = 8
ROWS_AT_ONCE = 20_000

CELLS_AT_ONCE = 100_000  # small enough for the processor's cache

CROSSOVER = 0.8
MUTATION = 0.2
MUTATION_STD = 0.15
TOURNAMENT = 3


class Regressor(Protocol):
    """A fitted function of a table of inputs. `str` describes it in a line."""

    def predict(self, x: np.ndarray, /) -> np.ndarray: ...


@dataclass(frozen=True, kw_only=True)
class Predictors:
    """The reference's speeds and directions at these steps from now, the first of each being 0."""

    speed_steps: tuple[int, ...] = (0,)
    direction_steps: tuple[int, ...] = ()
    time_of_day: bool = False

    def table(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        """Return the speeds first, then sines and cosines, which are 0 for an unknown direction."""
        speeds = [_nearby(pair.speed, rows, steps) for steps in self.speed_steps]
        angles = [np.radians(_nearby(pair.direction, rows, steps)) for steps in self.direction_steps]
        if self.time_of_day:
            times = pair.times[rows]
            angles.append(2 * np.pi * (times.hour + times.minute / 60).to_numpy() / 24)
        waves = [np.nan_to_num(wave(angle)) for angle in angles for wave in (np.sin, np.cos)]
        return np.column_stack(speeds + waves)


def choose_predictors(pair: Pair, name: InputSet) -> Predictors:
    """Return speed and direction now; if `extended`, also in the hours around, and the time of day."""
    inputs = Predictors(direction_steps=(0,))
    if name == "extended":
        inputs = Predictors(
            speed_steps=tuple(map(pair.steps, NEARBY_HOURS)),
            direction_steps=tuple(map(pair.steps, NEARBY_DIRECTION_HOURS)),
            time_of_day=True,
        )
    has_directions = np.isfinite(pair.direction[pair.overlap]).mean() >= 0.5
    return inputs if has_directions else replace(inputs, direction_steps=())


@dataclass(frozen=True, kw_only=True)
class Scale:
    """The mean and standard deviation (m/s) that turn speeds into numbers near 1."""

    mean: float
    std: float

    @classmethod
    def of(cls, speed: np.ndarray) -> "Scale":
        return cls(mean=float(speed.mean()), std=float(speed.std()) if np.ptp(speed) else 1.0)

    def standard(self, speed: np.ndarray) -> np.ndarray:
        return (speed - self.mean) / self.std

    def speed(self, standard: np.ndarray) -> np.ndarray:
        return standard * self.std + self.mean


@dataclass(frozen=True, eq=False, kw_only=True)
class Learned:
    """A regressor at work on the reference.

    Kernels and networks know nothing beyond the speeds that they saw, and may turn a record storm into
    a breeze. So speeds are held at `top_m_s`, and the excess is added at the least-squares `slope`.
    """

    inputs: Predictors
    regressor: Regressor
    reference: Scale
    site: Scale
    top_m_s: float
    slope: float
    rose: np.ndarray

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        blind = np.isnan(pair.direction[rows]) & bool(self.inputs.direction_steps)
        speed = np.zeros(len(rows))
        speed[~blind] = self._within_range(pair, rows[~blind])
        if blind.any():  # the mean over the directions that the wind might have had
            for sector, share in enumerate(self.rose):
                guess = np.nan_to_num(pair.direction, nan=sector * 360 / len(self.rose))
                speed[blind] += share * self._within_range(replace(pair, direction=guess), rows[blind])
        return speed + self.slope * np.maximum(pair.speed[rows] - self.top_m_s, 0)

    def _within_range(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        pair = replace(pair, speed=self.reference.standard(np.minimum(pair.speed, self.top_m_s)))
        standard = np.empty(len(rows))
        for start in range(0, len(rows), ROWS_AT_ONCE):
            part = slice(start, start + ROWS_AT_ONCE)
            standard[part] = self.regressor.predict(self.inputs.table(pair, rows[part]))
        return self.site.speed(standard)

    def __str__(self) -> str:
        return str(self.regressor)


def learn_from(pair: Pair, inputs: Predictors, fit: Callable[[np.ndarray, np.ndarray], Regressor]) -> Learned:
    """Call `fit` with the overlap's inputs and site speeds, standardised and in the order of time."""
    rows = pair.overlap
    speed, site_speed = pair.speed[rows], pair.site_speed[rows]
    reference, site = Scale.of(speed), Scale.of(site_speed)
    table = inputs.table(replace(pair, speed=reference.standard(pair.speed)), rows)
    sectors = sector_of(pair.direction[rows], ROSE_SECTORS)
    counts = np.bincount(sectors[sectors >= 0], minlength=ROSE_SECTORS)
    return Learned(
        inputs=inputs,
        regressor=fit(table, site.standard(site_speed)),
        reference=reference,
        site=site,
        top_m_s=float(speed.max()),
        slope=max(least_squares(speed, site_speed).slope, 0),
        rose=counts / max(counts.sum(), 1),
    )


def thinned(count: int, *, at_most: int, rng: np.random.Generator) -> np.ndarray:
    """Return up to `at_most` of `count` rows, in order. They are random: a stride could skip some hours."""
    return np.sort(rng.permutation(count)[:at_most])


def _nearby(values: np.ndarray, rows: np.ndarray, steps: int) -> np.ndarray:
    """Return the values `steps` after `rows`; in a gap or beyond the record, those in `rows` stand in."""
    there = values[np.clip(rows + steps, 0, len(values) - 1)]
    return np.where(np.isnan(there), values[rows], there)


def squared_distances(x: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Return ‖x − c‖² for each row of `x` (down) and each centre (across)."""
    distances = x @ (-2 * centres.T)
    distances += (x**2).sum(axis=1)[:, None]
    distances += (centres**2).sum(axis=1)
    return distances


@dataclass(frozen=True, eq=False, kw_only=True)
class Gaussians:
    """y = bias + Σ w_i exp(−‖x − c_i‖² / σ_i²), with `widths` σ."""

    centres: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    bias: float
    description: str

    def predict(self, x: np.ndarray) -> np.ndarray:
        # Two more columns make the whole exponent one product, and that product is most of the work.
        x = np.column_stack([x, (x**2).sum(axis=1), np.ones(len(x))])
        squares = (self.centres**2).sum(axis=1)
        exponents = np.vstack([2 * self.centres.T, -np.ones_like(squares), -squares]) / self.widths**2
        parts = np.array_split(x, len(x) * len(self.centres) // CELLS_AT_ONCE + 1)
        with threadpool_limits(1):  # sums split over threads round differently
            return self.bias + np.concatenate([np.exp(part @ exponents) @ self.weights for part in parts])

    def __str__(self) -> str:
        return self.description


def evolve(
    cost: Callable[[np.ndarray], float],
    *,
    genes: int,
    individuals: int,
    generations: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the cheapest genes found, each from 0 to 1. There must be two or more, to cross over.

    DEAP's tournaments, one-point crossover and Gaussian mutation; the best individual always survives.
    """
    from deap import algorithms, base, tools

    class Fitness(base.Fitness):
        weights = (-1.0,)

    class Individual(list[float]):
        def __init__(self, values: list[float]) -> None:
            super().__init__(values)
            self.fitness = Fitness()

    @cache
    def cost_once(values: tuple[float, ...]) -> float:
        return cost(np.clip(values, 0, 1))

    def scored(population: list[Individual]) -> list[Individual]:
        for individual in population:
            individual.fitness.values = (cost_once(tuple(individual)),)
        return population

    toolbox = base.Toolbox()
    toolbox.register("clone", Individual)
    toolbox.register("mate", tools.cxOnePoint)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=MUTATION_STD, indpb=min(2 / genes, 1))
    with seeded_global_random(rng):
        population = scored([Individual([random.random() for _ in range(genes)]) for _ in range(individuals)])
        for _ in range(generations):
            parents = tools.selTournament(population, individuals - 1, TOURNAMENT)
            children = algorithms.varAnd(parents, toolbox, cxpb=CROSSOVER, mutpb=MUTATION)
            population = tools.selBest(population, 1) + scored(children)
    return np.clip(tools.selBest(population, 1)[0], 0, 1)
