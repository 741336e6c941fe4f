"""Call HiGHS: through Pyomo for models with counts, and on bare arrays for the many small LPs."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from scipy.sparse import csc_array

from models.timeline import Floats
from planner.sizing.problem import GaveUpError
from planner.sizing.stochastic.program import OutOfTimeError

_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_ENDED_WELL = (TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.maxTimeLimit)


class SolveStatus(NamedTuple):
    """Whether a model's variables now hold a feasible point, and the bound on its objective."""

    found: bool
    bound: float


def solve_model(
    solver: Highs, model: Any, *, gap: float, seconds: float = np.inf, **options: Any
) -> SolveStatus:
    """Solve a Pyomo model that is bounded below. An infeasible one has an infinite bound."""
    results = solver.solve(
        model,
        rel_gap=gap,
        abs_gap=0,
        time_limit=seconds,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=options,
    )
    if results.termination_condition in _INFEASIBLE:
        return SolveStatus(found=False, bound=np.inf)
    if results.termination_condition not in _ENDED_WELL:
        raise _failure(results.termination_condition.name)
    found = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
    if found:
        results.solution_loader.load_vars()
    return SolveStatus(
        found=found, bound=-np.inf if results.objective_bound is None else results.objective_bound
    )


class LpSolution(NamedTuple):
    values: Floats
    reduced_costs: Floats
    duals: Floats
    basis: highspy.HighsBasis


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearProgram:
    """Minimise cost · x, where lower ≤ x ≤ upper and row_lower ≤ matrix x ≤ row_upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: csc_array
    row_lower: Floats
    row_upper: Floats

    def solve(
        self, *, basis: highspy.HighsBasis | None = None, seconds: float = np.inf, threads: int = 0
    ) -> LpSolution:
        """Return the optimum, which must exist, starting from the `basis` of a like program.

        HiGHS fixes its `threads` at its first run in each of ours, so only a new thread may choose them.
        """
        highs, matrix = highspy.Highs(), self.matrix
        highs.silent()
        highs.setOptionValue("time_limit", seconds)
        highs.setOptionValue("threads", threads)
        # Devex pricing: the default's weights take longer to set up than a good basis takes to mend.
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        highs.passModel(
            *(len(self.cost), len(self.row_lower), matrix.nnz),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(self.cost, self.lower, self.upper, self.row_lower, self.row_upper),
            *(matrix.indptr, matrix.indices, matrix.data, np.zeros(len(self.cost), np.int32)),
        )
        if basis is not None:
            highs.setBasis(basis)
        highs.run()
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise OutOfTimeError
        if status != highspy.HighsModelStatus.kOptimal:
            raise _failure(highs.modelStatusToString(status))
        found = highs.getSolution()
        values, reduced_costs, duals = map(np.array, (found.col_value, found.col_dual, found.row_dual))
        return LpSolution(values, reduced_costs, duals, highs.getBasis())


def _failure(status: str) -> GaveUpError:
    return GaveUpError(
        f'HiGHS stopped with "{status}". Look for prices or ratings of very different sizes, or use the '
        "method ga."
    )
