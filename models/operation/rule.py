"""The dispatch rule: where one hour's power goes, in one design.

The strategy decides only how hard the generators run. The battery and the grid then balance the bus.
All power is in kW at the bus, and an hour's kW is its kWh. The battery's charge is counted as what it could
still give the bus, so both of its losses are taken on the way in.

The rule is compiled into a loop over a block of designs, so `design.x[j]` is quantity x of design j.
Its conditions are all plain choices between two values, which the processor makes for many designs at once.

`has` is known at compile time, and strips the rule of the features that a system does not have. That must
change no digit: with a feature compiled in but not in use, the rule gives what it gives without it.
"""

from collections import namedtuple
from typing import Any, NamedTuple, cast

import numpy as np

from models.operation.compiled import inlined, multiply_add
from models.operation.flows import DISPATCHED, Feature
from models.system import Battery, Designs, Generator, Inverter, Strategy, System
from models.timeline import Floats

_FOLLOWING, _CYCLING = float(Strategy.LOAD_FOLLOWING), float(Strategy.CYCLE_CHARGING)
_ROUNDING = 1e-12  # a need that exceeds whole units by this share of one starts no further unit
LOST_LOAD_KW = 1e-9  # less than this is rounding, not an hour of lost load

RATINGS = (
    *("max_charge_kw", "max_discharge_kw", "kept_per_hour"),
    *("round_trip", "kw_per_kwh_in"),  # one is 1 over the other: division is slow
    *("usable_share", "set_point_share", "backup_share", "wear_per_kwh"),
    *("generators", "rated_kw", "units_per_kw", "min_load_kw"),
    *("idle_cost", "fuel_cost_per_kwh", "cost_per_hour"),
    *("strategy", "inverter_kw"),
)
"""What the rule knows of a design. `ratings_of` works them out."""


class Hour(NamedTuple):
    """What an hour is like for every design. The limits are 0 while the grid is down or absent."""

    load_kw: float
    load_reserve_kw: float
    import_limit_kw: float
    export_limit_kw: float
    import_price: float
    export_price: float
    fuel_price_factor: float


STATE = ("stored_kwh", "units", "charging")
"""What `record` hands from an hour to the next. A cyclic run starts with all of it as its last weeks end.

`charging` is 1 until a cycle-charging generator reaches the set point.
"""

Has = cast(Any, namedtuple("Has", [name.lower() for name in Feature.__members__]))
"""Whether a kernel is compiled with each `Feature`."""

Step = cast(Any, namedtuple("Step", [*(flow.column for flow in DISPATCHED), *STATE]))
"""What a design did in an hour, and the state that it ends in."""


