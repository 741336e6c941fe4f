"""Properties of the simulation, on random microgrids with every mix of features."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from models.operation.simulator import Simulator
from models.operation.years import dealt_to_projects
from models.system import Battery, Design, Designs, Generator, Source, System
from models.timeline import Timeline, evenly
from tests.models.operation import reference_loop
from tests.models.random_systems import random_microgrid

SEEDS = range(60)


@pytest.mark.parametrize("seed", SEEDS)
def test_kernel_equals_the_plain_loop(seed):
    system, timeline, designs = random_microgrid(seed)
    soc = system.batteries[0].initial_soc or 0.7
    system = replace(system, batteries=(replace(system.batteries[0], initial_soc=soc),))
    simulator = Simulator(system, timeline)
    operation = simulator.run(designs)
    for row in (0, 1, 2, 17, 74):
        expected, trace = (
            reference_loop.simulate(system, timeline, designs[row], soc),
            simulator.trace(designs[row]),
        )
        for name, values in expected.items():
            assert_allclose(trace.columns[name], values, atol=1e-8, err_msg=name)
        totals = {"unserved_kw": operation.unserved_kwh, "generator_kw": operation.generator_kwh}
        totals |= {"generator_units": operation.unit_hours, "import_kw": operation.import_kwh}
        for name, total in totals.items():
            assert total[row, 0] == pytest.approx(np.mean(expected[name]) * 8760, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_energy_balances_and_limits_hold_in_every_hour(seed):
    system, timeline, designs = random_microgrid(seed, ageing=True)
    simulator, battery = Simulator(system, timeline, project_years=3), system.batteries[0]
    for design in designs.select(slice(5)):
        c = simulator.trace(design).columns
        supply = (
            c["wind_kw"]
            + c["pv_kw"]
            + c["unmet_standby_kw"]
            + c["discharge_kw"]
            + c["generator_kw"]
            + c["import_kw"]
        )
        served = (c["load_kw"] - c["unserved_kw"]) / system.inverter_efficiency
        assert_allclose(supply, served + c["charge_kw"] + c["export_kw"] + c["spilled_kw"], atol=1e-9)
        assert all((values >= 0).all() for name, values in c.items() if name not in ("wind_kw", "pv_kw"))
        assert (served >= -1e-9).all()
        assert (np.minimum(c["charge_kw"], c["discharge_kw"]) < 1e-9).all()
        assert (np.minimum(c["import_kw"], c["export_kw"]) < 1e-9).all()
        if count := design.counts[len(system.sources)]:
            assert (c["soc"] >= battery.min_soc - 1e-12).all() and (c["soc"] <= 1 + 1e-12).all()
        assert c["charge_kw"].max() <= count * battery.max_charge_kw + 1e-9
        assert c["discharge_kw"].max() <= count * battery.max_discharge_kw + 1e-9
        for generator in system.generators:
            rated_kw = c["generator_units"] * generator.rated_kw
            assert (c["generator_kw"] <= rated_kw + 1e-9).all()
            assert (c["generator_kw"] >= rated_kw * generator.min_load_fraction - 1e-9).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cyclic_run_takes_no_free_energy(seed):
    system, timeline, designs = random_microgrid(seed)
    battery = replace(system.batteries[0], initial_soc=None)
    simulator = Simulator(replace(system, batteries=(battery,)), timeline)
    for design in designs.select(slice(8)):
        c = simulator.trace(design).columns
        above_floor = (
            c["stored_kwh"] - design.counts[len(system.sources)] * battery.capacity_kwh * battery.min_soc
        )
        gained = (
            c["charge_kw"][0] * battery.charge_efficiency
            - c["discharge_kw"][0] / battery.discharge_efficiency
        )
        drift = above_floor[-1] - (above_floor[0] - gained) / battery.kept_per_hour
        assert drift > -1e-6
        assert drift < 1e-6 or c["generator_kw"].any()


@pytest.mark.parametrize("seed", range(20))
def test_a_design_does_not_depend_on_its_company_the_threads_or_the_kernel(seed, monkeypatch):
    monkeypatch.setattr(
        "models.operation.kernel._WORTH_A_THREAD", 1e-9
    )  # these few hours would get no threads
    monkeypatch.setattr("models.operation.kernel._MOST_AT_ONCE", (4096, 0.1)[seed % 2])
    system, timeline, designs = random_microgrid(seed, ageing=True)
    together = Simulator(system, timeline, project_years=3, threads=1 + seed % 3).run(designs)
    alone = Simulator(system, timeline, project_years=3, threads=1).run(designs.select([70]), detailed=True)
    for name in (
        "unserved_kwh",
        "battery_kwh",
        "generator_kwh",
        "unit_hours",
        "grid_cost",
        "unserved_by_year",
    ):
        assert_array_equal(getattr(together, name)[70], getattr(alone, name)[0], err_msg=name)


def one_hour_years(load_kw, output_kw):
    edges = np.arange(len(load_kw) + 1)
    return Timeline(
        load_kw=np.array(load_kw, float), output_kw={"pv": np.array(output_kw, float)}, year_edges=edges
    )


def test_totals_that_a_lean_run_does_not_keep_are_not_zero():
    simulator = Simulator(System(sources=(Source(name="pv", kind="pv"),)), one_hour_years([1], [3]))
    assert np.isnan(simulator.run(Designs.of([Design((1,))])).spilled_kwh).all()
    assert simulator.run(Designs.of([Design((1,))]), detailed=True).spilled_kwh[0, 0] == 2 * 8760


def test_growth_and_degradation_compound_from_the_second_year():
    system = System(
        sources=(Source(name="pv", kind="pv", degradation_per_year=0.1),), load_growth_per_year=0.5
    )
    operation = Simulator(system, one_hour_years([10], [10]), project_years=3).run(Designs.of([Design((1,))]))
    assert_allclose(operation.load_kwh[0] / 8760, [10, 15, 22.5])
    assert_allclose(operation.unserved_kwh[0] / 8760, [0, 15 - 9, 22.5 - 8.1])


def test_every_year_of_weather_is_dealt_to_the_projects_years():
    system = System(sources=(Source(name="pv", kind="pv"),), load_growth_per_year=1)
    trace = Simulator(system, one_hour_years([1, 2, 3], [0, 0, 0]), project_years=2).trace(Design((0,)))
    assert trace.hour.tolist() == [0, 1, 2, 0, 1, 2]
    assert trace.columns["load_kw"].tolist() == [1, 4, 3, 2, 2, 6]


@pytest.mark.parametrize(("years", "project_years"), [(1, 20), (2, 20), (3, 25), (4, 10), (5, 20)])
def test_each_project_year_meets_all_of_a_few_years_of_weather(years, project_years):
    projects = dealt_to_projects(years, project_years).reshape(-1, project_years)
    assert (np.sort(projects, axis=0) == np.arange(years)[:, None]).all()


@pytest.mark.parametrize(("years", "project_years", "spans"), [(20, 20, 20), (14, 20, 140), (20, 25, 100)])
def test_many_years_of_weather_come_equally_often(years, project_years, spans):
    assert set(np.bincount(dealt_to_projects(years, project_years))) == {spans / years}


def test_each_project_year_meets_all_the_sites_own_years_under_a_long_wind():
    projects = dealt_to_projects(20, 20, site_outage_hours=[0, 0]).reshape(-1, 20)
    assert (np.sort(projects % 2, axis=0) == [[0], [1]]).all()


@pytest.mark.parametrize(("site_years", "project_years"), [(7, 20), (14, 25), (10, 25), (20, 20), (21, 20)])
def test_the_sites_years_are_dealt_alike_under_every_wind_and_weigh_the_same(site_years, project_years):
    short, long = (
        dealt_to_projects(site_years * winds, project_years, site_outage_hours=[0] * site_years)
        for winds in (1, 3)
    )
    assert (long.reshape(-1, len(short)) % site_years == short).all()
    assert set(long) == set(range(3 * site_years))
    discount = 1.08 ** -(np.arange(len(short)) % project_years)
    trend = np.linspace(10, 16, site_years)
    assert np.average(trend[short], weights=discount) == pytest.approx(13, rel=0.005)


@pytest.mark.parametrize(
    ("years", "step", "total"),
    [(1, 14, 14), (3, 10, 30), (20, 14, 28), (20, 25, 25), (14, 20, 40), (999, 7, 1001)],
)
def test_years_go_round_exactly_if_that_is_short_and_else_nearly(years, step, total):
    assert evenly(years, step=step) == total


@pytest.mark.parametrize(
    ("life", "full_kwh"),
    [({"life_years": 3}, [10, 9, 8.1, 10, 9]), ({"life_years": 20, "life_cycles": 1}, [10] * 5)],
)
def test_fade_is_reset_at_each_replacement(life, full_kwh):
    battery = Battery(
        name="b", capacity_kwh=10, max_charge_kw=99, max_discharge_kw=99, fade_per_year=0.1, **life
    )
    system = System(sources=(Source(name="pv", kind="pv"),), batteries=(battery,))
    timeline = replace(one_hour_years([0, 20], [20, 0]), year_edges=np.array([0, 2]))
    trace = Simulator(system, timeline, project_years=5).trace(Design((1, 1)))
    assert_allclose(trace.columns["stored_kwh"][::2], full_kwh, rtol=1e-4)


def test_a_battery_that_is_never_emptied_in_one_pass_still_lends_nothing():
    battery = Battery(name="b", capacity_kwh=1e6, max_charge_kw=99, max_discharge_kw=99)
    system = System(sources=(Source(name="pv", kind="pv"),), batteries=(battery,))
    operation = Simulator(system, one_hour_years([5, 5], [0, 9])).run(Designs.of([Design((1, 1))]))
    assert operation.unserved_fraction[0] == pytest.approx(0.1)


def test_two_types_of_generator_in_one_design_are_refused():
    system = System(generators=(Generator(name="a", rated_kw=1), Generator(name="b", rated_kw=2)))
    with pytest.raises(ValueError, match="at most one type of generator"):
        Simulator(system, one_hour_years([1], [0])).run(Designs.of([Design((1, 1))]))


def test_a_timeline_refuses_a_gap():
    with pytest.raises(ValueError, match="finite value for each"):
        one_hour_years([1, 1], [0, np.nan])


@pytest.mark.parametrize("seed", range(5))
def test_a_trace_of_some_years_is_that_part_of_the_whole(seed):
    system, timeline, designs = random_microgrid(seed, ageing=True)
    simulator = Simulator(system, timeline, project_years=4)
    whole, part = simulator.trace(designs[0]), simulator.trace(designs[0], slice(1, 3))
    for name, values in part.columns.items():
        assert_array_equal(values, whole.columns[name][60:180], err_msg=name)
