"""What it is worth to plan for many scenarios, and what it would be worth to know which will come."""

from dataclasses import replace

import numpy as np

from models.timeline import Ints
from planner.results.plan import Information
from planner.sizing.problem import Problem
from planner.sizing.stochastic.formulation import formulate
from planner.sizing.stochastic.program import Candidate, Effort, Limit, Program, Solve
from planner.sizing.stochastic.scenario_set import mean_scenario


def value_of_information(
    problem: Problem, program: Program, best: Candidate, solve: Solve, effort: Effort
) -> Information:
    """Compare `best` with the mean scenario's design and with foresight. May raise `OutOfTimeError`.

    All three are expected costs, so CVaR of cost plays no part.
    """

    def optimum(program: Program) -> Candidate | None:
        solution = solve(program, effort)
        if not solution.infeasible and solution.gap > effort.gap:
            effort.seconds_left()
        return solution.best

    if program.running.weight:
        program = program.risk_neutral()
        best = optimum(program) or best
    mean_value = optimum(formulate(problem, mean_scenario(program.scenarios)).risk_neutral())
    tried = mean_value and optimum(program.fixed_at(mean_value.counts))
    if tried and tried.objective < best.objective:  # by less than the gap
        best = tried

    regret = 0.0
    for future in np.unique(program.scenarios.future):
        rows = np.flatnonzero(program.scenarios.future == future)
        foreseen = _foreseen(program, rows, best)
        unforeseen = program.ownership_cost(best.counts) + foreseen.running(best.totals[rows])
        if found := optimum(foreseen):
            regret += program.running.probability[rows].sum() * max(unforeseen - found.objective, 0)
    return Information(
        wait_and_see_npc=best.objective - regret,
        stochastic_npc=best.objective,
        mean_value_npc=tried.objective if tried else None,
        mean_value_design=mean_value and problem.system.named(mean_value.counts),
        vss=tried.objective - best.objective if tried else None,
        evpi=regret,
    )


def _foreseen(program: Program, rows: Ints, best: Candidate) -> Program:
    """Return the program of one who knows that these scenarios will come."""
    limits = [
        _share_of(limit, rows, best) for limit in program.limits if limit.measure.probability[rows].any()
    ]
    return replace(
        program,
        scenarios=program.scenarios.select(rows),
        running=program.running.select(rows),
        limits=tuple(limits),
    )


def _share_of(limit: Limit, rows: Ints, best: Candidate) -> Limit:
    """Allow these scenarios what they take of a limit under `best`, and what it leaves unused.

    Holding each future to a limit on the mean would ask more with foresight than without.
    """
    measure = limit.measure.select(rows)
    if limit.measure.is_worst_case:
        return replace(limit, measure=measure)
    unused = max(limit.most - limit.measure(best.totals), 0)
    return replace(limit, measure=measure, most=measure(best.totals[rows]) + unused)