def ratings_of(system: System, designs: Designs) -> Floats:
    """Return the numbers that the dispatch rule needs: a row per design, a column per `RATINGS`."""
    counts = designs.counts

    def battery(attribute: str, absent: float = 0) -> Floats:
        return system.chosen(counts, Battery, attribute, absent)

    def generator(attribute: str, absent: float = 0) -> Floats:
        return system.chosen(counts, Generator, attribute, absent)

    out = battery("discharge_efficiency", 1)
    round_trip = battery("charge_efficiency", 1) * out
    min_soc, rated_kw, fuel_price = battery("min_soc"), generator("rated_kw", 1), generator("fuel_price")
    generators = system.count(counts, Generator)
    inverter_kw = (
        system.total(counts, Inverter, "rated_kw") if system.inverter else np.full(len(designs), np.inf)
    )
    columns = {
        "max_charge_kw": system.total(counts, Battery, "max_charge_kw"),
        "max_discharge_kw": system.total(counts, Battery, "max_discharge_kw"),
        "round_trip": round_trip,
        "kw_per_kwh_in": 1 / round_trip,
        "kept_per_hour": battery("kept_per_hour", 1),
        "usable_share": (1 - min_soc) * out,
        # Without a generator there is nothing to charge with. Just under the set point counts as there,
        # since rounding can keep a battery from a set point of 1.
        "set_point_share": np.where(generators > 0, system.set_point_soc - min_soc - 1e-12, 0) * out,
        "backup_share": np.maximum(system.backup_soc - min_soc, 0) * out,
        "wear_per_kwh": battery("wear_per_kwh"),
        "generators": generators,
        "rated_kw": rated_kw,
        "units_per_kw": 1 / rated_kw,
        "min_load_kw": rated_kw * generator("min_load_fraction"),
        "idle_cost": fuel_price * generator("idle_fuel_l_per_hour"),
        "fuel_cost_per_kwh": fuel_price * generator("fuel_l_per_kwh"),
        "cost_per_hour": generator("om_per_hour") + generator("replacement") / generator("life_hours", 1),
        "strategy": designs.strategies,
        "inverter_kw": inverter_kw / system.inverter_efficiency,
    }
    return np.column_stack([columns[name] for name in RATINGS]).astype(float)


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
def _from_battery(hour: Hour, gap_kw: float, can_give_kw: float, free_kw: float) -> float:
    """Return the battery's part of a gap. More than `free_kw` it gives only if the grid cannot."""
    return least(least(gap_kw, can_give_kw), most(free_kw, gap_kw - hour.import_limit_kw))


@inlined
def _worth_generating(
    design: Any, j: int, hour: Hour, deficit_kw: float, can_give_kw: float, spare_kw: float, price: float
) -> float:
    """Return the part of the deficit that neither the battery nor the grid can serve at `price` or less."""
    cheap_grid = hour.import_price <= price
    battery_kw = (can_give_kw if cheap_grid else spare_kw) if design.wear_per_kwh[j] <= price else 0.0
    wanted_kw = deficit_kw - (hour.import_limit_kw if cheap_grid else 0.0) - battery_kw
    return most(wanted_kw, deficit_kw - hour.import_limit_kw - can_give_kw)


@inlined
def _cost_of_gap(
    design: Any, j: int, hour: Hour, gap_kw: float, can_give_kw: float, spare_kw: float, has: Any
) -> float:
    """Return what the battery and the grid ask for what the generators leave, under load following."""
    gap_kw, wear = most(gap_kw, 0.0), design.wear_per_kwh[j]
    if not has.grid:
        return wear * least(gap_kw, can_give_kw)
    discharge_kw = _from_battery(hour, gap_kw, can_give_kw, 0.0 if hour.import_price < wear else spare_kw)
    import_kw = least(gap_kw - discharge_kw, hour.import_limit_kw)
    # The backup charge has to be bought again, so it is no cheaper than the grid.
    refill = most(hour.import_price - wear, 0.0) * most(discharge_kw - spare_kw, 0.0)
    return wear * discharge_kw + hour.import_price * import_kw + refill


@inlined
def _follow_load(
    design: Any,
    j: int,
    hour: Hour,
    deficit_kw: float,
    can_give_kw: float,
    spare_kw: float,
    needed: float,
    has: Any,
) -> tuple[float, float]:
    """Return the units, `needed` or more, and the output with which this hour costs least.

    The cost is convex in the units, and would be least if they ran flat out for all that costs more from
    elsewhere. So the best whole number is one of the two beside that.
    """
    spare_kw = spare_kw if hour.import_limit_kw > 0 else can_give_kw
    per_kwh = design.fuel_cost_per_kwh[j] * hour.fuel_price_factor
    per_unit = multiply_add(design.idle_cost[j], hour.fuel_price_factor, design.cost_per_hour[j])
    at_full_load = multiply_add(per_unit, design.units_per_kw[j], per_kwh)
    flat_out_kw = _worth_generating(design, j, hour, deficit_kw, can_give_kw, spare_kw, at_full_load)
    wanted_kw = _worth_generating(design, j, hour, deficit_kw, can_give_kw, spare_kw, per_kwh)

    more = most(_units_for(design, j, flat_out_kw), needed)
    fewer = most(more - 1.0, needed)
    more_kw, fewer_kw = _output(design, j, more, wanted_kw), _output(design, j, fewer, wanted_kw)
    spared = _cost_of_gap(design, j, hour, deficit_kw - fewer_kw, can_give_kw, spare_kw, has)
    spared -= _cost_of_gap(design, j, hour, deficit_kw - more_kw, can_give_kw, spare_kw, has)
    pays = per_unit + (more_kw - fewer_kw) * per_kwh < spared * (1 - _ROUNDING)
    return (more if pays else fewer), (more_kw if pays else fewer_kw)


