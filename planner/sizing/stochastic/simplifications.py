"""Name every key of a case that the program linearises or leaves out."""

import math
from collections.abc import Iterator

import numpy as np

from models.system import Battery, Generator
from models.timeline import HOURS_PER_YEAR
from planner.sizing.problem import Problem
from planner.sizing.stochastic.formulation import cvar_subject, has_running_costs, wears_by_the_kwh


def simplifications(problem: Problem) -> tuple[str, ...]:
    """Return a sentence for each way in which this case's program is simpler than its simulation."""
    keys = [key for key, _ in problem.case.components.values()]
    parts = {
        key: part
        for key, part, most in zip(keys, problem.system.components, problem.space.high, strict=True)
        if most
    }
    generators = {key: part for key, part in parts.items() if isinstance(part, Generator)}
    batteries = {key: part for key, part in parts.items() if isinstance(part, Battery)}

    sentences = []
    if left_out := [*_equipment_left_out(generators, batteries), *_rules_left_out(problem)]:
        sentences.append(f"The program leaves out {', '.join(left_out)}. Only the replay takes them in.")
    if spread := list(_spread_over_kwh(generators)):
        sentences.append(f"The program charges {', '.join(spread)} by the kWh, as if units ran at full load.")
    return (*sentences, *_grid_prices(problem), *_reliability(problem))


def small_print(problem: Problem) -> tuple[str, ...]:
    """Return the differences that are too slight to warn of."""
    if drawing := [name for name, kw in problem.timeline.output_kw.items() if kw.min() < 0]:
        return (f"The program counts unmet standby draw of {', '.join(drawing)} as unserved energy.",)
    return ()


def _equipment_left_out(generators: dict[str, Generator], batteries: dict[str, Battery]) -> Iterator[str]:
    for key, generator in generators.items():
        if generator.min_load_fraction:
            yield f"{key}.min_load_fraction"
        if not wears_by_the_kwh(generator) and generator.life_hours < HOURS_PER_YEAR * generator.life_years:
            yield f"{key}.life_hours"
    for key, battery in batteries.items():
        if math.isfinite(battery.life_cycles):
            yield f"{key}.life_cycles"
        if battery.initial_soc is not None:
            yield f"{key}.initial_soc"


def _rules_left_out(problem: Problem) -> Iterator[str]:
    case = problem.case
    stated = {
        "dispatch.strategy": case.dispatch.strategies != ("battery-first",),
        "dispatch.set_point_soc": "cycle-charging" in case.dispatch.strategies,
        "dispatch.backup_soc": case.dispatch.backup_soc,
        "reserve": problem.system.reserve,
        "reliability.max_lost_load_hours": case.reliability.max_lost_load_hours is not None,
        "reliability.max_capacity_shortage_fraction": case.reliability.max_capacity_shortage_fraction
        is not None,
    }
    return (key for key, matters in stated.items() if matters)


def _spread_over_kwh(generators: dict[str, Generator]) -> Iterator[str]:
    for key, generator in generators.items():
        yield from (
            f"{key}.{name}" for name in ("idle_fuel_l_per_hour", "om_per_hour") if getattr(generator, name)
        )
        if wears_by_the_kwh(generator):
            yield f"{key}.life_hours"


def _grid_prices(problem: Problem) -> Iterator[str]:
    link, hours = problem.system.grid, problem.timeline.grid
    if not (link and hours and link.import_limit_kw):
        return
    if (hours.import_price < 0).any():
        yield "The program takes a negative grid.import_price as 0, or it would buy power to spill it."
    if link.export_limit_kw and (hours.export_price > np.maximum(hours.import_price, 0)).any():
        yield "The program caps grid.export_price at the import price, or it would buy power to sell it."


def _reliability(problem: Problem) -> Iterator[str]:
    reliability, subject = problem.case.reliability, cvar_subject(problem)
    if 0 < reliability.years_meeting_target < 1:
        yield (
            "The program meets reliability.years_meeting_target by limiting the mean of the worst years, "
            "which is safe but may buy more than is needed."
        )
    if subject == "cost" and not has_running_costs(problem):
        yield (
            "stochastic.cvar_weight has no effect, since a design costs the same in every scenario. Set "
            'reliability.unserved_price, or stochastic.cvar_of = "unserved".'
        )
    if subject == "unserved" and reliability.max_unserved_fraction == 1:
        yield "stochastic.cvar_weight has no effect, since reliability.max_unserved_fraction sets no limit."
