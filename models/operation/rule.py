"""The dispatch rule: where one hour's power goes, in one design.

The strategy decides only how hard the generators run. The battery and the grid then balance the bus.
All power is in kW at the bus, and an hour's kW is its kWh. The battery's charge is counted as what it could
still give the bus, so both of its losses are taken on the way in.

The rule is compiled into a loop over a block of designs, so `design.x[j]` is quantity x of design j.
Its conditions are all plain choices between two values, which the processor makes for many designs at
once. `level` is known at compile time, and strips the rule of what a system does not have.
"""

from typing import Any, NamedTuple

import numpy as np

from models.operation.compiled import inlined, multiply_add
from models.system import Strategy

STORAGE_ONLY, WITH_GENERATOR, EVERYTHING = range(3)

_LOAD_FOLLOWING = float(Strategy.LOAD_FOLLOWING)
_CYCLE_CHARGING = float(Strategy.CYCLE_CHARGING)
_ROUNDING = 1e-12  # a need that exceeds whole units by this share of one starts no further unit


class Hour(NamedTuple):
    """What an hour is like for every design. The limits are 0 while the grid is down or absent."""

    load_kw: float
    load_reserve_kw: float
    import_limit_kw: float
    export_limit_kw: float
    import_price: float
    export_price: float
    fuel_price_factor: float


class Flows(NamedTuple):
    """What a design did in an hour, and the state that it ends in."""

    charge_kw: float
    discharge_kw: float
    generator_kw: float
    import_kw: float
    export_kw: float
    spilled_kw: float
    unserved_kw: float
    unmet_standby_kw: float
    shortage_kw: float
    stored_kwh: float
    units: float
    charging: float  # 1 while a cycle-charging generator has yet to reach the set point


@inlined
def least(a: float, b: float) -> float:
    return a if a < b else b  # one instruction, unlike min()


@inlined
def most(a: float, b: float) -> float:
    return a if a > b else b


@inlined
def _units_for(design: Any, j: int, power_kw: float) -> float:
    """Return the fewest generator units that can give `power_kw`, or all of them."""
    needed = np.ceil(multiply_add(power_kw, design.units_per_kw[j], -_ROUNDING))
    return least(most(needed, 0.0), design.generators[j])


@inlined
def _output(design: Any, j: int, units: float, wanted_kw: float) -> float:
    """Return the output nearest to `wanted_kw` that `units` running units can give."""
    return least(most(wanted_kw, units * design.min_load_kw[j]), units * design.rated_kw[j])


@inlined
def _run_generators(
    design: Any,
    j: int,
    hour: Hour,
    deficit_kw: float,
    reserve_kw: float,
    can_give_kw: float,
    can_take_kw: float,
) -> tuple[float, float]:
    """Return the units that run and their output. A surplus is a negative `deficit_kw`."""
    following = design.strategy[j] == _LOAD_FOLLOWING
    dear_grid = following & (hour.import_price > design.full_load_cost_per_kwh[j] * hour.fuel_price_factor)
    left_kw = deficit_kw - (0.0 if dear_grid else hour.import_limit_kw)

    # Battery first: the generators give only what nothing else can, and stand by for the reserve.
    ready_kw = deficit_kw + reserve_kw - can_give_kw - hour.import_limit_kw
    units = _units_for(design, j, most(left_kw - can_give_kw, ready_kw))
    output_kw = _output(design, j, units, left_kw - can_give_kw)

    # Load following: they take over the battery's part too, if the fuel costs less than its wear.
    all_units = _units_for(design, j, most(left_kw, ready_kw))
    all_kw = _output(design, j, all_units, left_kw)
    fuel_cost = (all_units - units) * design.idle_cost[j] + (all_kw - output_kw) * design.fuel_cost_per_kwh[j]
    spared_kw = least(most(left_kw - output_kw, 0.0), can_give_kw) - least(
        most(left_kw - all_kw, 0.0), can_give_kw
    )
    take_over = following & (fuel_cost * hour.fuel_price_factor < spared_kw * design.wear_per_kwh[j])

    # Cycle charging: once started, they give all that the load and the battery can take.
    goes_on = (design.charging[j] > 0) & (deficit_kw + can_take_kw > 0)
    cycling = (design.strategy[j] == _CYCLE_CHARGING) & ((units > 0) | goes_on)
    cycling_units = most(all_units, 1.0)
    cycling_kw = _output(design, j, cycling_units, deficit_kw + can_take_kw)

    units = all_units if take_over else units
    output_kw = all_kw if take_over else output_kw
    return (cycling_units if cycling else units), (cycling_kw if cycling else output_kw)