@inlined
def _run_generators(
    design: Any,
    j: int,
    hour: Hour,
    deficit_kw: float,
    reserve_kw: float,
    can_give_kw: float,
    spare_kw: float,
    can_take_kw: float,
    has: Any,
) -> tuple[float, float]:
    """Return the units that run and their output. A surplus is a negative `deficit_kw`."""
    # Battery first: the generators give only what nothing else can, and stand by for the reserve.
    left_kw = deficit_kw - hour.import_limit_kw
    ready_kw = deficit_kw + reserve_kw if has.reserve else deficit_kw
    ready_kw = ready_kw - can_give_kw - hour.import_limit_kw
    units = needed = _units_for(design, j, most(left_kw - can_give_kw, ready_kw))
    output_kw = _output(design, j, units, left_kw - can_give_kw)

    if has.load_following:
        following = design.strategy[j] == _FOLLOWING
        cheapest, cheapest_kw = _follow_load(design, j, hour, deficit_kw, can_give_kw, spare_kw, needed, has)
        units = cheapest if following else units
        output_kw = cheapest_kw if following else output_kw

    if has.cycle_charging:
        # Once started, they give all that the load and the battery can take.
        cycling_units = most(_units_for(design, j, most(left_kw, ready_kw)), 1.0)
        cycling_kw = _output(design, j, cycling_units, deficit_kw + can_take_kw)
        goes_on = (design.charging[j] > 0) & (deficit_kw + can_take_kw > 0)
        if has.grid:  # beside a grid, units that the load leaves nothing to charge with would never stop
            goes_on &= (cycling_kw > deficit_kw) | (hour.import_limit_kw <= 0)
        cycling = (design.strategy[j] == _CYCLING) & ((needed > 0) | goes_on)
        units = cycling_units if cycling else units
        output_kw = cycling_kw if cycling else output_kw
    return units, output_kw


