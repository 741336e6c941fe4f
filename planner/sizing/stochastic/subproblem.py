"""The subproblem of the L-shaped method: one design's least running cost, and the cuts that it gives.

A limit on a mean, and CVaR, tie the scenarios together. Column generation unties them (Dantzig and Wolfe
1960). A column is one known operation of each scenario, and any convex combination of columns is feasible
too. The restricted master, a small LP, finds the best combination. Its duals then price the totals, so that
each scenario can be solved alone for a new column.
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
    duals: Duals

    @property
    def feasible(self) -> bool:
        return self.duals.of_cost


def unconstrained_duals(program: Program, risk_weights: Floats) -> Duals:
    """Return the duals of running alone, as if there were no limits."""
    return Duals(rates=risk_weights[:, None] * program.running.rates, allowance=0, of_cost=True)


def solve_restricted_master(program: Program, columns: Floats) -> MasterSolution:
    """Return the best convex combination of `columns`, whose axes are column, scenario and total."""
    cheapest = columns[program.running.outcomes(columns).argmin(axis=0), np.arange(columns.shape[1])]
    if all(limit.measure(cheapest) <= limit.most for limit in program.limits):
        risk_weights = program.running.risk_weights(program.running.outcomes(cheapest))
        return MasterSolution(
            totals=cheapest, value=program.running(cheapest), duals=unconstrained_duals(program, risk_weights)
        )

    if len(columns) == 1 and (violation := _first_violation(program, cheapest)):
        return violation

    master = _RestrictedMaster(program, columns)
    nearest = master.least_excess.solve()
    excess = nearest.values[master.excesses]
    if excess.sum() > _TOLERANCE:
        duals = master.duals(nearest, of_cost=False)
        return MasterSolution(totals=master.totals(nearest), value=excess.sum(), duals=duals)
    optimum = master.least_cost(excess).solve(basis=nearest.basis)
    totals = master.totals(optimum)
    return MasterSolution(
        totals=totals, value=program.running(totals), duals=master.duals(optimum, of_cost=True)
    )


def _first_violation(program: Program, totals: Floats) -> MasterSolution | None:
    """Return the first limit that these totals break by more than rounding, priced by itself."""
    for limit in program.limits:
        measure, scale = limit.measure, _UNITS / limit.measure.size
        if (excess := scale * (measure(totals) - limit.most)) > _TOLERANCE:
            rates = scale * measure.risk_weights(measure.outcomes(totals))[:, None] * measure.rates
            duals = Duals(rates=rates, allowance=scale * limit.most, of_cost=False)
            return MasterSolution(totals=totals, value=excess, duals=duals)
    return None


class _RestrictedMaster:
    """The LP. Its variables are the share of each column in each scenario, and then those of each measure.

    A measure has a threshold, each scenario's outcome above it, and an excess. Its rows define the outcomes
    above the threshold, and then hold the measure less its excess to `most`. The running cost is a measure
    whose `most` is 0, so that its excess is the objective.
    """

    def __init__(self, program: Program, columns: Floats) -> None:
        self._columns = columns
        self._measures = [program.running, *(limit.measure for limit in program.limits)]
        self._most = np.array([0, *(limit.most for limit in program.limits)])
        self._scales = np.array([_UNITS / measure.size for measure in self._measures])
        count, scenarios = columns.shape[:2]
        measures, shares = len(self._measures), count * scenarios

        by_share, by_own = zip(*map(self._rows, self._measures, self._scales), strict=True)
        whole = hstack([eye_array(scenarios)] * count + [csc_array((scenarios, measures * (scenarios + 2)))])
        matrix = vstack([hstack([vstack(by_share), block_diag(by_own)]), whole], format="csc")
        row_upper = np.zeros((measures, scenarios + 1))
        row_upper[:, -1] = self._most * self._scales
        lower = np.append(np.zeros(shares), np.tile([-np.inf, *np.zeros(scenarios + 1)], measures))
        self._cost_variable, *self.excesses = shares + (scenarios + 2) * np.arange(1, measures + 1) - 1
        lower[self._cost_variable] = -np.inf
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
        cost[self._cost_variable], upper[self.excesses] = 1, np.maximum(excess, 0)
        return replace(self.least_excess, cost=cost, upper=upper)

    def totals(self, optimum: LpSolution) -> Floats:
        count, scenarios = self._columns.shape[:2]
        shares = optimum.values[: count * scenarios].reshape(count, scenarios)
        return np.einsum("ws,wst->st", np.maximum(shares, 0), self._columns)

    def duals(self, optimum: LpSolution, *, of_cost: bool) -> Duals:
        scenarios = self._columns.shape[1]
        duals = np.maximum(-optimum.duals[:-scenarios], 0).reshape(-1, scenarios + 1) * self._scales[:, None]
        if of_cost:
            duals /= self._scales[0]
        rates = np.zeros(self._columns.shape[1:])
        for measure, by_tail, by_limit in zip(self._measures, duals[:, :-1], duals[:, -1], strict=True):
            rates += (by_tail + by_limit * (1 - measure.weight) * measure.probability)[
                :, None
            ] * measure.rates
        return Duals(rates=rates, allowance=float(duals[:, -1] @ self._most), of_cost=of_cost)

    def _rows(self, measure: Measure, scale: float) -> tuple[csc_array, csc_array]:
        """Return a measure's rows, in the variables of the shares and in its own.

        CVaR is the least, over all thresholds, of threshold + E[outcome above it] / tail.
        """
        outcomes = scale * measure.outcomes(self._columns)
        scenarios, weight = len(measure.probability), measure.weight
        each = hstack([diags_array(column if weight else 0 * column) for column in outcomes])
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
    """Generates columns for one design, until the restricted master's cost meets the bound of its duals."""

    def __init__(self, program: Program, recourse: Recourse) -> None:
        self._program, self._recourse = program, recourse
        # Designs that follow each other are alike, so the last one's duals are the first guess.
        self._duals = unconstrained_duals(program, program.running.probability)

    def __call__(self, counts: Ints, *, gap: float, to_beat: float = np.inf) -> SubproblemResult:
        """Find a design's objective to within `gap`, or show that it is infeasible or above `to_beat`."""
        owning = self._program.ownership_cost(counts)
        columns: list[Floats] = []
        best = self._cut(counts, self._duals, columns)
        candidate = None
        for _ in range(_MOST_PRICINGS):
            master = solve_restricted_master(self._program, np.array(columns))
            if master.feasible:
                candidate = Candidate(counts=counts, objective=owning + master.value, totals=master.totals)
                if master.value - best.value <= gap * max(abs(candidate.objective), 1):
                    break
            if owning + best.value >= to_beat:
                break
            cut = self._cut(counts, master.duals, columns)
            if not cut.of_cost and cut.value > 1e-9 * master.value + 1e-8:
                return SubproblemResult(cuts=[best, cut])
            if cut.of_cost and cut.value > best.value:
                best, self._duals = cut, master.duals
        return SubproblemResult(cuts=[best], candidate=candidate)

    def _cut(self, counts: Ints, duals: Duals, columns: list[Floats]) -> Cut:
        """Return the cut of these duals, and add the columns that they generate."""
        response = self._recourse.respond(counts, duals.rates)
        columns += [response.totals] if columns or not response.others else response.others
        return Cut(at=counts, value=duals(response.totals), slope=response.slope, of_cost=duals.of_cost)
