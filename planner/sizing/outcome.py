"""End a search: with a plan and its warnings, or with the reason that there is none."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from models.system import Design
from planner.notices import Notice
from planner.results.plan import Plan, describe_design
from planner.sizing.assessment import assess
from planner.sizing.problem import NoDesignError, Problem

_BUDGET = "limits.max_capital"


def best_of(problem: Problem, designs: Iterable[Design]) -> Design:
    """Return the design of best score, and of equals the smallest."""
    designs = list(designs)
    return min(zip(problem.score(designs), designs, strict=True))[1]


def conclude(problem: Problem, design: Design, method: str, **found: Any) -> Plan:
    """Return the plan of a search's best design, or raise `NoDesignError` if it is infeasible."""
    if problem.score([design])[0].violation and problem.case.limits.max_capital is not None:
        # Against a budget, the least violation is to build next to nothing, which tells the planner nothing.
        design = _best_without_budget(problem)
    if problem.score([design])[0].violation:
        raise no_design(problem, design, method)
    return assess(problem, design, method, warnings=range_warnings(problem, design), **found)


def range_warnings(problem: Problem, design: Design) -> tuple[Notice, ...]:
    """Return a warning for each count that stands at the top of its range."""
    return tuple(
        Notice(
            f"{key}.count is at the top of its range, {design.counts[column]:,}: a wider one may hold a "
            "cheaper design.",
            kind="sizing",
            about=f"{key}.count",
        )
        for column, key in _at_the_top(problem, design).items()
    )


def no_design(problem: Problem, nearest: Design, method: str) -> NoDesignError:
    """Return the error that says what the `nearest` design reaches, and which range to widen."""
    plan = assess(problem, nearest, method)
    return NoDesignError(
        f"No design meets the requirements. With the nearest ({describe_design(plan.design)}), "
        f"{'; '.join(plan.misses)}. {_remedy(problem, nearest)}",
        nearest=plan,
    )


def _best_without_budget(problem: Problem) -> Design:
    """Return the design of least capital that the GA finds within the other requirements, or else nearest."""
    from planner.sizing.ga import evolve

    free = problem.without(_BUDGET)
    best, _ = evolve(free)
    prices = [part.capital for part in problem.system.components]
    feasible = [design for design, score in free.scored.items() if not score.violation]
    return min(feasible, key=lambda design: np.dot(design.counts, prices), default=best)


def _at_the_top(problem: Problem, design: Design, *, fixed_too: bool = False) -> dict[int, str]:
    tables = enumerate(problem.case.components.values())
    return {
        column: key
        for column, (key, table) in tables
        if design.counts[column] == table.count_range[1]
        and (fixed_too or table.count_range[0] < table.count_range[1])
    }


def _remedy(problem: Problem, nearest: Design) -> str:
    """Try more of each component that is at its limit, and name those that help most."""
    problem = problem.without(_BUDGET)
    if not problem.score([nearest])[0].violation:
        return f"Raise {_BUDGET}, or relax another requirement."
    wider = {}
    for column, key in _at_the_top(problem, nearest, fixed_too=True).items():
        exclusive = next((columns for columns in problem.space.exclusive_types if column in columns), [])
        if not any(nearest.counts[other] for other in exclusive if other != column):
            wider[f"{key}.count"] = nearest.with_count(column, max(2 * nearest.counts[column], 1))
    now, *scores = problem.score([nearest, *wider.values()])
    helps = sorted(
        (score, key)
        for score, key in zip(scores, wider, strict=True)
        if score.violation < 0.99 * now.violation
    )
    if not helps:
        return "No wider range helps by itself: relax the requirement, or add another kind of component."
    others = f" ({' or '.join(key for _, key in helps[1:])} would help too)" if helps[1:] else ""
    return f"Raise {helps[0][1]}{others}."
