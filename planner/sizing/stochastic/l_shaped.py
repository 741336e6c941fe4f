"""The L-shaped method (Van Slyke and Wets 1969).

The least running cost is convex in the counts, and so is the set of designs that can meet the limits. The
master proposes the design that looks cheapest, and the cuts from its subproblem raise the master's bound,
until that meets the best design so far. Each cut sums over all scenarios, so the master does not grow
with them.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from models.timeline import Ints
from planner.sizing.stochastic.extensive import counts_in, first_stage, times_units
from planner.sizing.stochastic.highs import solve_model
from planner.sizing.stochastic.program import Candidate, Effort, OutOfTimeError, Program, Solution
from planner.sizing.stochastic.recourse import GreedyPasses, HourlyLp, Recourse
from planner.sizing.stochastic.subproblem import Cut, Subproblem

_NEGLIGIBLE = 1e-9  # HiGHS would drop a smaller coefficient, and print that it had
# A handful of integers is solved sooner than these heuristics can start.
_MASTER_OPTIONS = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}

_INNER_SHARE = 0.1  # of the gap, that the master and a subproblem may each leave open
_ROUGH_SHARE = 0.03  # of the gap still open, that a subproblem may leave while the master is relaxed
_MOST_VISITS = 4


def solve_l_shaped(program: Program, effort: Effort) -> Solution:
    """Return the optimum to within the effort's gap, or the best that its time allows."""
    branches = [_Branch(part) for part in program.by_types()]
    passes = [] if program.scenarios.hours.link else [GreedyPasses(branch.program) for branch in branches]
    exact = bool(passes) and all(each.exact for each in passes)

    # Where the passes are not exact, their cuts still bring the master close before the first LP.
    best = _search(branches, passes, effort) if passes else None
    if not exact:
        best = _search(branches, [HourlyLp(branch.program, effort) for branch in branches], effort)
    return Solution(
        best=best,
        bound=min(*(branch.bound for branch in branches), best.objective if best else np.inf),
        solver="greedy passes" if exact else "HiGHS subproblems",
        cuts=sum(branch.master.cuts for branch in branches),
    )


class Master:
    """The cheapest counts by what the cuts have shown of running costs and feasibility.

    It starts `relaxed`, and rounds its counts: an LP is far quicker, and as good while the cuts are few.
    """

    def __init__(self, program: Program) -> None:
        self._solver, self._model = Highs(), first_stage(program)
        model = self._model
        self.relaxed = True
        model.units.domain = pyo.Reals
        # HiGHS's tolerances are absolute, so money needs a unit that is the same in any currency.
        self._money = float(np.abs(program.unit_cost).max(initial=0)) / 1e3 or program.running.size / 1e6
        model.running = pyo.Var(bounds=(program.least_running / self._money, None))
        model.cuts = pyo.ConstraintList()
        model.objective = pyo.Objective(expr=model.ownership / self._money + model.running)

    @property
    def cuts(self) -> int:
        return len(self._model.cuts)

    def add(self, cut: Cut, *, margin: float = 0) -> None:
        """Add a cut. One on feasibility is measured in units of a component, and pushed in by `margin`."""
        model = self._model
        unit = self._money if cut.of_cost else float(np.abs(cut.slope).max(initial=0)) or cut.value
        slope = np.where(np.abs(cut.slope / unit) > _NEGLIGIBLE, cut.slope / unit, 0)
        plane = times_units(model, slope) + float(cut.value / unit - slope @ cut.at)
        model.cuts.add(plane <= (model.running if cut.of_cost else 0 * model.running - margin))

    def insist_on_whole_units(self) -> None:
        self.relaxed = False
        self._model.units.domain = pyo.Integers

    def solve(self, *, gap: float) -> tuple[Ints | None, float]:
        """Return the counts to try next, if any are left, and a bound on the program's objective."""
        found, bound = solve_model(self._solver, self._model, gap=gap, **_MASTER_OPTIONS)
        return counts_in(self._model) if found else None, bound * self._money


class _Branch:
    """The search among the designs with one type of battery and of generator."""

    def __init__(self, program: Program) -> None:
        self.program, self.master, self.bound = program, Master(program), program.floor
        self._proposal: Ints | None = program.space.high  # the likeliest to be feasible
        self._best: Candidate | None = None
        self._visits: Counter[bytes] = Counter()

    def forget_results(self) -> None:
        self._best = None
        self._visits.clear()

    @property
    def open(self) -> bool:
        """Whether there is more to learn. Only rounding brings the master back to a design many times."""
        return self._proposal is not None and self._visits[self._proposal.tobytes()] < _MOST_VISITS

    def step(self, subproblem: Subproblem, *, gap: float, to_beat: float) -> Candidate | None:
        """Solve the proposal's subproblem, and make the next. Return the branch's best design so far."""
        counts = self._proposal
        assert counts is not None
        early = self.master.relaxed and to_beat < np.inf
        rough_gap = _ROUGH_SHARE * (to_beat - self.bound) / max(abs(to_beat), 1) if early else 0
        result = subproblem(counts, gap=max(gap, rough_gap), to_beat=to_beat)
        found = result.candidate
        if (
            found
            and self.program.affords(counts)
            and not (self._best and self._best.objective <= found.objective)
        ):
            self._best = found

        # A design that is infeasible by less than the master's tolerance would come back for ever.
        for cut in result.cuts:
            self.master.add(cut, margin=1e-5 * self._visits[counts.tobytes()] ** 2)
        self._visits[counts.tobytes()] += 1
        self._proposal = self._next(gap)
        return self._best

    def _next(self, gap: float) -> Ints | None:
        counts, bound = self.master.solve(gap=gap)
        self.bound = max(self.bound, bound)
        if counts is None or not self.master.relaxed:
            return counts
        # With few cuts the master leaps from corner to corner. Halfway to the best design, more is learnt.
        halfway = [(counts + self._best.counts + 1) // 2] if self._best else []
        for design in [*halfway, counts]:
            if design.tobytes() not in self._visits:
                return design
        self.master.insist_on_whole_units()
        return self._next(gap)


def _search(branches: list[_Branch], recourses: Sequence[Recourse], effort: Effort) -> Candidate | None:
    """Work on the branch of lowest bound, until none can hold a design that is better by the gap."""
    subproblems = {
        branch: Subproblem(branch.program, each) for branch, each in zip(branches, recourses, strict=True)
    }
    for branch in branches:
        branch.forget_results()
    best: Candidate | None = None
    with suppress(OutOfTimeError):
        while left := [branch for branch in branches if branch.open]:
            branch = min(left, key=lambda branch: branch.bound)
            to_beat = best.objective if best else np.inf
            if best and to_beat - branch.bound <= effort.gap * max(abs(to_beat), 1):
                break
            effort.seconds_left()
            found = branch.step(subproblems[branch], gap=_INNER_SHARE * effort.gap, to_beat=to_beat)
            if found and found.objective < to_beat:
                best = found
    return best
