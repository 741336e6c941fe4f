"""Searches that step from a design to its neighbours: for less cost, or for less capital at the same cost."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, product

import numpy as np

from models.system import Design
from models.timeline import Ints
from planner.sizing.problem import Problem, Score, Space, best_of

_STRIDES = (0.2, 0.06, 0.0)  # shares of each count; a step is never less than one unit


def pattern_search(problem: Problem, starts: Iterable[Design], strides: Sequence[float] = _STRIDES) -> Design:
    """Return a design that no neighbour beats, reached from the best of `starts` in ever smaller steps.

    This is a pattern search (Hooke and Jeeves, 1961). Two counts move at once, since along the edge of
    what is feasible more of one thing has to pay for less of another.
    """
    best = best_of(problem, starts)
    for stride in strides:
        while (better := best_of(problem, [best, *_neighbours(problem.space, best, stride)])) != best:
            best = better
    return best


def _neighbours(space: Space, design: Design, stride: float) -> Iterator[Design]:
    counts, strategy = np.array(design.counts, int), design.strategy
    yield from space.designs(counts)
    for move in _moves(np.maximum(np.round(stride * counts), 1).astype(int)):
        moved = np.clip(counts + move, space.low, space.high)
        if space.holds(moved):
            yield space.design(moved, strategy)


def _moves(steps: Ints) -> Iterator[Ints]:
    axes = np.diag(steps)
    yield from (*axes, *-axes)
    for (first, second), sign in product(combinations(axes, 2), (1, -1)):
        yield sign * (first - second)


def with_least_capital(
    problem: Problem, designs: Sequence[Design], also: Callable[[Score], float] = lambda _: 0
) -> list[Design]:
    """Return each design, or one that needs less capital and is no worse in cost, nor in what `also` gives.

    A search without a proof stops anywhere among designs that tie, as with generators that never run.
    """
    found, rows, in_strides = list(designs), list(range(len(designs))), False
    while rows:
        options = {row: list(_with_less_capital(problem.space, found[row], in_strides)) for row in rows}
        problem.score(chain((found[row] for row in rows), *options.values()))
        rows, in_strides = [], True  # most designs tie with none, which the first few steps show
        for row, others in options.items():
            now = problem.scored[found[row]]
            ties = [
                other
                for other, score in zip(others, problem.score(others), strict=True)
                if (score.violation, score.rounded_npc) == (now.violation, now.rounded_npc)
                and also(score) <= also(now)
            ]
            if (best := best_of(problem, [found[row], *ties])) != found[row]:
                found[row] = best
                rows.append(row)
    return found


def _with_less_capital(space: Space, design: Design, in_strides: bool) -> Iterator[Design]:
    """Yield the designs that drop units, or exchange them for as many of a cheaper type of their kind."""
    counts, parts = np.array(design.counts, int), space.system.components
    axes = np.eye(len(parts), dtype=int)
    for column, part in enumerate(parts):
        spare = int(counts[column] - space.low[column])
        if spare <= 0 or not part.capital:
            continue
        cheaper = [
            axis
            for axis, other in zip(axes, parts, strict=True)
            if other.technology == part.technology and other.capital < part.capital
        ]
        steps = {1, spare, *(2**power for power in range(spare.bit_length() if in_strides else 0))}
        for step, instead in product(sorted(steps), [0, *cheaper]):
            if space.holds(moved := counts + step * (instead - axes[column])):
                yield space.design(moved, design.strategy)
