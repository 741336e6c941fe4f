"""Say why a program has no design: which limit cannot be met, and what can be reached."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.errors import NoDesignError
from planner.results.plan import describe_design
from planner.sizing.assessment import assess
from planner.sizing.problem import Problem
from planner.sizing.stochastic.program import Candidate, Effort, Limit, Program, Solve

_OBJECTIVE_SIZE = 1e9  # a gap counts as relative only above 1, so a share needs scaling up


class _Relaxation(NamedTuple):
    """A program that keeps the limits before `limit` and comes as near to it as it can. None is capital."""

    program: Program
    limit: Limit | None


def no_design(problem: Problem, program: Program, method: str, solve: Solve, effort: Effort) -> NoDesignError:
    """Return the error for an infeasible program. The limits are tried in turn, with capital last."""
    for relaxed, limit in _relaxations(program):
        solution = solve(relaxed, effort)
        nearest = solution.best
        if nearest is None or solution.gap > 2 * effort.gap:
            break
        if limit and limit.measure(nearest.totals) <= limit.most + 1e-11 * limit.measure.size:
            continue
        plan = assess(problem, problem.space.design(nearest.counts), method)
        kept = dict.fromkeys(earlier.requirement.key for earlier in relaxed.limits)
        return NoDesignError(
            f"No design meets the requirements. At best{' within ' * bool(kept)}{' and '.join(kept)} "
            f"({describe_design(plan.design)}), {_miss(problem, program, limit, nearest)}. "
            f"{_cure(problem, relaxed, nearest, solve, effort)}",
            nearest=plan,
        )
    keys = [limit.requirement.key for limit in program.limits]
    keys += ["limits.max_capital"] * (program.max_capital is not None)
    return NoDesignError(
        f"No design meets {' and '.join(dict.fromkeys(keys))}. Raise or remove stochastic.time_limit_s to "
        "learn what can be reached."
    )


def _relaxations(program: Program) -> Iterator[_Relaxation]:
    free = replace(program, max_capital=None, unit_cost=0 * program.unit_cost, fixed_cost=0)
    link = program.scenarios.hours.link
    most_sold_kwh = program.scenarios.sums(link.export_limit_kw).max() if link else 0
    for number, limit in enumerate(program.limits):
        rates = limit.measure.rates * (_OBJECTIVE_SIZE / limit.measure.size)
        relaxed = replace(
            free,
            running=replace(limit.measure, rates=rates, size=_OBJECTIVE_SIZE),
            least_running=min(rates.min(), 0) * most_sold_kwh,
            limits=program.limits[:number],
        )
        yield _Relaxation(relaxed, limit)
    if program.max_capital is not None:
        nothing = replace(program.running, rates=0 * program.running.rates)
        yield _Relaxation(
            replace(free, unit_cost=program.unit_capital, running=nothing, least_running=0), None
        )


def _miss(problem: Problem, program: Program, limit: Limit | None, nearest: Candidate) -> str:
    if limit:
        return limit.requirement.describe(limit.reached(nearest.totals))
    capital = next(each for each in problem.requirements if each.key == "limits.max_capital")
    return capital.describe(program.capital(nearest.counts))


def _cure(problem: Problem, relaxed: Program, nearest: Candidate, solve: Solve, effort: Effort) -> str:
    """Try more of each component that is at the top of its range, and name those that help most."""
    helps = []
    for column, (key, _) in enumerate(problem.case.components.values()):
        rivals = next((group for group in problem.space.rivals if column in group), [column])
        displaces = np.count_nonzero(nearest.counts[rivals]) > bool(nearest.counts[column])
        if nearest.counts[column] == problem.space.high[column] and not displaces:
            counts = nearest.counts.copy()
            counts[column] = max(2 * counts[column], 1)
            wider = solve(relaxed.fixed_at(counts), effort).best
            if wider and wider.objective < nearest.objective - 0.01 * abs(nearest.objective):
                helps.append((wider.objective, f"{key}.count"))
    if not helps:
        return "Relax that limit, or add another kind of component."
    return f"Raise {' or '.join(key for _, key in sorted(helps))}."
