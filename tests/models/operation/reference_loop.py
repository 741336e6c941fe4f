"""The dispatch rule again, written for reading: one design, plain Python, a branch for every case."""

import math
from collections import defaultdict

from models.system import Strategy


def units_for(kw, generator, count):
    return min(max(math.ceil(kw / generator.rated_kw - 1e-12), 0), count)


def output_of(units, kw, generator):
    return min(max(kw, units * generator.rated_kw * generator.min_load_fraction), units * generator.rated_kw)


def cheapest_hour(generator, fewest, count, *, deficit, can_give, spare, grid, price, wear):
    """Try every number of units at every output where a price changes, and return the cheapest."""
    spare = spare if grid else can_give
    offers = sorted([(wear, spare), (price, grid), (max(wear, price), can_give - spare)])
    per_unit = generator.fuel_price * generator.idle_fuel_l_per_hour + generator.om_per_hour
    per_unit += generator.replacement / generator.life_hours

    def cost(option):
        units, kw = option
        total, left = units * per_unit + kw * generator.fuel_l_per_kwh * generator.fuel_price, deficit - kw
        for asked, most in offers:
            total, left = total + asked * min(max(left, 0), most), left - most
        return round(max(left, 0), 9), round(total, 9)

    corners = [deficit - sum(most for _, most in offers[:taken]) for taken in (3, 2, 1, 0)]
    tried = [(units, output_of(units, kw, generator)) for units in range(fewest, count + 1) for kw in corners]
    return min(tried, key=cost)


def run_generators(generator, count, strategy, *, reserve, can_take, charging, **hour):
    """Return the units that run and their output."""
    if not count:
        return 0, 0.0
    deficit, can_give, grid = hour["deficit"], hour["can_give"], hour["grid"]
    needed = units_for(deficit + reserve - can_give - grid, generator, count)
    if strategy == Strategy.LOAD_FOLLOWING:
        return cheapest_hour(generator, needed, count, **hour)
    if strategy == Strategy.CYCLE_CHARGING:
        units = max(units_for(deficit - grid, generator, count), needed, 1)
        kw = output_of(units, deficit + can_take, generator)
        if needed or (charging and deficit + can_take > 0 and (kw > deficit or not grid)):
            return units, kw
    return needed, output_of(needed, deficit - grid - can_give, generator)


def simulate(system, timeline, design, initial_soc):
    """Return each flow's hourly values, for a system with one type of battery and of generator at most."""
    counts = dict(zip((part.name for part in system.components), design.counts, strict=True))
    strategy, efficiency = design.strategy, system.inverter_efficiency
    battery, generator = system.batteries[0], system.generators[0] if system.generators else None
    units_installed = counts[generator.name] if generator else 0
    batteries = counts[battery.name]
    capacity = batteries * battery.capacity_kwh
    floor, stored, charging = capacity * battery.min_soc, capacity * initial_soc, False
    wear = battery.wear_per_kwh if batteries else 0
    inverter = counts["inverter"] * system.inverter.rated_kw if system.inverter else math.inf
    flows = defaultdict(list)

    for hour, load in enumerate(timeline.load_kw):
        outputs = {
            source: counts[source.name] * timeline.output_kw[source.name][hour] for source in system.sources
        }
        up = timeline.grid.available[hour] if system.grid else 0
        grid = system.grid.import_limit_kw if up else 0
        price = timeline.grid.import_price[hour] if system.grid else 0
        stored = floor + (stored - floor) * battery.kept_per_hour
        demand = min(load, inverter) / efficiency
        deficit = demand - sum(outputs.values())
        can_give = min(batteries * battery.max_discharge_kw, (stored - floor) * battery.discharge_efficiency)
        can_take = min(batteries * battery.max_charge_kw, (capacity - stored) / battery.charge_efficiency)
        reserve = system.reserve.load_fraction * load / efficiency
        reserve += sum(system.reserve.fraction_of(source) * max(kw, 0) for source, kw in outputs.items())
        backup = max(system.backup_soc * capacity, floor)
        spare = min(can_give, max(stored - backup, 0) * battery.discharge_efficiency)
        state = dict(
            deficit=deficit, reserve=reserve, can_give=can_give, can_take=can_take, charging=charging
        )
        units, generated = run_generators(
            generator, units_installed, strategy, **state, spare=spare, grid=grid, price=price, wear=wear
        )

        gap = deficit - generated
        charge = discharge = imported = exported = spilled = short = 0.0
        if gap <= 0:
            charge = min(-gap, can_take)
            if up and timeline.grid.export_price[hour] >= 0:
                exported = min(-gap - charge, system.grid.export_limit_kw)
            spilled = -gap - charge - exported
        else:
            if not (strategy == Strategy.LOAD_FOLLOWING and price < wear):
                discharge = min(gap, spare)
            imported = min(gap - discharge, grid)
            discharge += min(gap - discharge - imported, can_give - discharge)
            short = gap - discharge - imported
        if stored < backup:
            top_up = max(
                min(
                    grid - imported, can_take - charge, (backup - stored) / battery.charge_efficiency - charge
                ),
                0,
            )
            imported, charge = imported + top_up, charge + top_up
        stored += charge * battery.charge_efficiency - discharge / battery.discharge_efficiency
        charging = units > 0 and stored < system.set_point_soc * capacity - 1e-9

        row = dict(charge_kw=charge, discharge_kw=discharge, generator_kw=generated, generator_units=units)
        row |= dict(import_kw=imported, export_kw=exported, spilled_kw=spilled, stored_kwh=stored)
        row["unserved_kw"] = load - max(demand - short, 0) * efficiency
        for name, value in row.items():
            flows[name].append(value)
    return flows
