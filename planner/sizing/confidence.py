"""Size to a confidence: the cheapest design that meets the requirements in enough plausible climates.

Simulating every design in every climate would take too long. So a search heeds only the climates that
earlier answers failed in, and is repeated with more until its answer passes in all but those that may fail.
Each search is of a relaxation, so the last answer is as good as the method that found it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from models.system import Design
from planner.notices import Notice
from planner.results.plan import Failure, Plan
from planner.sizing.assessment import assess
from planner.sizing.local_search import pattern_search
from planner.sizing.methods import attempt, cheapest
from planner.sizing.problem import Confidence, Problem
from planner.sizing.resizing import Resizer, with_quick_limits

USUAL_CONFIDENCE = 0.9  # whose cost is shown where the case asks for none

Sizer = Callable[[Problem], Plan | Failure]


def confidence_in(climates: Sequence[Problem], level: float) -> Confidence:
    """Return the requirement, heeded in all the climates.

    The true climate is milder than the k-th mildest of n plausible ones with the chance k / (n + 1).
    """
    needed = min(math.ceil(level * (len(climates) + 1) - 1e-9), len(climates))
    budgeted = climates[0].case.limits.max_capital is not None  # capital does not depend on the climate
    every = tuple(climate.without("limits.max_capital") if budgeted else climate for climate in climates)
    return Confidence(level=level, climates=every, heeded=every, may_fail=len(every) - needed)


class ConfidentSizing:
    """Sizes one problem to a confidence. Its searches share what they have learnt of the climates."""

    def __init__(self, problem: Problem, climates: Sequence[Problem], level: float) -> None:
        self._plain, self._confidence = problem, replace(confidence_in(climates, level), heeded=())
        self._problem = problem
        self._quick: Plan | Failure | None = None

    def in_every_climate(self) -> Problem:
        """Return the problem in full, for a few designs or a search that cannot be repeated."""
        return self._plain.with_confidence(replace(self._confidence, heeded=self._confidence.climates))

    def by_method(self, method: str) -> Plan | Failure:
        """Return the plan that `method` finds."""
        if method.startswith("stochastic"):
            return self._by_program(method)
        self.quickly()  # which finds the climates to heed at less cost
        return self._solve(lambda problem: attempt(problem, method))

    def cheapest(self) -> Plan | Failure:
        """Return the plan of `methods.cheapest`."""
        self.quickly()
        return self._solve(cheapest)

    def quickly(self, start: Plan | None = None) -> Plan | Failure:
        """Return the plan of a short proof, or else of a short search. `start` is the plain optimum."""
        if self._quick is None and start and not self._heed_failures(self._design(start)):
            self._quick = start
        if self._quick is None:
            resizer = Resizer(self._plain.case, start)
            self._quick = self._solve(lambda problem: resizer.outcome(with_quick_limits(problem)))
        return self._quick

    def _solve(self, size: Sizer) -> Plan | Failure:
        while True:
            found = size(self._problem)
            # The nearest design under a budget must have the confidence too, or its price would mislead.
            plan = found if isinstance(found, Plan) else found.nearest
            if not (plan and self._heed_failures(self._design(plan))):
                return found

    def _by_program(self, method: str) -> Plan | Failure:
        """Solve the program in the harshest climate that a design must meet, and check it by simulation."""
        quick = self.quickly()
        if isinstance(quick, Failure) or not self._confidence.heeded:
            harshest = self._plain
        else:
            design, confidence = self._design(quick), self._confidence
            met = [each for each in confidence.climates if not each.score([design])[0].violation]
            timeline = max(met, key=lambda each: each.score([design])[0].unserved_fraction).timeline
            harshest = self._plain.on(timeline)
        found = attempt(harshest, method)
        if isinstance(found, Failure):
            return found
        start = self._design(found)

        def adjust(problem: Problem) -> Plan:
            design = pattern_search(problem, [start]) if problem.score([start])[0].violation else start
            warnings = (*found.warnings, *[_ADJUSTED] * (design != start))
            return assess(
                problem, design, method, warnings=warnings, search=found.search, program=found.program
            )

        return self._solve(adjust)

    def _heed_failures(self, design: Design) -> bool:
        """Heed the climates that `design` fails in worst. Return whether that rules it out."""
        confidence = self._confidence
        violations = {each: each.score([design])[0].violation for each in confidence.climates}
        failed = sorted(filter(violations.__getitem__, violations), key=violations.__getitem__, reverse=True)
        worst = [each for each in failed[: confidence.may_fail + 1] if each not in confidence.heeded]
        heeded_failures = sum(each in confidence.heeded for each in failed)
        if len(failed) <= confidence.may_fail or heeded_failures > confidence.may_fail:
            return False
        self._confidence = replace(confidence, heeded=(*confidence.heeded, *worst))
        self._problem = self._plain.with_confidence(self._confidence)
        return True

    def _design(self, plan: Plan) -> Design:
        return self._plain.design_of(plan.design, plan.strategy)


_ADJUSTED = Notice(
    "The stochastic program's design fell short of reliability.confidence in the hourly simulation, and was "
    "adjusted by a local search. The program's own figures are those before that.",
    kind="sizing",
    about="reliability.confidence",
)
