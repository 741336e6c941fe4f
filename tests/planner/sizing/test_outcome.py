"""What every search says when it ends, and the figures of its plan."""

import pytest

from models.system import Design
from planner.sizing.assessment import assess
from planner.sizing.methods import attempt, size
from planner.sizing.problem import NoDesignError
from tests.planner.sizing.small_problems import READY, battery, diesel, problem_of, tables

METHODS = pytest.mark.parametrize("method", ["ga", "exact"])


@METHODS
def test_no_design_names_the_nearest_what_it_reaches_and_the_range_to_widen(method):
    ample = {"wind": {**READY, "count": [0, 900], "capital": 1, "life_years": 20}}
    case = tables(turbines=ample, pv={}, batteries={"store": battery(count=[0, 2])})
    with pytest.raises(
        NoDesignError, match=r"2 store\), unserved energy is .* allows 5 %. Raise batteries.store.count"
    ) as error:
        size(problem_of(case), method)
    assert error.value.nearest.unserved_fraction > 0.05
    assert attempt(problem_of(case), method).status == "infeasible"


@METHODS
def test_a_limit_that_no_range_cures_is_named(method):
    with pytest.raises(NoDesignError, match=r"No design meets.*limits.max_capital|reliability.max_unserved"):
        size(problem_of(tables(limits={"max_capital": 100})), method)


@METHODS
def test_an_optimum_at_the_top_of_its_range_is_warned_of(method):
    free = size(problem_of(tables()), method)
    assert free.warnings == ()
    capped = size(problem_of(tables(batteries={"store": battery(count=[0, free.design["store"]])})), method)
    assert [warning.split()[0] for warning in capped.warnings] == ["batteries.store.count"]


@METHODS
def test_fixed_counts_leave_one_design(method):
    plan = size(
        problem_of(tables(turbines={}, pv={}, batteries={}, generators={"diesel": diesel(count=3)})), method
    )
    assert (plan.design, plan.warnings) == ({"diesel": 3}, ())


@METHODS
def test_a_grid_alone_is_a_design(method):
    grid = {"import_limit_kw": 99, "import_price": 0}
    plan = size(
        problem_of(
            tables(turbines={}, pv={}, batteries={}, grid=grid, reliability={"max_unserved_fraction": 1})
        ),
        method,
    )
    assert plan.design == {}
    assert plan.npc == plan.costs.grid == plan.baseline.npc


@METHODS
def test_the_search_picks_the_better_type_and_strategy(method):
    stores = {"dear": battery(count=[0, 20], capital=9000), "cheap": battery(count=[0, 20], capital=500)}
    thirsty = {"diesel": diesel(rated_kw=40, count=1, idle_fuel_l_per_hour=9)}
    strategies = {"strategy": ["battery-first", "cycle-charging"]}
    plan = size(
        problem_of(tables(turbines={}, pv={}, batteries=stores, generators=thirsty, dispatch=strategies)),
        method,
    )
    assert (plan.design["dear"], plan.strategy) == (0, "cycle-charging")
    assert plan.design["cheap"] > 0


@pytest.mark.parametrize(
    ("limit", "holds"),
    [
        ({"limits.min_renewable_fraction": 0.97}, lambda plan: plan.renewable_fraction >= 0.97),
        ({"limits.max_co2_kg_per_year": 4000}, lambda plan: plan.operation.co2_kg <= 4000),
        ({"limits.max_capital": 20_000}, lambda plan: plan.costs.capital <= 20_000),
        ({"reliability.max_lost_load_hours": 0}, lambda plan: plan.longest_outage_hours == 0),
        ({"reliability.years_meeting_target": 1}, lambda plan: max(plan.unserved_by_year) <= 0.05),
    ],
)
def test_each_limit_binds_and_costs_money(limit, holds):
    free = problem_of(tables(generators={"diesel": diesel(fuel_price=0.8)}), years=8)
    limited = type(free)(free.case.with_changes(limit), free.timeline)
    before, after = size(free, "exact"), size(limited, "exact")
    assert holds(after) and not holds(before)
    assert after.npc > before.npc


def test_nine_years_in_ten_spares_the_worst():
    problem = problem_of(
        tables(reliability={"max_unserved_fraction": 0.05, "years_meeting_target": 0.9}), years=10
    )
    assert sum(share > 0.05 for share in size(problem, "exact").unserved_by_year) == 1


def test_the_cash_flow_adds_up_by_hand():
    problem = problem_of(tables(generators={"diesel": diesel(life_hours=3000)}))
    plan = assess(problem, Design((2, 3, 4, 2)), "given")
    flow = plan.cash_flow
    assert set(range(11)) < set(flow["year"])  # the generator is replaced within a year
    assert (flow["total"] / 1.05 ** flow["year"]).sum() == pytest.approx(plan.npc)
    assert flow["present_value"].sum() == pytest.approx(plan.costs.total)
    assert sum(part.total for part in plan.costs_by_component.values()) == pytest.approx(plan.npc)
    assert plan.autonomy_hours == pytest.approx(4 * 8 * 0.95 / problem.timeline.load_kw.mean())


def test_at_the_irr_a_design_costs_what_diesel_alone_does():
    case = tables(generators={"diesel": diesel()}, reliability={})
    base = assess(problem_of(case), Design((2, 3, 4, 3)), "given").baseline
    assert (base.kind, base.design) == ("diesel-only", {"wind": 0, "sun": 0, "store": 0, "diesel": 3})
    assert 0 < base.payback_years < 10
    case["economics"]["discount_rate"] = base.irr
    plan = assess(problem_of(case), Design((2, 3, 4, 3)), "given")
    assert plan.npc == pytest.approx(plan.baseline.npc, rel=1e-7)