@inlined
def dispatch(design: Any, j: int, hour: Hour, net_kw: float, renewable_reserve_kw: float, has: Any) -> Any:
    """Return the `Step` of design `j` in this hour. `net_kw` is the load less the renewables' output."""
    stored_kwh = design.stored_kwh[j]
    if has.self_discharge:
        stored_kwh *= design.kept_per_hour[j]
    demand_kw, deficit_kw = hour.load_kw, net_kw
    if has.inverter:
        demand_kw = least(demand_kw, design.inverter_kw[j])
        deficit_kw -= hour.load_kw - demand_kw
    can_give_kw = least(design.max_discharge_kw[j], stored_kwh)
    can_take_kw = least(
        design.max_charge_kw[j], (design.usable_kwh[j] - stored_kwh) * design.kw_per_kwh_in[j]
    )

    spare_kwh = stored_kwh - design.backup_kwh[j] if has.grid else stored_kwh
    spare_kw = least(most(spare_kwh, 0.0), can_give_kw)

    reserve_kw = hour.load_reserve_kw + renewable_reserve_kw
    units = generator_kw = 0.0
    if has.generators:
        units, generator_kw = _run_generators(
            design, j, hour, deficit_kw, reserve_kw, can_give_kw, spare_kw, can_take_kw, has
        )
        deficit_kw -= generator_kw
    ready_kw = hour.load_kw - net_kw + can_give_kw + hour.import_limit_kw + units * design.rated_kw[j]
    shortage_kw = most(
        hour.load_kw + reserve_kw - most(ready_kw, 0.0),
        hour.load_kw + hour.load_reserve_kw - design.inverter_kw[j],
    )

    gap_kw = most(deficit_kw, 0.0)
    surplus_kw = gap_kw - deficit_kw
    charge_kw = least(surplus_kw, can_take_kw)
    discharge_kw = least(gap_kw, can_give_kw)
    curtailed_kw = surplus_kw - charge_kw
    short_kw = gap_kw - discharge_kw

    import_kw = export_kw = 0.0
    if has.grid:
        # While the grid can serve, the battery keeps its backup charge, and rests if the grid is cheaper.
        free_kw = spare_kw
        if has.load_following:
            cheap_grid = (design.strategy[j] == _FOLLOWING) & (hour.import_price < design.wear_per_kwh[j])
            free_kw = 0.0 if cheap_grid else free_kw
        discharge_kw = _from_battery(hour, gap_kw, can_give_kw, free_kw)
        import_kw = least(gap_kw - discharge_kw, hour.import_limit_kw)
        short_kw = gap_kw - discharge_kw - import_kw
        room_kw = least(can_take_kw, -spare_kwh * design.kw_per_kwh_in[j]) - charge_kw
        top_up_kw = most(least(room_kw, hour.import_limit_kw - import_kw), 0.0)
        import_kw += top_up_kw
        charge_kw += top_up_kw
        export_kw = least(curtailed_kw, hour.export_limit_kw)
        curtailed_kw -= export_kw

    stored_kwh = multiply_add(charge_kw, design.round_trip[j], stored_kwh - discharge_kw)
    stored_kwh = least(stored_kwh, design.usable_kwh[j])  # rounding can overshoot

    # A turbine's standby draw that cannot be met is not lost load.
    unserved_kw = least(short_kw, demand_kw)
    unmet_standby_kw = short_kw - unserved_kw
    if has.inverter:
        unserved_kw += hour.load_kw - demand_kw
    return Step(
        charge_kw=charge_kw,
        discharge_kw=discharge_kw,
        generator_kw=generator_kw,
        import_kw=import_kw,
        export_kw=export_kw,
        spilled_kw=curtailed_kw,
        unserved_kw=unserved_kw,
        unmet_standby_kw=unmet_standby_kw,
        shortage_kw=most(shortage_kw, unserved_kw),
        stored_kwh=stored_kwh,
        units=units,
        charging=1.0 if (units > 0) & (stored_kwh < design.set_point_kwh[j]) else 0.0,
    )


@inlined
def record(design: Any, j: int, hour: Hour, step: Any, has: Any, detailed: bool) -> None:
    """Carry each of `STATE` over to the next hour, and add this hour to each of `flows.COUNTERS`."""
    design.stored_kwh[j] = step.stored_kwh
    design.battery_kwh[j] += step.charge_kw + step.discharge_kw
    if has.cycle_charging:
        design.charging[j] = step.charging
    if has.grid:
        earned = multiply_add(step.export_kw, hour.export_price, -design.grid_cost[j])
        design.grid_cost[j] = multiply_add(step.import_kw, hour.import_price, -earned)
    if has.generators:
        design.unit_hours[j] += step.units
        if detailed:
            design.generator_hours[j] += least(step.units, 1.0)
            design.generator_starts[j] += most(step.units - design.units[j], 0.0)
            design.units[j] = step.units
    if detailed:
        lost = step.unserved_kw > LOST_LOAD_KW
        design.lost_load_hours[j] += 1.0 if lost else 0.0
        design.outage_hours[j] = design.outage_hours[j] + 1.0 if lost else 0.0
        design.longest_outage_hours[j] = most(design.longest_outage_hours[j], design.outage_hours[j])
