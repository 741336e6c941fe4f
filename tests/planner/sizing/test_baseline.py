"""The baseline, by hand and against `exact`."""

import pytest

from planner.sizing import baseline
from planner.sizing.alternatives import rank_architectures
from planner.sizing.methods import attempt, size
from planner.sizing.problem import Problem
from tests.planner.sizing.flat_problems import ARRAY, FUEL, GENERATOR, GRID, flat, plan_of
from tests.planner.sizing.small_problems import battery, random_problem

DIESEL = {"diesel": GENERATOR | {"count": [0, 5]}}


def baseline_of(**tables):
    return plan_of(flat(**tables)).baseline


@pytest.mark.parametrize("most_enumerated", [256, 0])
@pytest.mark.parametrize("seed", range(40))
def test_the_baseline_is_exact_on_the_restricted_case(seed, most_enumerated, monkeypatch):
    monkeypatch.setattr(baseline, "_MOST_ENUMERATED", most_enumerated)
    problem = random_problem(seed)
    changes = {
        f"{key}.count": [0, 6] if key.startswith("generators") else table.existing
        for key, table in problem.case.components.values()
        if key != "inverter"
    }
    wide = problem.case.with_changes({key: count for key, count in changes.items() if key.startswith("gen")})
    base = plan_of(Problem(wide, problem.timeline)).baseline
    best = attempt(Problem(problem.case.with_changes(changes), problem.timeline), "exact")
    if hasattr(best, "npc"):
        assert (base.design, base.strategy, base.npc) == (best.design, best.strategy, best.npc)
        assert base.feasible and base.proven and not base.beyond_range
    else:
        assert base is None or base.misses or base.beyond_range


def test_generators_alone():
    base = baseline_of(generators=DIESEL)
    assert (base.kind, base.design, base.unserved_fraction) == ("diesel-only", {"sun": 0, "diesel": 3}, 0)
    assert base.npc == pytest.approx(3000 + 10 * FUEL)
    assert base.feasible and base.proven and base.beyond_range == ()


def test_the_cheaper_type_and_existing_equipment():
    big = GENERATOR | {"count": [0, 2], "rated_kw": 8, "capital": 1500}
    base = baseline_of(generators=DIESEL | {"big": big}, pv={"sun": ARRAY | {"count": [2, 9], "existing": 2}})
    assert base.design == {"sun": 2, "diesel": 0, "big": 1}
    assert base.npc == pytest.approx(1500 + 8 * FUEL)


def test_renewables_and_storage_that_the_ranges_ask_for_are_left_out():
    base = baseline_of(grid=GRID, pv={"sun": ARRAY | {"count": 5}}, batteries={"store": battery(count=2)})
    assert (base.kind, base.design) == ("grid-only", {"sun": 0, "store": 0})
    assert base.npc == pytest.approx(10 * 87_600 * 0.2)


def test_generators_ride_through_the_grids_outages():
    base = baseline_of(generators=DIESEL, grid=GRID, available=(1, 0))
    assert (base.kind, base.design["diesel"]) == ("grid-and-diesel", 3)
    assert base.npc == pytest.approx(3000 + 5 * FUEL + 5 * 87_600 * 0.2)
    assert baseline_of(generators=DIESEL, grid=GRID).kind == "grid-only"


def test_the_best_of_the_cases_strategies():
    every = {"strategy": ["battery-first", "load-following", "cycle-charging"]}
    store = {"store": battery(count=[0, 1])}
    base = baseline_of(generators=DIESEL, batteries=store, grid=GRID, price=0.6, dispatch=every)
    assert (base.strategy, base.npc) == ("load-following", pytest.approx(3000 + 10 * FUEL))


def test_the_inverter_is_sized_for_the_baseline_whatever_the_design_has():
    inverter = {"rated_kw": 3, "count": [1, 9], "capital": 100}
    bases = [plan_of(flat(grid=GRID, inverter=inverter), inverter=units).baseline for units in (1, 9)]
    assert [(base.design["inverter"], base.npc) for base in bases] == [(4, pytest.approx(175_600))] * 2


@pytest.mark.parametrize(
    ("tables", "units"),
    [
        ({"reliability": {"max_unserved_fraction": 0.2}}, 2),
        ({"reliability": {"max_unserved_fraction": 1, "max_lost_load_hours": 10}}, 3),
        ({"reserve": {"load_fraction": 0.5}, "reliability": {"max_capacity_shortage_fraction": 0}}, 4),
        ({"reliability": {"max_unserved_fraction": 1, "unserved_price": 1}}, 3),
        ({"load": {"typical_day_kw": [1] * 24, "growth_per_year": 0.06}}, 5),  # to 16.9 kW
    ],
)
@pytest.mark.parametrize("most", [1, 9])
def test_every_requirement_counts_and_only_those_widen_a_range(tables, units, most):
    base = baseline_of(generators={"diesel": GENERATOR | {"count": [0, most]}}, **tables)
    widens = most < units and "unserved_price" not in tables.get("reliability", {})
    assert base.design["diesel"] == (units if widens else min(units, most))
    assert base.beyond_range == ("generators.diesel.count",) * widens
    assert base.feasible


