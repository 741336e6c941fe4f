"""The compiled loop that takes a block of designs through the hours.

One design's hours depend on each other, but designs do not. So the hours are the outer loop and the
designs the inner one, which compiles to vector instructions. A block is one record of fixed-length
arrays, whose known offsets prove to the compiler that no two of them overlap.
"""

import inspect
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from models.operation import compiled, rule
from models.operation.compiled import inlined, kernel, multiply_add
from models.operation.rule import EVERYTHING, STORAGE_ONLY, Flows, Hour, dispatch, least, most
from models.timeline import Floats

BLOCK = 64
VECTOR = 8  # the most numbers in one instruction; a loop of whole vectors leaves no slow remainder
COSTS, DETAILS, HOURS = range(
    3
)  # what a kernel keeps: the totals that cost money, all totals, or a trace too
LOST_LOAD_KW = 1e-9  # less than this is rounding, not an hour of lost load

RATINGS = (
    *("max_charge_kw", "max_discharge_kw", "kept_per_hour"),
    *("round_trip", "kw_per_kwh_in"),  # one is 1 over the other: division is slow
    *("usable_share", "set_point_share", "backup_share", "wear_per_kwh"),
    *("generators", "rated_kw", "units_per_kw", "min_load_kw"),
    *("idle_cost", "fuel_cost_per_kwh", "full_load_cost_per_kwh"),
    *("strategy", "inverter_kw"),
)
STATE = ("stored_kwh", "units", "charging")
TOTALS = (
    *("unserved_kwh", "lost_load_hours", "spilled_kwh", "battery_kwh"),
    *("generator_kwh", "generator_hours", "unit_hours", "generator_starts"),
    *("import_kwh", "export_kwh", "grid_cost", "shortage_kwh"),
)
_WORKING = (
    *("usable_kwh", "set_point_kwh", "backup_kwh", "outage_hours", "longest_outage_hours"),
    *("first_count", "second_count", "other_kw", "other_reserve_kw"),
)
# The totals come first, so that a year's can be copied out and cleared as one run of numbers.
DESIGNS = np.dtype([(name, float, BLOCK) for name in (*TOTALS, *STATE, *RATINGS, *_WORKING)], align=True)
SPAN = np.dtype(
    [("start", np.int64), ("stop", np.int64), ("year", np.int64), ("load", float), ("fuel_price", float)],
    align=True,
)
_TOTALS, _FLOWS = len(TOTALS), len(Flows._fields)


@inlined
def _record(design: Any, j: int, hour: Hour, flows: Flows, level: int, keep: int) -> None:
    """Add an hour to the totals of design `j`, and carry its state over."""
    design.stored_kwh[j] = flows.stored_kwh
    design.unserved_kwh[j] += flows.unserved_kw
    design.battery_kwh[j] += flows.charge_kw + flows.discharge_kw
    if level != STORAGE_ONLY:
        design.generator_kwh[j] += flows.generator_kw
        design.unit_hours[j] += flows.units
    if level == EVERYTHING:
        design.import_kwh[j] += flows.import_kw
        design.export_kwh[j] += flows.export_kw
        earned = multiply_add(flows.export_kw, hour.export_price, -design.grid_cost[j])
        design.grid_cost[j] = multiply_add(flows.import_kw, hour.import_price, -earned)
        design.charging[j] = flows.charging
    if keep != COSTS:
        lost = flows.unserved_kw > LOST_LOAD_KW
        design.lost_load_hours[j] += 1.0 if lost else 0.0
        design.outage_hours[j] = design.outage_hours[j] + 1.0 if lost else 0.0
        design.longest_outage_hours[j] = most(design.longest_outage_hours[j], design.outage_hours[j])
        design.shortage_kwh[j] += flows.shortage_kw
        design.spilled_kwh[j] += flows.spilled_kw
        design.generator_hours[j] += least(flows.units, 1.0)
        design.generator_starts[j] += most(flows.units - design.units[j], 0.0)
        design.units[j] = flows.units


