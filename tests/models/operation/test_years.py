"""Ageing: a replaced unit is new, at the dates at which the cost model pays for it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from models.operation.simulator import Simulator
from models.operation.years import LifeSearch
from models.system import Battery, Design, Designs, Source, System, share_left
from models.timeline import Timeline

# Each day fills the battery and empties it, so a year has 4380 cycles of whatever capacity is left.
DAY = Timeline(
    load_kw=np.array([0, 50.0]), output_kw={"pv": np.array([50.0, 0])}, year_edges=np.array([0, 2])
)
BATTERY = Battery(name="b", capacity_kwh=10, max_charge_kw=99, max_discharge_kw=99, fade_per_year=0.2)


def simulator_of(years, **life):
    system = System(sources=(Source(name="pv", kind="pv"),), batteries=(replace(BATTERY, **life),))
    return Simulator(system, DAY, project_years=years)


@pytest.mark.parametrize(
    ("life_years", "left"),
    [
        (np.inf, [1, 0.9, 0.81, 0.729, 0.6561, 0.59049]),
        (3, [1, 0.9, 0.81, 1, 0.9, 0.81]),
        (2.5, [1, 0.9, (0.81 + 1) / 2, (1 + 0.9) / 2, (0.9 + 0.81) / 2, 1]),
        (1.25, [1, 0.25 * 0.9 + 0.75, 0.25 + 0.25 * 0.9 + 0.5, 0.5 + 0.25 * 0.9 + 0.25, 0.975, 1]),
        (1, [1] * 6),
        (0.3, [1] * 6),
    ],
)
def test_a_replaced_unit_is_new(life_years, left):
    assert_allclose(share_left(np.arange(6), loss_per_year=0.1, life_years=life_years), left)


@pytest.mark.parametrize("life_years", [3 - 1e-9, 3 + 1e-9])
def test_a_life_next_to_a_whole_number_ages_like_it(life_years):
    left = share_left(np.arange(7), loss_per_year=0.1, life_years=life_years)
    assert_allclose(left, [1, 0.9, 0.81, 1, 0.9, 0.81, 1], atol=1e-8)


def test_without_a_loss_no_digit_changes():
    assert_array_equal(share_left(np.arange(50), loss_per_year=0, life_years=7.3), 1)


@pytest.mark.parametrize("kind", ["wind", "pv"])
def test_new_and_existing_sources_are_renewed_alike(kind):
    source = Source(name="pv", kind=kind, degradation_per_year=0.1, life_years=2, existing=1)
    trace = Simulator(System(sources=(source,)), DAY, project_years=4).trace(Design((2,)))
    assert_allclose(trace.columns[f"{kind}_kw"][::2], [100, 90, 100, 90])


def test_fade_follows_the_life_that_cycles_give():
    """A life of 3 years has a mean capacity of (1 + 0.8 + 0.64) / 3, and so 4380 × 2.44 cycles."""
    simulator = simulator_of(9, life_cycles=4380 * 2.44, life_years=20)
    assert simulator.run(Designs.of([Design((1, 1))])).life_years[0, 1] == pytest.approx(3, rel=1e-4)
    stored_kwh = simulator.trace(Design((1, 1))).columns["stored_kwh"][::2]
    assert_allclose(stored_kwh, [10, 8, 6.4] * 3, atol=2e-3)


@pytest.mark.parametrize("life_cycles", [3000, 7000, 12_345, 17_000, 21_000, 40_000])
@pytest.mark.parametrize("life_years", [6.5, 50])
def test_the_life_of_the_fade_is_the_life_that_is_paid_for(life_cycles, life_years):
    simulator = simulator_of(20, life_cycles=life_cycles, life_years=life_years)
    designs = Designs.of([Design((1, 0)), Design((1, 1)), Design((1, 7))])
    together = simulator.run(designs)
    for row in (1, 2):
        paid_for = together.life_years[row, 1]
        assert simulator.run(designs.select([row])).life_years[0, 1] == paid_for
        columns = simulator.trace(designs[row]).columns
        left = columns["stored_kwh"][::2] / columns["soc"][::2] / (10 * designs.counts[row, 1])
        assert_allclose(left, share_left(np.arange(20), loss_per_year=0.2, life_years=paid_for), atol=1e-4)


def test_the_search_for_a_life_takes_the_life_found_then_the_secant():
    search, row = LifeSearch(np.array([20.0, 10.0])), np.array([1])
    assert search.next_lives(row, np.array([7.0])) == [7]  # it lasts 2 years, and half of what is assumed
    assert search.next_lives(row, np.array([5.5])) == pytest.approx([4])


def test_the_search_for_a_life_closes_in_on_a_jump():
    search, assumed = LifeSearch(np.array([10.0])), np.array([10.0])
    for _ in range(12):
        assumed = search.next_lives(np.array([0]), np.where(assumed > 4.3, 3.0, 6.0))
    assert assumed == pytest.approx([4.3], abs=0.01)


def test_each_source_has_its_own_yearly_output():
    sources = Source(name="pv", kind="pv", degradation_per_year=0.5), Source(name="wind", kind="wind")
    timeline = replace(DAY, output_kw={"pv": np.array([2.0, 0]), "wind": np.array([3.0, 3])})
    simulator = Simulator(System(sources=sources), timeline, project_years=2)
    assert_allclose(simulator.unit_output_kwh, [[8760, 4380], [3 * 8760, 3 * 8760]])
