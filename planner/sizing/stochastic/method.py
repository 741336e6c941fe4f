"""The two sizing methods: solve the program, and replay its design in the simulator."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from planner.errors import GaveUpError
from planner.report.numbers import percent
from planner.results import program as results
from planner.results.plan import Plan
from planner.sizing.assessment import assess
from planner.sizing.outcome import best_of, range_warnings
from planner.sizing.problem import Problem
from planner.sizing.stochastic.days import day_scenarios
from planner.sizing.stochastic.extensive import solve_extensive
from planner.sizing.stochastic.formulation import (
    cvar_subject,
    formulate,
    unserved_share,
    yearly_unserved_share,
)
from planner.sizing.stochastic.infeasible import no_design
from planner.sizing.stochastic.information import value_of_information
from planner.sizing.stochastic.l_shaped import solve_l_shaped
from planner.sizing.stochastic.program import Candidate, Effort, OutOfTimeError, Program, Solve
from planner.sizing.stochastic.scenario_set import Hours
from planner.sizing.stochastic.simplifications import simplifications, small_print
from planner.sizing.stochastic.years import year_scenarios

_SOLVERS: dict[str, Solve] = {"l-shaped": solve_l_shaped, "extensive": solve_extensive}


def size_on_years(problem: Problem) -> Plan:
    """Return the plan of the program in which every scenario is a whole year."""
    return _plan(problem, program_on_years(problem), "stochastic")


def size_on_days(problem: Problem) -> Plan:
    """Return the plan of the program on a few typical days."""
    program, probabilities = program_on_days(problem)
    return _plan(problem, program, "stochastic-days", day_probabilities=probabilities)


def program_on_years(problem: Problem) -> Program:
    return formulate(problem, year_scenarios(problem, Hours.of(problem.timeline, problem.system)))


def program_on_days(problem: Problem) -> tuple[Program, tuple[float, ...]]:
    """Return the program, and the probability of each typical day."""
    scenarios, probabilities = day_scenarios(problem, Hours.of(problem.timeline, problem.system))
    return formulate(problem, scenarios), tuple(probabilities.tolist())


def _plan(problem: Problem, program: Program, method: str, **facts: Any) -> Plan:
    options = problem.case.stochastic
    solve = _SOLVERS[options.solver]
    effort = Effort(gap=options.gap, time_limit_s=options.time_limit_s, threads=problem.simulator.threads)
    solution = solve(program, effort)
    if solution.infeasible:
        raise no_design(problem, program, method, solve, effort)
    if (best := solution.best) is None:
        raise GaveUpError(_none_found(options.time_limit_s))

    if options.value_of_information:
        try:
            facts["information"] = value_of_information(problem, program, best, solve, effort)
        except OutOfTimeError:
            facts["information"] = None
    caveats = simplifications(problem)
    outcome = results.Program(
        npc=best.objective,
        lower_bound=solution.bound,
        gap=solution.gap,
        proven=solution.gap <= options.gap + 1e-12,
        solver=solution.solver,
        cuts=solution.cuts,
        scenarios=len(program.scenarios),
        cvar=_cvar(problem, program, best),
        simplifications=(*caveats, *small_print(problem)),
        **_expectations(program, best, solve, effort),
        **facts,
    )
    # The program knows no strategies, so the replay takes the best of those that the case allows.
    designs = problem.space.designs(best.counts)
    design = best_of(problem, designs) if len(designs) > 1 else designs[0]
    warnings = (
        *_warnings(problem, method, outcome),
        *caveats,
        *range_warnings(problem, design),
    )
    return assess(problem, design, method, program=outcome, warnings=warnings)


def _none_found(time_limit_s: float | None) -> str:
    if time_limit_s is None:
        return "The program found no design, and rounding kept it from proving that there is none. Use ga."
    return (
        f"The program had found no feasible design when stochastic.time_limit_s = {time_limit_s:g} ran out. "
        "Raise it, or lower study.years."
    )


def _expectations(program: Program, best: Candidate, solve: Solve, effort: Effort) -> dict[str, Any]:
    neutral = program.risk_neutral()
    if program.running.weight == 1:  # nothing has made the scenarios outside the tail run cheaply
        if (rerun := solve(neutral.fixed_at(best.counts), effort).best) is None:
            return {}
        best = rerun
    return {
        "expected_npc": neutral.ownership_cost(best.counts) + neutral.running(best.totals),
        "unserved_fraction": max(unserved_share(program.scenarios)(best.totals), 0),
    }


def _cvar(problem: Problem, program: Program, best: Candidate) -> results.Cvar | None:
    options, subject, scenarios = problem.case.stochastic, cvar_subject(problem), program.scenarios
    if subject is None:
        return None
    measure = program.running if subject == "cost" else yearly_unserved_share(scenarios, scenarios.frequency)
    value = replace(measure, weight=1, tail=1 - options.cvar_level)(best.totals)
    if subject == "cost":
        value += program.ownership_cost(best.counts)
    return results.Cvar(of=subject, level=options.cvar_level, weight=options.cvar_weight, value=value)


def _warnings(problem: Problem, method: str, outcome: results.Program) -> Iterator[str]:
    options = problem.case.stochastic
    if not outcome.proven:
        cure = (
            "Raise stochastic.time_limit_s." if options.time_limit_s else "Rounding allows no closer proof."
        )
        yield f"The design by {method} is not proven: the gap to its bound is {percent(outcome.gap)}. {cure}"
    if options.value_of_information and outcome.information is None:
        yield f"stochastic.time_limit_s ran out before {method} had worked out the value of information."
    if (
        method == "stochastic-days"
        and options.storage == "daily"
        and problem.case.reliability.years_meeting_target
    ):
        yield "With daily storage, the program holds days, not years, to reliability.years_meeting_target."