@cache
def block_kernel(level: int, keep: int) -> Callable[..., None]:
    """Return the kernel for a level of `models.operation.rule`. To keep more than `COSTS` takes `EVERYTHING`."""
    traced = keep == HOURS
    # numba's cache notices changes to this file and to closed-over values, but not to the rule's files.
    rule_version = zlib.crc32((inspect.getsource(rule) + inspect.getsource(compiled)).encode())

    def simulate_block(
        block: Any,
        designs: int,
        counts: Floats,
        capacity_kwh: Floats,
        spans: Any,
        load_kw: Floats,
        output_kw: Floats,
        grid: Floats,
        source_factors: Floats,
        reserve: Floats,
        totals: Floats,
        trace: Floats,
    ) -> None:
        """Take a block's first `designs` through `spans` of hours, each in one year of the project.

        By axis: counts (source, design), capacity_kwh (year, design), output_kw (source, hour),
        grid (limits and prices, hour), source_factors (year, source), reserve (sources, then load),
        totals (span, total, design), and trace (hour, flow), which follows the first design.
        """
        _ = rule_version
        design = block[0]
        numbers = block.view(np.float64)
        width = 1 if traced else min(-(-designs // VECTOR) * VECTOR, BLOCK)
        for j in range(BLOCK):
            design.first_count[j] = counts[0, j]
            design.second_count[j] = counts[1, j]
        traced_hours = 0
        for s in range(len(spans)):
            span = spans[s]
            year = span.year
            for j in range(BLOCK):
                design.usable_kwh[j] = capacity_kwh[year, j] * design.usable_share[j]
                design.set_point_kwh[j] = capacity_kwh[year, j] * design.set_point_share[j]
                design.backup_kwh[j] = capacity_kwh[year, j] * design.backup_share[j]
                design.stored_kwh[j] = least(design.stored_kwh[j], design.usable_kwh[j])
            for t in range(span.start, span.stop):
                load = load_kw[t] * span.load
                if level == EVERYTHING and grid.shape[1]:
                    hour = Hour(
                        load,
                        load * reserve[-1],
                        grid[0, t],
                        grid[1, t],
                        grid[2, t],
                        grid[3, t],
                        span.fuel_price,
                    )
                else:
                    hour = Hour(load, load * reserve[-1], 0.0, 0.0, 0.0, 0.0, span.fuel_price)

                # Two sources are the usual case, and are summed in the main loop without a pass of their own.
                for k in range(2, len(counts)):
                    unit_kw = output_kw[k, t] * source_factors[year, k]
                    unit_reserve_kw = most(unit_kw, 0.0) * reserve[k]
                    kept = 1.0 if k > 2 else 0.0
                    for j in range(width):
                        design.other_kw[j] = design.other_kw[j] * kept + counts[k, j] * unit_kw
                        if level == EVERYTHING:
                            design.other_reserve_kw[j] = (
                                design.other_reserve_kw[j] * kept + counts[k, j] * unit_reserve_kw
                            )
                first_kw = output_kw[0, t] * source_factors[year, 0]
                second_kw = output_kw[1, t] * source_factors[year, 1]
                first_reserve_kw = most(first_kw, 0.0) * reserve[0]
                second_reserve_kw = most(second_kw, 0.0) * reserve[1]

                for j in range(width):
                    first, second = design.first_count[j], design.second_count[j]
                    net_kw = multiply_add(second, -second_kw, multiply_add(first, -first_kw, load))
                    if level != STORAGE_ONLY:
                        net_kw -= design.other_kw[j]
                    reserve_kw = multiply_add(first, first_reserve_kw, design.other_reserve_kw[j])
                    reserve_kw = multiply_add(second, second_reserve_kw, reserve_kw)
                    flows = dispatch(design, j, hour, net_kw, reserve_kw, level)
                    _record(design, j, hour, flows, level, keep)
                    if traced:
                        for f in range(_FLOWS):
                            trace[traced_hours, f] = flows[f]
                        traced_hours += 1
            for total in range(_TOTALS):
                for j in range(BLOCK):
                    totals[s, total, j] = numbers[total * BLOCK + j]
                    numbers[total * BLOCK + j] = 0.0

    return kernel(simulate_block)
