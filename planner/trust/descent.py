"""A local search from good designs, for spaces in which a proof or a whole GA would take too long."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

import numpy as np

from models.system import Strategy
from models.timeline import Ints
from planner.sizing.outcome import best_of
from planner.sizing.problem import Problem
from planner.sizing.space import Design, Space

_STRIDES = (0.2, 0.06, 0.0)  # shares of each count; a step is never less than one unit


def descend(problem: Problem, starts: Iterable[Design]) -> Design:
    """Return a design that no neighbour beats, reached from the best of `starts` in ever smaller steps.

    This is a pattern search (Hooke and Jeeves, 1961). Two counts move at once, since along the edge of
    what is feasible more of one thing has to pay for less of another.
    """
    best = best_of(problem, starts)
    for stride in _STRIDES:
        while (better := best_of(problem, [best, *_neighbours(problem.space, best, stride)])) != best:
            best = better
    return best


def _neighbours(space: Space, design: Design, stride: float) -> Iterator[Design]:
    counts, strategy = np.array(design[:-1], int), Strategy(design[-1])
    yield from space.designs(counts)
    for move in _moves(np.maximum(np.round(stride * counts), 1).astype(int)):
        moved = np.clip(counts + move, space.low, space.high)
        if all(np.count_nonzero(moved[rivals]) <= 1 for rivals in space.rivals):
            yield space.design(moved, strategy)


def _moves(steps: Ints) -> Iterator[Ints]:
    axes = np.diag(steps)
    yield from (*axes, *-axes)
    for (first, second), sign in product(combinations(axes, 2), (1, -1)):
        yield sign * (first - second)
