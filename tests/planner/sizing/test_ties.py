"""Of designs that cost the same, every search takes the one of least capital."""

import numpy as np
import pytest

from models.system import Design
from planner.sizing.alternatives import rank_architectures, trade_off
from planner.sizing.local_search import with_least_capital
from planner.sizing.methods import size
from planner.sizing.problem import best_of, rounded_for_ties
from planner.sizing.resizing import Resizer
from tests.planner.sizing.flat_problems import ARRAY, GENERATOR, GRID, flat, plan_of

METHODS = pytest.mark.parametrize("method", ["ga", "exact"])
# Undiscounted, such generators cost what their running hours wear out, however many share those hours.
BY_HOURS = {key: value for key, value in GENERATOR.items() if key != "life_years"} | {
    "life_hours": 15_001,
    "capital": 10_000.1,
    "count": [0, 40],
}


def test_rounding_keeps_nine_digits_and_the_order():
    values = np.array([-np.inf, -5, 0, 1e-30, 0.3, 0.1 + 0.2, 350_400, 350_400 + 1e-9, 350_400.001, np.inf])
    rounded = rounded_for_ties(values)
    assert rounded == pytest.approx(values, rel=1e-9, abs=0)
    assert np.sign(np.diff(rounded)).tolist() == [1, 1, 1, 1, 0, 1, 0, 1, 1]


@METHODS
@pytest.mark.parametrize("price", [0, 0.1234567])
def test_no_generator_is_bought_to_stand_idle(method, price):
    plan = size(flat(generators={"diesel": BY_HOURS}, grid=GRID, price=price), method)
    assert plan.design["diesel"] == plan.baseline.design["diesel"] == 0


@METHODS
def test_no_generator_is_bought_only_to_share_the_hours(method):
    plan = size(flat(generators={"diesel": BY_HOURS}, pv={"sun": ARRAY | {"count": [0, 3]}}), method)
    assert (plan.design["diesel"], plan.baseline.design["diesel"]) == (2, 3)


@METHODS
@pytest.mark.parametrize("step", [1, -1])
def test_the_type_that_is_paid_for_later_wins(method, step):
    arrays = [("lasting", ARRAY), ("brief", ARRAY | {"capital": 4380, "life_years": 5})][::step]
    assert size(flat(pv=dict(arrays)), method).design == {"lasting": 0, "brief": 10}


@METHODS
def test_a_real_saving_however_small_beats_less_capital(method):
    arrays = {"lasting": ARRAY, "brief": ARRAY | {"capital": 4380.001, "life_years": 5}}
    assert size(flat(pv=arrays), method).design == {"lasting": 10, "brief": 0}


def test_the_order_of_the_candidates_does_not_matter():
    problem = flat(generators={"diesel": BY_HOURS})
    designs = [Design((0, units)) for units in range(3, 41)]
    assert len({score.npc for score in problem.score(designs)}) > 1
    assert best_of(problem, designs) == best_of(problem, designs[::-1]) == designs[0]


def test_a_design_is_trimmed_to_what_it_needs_but_not_made_dearer_or_worse():
    problem = flat(generators={"diesel": BY_HOURS})
    assert with_least_capital(problem, [Design((1, 37)), Design((10, 5))]) == [
        Design((1, 3)),
        Design((10, 0)),
    ]
    arrays = {"lasting": ARRAY | {"count": [1, 10]}, "brief": ARRAY | {"capital": 4380, "life_years": 5}}
    assert with_least_capital(flat(pv=arrays), [Design((10, 0))]) == [Design((1, 9))]
    # An unserved kWh costs what a kWh of the array does.
    shedding = flat(reliability={"max_unserved_fraction": 1, "unserved_price": 0.1})
    assert with_least_capital(shedding, [Design((4,))]) == [Design((0,))]
    assert with_least_capital(shedding, [Design((4,))], lambda score: score.unserved_fraction) == [
        Design((4,))
    ]


def test_architectures_of_one_cost_are_ranked_by_capital():
    idle = {"diesel": BY_HOURS | {"capital": 100.1}}
    ranked = rank_architectures(flat(generators=idle, grid=GRID, price=0.1), "exact")
    assert [(found.name, found.plan.costs.capital) for found in ranked] == [
        ("grid", 0),
        ("generator + grid", 100.1),
        ("PV + grid", 8760),
        ("PV + generator + grid", 8860.1),
    ]


def test_the_front_has_no_idle_generators():
    link = GRID | {"co2_kg_per_kwh": 0.5}
    problem = flat(generators={"diesel": BY_HOURS}, grid=link, price=0.07, ga={"generations": 3})
    front = trade_off(problem, "co2")
    assert [point.design for point in front] == [{"sun": units, "diesel": 0} for units in range(11)]


def test_resizing_drops_idle_generators():
    problem = flat(generators={"diesel": BY_HOURS}, grid=GRID)
    resized = Resizer(problem.case, plan_of(problem, sun=3, diesel=30)).size(problem)
    assert resized.design == {"sun": 10, "diesel": 0}
