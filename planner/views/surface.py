"""The cost of the designs around a plan's."""

from itertools import product

import numpy as np

from planner.results.plan import Plan
from planner.results.views import Surface
from planner.sizing.problem import Problem
from planner.views.rounding import rounded

_DESIGN_YEARS = 6000  # what may be spent on simulation
_FEWEST_POINTS, _MOST_POINTS = 7, 15  # along an axis
_REACH = 0.5  # of the plan's count, on each side


def view_surface(problem: Problem, plan: Plan) -> Surface | None:
    """Return the cost over the two counts that matter most, or None if the case leaves none to choose."""
    affordable = (_DESIGN_YEARS / len(problem.simulator.spans)) ** 0.5
    points = int(np.clip(affordable, _FEWEST_POINTS, _MOST_POINTS))
    axes = {
        name: _around(count, low=int(low), high=int(high), points=points)
        for (name, count), low, high in zip(
            plan.design.items(), problem.space.low, problem.space.high, strict=True
        )
        if low < high
    }
    # Without the types of battery and generator that the design does not use, no two on the axes are rivals.
    names = list(plan.design)
    for columns in problem.space.rivals:
        rivals = sorted((names[column] for column in columns), key=lambda name: -plan.design[name])
        axes = {name: counts for name, counts in axes.items() if name not in rivals[1:]}

    def weight(name: str) -> tuple[bool, bool, float]:
        return plan.design[name] > 0, plan.design[name] >= _FEWEST_POINTS, plan.costs_by_component[name].total

    chosen = sorted(sorted(axes, key=weight, reverse=True)[:2], key=names.index)
    if not chosen:
        return None
    grid = product(*(axes[name] for name in reversed(chosen)))
    changes = (dict(zip(reversed(chosen), counts, strict=True)) for counts in grid)
    scores = problem.score(problem.design_of(plan.design | change, plan.strategy) for change in changes)
    return Surface(
        counts={name: axes[name] for name in chosen},
        npc=rounded([score.npc for score in scores], digits=6),
        unserved_fraction=rounded([score.unserved_fraction for score in scores], digits=3),
        feasible=tuple(not score.violation for score in scores),
    )


def _around(count: int, *, low: int, high: int, points: int) -> tuple[int, ...]:
    """Return evenly spaced counts within the range, `count` among them."""
    side = (points - 1) // 2
    step = max(1, min(round(_REACH * count / side), high - low))
    if not (count - step >= low or count + step <= high):
        step = 1
    steps = range(count - side * step, count + side * step + 1, step)
    return tuple(other for other in steps if low <= other <= high)
