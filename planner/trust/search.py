"""Size again and again, quickly, for winds that differ little."""

import numpy as np

from models.timeline import Timeline
from planner.case import Case
from planner.results.plan import Failure, Plan
from planner.sizing.methods import attempt
from planner.sizing.problem import Problem
from planner.sizing.space import Space

_REACH = 0.5  # of each count, to either side: enough to trade a turbine for arrays and batteries
_MOST_DESIGN_YEARS = 60_000  # beyond this a proof takes longer than the GA


def cheapest(problem: Problem) -> Plan | Failure:
    """Return the cheapest plan by proof, if the study asks for proofs and one is had, else by the GA."""
    if "exact" in problem.case.study.methods and not _gave_up(outcome := attempt(problem, "exact")):
        return outcome
    return attempt(problem, "ga")


class NearSearch:
    """Finds the cheapest design for a timeline in a box round `centre`, which widens while it binds.

    It searches by proof until one takes too long, and by the GA from then on.
    """

    def __init__(self, case: Case, centre: Plan, *, threads: int | None = None) -> None:
        exact = case.exact.model_copy(update={"max_design_years": _MOST_DESIGN_YEARS})
        self._case = case.model_copy(update={"exact": exact})
        self._centre, self._threads = centre, threads
        self._method = "exact"

    def problem(self, timeline: Timeline) -> Problem:
        return Problem(self._case, timeline, wind_model=self._centre.wind_model, threads=self._threads)

    def size(self, problem: Problem) -> Plan | None:
        """Return the cheapest plan, or None if the whole space holds no feasible one."""
        whole, centre, reach = problem.space, self._centre, _REACH
        while True:
            box = _box(whole, _counts(problem, centre), reach)
            outcome = attempt(problem.within(box), self._method)
            if _gave_up(outcome):
                self._method = "ga"
            elif isinstance(outcome, Plan):
                if not _binds(box, whole, _counts(problem, outcome)):
                    return outcome
                centre, reach = outcome, 2 * reach
            elif reach == np.inf:
                return None
            else:
                reach = np.inf


def _gave_up(outcome: Plan | Failure) -> bool:
    return isinstance(outcome, Failure) and outcome.status == "gave-up"


def _counts(problem: Problem, plan: Plan) -> np.ndarray:
    return np.array(problem.design_of(plan.design, plan.strategy)[:-1], int)


def _box(whole: Space, counts: np.ndarray, reach: float) -> Space:
    """Return the space near `counts`. What they leave out keeps its range, so that it may come in."""
    step = np.where(counts > 0, np.ceil(reach * np.maximum(counts, 1)) + 1, np.inf)
    low, high = np.maximum(counts - step, whole.low), np.minimum(counts + step, whole.high)
    for rivals in whole.rivals:
        if len(rivals) > 1:  # a least count would rule the other types out
            low[rivals] = whole.low[rivals]
    return whole.narrowed(low=low.astype(int), high=high.astype(int))


def _binds(box: Space, whole: Space, counts: np.ndarray) -> bool:
    """Whether `counts` are at an edge that the box added, or so near that only rounding keeps them off."""
    margin = counts // 20
    below = (counts - margin <= box.low) & (box.low > whole.low)
    above = (counts + margin >= box.high) & (box.high < whole.high)
    return bool((below | above).any())
