"""Make the plan of a design. Whichever method chose it, every figure comes from here."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from models.costs import KINDS, SITE_COSTS, Costs, net_present_costs, payments
from models.operation import Operation
from models.system import Battery, Strategy
from models.timeline import HOURS_PER_YEAR
from planner.results.plan import CashFlowRow, CostParts, OperatingYear, Plan
from planner.sizing.baseline import compare_with_baseline
from planner.sizing.problem import Problem
from planner.sizing.space import Design

_YEARLY_TOTALS = (
    *(
        "load_kwh",
        "unserved_kwh",
        "shortage_kwh",
        "lost_load_hours",
        "spilled_kwh",
        "import_kwh",
        "export_kwh",
    ),
    *("generator_kwh", "generator_hours", "generator_starts", "fuel_l", "co2_kg"),
)


def assess(problem: Problem, design: Design, method: str, **found: Any) -> Plan:
    """Simulate and cost `design`. `found` are the plan's fields that the method knows, such as `search`."""
    system = problem.system
    operation = problem.simulator.run(np.array([design]), detailed=True)
    costs = net_present_costs(operation, problem.finance)
    counts = problem.space.named(design)
    by_component = {
        name: CostParts(**{kind: costs.parts[kind][0, i] + 0.0 for kind in KINDS if kind not in SITE_COSTS})
        for i, name in enumerate(counts)
    }
    lives = zip(counts.items(), operation.life_years[0], strict=True)
    return Plan(
        wind_model=problem.wind_model,
        method=method,
        design=counts,
        strategy=Strategy(design[-1]).label,
        storage_kwh=system.total(operation.designs, Battery, "capacity_kwh")[0],
        npc=costs.npc[0],
        lcoe=None if np.isnan(costs.lcoe[0]) else costs.lcoe[0],
        unserved_fraction=operation.unserved_fraction[0],
        renewable_fraction=operation.renewable_fraction[0],
        longest_outage_hours=operation.longest_outage_hours[0],
        autonomy_hours=_autonomy_hours(operation),
        costs=CostParts(**{kind: part[0].sum() + 0.0 for kind, part in costs.parts.items()}),
        operation=_operating_year(problem, operation),
        misses=tuple(_misses(problem, operation, costs)),
        costs_by_component=by_component,
        life_years={name: life if count and np.isfinite(life) else None for (name, count), life in lives},
        unserved_by_year=tuple(operation.unserved_by_year[0]),
        payments=_cash_flow(problem, operation),
        baseline=compare_with_baseline(problem, operation),
        **found,
    )


def _misses(problem: Problem, operation: Operation, costs: Costs) -> Iterator[str]:
    for requirement in problem.requirements:
        value = requirement.measure(operation, costs)
        if requirement.excess(value)[0]:
            yield requirement.describe(float(value[0]))


def _operating_year(problem: Problem, operation: Operation) -> OperatingYear:
    made_kwh = {"wind_kwh": 0.0, "pv_kwh": 0.0}
    for count, source, unit_kwh in zip(
        operation.designs[0], problem.system.sources, problem.simulator.unit_output_kwh, strict=False
    ):
        made_kwh[f"{source.kind}_kwh"] += count * unit_kwh.mean()
    return OperatingYear(
        **{name: getattr(operation, name).mean() for name in _YEARLY_TOTALS},
        **made_kwh,
        generator_unit_hours=operation.unit_hours.mean(),
        battery_cycles=operation.battery_cycles[0],
    )


def _autonomy_hours(operation: Operation) -> float:
    system, designs = operation.system, operation.designs
    usable_kwh = system.total(designs, Battery, "capacity_kwh") * (
        1 - system.chosen(designs, Battery, "min_soc")
    )
    delivered_kwh = (
        usable_kwh * system.chosen(designs, Battery, "discharge_efficiency") * system.inverter_efficiency
    )
    load_kw = operation.load_kwh.mean() / HOURS_PER_YEAR
    return float(delivered_kwh[0] / load_kw) if load_kw else 0.0


def _cash_flow(problem: Problem, operation: Operation) -> tuple[CashFlowRow, ...]:
    by_year: dict[float, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for payment in payments(operation, problem.finance):
        by_year[round(payment.year, 12)][payment.kind] += payment.amount
    return tuple(
        CashFlowRow(year=year, costs=CostParts(**paid), discount_factor=float(problem.finance.discount(year)))
        for year, paid in sorted(by_year.items())
    )
