"""The first stage in Pyomo: the counts, and the master problem of the L-shaped method."""

import re
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core.expr import LinearExpression

from models.timeline import Floats, Ints
from planner.sizing.stochastic.cuts import Cut
from planner.sizing.stochastic.highs import solve_model
from planner.sizing.stochastic.program import Program

_NEGLIGIBLE = 1e-9  # HiGHS would drop a smaller coefficient, and print that it had
# A handful of integers is solved sooner than these heuristics can start.
_OPTIONS = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}


def first_stage(program: Program) -> Any:
    """Return a model of the `units` of each component, with the limit on capital and the `ownership` cost."""
    space = program.space
    # Solvers' files take plain names only, and the number keeps two alike apart.
    names = [
        f"{number}_{re.sub('[^A-Za-z0-9]+', '_', part.name)[:40]}"
        for number, part in enumerate(space.system.components, 1)
    ]
    ranges = dict(zip(names, zip(space.low.tolist(), space.high.tolist(), strict=True), strict=True))
    model = pyo.ConcreteModel("microplan")
    model.components = pyo.Set(initialize=names)
    model.units = pyo.Var(model.components, domain=pyo.Integers, bounds=ranges)
    model.ownership = pyo.Expression(expr=times_units(model, program.unit_cost) + program.fixed_cost)
    if program.max_capital is not None:
        capital = times_units(model, program.unit_capital) - program.existing_capital
        model.max_capital = pyo.Constraint(expr=capital <= program.max_capital)
    return model


def times_units(model: Any, per_unit: Floats) -> Any:
    return LinearExpression(
        constant=0.0, linear_coefs=per_unit.tolist(), linear_vars=list(model.units.values())
    )


def counts_in(model: Any) -> Ints:
    """Return the counts of a solved model. One that nothing depends on is at its least."""
    return np.array(
        [units.lb if units.value is None else round(units.value) for units in model.units.values()], int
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
        found, bound = solve_model(self._solver, self._model, gap=gap, **_OPTIONS)
        return counts_in(self._model) if found else None, bound * self._money