def test_a_widened_range_covers_the_inverters_loss_and_a_standby_draw():
    inverter = {"rated_kw": 2, "count": 1, "efficiency": 0.5}
    drawing = {"sun": ARRAY | {"count": 3, "existing": 3}}
    one = {"diesel": GENERATOR | {"count": 1}}
    base = baseline_of(generators=one, inverter=inverter, pv=drawing, sun=(-2, 9))
    assert base.design == {"sun": 3, "diesel": 7, "inverter": 5}  # 20 + 6 kW at the bus
    assert base.beyond_range == ("generators.diesel.count", "inverter.count")


def test_a_generator_that_is_ruled_out_is_used_only_where_there_is_no_other_supply():
    none = {"diesel": GENERATOR | {"count": 0}}
    assert baseline_of(generators=none).design["diesel"] == 3
    dear = {"dear": GENERATOR | {"count": [0, 1], "capital": 2000}}
    assert baseline_of(generators=none | dear).design == {"sun": 0, "diesel": 0, "dear": 3}
    base = baseline_of(generators=none, grid=GRID, available=(1, 0))
    assert (base.kind, base.unserved_fraction, base.feasible) == ("grid-only", 0.5, False)
    assert "reliability.max_unserved_fraction" in base.misses[0]


@pytest.mark.parametrize(
    "limit", [{"min_renewable_fraction": 0.5}, {"max_co2_kg_per_year": 10}, {"max_capital": 10}]
)
def test_a_limit_out_of_reach_is_named_and_sheds_no_load(limit):
    base = baseline_of(generators=DIESEL, limits=limit)
    assert (base.design["diesel"], base.unserved_fraction, base.feasible) == (3, 0, False)
    assert [f"limits.{next(iter(limit))}" in miss for miss in base.misses] == [True]


def test_a_limit_within_reach_is_kept_beside_one_that_is_not():
    clean = {"clean": GENERATOR | {"count": [0, 5], "capital": 2000, "co2_kg_per_l": 0}}
    limits = {"min_renewable_fraction": 0.5, "max_co2_kg_per_year": 10}
    base = baseline_of(generators=DIESEL | clean, limits=limits)
    assert (base.design["clean"], len(base.misses)) == (3, 1)
    base = baseline_of(generators=DIESEL | clean, limits=limits | {"max_capital": 3000})
    assert (base.design["diesel"], len(base.misses)) == (3, 2)


def test_without_a_supply_there_is_a_baseline_only_if_doing_nothing_will_do():
    assert baseline_of() is None
    assert baseline_of(pv={"sun": ARRAY | {"count": [9, 20], "existing": 9}}) is None
    assert baseline_of(pv={"sun": ARRAY | {"count": [10, 20], "existing": 10}}).npc == 0
    base = baseline_of(reliability={"max_unserved_fraction": 1, "unserved_price": 2})
    assert (base.kind, base.npc, base.unserved_fraction) == ("do-nothing", 10 * 87_600 * 2, 1)


def test_wide_ranges_of_small_units(monkeypatch):
    tables = {
        "generators": {"diesel": GENERATOR | {"rated_kw": 0.03, "count": [0, 1_000_000], "capital": 10}},
        "inverter": {"rated_kw": 0.07, "count": [0, 1_000_000], "capital": 10},
    }
    base = baseline_of(**tables)
    assert (base.design, base.proven) == ({"sun": 0, "diesel": 334, "inverter": 143}, True)
    monkeypatch.setattr(baseline, "_MOST_DESIGN_YEARS", 1)
    hurried = baseline_of(**tables)
    assert (hurried.design, hurried.proven) == (base.design, False)


def test_a_problem_can_do_without_one():
    problem = flat(generators=DIESEL)
    assert plan_of(Problem(problem.case, problem.timeline, with_baseline=False)).baseline is None


def test_it_is_found_once_and_on_the_cases_own_ranges(monkeypatch):
    problem, found = flat(generators=DIESEL), []
    base_case = baseline._base_case
    monkeypatch.setattr(baseline, "_base_case", lambda problem: found.append(1) or base_case(problem))
    plans = [each.plan for each in rank_architectures(problem, "exact") if each.plan] + [size(problem, "ga")]
    assert [plan.baseline.design["diesel"] for plan in plans] == [3] * 4
    assert len(found) == 1