@inlined
def dispatch(
    design: Any, j: int, hour: Hour, net_kw: float, renewable_reserve_kw: float, level: int
) -> Flows:
    """Return the flows of design `j` in this hour. `net_kw` is the load less the renewables' output."""
    stored_kwh = design.stored_kwh[j]
    demand_kw, deficit_kw = hour.load_kw, net_kw
    if level == EVERYTHING:
        stored_kwh *= design.kept_per_hour[j]
        demand_kw = least(demand_kw, design.inverter_kw[j])
        deficit_kw -= hour.load_kw - demand_kw
    can_give_kw = least(design.max_discharge_kw[j], stored_kwh)
    can_take_kw = least(
        design.max_charge_kw[j], (design.usable_kwh[j] - stored_kwh) * design.kw_per_kwh_in[j]
    )

    units = generator_kw = shortage_kw = 0.0
    if level == WITH_GENERATOR:
        units = _units_for(design, j, deficit_kw - can_give_kw)
        generator_kw = _output(design, j, units, deficit_kw - can_give_kw)
    elif level == EVERYTHING:
        reserve_kw = hour.load_reserve_kw + renewable_reserve_kw
        units, generator_kw = _run_generators(
            design, j, hour, deficit_kw, reserve_kw, can_give_kw, can_take_kw
        )
        ready_kw = hour.load_kw - net_kw + can_give_kw + hour.import_limit_kw + units * design.rated_kw[j]
        shortage_kw = most(
            hour.load_kw + reserve_kw - most(ready_kw, 0.0),
            hour.load_kw + hour.load_reserve_kw - design.inverter_kw[j],
        )
    if level != STORAGE_ONLY:
        deficit_kw -= generator_kw

    gap_kw = most(deficit_kw, 0.0)
    surplus_kw = gap_kw - deficit_kw
    charge_kw = least(surplus_kw, can_take_kw)
    discharge_kw = least(gap_kw, can_give_kw)
    spilled_kw = surplus_kw - charge_kw
    short_kw = gap_kw - discharge_kw

    import_kw = export_kw = 0.0
    if level == EVERYTHING:
        # While the grid can serve, the battery keeps its backup charge, and rests if the grid is cheaper.
        cheap_grid = (design.strategy[j] == _LOAD_FOLLOWING) & (hour.import_price < design.wear_per_kwh[j])
        spare_kwh = stored_kwh - design.backup_kwh[j]
        free_kw = 0.0 if cheap_grid else most(spare_kwh, 0.0)
        discharge_kw = least(discharge_kw, most(free_kw, gap_kw - hour.import_limit_kw))
        import_kw = least(gap_kw - discharge_kw, hour.import_limit_kw)
        short_kw = gap_kw - discharge_kw - import_kw
        room_kw = least(can_take_kw, -spare_kwh * design.kw_per_kwh_in[j]) - charge_kw
        top_up_kw = most(least(room_kw, hour.import_limit_kw - import_kw), 0.0)
        import_kw += top_up_kw
        charge_kw += top_up_kw
        export_kw = least(spilled_kw, hour.export_limit_kw)
        spilled_kw -= export_kw

    stored_kwh = multiply_add(charge_kw, design.round_trip[j], stored_kwh - discharge_kw)
    stored_kwh = least(stored_kwh, design.usable_kwh[j])  # rounding can overshoot

    # A turbine's standby draw that cannot be met is not lost load.
    unserved_kw = least(short_kw, demand_kw)
    unmet_standby_kw = short_kw - unserved_kw
    charging = 0.0
    if level == EVERYTHING:
        unserved_kw += hour.load_kw - demand_kw
        charging = 1.0 if (units > 0) & (stored_kwh < design.set_point_kwh[j]) else 0.0
    return Flows(
        charge_kw,
        discharge_kw,
        generator_kw,
        import_kw,
        export_kw,
        spilled_kw,
        unserved_kw,
        unmet_standby_kw,
        most(shortage_kw, unserved_kw),
        stored_kwh,
        units,
        charging,
    )
