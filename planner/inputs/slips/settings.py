"""Settings that defeat each other."""

from collections.abc import Iterator, Mapping

from planner.case import Case
from planner.notices import Notice


def setting_slips(case: Case, unit_costs: Mapping[str, float]) -> list[Notice]:
    return [*_unused_batteries(case), *_free_shedding(case), *_profitable_salvage(case, unit_costs)]


def _unused_batteries(case: Case) -> Iterator[Notice]:
    charges = (
        case.turbines
        or case.pv
        or case.dispatch.backup_soc
        or "cycle-charging" in case.dispatch.strategies
        or any(generator.min_load_fraction for generator in case.generators.values())
    )
    if case.batteries and not charges:
        remedies = ["set dispatch.backup_soc, to charge it from the grid for outages"] * bool(case.grid)
        remedies += ['set dispatch.strategy = "cycle-charging"'] * bool(case.generators)
        yield Notice(
            f"Nothing charges the battery, as there is never a surplus. To use it, {' or '.join(remedies)}.",
            kind="setting",
            about="batteries",
        )


def _free_shedding(case: Case) -> Iterator[Notice]:
    reliability = case.reliability
    limited = reliability.max_lost_load_hours, reliability.max_capacity_shortage_fraction
    if reliability.max_unserved_fraction == 1 and not reliability.unserved_price and limited == (None, None):
        yield Notice(
            "reliability.max_unserved_fraction = 1 lets all the load go unserved, at no cost. For 1 %, write "
            "0.01; to price what is unserved, set reliability.unserved_price.",
            kind="setting",
            about="reliability.max_unserved_fraction",
        )


def _profitable_salvage(case: Case, unit_costs: Mapping[str, float]) -> Iterator[Notice]:
    for name, (key, table) in case.components.items():
        rounding = 1e-9 * (table.replacement or table.capital)
        if unit_costs[name] < -rounding and table.count_range[1] > table.existing:
            yield Notice(
                f"{key} earns more as salvage, which goes by its replacement price, than it costs to buy and "
                "keep. Check its capital and replacement, or set economics.salvage = false.",
                kind="setting",
                about=f"{key}.replacement",
            )
