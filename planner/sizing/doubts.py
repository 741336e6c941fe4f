"""Settings that are valid, but give an answer that their author hardly meant."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from models.costs import unit_cost
from models.timeline import whole_years
from planner.case import Case
from planner.sizing.catalogue import finance_of, system_of

if TYPE_CHECKING:  # `check` uses this module, and has no need of numba
    from models.simulator import Simulator


def case_doubts(case: Case) -> list[str]:
    """Return a warning for each such setting of a case that has what sizing needs."""
    return [*_idle_batteries(case), *_free_shedding(case), *_profitable_salvage(case)]


def left_out_years(simulator: "Simulator") -> list[str]:
    """Return a warning if the simulation passes over years of its timeline."""
    timeline = simulator.timeline
    partial = timeline.years - len(whole_years(timeline))
    if simulator.project_years == 1 or not partial:
        return []
    return [
        "Growth, ageing and escalation are simulated on whole years of weather, which leaves out "
        f"{partial:,} of the {timeline.years:,} years of this wind."
    ]


def _idle_batteries(case: Case) -> Iterator[str]:
    charges = (
        case.turbines
        or case.pv
        or case.dispatch.backup_soc
        or "cycle-charging" in case.dispatch.strategies
        or any(generator.min_load_fraction for generator in case.generators.values())
    )
    if case.batteries and not charges:
        cures = ["set dispatch.backup_soc, to charge it from the grid for outages"] * bool(case.grid)
        cures += ['set dispatch.strategy = "cycle-charging"'] * bool(case.generators)
        yield f"Nothing charges the battery, as there is never a surplus. To use it, {' or '.join(cures)}."


def _free_shedding(case: Case) -> Iterator[str]:
    reliability = case.reliability
    limited = reliability.max_lost_load_hours, reliability.max_capacity_shortage_fraction
    if reliability.max_unserved_fraction == 1 and not reliability.unserved_price and limited == (None, None):
        yield (
            "reliability.max_unserved_fraction = 1 lets all the load go unserved, at no cost. For 1 %, write "
            "0.01; to price what is unserved, set reliability.unserved_price."
        )


def _profitable_salvage(case: Case) -> Iterator[str]:
    finance = finance_of(case)
    for (key, table), part in zip(case.components.values(), system_of(case).components, strict=True):
        if unit_cost(part, finance) < -1e-9 * part.replacement and table.count_range[1] > table.existing:
            yield (
                f"{key} earns more as salvage, which goes by its replacement price, than it costs to buy and "
                "keep. Check its capital and replacement, or set economics.salvage = false."
            )
