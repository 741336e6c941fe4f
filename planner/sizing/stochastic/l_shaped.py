"""The L-shaped method (Van Slyke and Wets 1969).

The least running cost is convex in the counts, and so is the set of designs that can meet the limits. The
master proposes the design that looks cheapest, and the cuts from judging it raise the master's bound, until
that meets the best design so far. Each cut sums over all scenarios, so the master does not grow with them.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from models.timeline import Ints
from planner.sizing.stochastic.cuts import Judge
from planner.sizing.stochastic.greedy import GreedyPasses
from planner.sizing.stochastic.hourly_lp import HourlyLp
from planner.sizing.stochastic.master import Master
from planner.sizing.stochastic.program import Candidate, Effort, OutOfTimeError, Program, Solution
from planner.sizing.stochastic.recourse import Recourse

_INNER_SHARE = 0.1  # of the gap, that the master and a judgement may each leave open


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


class _Branch:
    """The search among the designs with one type of battery and of generator."""

    def __init__(self, program: Program) -> None:
        self.program, self.master, self.bound = program, Master(program), program.floor
        self.proposal: Ints | None = program.space.high  # the likeliest to be feasible
        self.visits: Counter[bytes] = Counter()

    @property
    def open(self) -> bool:
        """Whether there is more to learn. Only rounding brings the master back to a design many times."""
        return self.proposal is not None and self.visits[self.proposal.tobytes()] < 4

    def step(self, judge: Judge, *, gap: float, to_beat: float) -> Candidate | None:
        """Judge the proposal and make the next. Return the design judged, if it is feasible."""
        counts, program = self.proposal, self.program
        assert counts is not None
        judgement = judge(counts, gap=gap, to_beat=to_beat)
        returns = self.visits[counts.tobytes()]
        self.visits[counts.tobytes()] += 1
        for cut in judgement.cuts:
            self.master.add(cut, margin=1e-5 * returns**2)
        self._propose(gap)
        if self.master.relaxed and self.proposal is not None and self.proposal.tobytes() in self.visits:
            self.master.insist_on_whole_units()
            self._propose(gap)
        affordable = program.max_capital is None or program.capital(counts) <= program.max_capital * (
            1 + 1e-12
        )
        return judgement.candidate if affordable else None

    def _propose(self, gap: float) -> None:
        self.proposal, bound = self.master.solve(gap=gap)
        self.bound = max(self.bound, bound)


def _search(branches: list[_Branch], recourses: Sequence[Recourse], effort: Effort) -> Candidate | None:
    """Work on the branch of lowest bound, until none can hold a design that is better by the gap."""
    judges = {branch: Judge(branch.program, each) for branch, each in zip(branches, recourses, strict=True)}
    for branch in branches:
        branch.visits.clear()
    best: Candidate | None = None
    with suppress(OutOfTimeError):
        while left := [branch for branch in branches if branch.open]:
            branch = min(left, key=lambda branch: branch.bound)
            to_beat = best.objective if best else np.inf
            if best and to_beat - branch.bound <= effort.gap * max(abs(to_beat), 1):
                break
            effort.seconds_left()
            found = branch.step(judges[branch], gap=_INNER_SHARE * effort.gap, to_beat=to_beat)
            if found and found.objective < to_beat:
                best = found
    return best
