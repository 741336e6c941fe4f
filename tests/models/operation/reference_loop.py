"""The dispatch rule again, written for reading: one design, plain Python, a branch for every case."""

import math
from collections import defaultdict

from models.system import Strategy


def units_for(kw, generator, count):
    return min(max(math.ceil(kw / generator.rated_kw - 1e-12), 0), count)


def output_of(units, kw, generator):
    return min(max(kw, units * generator.rated_kw * generator.min_load_fraction), units * generator.rated_kw)


def run_generators(
    generator, count, strategy, *, deficit, reserve, can_give, can_take, grid, price, wear, charging
):
    """Return the units that run and their output."""
    if not count:
        return 0, 0.0
    left = deficit - grid
    if strategy == Strategy.LOAD_FOLLOWING and price > generator.fuel_price * generator.least_fuel_l_per_kwh:
        left = deficit
    standing_by = units_for(deficit + reserve - can_give - grid, generator, count)

    def serving(kw):
        units = max(units_for(kw, generator, count), standing_by)
        return units, output_of(units, kw, generator)

    def cost(option):
        units, kw = option
        litres = units * generator.idle_fuel_l_per_hour + kw * generator.fuel_l_per_kwh
        return generator.fuel_price * litres + wear * min(max(left - kw, 0), can_give)

    after_battery, before_battery = serving(left - can_give), serving(left)
    if strategy == Strategy.LOAD_FOLLOWING:
        return min(after_battery, before_battery, key=cost)
    if strategy == Strategy.CYCLE_CHARGING and (after_battery[0] or (charging and deficit + can_take > 0)):
        units = max(before_battery[0], 1)
        return units, output_of(units, deficit + can_take, generator)
    return after_battery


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
        state = dict(
            deficit=deficit, reserve=reserve, can_give=can_give, can_take=can_take, charging=charging
        )
        units, generated = run_generators(
            generator, units_installed, strategy, **state, grid=grid, price=price, wear=wear
        )

        gap = deficit - generated
        charge = discharge = imported = exported = spilled = short = 0.0
        backup = max(system.backup_soc * capacity, floor)
        if gap <= 0:
            charge = min(-gap, can_take)
            if up and timeline.grid.export_price[hour] >= 0:
                exported = min(-gap - charge, system.grid.export_limit_kw)
            spilled = -gap - charge - exported
        else:
            if not (strategy == Strategy.LOAD_FOLLOWING and price < wear):
                discharge = min(gap, can_give, max(stored - backup, 0) * battery.discharge_efficiency)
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
