"""The seams of the simulation: the dispatcher protocol, the kernel's features and the table of flows."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from models.operation import simulator as simulation
from models.operation.dispatcher import DispatchTotals
from models.operation.flows import DISPATCHED, FLOWS, Feature
from models.operation.kernel import block_kernel
from models.operation.simulator import Simulator
from models.system import Battery, Design, Designs, Generator, GridLink, Source, Strategy, System
from models.timeline import Timeline
from tests.models.random_systems import random_microgrid


class ShedsAll:
    """A dispatcher that serves nothing."""

    def __init__(self, system, bus, years, threads):
        self.bus, self.years = bus, years

    def run(self, designs, capacity_kwh, *, detailed):
        years = self.years
        by_span = np.tile(years.span_sums(self.bus.load_kw) * years.spans["load"], (len(designs), 1))
        return DispatchTotals(
            totals={"unserved_kwh": years.annual(by_span)},
            unserved_by_span_kwh=by_span,
            longest_outage_hours=np.full(len(designs), years.span_hours.sum()),
        )

    def trace(self, design, capacity_kwh, spans):
        load_kw = np.concatenate(
            [self.bus.load_kw[s["start"] : s["stop"]] * s["load"] for s in self.years.spans[spans]]
        )
        names = [*(flow.column for flow in DISPATCHED), "stored_kwh", "units"]
        return dict.fromkeys(names, 0 * load_kw) | {"unserved_kw": load_kw}


def test_another_dispatcher_takes_its_strategy_and_gets_growth_and_the_inverter_for_nothing(monkeypatch):
    monkeypatch.setitem(simulation.DISPATCHERS, Strategy.CYCLE_CHARGING, ShedsAll)
    system = System(sources=(Source(name="pv", kind="pv"),), inverter_efficiency=0.8, load_growth_per_year=1)
    timeline = Timeline(
        load_kw=np.full(2, 4.0), output_kw={"pv": np.full(2, 5.0)}, year_edges=np.array([0, 2])
    )
    simulator = Simulator(system, timeline, project_years=2)
    by_rule, shedding = Design((1,)), Design((1,), Strategy.CYCLE_CHARGING)
    operation = simulator.run(Designs.of([shedding, by_rule, shedding]), detailed=True)
    assert_allclose(operation.unserved_kwh / 8760, [[4, 8], [0, 4], [4, 8]])
    assert_allclose(operation.unserved_by_year, [[1, 1], [0, 0.5], [1, 1]])
    assert operation.longest_outage_hours.tolist() == [4, 2, 4]
    assert_allclose(simulator.trace(shedding).columns["unserved_kw"], [4, 4, 8, 8])


def test_a_system_has_only_the_features_that_it_uses():
    battery = Battery(name="b", capacity_kwh=1, max_charge_kw=1, max_discharge_kw=1)
    plain = System(sources=(Source(name="a", kind="wind"), Source(name="b", kind="pv")), batteries=(battery,))
    assert Feature.of(plain) == Feature.NONE
    assert Feature.of(replace(plain, grid=GridLink(import_limit_kw=1))) == Feature.GRID
    cycling = replace(
        plain, generators=(Generator(name="g", rated_kw=1),), strategies=(Strategy.CYCLE_CHARGING,)
    )
    assert Feature.of(cycling) == Feature.GENERATORS | Feature.CYCLE_CHARGING


@pytest.mark.parametrize("seed", range(20))
def test_compiling_a_feature_out_changes_no_digit(seed, monkeypatch):
    system, timeline, designs = random_microgrid(seed, ageing=True)

    def simulated(detailed):
        simulator = Simulator(system, timeline, project_years=3)
        return simulator.run(designs, detailed=detailed), simulator.trace(designs[0]).columns

    lean, lean_hours = simulated(detailed=False)
    single = Simulator(system, timeline, project_years=3).run(designs.select([0]), detailed=True)
    monkeypatch.setattr(Feature, "of", lambda system: ~Feature.NONE)
    full, full_hours = simulated(detailed=True)
    for name, total in full.totals.items():
        assert_array_equal(single.totals[name], total[:1], err_msg=name)
        if not np.isnan(lean.totals[name]).all():
            assert_array_equal(lean.totals[name], total, err_msg=name)
    for name, values in full_hours.items():
        assert_array_equal(lean_hours[name], values, err_msg=name)


@pytest.mark.parametrize("seed", range(20))
def test_each_flows_total_is_the_sum_of_its_hours(seed):
    system, timeline, designs = random_microgrid(seed)
    simulator = Simulator(system, timeline)
    operation, hours = simulator.run(designs.select([0]), detailed=True), simulator.trace(designs[0]).columns
    assert list(hours)[: len(FLOWS)] == [flow.column for flow in FLOWS]
    for flow in DISPATCHED:
        if flow.kept != "never":
            assert_allclose(operation.totals[flow.total], 8760 * hours[flow.column].mean(), atol=1e-6)


def test_no_two_kernels_share_their_files_in_the_cache():
    kernels = [
        block_kernel(used, mode) for used in (Feature.NONE, Feature.GRID) for mode in ("costs", "single")
    ]
    assert len({kernel.py_func.__qualname__ for kernel in kernels}) == 4
