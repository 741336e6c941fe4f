"""A few hours of each strategy, worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from models.operation.simulator import Simulator
from models.system import (
    Battery,
    Design,
    Designs,
    Generator,
    GridLink,
    Inverter,
    Reserve,
    Source,
    Strategy,
    System,
)
from models.timeline import GridHours, Timeline

WIND, PV = Source(name="wind", kind="wind"), Source(name="pv", kind="pv")
BATTERY = Battery(name="battery", capacity_kwh=100, max_charge_kw=30, max_discharge_kw=40, initial_soc=0.5)
DIESEL = Generator(name="diesel", rated_kw=50, fuel_l_per_kwh=0.25, idle_fuel_l_per_hour=2, fuel_price=1)


def hours(
    load, wind=0, pv=0, *, battery=BATTERY, diesel=DIESEL, units=1, strategy=0, grid_hours=None, **system
):
    """Return the hourly columns, as lists, and the totals of these hours."""
    load = np.array(load, float)
    timeline = Timeline(
        load_kw=load,
        output_kw={"wind": wind + 0 * load, "pv": pv + 0 * load},
        year_edges=np.array([0, len(load)]),
        grid=grid_hours and GridHours(**{name: values + 0 * load for name, values in grid_hours.items()}),
    )
    system = System(sources=(WIND, PV), batteries=(battery or BATTERY,), generators=(diesel,), **system)
    design = Design((1, 1, int(bool(battery)), units, *[1] * bool(system.inverter)), Strategy(strategy))
    simulator = Simulator(system, timeline)
    columns = {name: values.round(9).tolist() for name, values in simulator.trace(design).columns.items()}
    return columns, simulator.run(Designs.of([design]), detailed=True)


def test_battery_first_charges_then_spills_and_discharges_then_burns_then_sheds():
    c, operation = hours(load=[10, 10, 60, 100, 30], wind=[60, 40, 0, 0, 0])
    assert c["charge_kw"] == [30, 20, 0, 0, 0]
    assert c["spilled_kw"] == [20, 10, 0, 0, 0]
    assert c["discharge_kw"] == [0, 0, 40, 40, 20]
    assert c["generator_kw"] == [0, 0, 20, 50, 10]
    assert c["unserved_kw"] == [0, 0, 0, 10, 0]
    assert operation.fuel_l[0, 0] == pytest.approx((3 * 2 + 0.25 * 80) * 8760 / 5)
    assert operation.battery_cycles[0] == pytest.approx(150 / 200 * 8760 / 5)


def test_efficiencies_apply_between_bus_and_store_and_between_bus_and_load():
    lossy = replace(BATTERY, charge_efficiency=0.9, discharge_efficiency=0.8, min_soc=0.3)
    c, _ = hours(load=[0, 15, 15], wind=[20, 0, 0], battery=lossy, units=0, inverter_efficiency=0.75)
    assert c["stored_kwh"] == [68, 43, 30]
    assert c["unserved_kw"] == [0, 0, pytest.approx(15 - 13 * 0.8 * 0.75)]


def test_units_start_as_needed_and_keep_their_minimum_load():
    c, operation = hours(
        [5, 50, 51, 0, 170], battery=None, diesel=replace(DIESEL, min_load_fraction=0.3), units=3
    )
    assert c["generator_units"] == [1, 1, 2, 0, 3]
    assert c["generator_kw"] == [15, 50, 51, 0, 150]
    assert c["spilled_kw"] == [10, 0, 0, 0, 0]
    per_hour = 5 / 8760
    assert operation.generator_starts[0, 0] * per_hour == pytest.approx(
        4
    )  # the last hour leads into the first
    assert operation.unit_hours[0, 0] * per_hour == pytest.approx(7)
    assert operation.generator_hours[0, 0] * per_hour == pytest.approx(4)


def test_the_excess_of_a_minimum_load_relieves_the_battery():
    c, _ = hours([45, 45], diesel=replace(DIESEL, min_load_fraction=0.4))
    assert (c["generator_kw"], c["discharge_kw"]) == ([20, 20], [25, 25])


def test_load_following_serves_from_the_cheaper_of_wear_and_fuel():
    # Wear is 35,000 / (100 kWh × 1000) = 0.35 a kWh. Fuel for 10 kW is 0.45 a kWh, and for 40 kW 0.30.
    dear = replace(BATTERY, replacement=35_000, life_cycles=1000)
    c, _ = hours([10, 40, 70], battery=dear, strategy=Strategy.LOAD_FOLLOWING)
    assert c["generator_kw"] == [0, 40, 50]
    assert c["discharge_kw"] == [10, 0, 20]
    c, _ = hours([10, 40, 70], battery=replace(dear, replacement=20_000), strategy=Strategy.LOAD_FOLLOWING)
    assert c["generator_kw"] == [0, 0, 50]


def on_grid(load, price, *, available=1, limit_kw=100, strategy=Strategy.LOAD_FOLLOWING, **others):
    prices = {"available": available, "import_price": price, "export_price": 0}
    link = GridLink(import_limit_kw=limit_kw)
    return hours(load, grid=link, grid_hours=prices, strategy=strategy, **others)[0]


def test_load_following_starts_a_unit_only_for_a_load_that_pays_its_idle_fuel():
    # At 0.35 from the grid, a kWh saves 0.10, so that a unit's 2 litres an hour take over 20 kW.
    c = on_grid([10, 20, 21, 60, 75], 0.35, battery=None, units=2)
    assert c["generator_kw"] == [0, 0, 21, 50, 75]
    assert c["import_kw"] == [10, 20, 0, 10, 0]


@pytest.mark.parametrize("costs", [{"om_per_hour": 2}, {"replacement": 20_000, "life_hours": 10_000}])
def test_load_following_counts_what_a_running_hour_costs_beside_fuel(costs):
    c = on_grid([39, 41], 0.35, battery=None, diesel=replace(DIESEL, **costs))
    assert c["generator_kw"] == [0, 41]


def test_load_following_counts_the_fuel_that_a_minimum_load_wastes():
    # 30 kW cost 9.50, which 25 kW from the grid do not, and 28 kW do.
    c = on_grid([25, 28], 0.35, battery=None, diesel=replace(DIESEL, min_load_fraction=0.6))
    assert c["generator_kw"] == [0, 30]


def test_a_unit_that_must_run_serves_all_that_its_fuel_is_cheaper_for():
    # 0.27 is under the 0.29 of a unit at full load, and over the 0.25 of one that is running.
    c = on_grid([15, 45], 0.27, limit_kw=20, battery=None)
    assert (c["generator_kw"], c["import_kw"]) == ([0, 45], [15, 0])


def test_a_backup_charge_does_not_keep_a_cheaper_generator_off():
    c = on_grid([10] * 4, 0.6, available=[1, 1, 1, 0], backup_soc=0.4)
    assert (c["discharge_kw"], c["generator_kw"]) == ([10, 0, 0, 10], [0, 10, 10, 0])


def test_a_cycle_charging_unit_that_cannot_charge_stops_when_the_grid_is_back():
    empty = replace(BATTERY, initial_soc=0)
    cycling = {"battery": empty, "available": [0, 1, 1], "strategy": Strategy.CYCLE_CHARGING}
    assert on_grid([60] * 3, 0.1, **cycling)["generator_kw"] == [50, 0, 0]
    assert on_grid([40] * 3, 0.1, **cycling)["generator_kw"] == [50, 50, 50]


def test_cycle_charging_runs_flat_out_until_the_set_point():
    low = replace(BATTERY, initial_soc=0.2)
    c, operation = hours(
        [15, 30, 10, 30, 30, 30], battery=low, strategy=Strategy.CYCLE_CHARGING, set_point_soc=0.7
    )
    assert c["generator_kw"] == [0, 50, 40, 50, 0, 0]
    assert c["stored_kwh"] == [5, 25, 55, 75, 45, 15]
    assert operation.generator_starts[0, 0] * 6 / 8760 == pytest.approx(1)


def test_cycle_charging_stops_when_the_wind_charges_as_fast():
    c, _ = hours(
        [30, 10], wind=[0, 45], battery=replace(BATTERY, initial_soc=0), strategy=Strategy.CYCLE_CHARGING
    )
    assert (c["generator_kw"], c["charge_kw"]) == ([50, 0], [20, 30])


@pytest.mark.parametrize(("units", "running", "shortage_kw"), [(0, 0, 204), (203, 203, 1), (500, 204, 0)])
def test_homers_reserve_example_needs_384_kw(units, running, shortage_kw):
    reserve = Reserve(load_fraction=0.1, wind_fraction=0.5, pv_fraction=0.25)
    c, _ = hours(
        [290], 80, 100, battery=None, diesel=replace(DIESEL, rated_kw=1), units=units, reserve=reserve
    )
    assert 80 + 100 + c["generator_units"][0] + c["shortage_kw"][0] == 384
    assert (c["generator_units"], c["shortage_kw"]) == ([running], [shortage_kw])


def test_the_grid_serves_after_the_battery_and_before_the_generator():
    prices = {"available": [1, 1, 1, 0, 1], "import_price": 0.2, "export_price": [0.1, 0.1, 0.1, 0.1, -0.1]}
    link = GridLink(import_limit_kw=25, export_limit_kw=15, co2_kg_per_kwh=0.5)
    c, operation = hours([0, 50, 80, 30, 0], wind=[60, 0, 0, 0, 60], grid=link, grid_hours=prices)
    assert c["export_kw"] == [15, 0, 0, 0, 0]
    assert c["import_kw"] == [0, 10, 25, 0, 0]
    assert c["generator_kw"] == [0, 0, 15, 30, 0]
    assert operation.grid_cost[0, 0] * 5 / 8760 == pytest.approx(35 * 0.2 - 15 * 0.1)
    assert operation.co2_kg[0, 0] * 5 / 8760 == pytest.approx(35 * 0.5)


def test_a_backup_charge_is_bought_and_kept_for_the_outage():
    prices = {"available": [1, 1, 1, 0], "import_price": 0.2, "export_price": 0}
    c, _ = hours([10] * 4, units=0, grid=GridLink(import_limit_kw=35), grid_hours=prices, backup_soc=0.9)
    assert (c["import_kw"], c["stored_kwh"]) == ([35, 25, 10, 0], [75, 90, 90, 80])


def test_the_inverter_caps_the_load_and_outages_are_counted():
    c, operation = hours(
        [30, 50, 60, 10, 45],
        wind=99,
        inverter=Inverter(name="inverter", rated_kw=40),
        inverter_efficiency=0.8,
    )
    assert c["unserved_kw"] == [0, 10, 20, 0, 5]
    assert operation.lost_load_hours[0, 0] * 5 / 8760 == pytest.approx(3)
    assert operation.longest_outage_hours[0] == 2


def test_self_discharge_takes_its_share_in_a_day():
    c, _ = hours([0] * 24, battery=replace(BATTERY, self_discharge_per_day=0.1, min_soc=0.2))
    assert c["stored_kwh"][-1] == 20 + 30 * 0.9


def test_standby_draw_is_served_but_is_never_lost_load():
    c, _ = hours([4, 4], wind=-1, battery=replace(BATTERY, initial_soc=0.05), units=0)
    assert (c["discharge_kw"], c["unserved_kw"], c["unmet_standby_kw"]) == ([5, 0], [0, 4], [0, 1])


@pytest.mark.parametrize(
    ("wear", "price", "limit", "backup_soc", "break_even"),
    [
        (0.1, 0.5, 4, 0.5, 2.5),  # 4 kWh imported, and 6 of the backup charge that must be bought again
        (1.0, 0.3, 50, 0.0, 0.5),  # all 10 kWh imported, since the battery's wear costs more
    ],
)
def test_load_following_starts_a_unit_only_below_what_the_grid_and_battery_cost(
    wear, price, limit, backup_soc, break_even
):
    battery = replace(BATTERY, replacement=10_000 * wear, life_cycles=100)
    grid = dict(available=1, import_price=price, export_price=0)
    for idle_l, output_kw in ((break_even - 0.05, 10), (break_even + 0.05, 0)):
        c, _ = hours(
            [10],
            battery=battery,
            diesel=replace(DIESEL, idle_fuel_l_per_hour=idle_l),
            strategy=Strategy.LOAD_FOLLOWING,
            grid=GridLink(import_limit_kw=limit),
            grid_hours=grid,
            backup_soc=backup_soc,
        )
        assert c["generator_kw"] == [output_kw]


def test_load_following_turns_to_the_grid_once_fuel_costs_more():
    prices = GridHours(available=np.ones(1), import_price=np.full(1, 0.3), export_price=np.zeros(1))
    timeline = Timeline(load_kw=np.full(1, 10.0), output_kw={}, year_edges=np.array([0, 1]), grid=prices)
    system = System(
        generators=(replace(DIESEL, idle_fuel_l_per_hour=0),),
        grid=GridLink(import_limit_kw=50),
        fuel_escalation_per_year=0.1,
    )
    trace = Simulator(system, timeline, project_years=3).trace(Design((1,), Strategy.LOAD_FOLLOWING))
    assert trace.columns["generator_kw"].tolist() == [10, 10, 0]  # at 0.25, 0.275 and 0.3025 a kWh


def test_capacity_shortage_is_the_load_and_reserve_beyond_all_that_stands_ready():
    grid = dict(available=1, import_price=0.2, export_price=0)
    system = dict(reserve=Reserve(load_fraction=0.5), grid=GridLink(import_limit_kw=7), grid_hours=grid)
    c, _ = hours([100], wind=20, **system)
    assert (c["unserved_kw"], c["shortage_kw"]) == ([0], [150 - 20 - 40 - 7 - 50])
