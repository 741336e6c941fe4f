"""Judge one design, and learn from it about all the others."""

from dataclasses import dataclass

import numpy as np

from models.timeline import Floats, Ints
from planner.sizing.stochastic.blending import Prices, best_blend, plain_prices
from planner.sizing.stochastic.program import Candidate, Program
from planner.sizing.stochastic.recourse import Recourse

_MOST_PRICINGS = 100  # far more than it takes, unless rounding keeps the two sides apart


@dataclass(frozen=True, eq=False, kw_only=True)
class Cut:
    """A plane through `value` at the counts `at`.

    With `of_cost` no design runs for less than the plane. Without, it is above 0 at no feasible design.
    """

    at: Ints
    value: float
    slope: Floats
    of_cost: bool

    def __call__(self, counts: Ints) -> float:
        return self.value + float(self.slope @ (counts - self.at))


@dataclass(frozen=True, eq=False, kw_only=True)
class Judgement:
    """The cuts from a design, and the design as a candidate if it was found to meet the limits."""

    cuts: list[Cut]
    candidate: Candidate | None = None


class Judge:
    """Prices the scenarios' totals, runs them at those prices and blends the results, until the two agree."""

    def __init__(self, program: Program, recourse: Recourse) -> None:
        self._program, self._recourse = program, recourse
        # Designs that follow each other are alike, so the last one's prices are the first guess.
        self._prices = plain_prices(program, program.running.probability)

    def __call__(self, counts: Ints, *, gap: float, to_beat: float = np.inf) -> Judgement:
        """Find a design's objective to within `gap`, or show that it is infeasible or above `to_beat`."""
        owning = self._program.ownership_cost(counts)
        ways: list[Floats] = []
        best = self._cut(counts, self._prices, ways)
        candidate = None
        for _ in range(_MOST_PRICINGS):
            blend = best_blend(self._program, np.array(ways))
            if blend.feasible:
                candidate = Candidate(counts=counts, objective=owning + blend.value, totals=blend.totals)
                if blend.value - best.value <= gap * max(abs(candidate.objective), 1):
                    break
            if owning + best.value >= to_beat:
                break
            cut = self._cut(counts, blend.prices, ways)
            if not cut.of_cost and cut.value > 1e-9 * blend.value + 1e-8:
                return Judgement(cuts=[best, cut])
            if cut.of_cost and cut.value > best.value:
                best, self._prices = cut, blend.prices
        return Judgement(cuts=[best], candidate=candidate)

    def _cut(self, counts: Ints, prices: Prices, ways: list[Floats]) -> Cut:
        """Return the cut of these prices, and add the ways of running that they bring out."""
        response = self._recourse.respond(counts, prices.rates)
        ways += [response.totals] if ways or not response.others else response.others
        return Cut(at=counts, value=prices(response.totals), slope=response.slope, of_cost=prices.of_cost)
