"""The method `exact`: the proven cheapest design, or else word that the proof would take too long."""

from planner.results.plan import Plan
from planner.sizing.assessment import conclude
from planner.sizing.branch_and_bound import branch_and_bound
from planner.sizing.problem import GaveUpError, Problem


def size(problem: Problem) -> Plan:
    """Return the cheapest feasible design in the problem's space, and of equals that of least capital."""
    limit = problem.case.exact.max_design_years
    best, search = branch_and_bound(problem, max_design_years=limit)
    if not search.proven:
        raise GaveUpError(
            f"The space of about {problem.space.size:.2g} designs is too large for exact, which had proved "
            f"no optimum after {search.designs_simulated:,} simulations. Use the method ga, narrow the count "
            f"ranges, or raise exact.max_design_years from {limit:,}."
        )
    return conclude(problem, best, "exact", search=search)
