"""The subproblem of the L-shaped method: one design's least running cost, and the cuts that it gives.

A limit on a mean, and CVaR, tie the scenarios together. Each scenario has a few known ways to run, and any
blend of them is a way to run too. A small LP finds the best blend, and its duals are prices at which the
scenarios can be solved apart again (Dantzig and Wolfe 1960).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csc_array, diags_array, eye_array, hstack, vstack

from models.timeline import Floats, Ints
from planner.sizing.stochastic.highs import LinearProgram, LpSolution
from planner.sizing.stochastic.program import Candidate, Measure, Program
from planner.sizing.stochastic.recourse import Recourse

_UNITS = 1e4  # to a measure's size, which makes HiGHS's absolute tolerance a relative 10⁻¹¹
_TOLERANCE = 1e-7

_MOST_PRICINGS = 100  # far more than it takes, unless rounding keeps the two sides apart


@dataclass(frozen=True, eq=False, kw_only=True)
class Duals:
    """A Lagrangian: Σ rates[s] · totals[s] − allowance, at its least over each scenario's operation.

    With `of_cost` it lies below the running cost of any design that meets the limits. Without, it is above
    0 only for designs that cannot meet them.
    """

    rates: Floats
    allowance: float
    of_cost: bool

    def __call__(self, totals: Floats) -> float:
        return float((self.rates * totals).sum()) - self.allowance


@dataclass(frozen=True, eq=False, kw_only=True)
class MasterSolution:
    """The cheapest totals that meet the limits, with their cost; or else the nearest, with their excess."""

    totals: Floats
    value: float
    prices: Duals

    @property
    def feasible(self) -> bool:
        return self.prices.of_cost


def unconstrained_duals(program: Program, emphasis: Floats) -> Duals:
    """Return the prices of running alone, as if there were no limits."""
    return Duals(rates=emphasis[:, None] * program.running.rates, allowance=0, of_cost=True)


def solve_restricted_master(program: Program, ways: Floats) -> MasterSolution:
    """Return the best blend of `ways`, whose axes are way, scenario and total."""
    cheapest = ways[program.running.outcomes(ways).argmin(axis=0), np.arange(ways.shape[1])]
    if all(limit.measure(cheapest) <= limit.most for limit in program.limits):
        emphasis = program.running.emphasis(program.running.outcomes(cheapest))
        return MasterSolution(
            totals=cheapest, value=program.running(cheapest), prices=unconstrained_duals(program, emphasis)
        )

    if len(ways) == 1 and (breach := _first_violation(program, cheapest)):
        return breach

    blending = _RestrictedMaster(program, ways)
    nearest = blending.least_excess.solve()
    excess = nearest.values[blending.excesses]
    if excess.sum() > _TOLERANCE:
        prices = blending.prices(nearest, of_cost=False)
        return MasterSolution(totals=blending.totals(nearest), value=excess.sum(), prices=prices)
    optimum = blending.least_cost(excess).solve(basis=nearest.basis)
    totals = blending.totals(optimum)
    return MasterSolution(
        totals=totals, value=program.running(totals), prices=blending.prices(optimum, of_cost=True)
    )


def _first_violation(program: Program, totals: Floats) -> MasterSolution | None:
    """Return the first limit that these totals break by more than rounding, priced by itself."""
    for limit in program.limits:
        measure, scale = limit.measure, _UNITS / limit.measure.size
        if (excess := scale * (measure(totals) - limit.most)) > _TOLERANCE:
            rates = scale * measure.emphasis(measure.outcomes(totals))[:, None] * measure.rates
            prices = Duals(rates=rates, allowance=scale * limit.most, of_cost=False)
            return MasterSolution(totals=totals, value=excess, prices=prices)
    return None


class _RestrictedMaster:
    """The LP. Its columns are the share of each way in each scenario, and then those of each measure.

    A measure has a threshold, each scenario's outcome above it, and an excess. Its rows define the outcomes
    above the threshold, and then hold the measure less its excess to `most`. The running cost is a measure
    whose `most` is 0, so that its excess is the objective.
    """

    def __init__(self, program: Program, ways: Floats) -> None:
        self._ways, self._measures = ways, [program.running, *(limit.measure for limit in program.limits)]
        self._most = np.array([0, *(limit.most for limit in program.limits)])
        self._scales = np.array([_UNITS / measure.size for measure in self._measures])
        count, scenarios = ways.shape[:2]
        measures, shares = len(self._measures), count * scenarios

        by_share, by_own = zip(*map(self._rows, self._measures, self._scales), strict=True)
        whole = hstack([eye_array(scenarios)] * count + [csc_array((scenarios, measures * (scenarios + 2)))])
        matrix = vstack([hstack([vstack(by_share), block_diag(by_own)]), whole], format="csc")
        row_upper = np.zeros((measures, scenarios + 1))
        row_upper[:, -1] = self._most * self._scales
        lower = np.append(np.zeros(shares), np.tile([-np.inf, *np.zeros(scenarios + 1)], measures))
        self._cost_column, *self.excesses = shares + (scenarios + 2) * np.arange(1, measures + 1) - 1
        lower[self._cost_column] = -np.inf
        self.least_excess = LinearProgram(
            cost=np.bincount(self.excesses, minlength=len(lower)).astype(float),
            lower=lower,
            upper=np.full(len(lower), np.inf),
            matrix=matrix,
            row_lower=np.append(np.full(row_upper.size, -np.inf), np.ones(scenarios)),
            row_upper=np.append(row_upper, np.ones(scenarios)),
        )

    def least_cost(self, excess: Floats) -> LinearProgram:
        """Return the LP of least running cost, with no more `excess` than rounding has left."""
        cost, upper = np.zeros_like(self.least_excess.cost), self.least_excess.upper.copy()
        cost[self._cost_column], upper[self.excesses] = 1, np.maximum(excess, 0)
        return replace(self.least_excess, cost=cost, upper=upper)

    def totals(self, optimum: LpSolution) -> Floats:
        count, scenarios = self._ways.shape[:2]
        shares = optimum.values[: count * scenarios].reshape(count, scenarios)
        return np.einsum("ws,wst->st", np.maximum(shares, 0), self._ways)

    def prices(self, optimum: LpSolution, *, of_cost: bool) -> Duals:
        scenarios = self._ways.shape[1]
        duals = np.maximum(-optimum.duals[:-scenarios], 0).reshape(-1, scenarios + 1) * self._scales[:, None]
        if of_cost:
            duals /= self._scales[0]
        rates = np.zeros(self._ways.shape[1:])
        for measure, by_tail, by_limit in zip(self._measures, duals[:, :-1], duals[:, -1], strict=True):
            rates += (by_tail + by_limit * (1 - measure.weight) * measure.probability)[
                :, None
            ] * measure.rates
        return Duals(rates=rates, allowance=float(duals[:, -1] @ self._most), of_cost=of_cost)

    def _rows(self, measure: Measure, scale: float) -> tuple[csc_array, csc_array]:
        """Return a measure's rows, in the columns of the shares and in its own.

        CVaR is the least, over all thresholds, of threshold + E[outcome above it] / tail.
        """
        outcomes = scale * measure.outcomes(self._ways)
        scenarios, weight = len(measure.probability), measure.weight
        each = hstack([diags_array(way if weight else 0 * way) for way in outcomes])
        mean = csc_array(((1 - weight) * measure.probability * outcomes).reshape(1, -1))
        above = hstack(
            [csc_array(-np.ones((scenarios, 1))), -eye_array(scenarios), csc_array((scenarios, 1))]
        )
        total = csc_array([[weight, *(weight * measure.probability / measure.tail), -1]])
        return vstack([each, mean]), vstack([above, total])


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
class SubproblemResult:
    """The cuts from a design, and the design as a candidate if it was found to meet the limits."""

    cuts: list[Cut]
    candidate: Candidate | None = None


class Subproblem:
    """Prices the scenarios' totals, runs them at those prices and blends the results, until the two agree."""

    def __init__(self, program: Program, recourse: Recourse) -> None:
        self._program, self._recourse = program, recourse
        # Designs that follow each other are alike, so the last one's prices are the first guess.
        self._prices = unconstrained_duals(program, program.running.probability)

    def __call__(self, counts: Ints, *, gap: float, to_beat: float = np.inf) -> SubproblemResult:
        """Find a design's objective to within `gap`, or show that it is infeasible or above `to_beat`."""
        owning = self._program.ownership_cost(counts)
        ways: list[Floats] = []
        best = self._cut(counts, self._prices, ways)
        candidate = None
        for _ in range(_MOST_PRICINGS):
            blend = solve_restricted_master(self._program, np.array(ways))
            if blend.feasible:
                candidate = Candidate(counts=counts, objective=owning + blend.value, totals=blend.totals)
                if blend.value - best.value <= gap * max(abs(candidate.objective), 1):
                    break
            if owning + best.value >= to_beat:
                break
            cut = self._cut(counts, blend.prices, ways)
            if not cut.of_cost and cut.value > 1e-9 * blend.value + 1e-8:
                return SubproblemResult(cuts=[best, cut])
            if cut.of_cost and cut.value > best.value:
                best, self._prices = cut, blend.prices
        return SubproblemResult(cuts=[best], candidate=candidate)

    def _cut(self, counts: Ints, prices: Duals, ways: list[Floats]) -> Cut:
        """Return the cut of these prices, and add the ways of running that they bring out."""
        response = self._recourse.respond(counts, prices.rates)
        ways += [response.totals] if ways or not response.others else response.others
        return Cut(at=counts, value=prices(response.totals), slope=response.slope, of_cost=prices.of_cost)
