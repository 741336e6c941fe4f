"""The program against the simulator, and against cases worked by hand."""

import pytest

from planner.case import load_case
from planner.sizing.methods import size
from planner.studies.common.context import StudyContext
from tests.planner.sizing.small_problems import READY, battery, diesel, problem_of, tables
from tests.planner.sizing.stochastic.small_programs import by_hand, ideal_battery, random_problem, unit

AGEING = {
    "load": {"typical_day_kw": [1] * 24, "growth_per_year": 0.04},
    "pv": {
        "sun": {**READY, "count": [0, 12], "capital": 7000, "life_years": 25, "degradation_per_year": 0.03}
    },
}
FUEL = {
    "generators": {"set": diesel(life_hours=None, life_years=7, count=[1, 4], existing=1)},
    "economics": {"years": 10, "discount_rate": 0.05, "fuel_escalation_per_year": 0.06},
}
PRICED = {"reliability": {"max_unserved_fraction": 1, "unserved_price": 2}}
WITHOUT_FORESIGHT = {
    "a limit": {},
    "a price": PRICED,
    "self-discharge": {
        "batteries": {"store": battery(count=[0, 20], self_discharge_per_day=0.3, min_soc=0.2)}
    },
    "an inverter": {"inverter": {"efficiency": 0.9, "rated_kw": 2, "count": [0, 9], "capital": 3000}}
    | PRICED,
    "a catalogue": {"batteries": {"a": battery(count=[0, 9]), "b": battery(count=[0, 9], capacity_kwh=11)}},
    "capital": {"limits": {"max_capital": 40_000}} | PRICED,
    "fuel": {"batteries": {}} | FUEL | PRICED,
    "ageing and fuel": {"batteries": {}} | AGEING | FUEL | PRICED,
    "CO₂": {"batteries": {}, "limits": {"max_co2_kg_per_year": 12_000}} | FUEL | {"reliability": {}},
    "renewable share": {"batteries": {}, "limits": {"min_renewable_fraction": 0.8}}
    | FUEL
    | {"reliability": {}},
}


@pytest.mark.parametrize("feature", WITHOUT_FORESIGHT)
def test_where_foresight_gains_nothing_the_program_finds_the_exact_optimum(feature):
    problem = problem_of(tables(**WITHOUT_FORESIGHT[feature], stochastic={"gap": 1e-8}), years=1)
    plan, exact = size(problem, "stochastic"), size(problem, "exact")
    assert plan.design == exact.design
    assert plan.program.npc == pytest.approx(exact.npc, rel=1e-9)
    assert plan.program.unserved_fraction == pytest.approx(exact.unserved_fraction, abs=1e-9)
    assert plan.program.proven and plan.feasible and plan.program.simplifications == ()


@pytest.mark.parametrize("rate", [1e-3, 1e9])
def test_the_currency_makes_no_difference(rate):
    case = tables()
    expected = size(problem_of(case), "stochastic")
    for kind in ("turbines", "pv", "batteries"):
        case[kind] = {
            name: table | {"capital": rate * table["capital"]} for name, table in case[kind].items()
        }
    plan = size(problem_of(case), "stochastic")
    assert plan.design == expected.design
    assert plan.program.lower_bound == pytest.approx(rate * expected.program.lower_bound)


def test_a_fading_battery_is_sized_for_its_last_year_before_replacement():
    case = {
        "economics": {"years": 4, "discount_rate": 0},
        "pv": {"sun": READY | unit(1, count=1)},
        "batteries": {"store": ideal_battery(1, count=[0, 99], fade_per_year=0.5, life_years=3)},
    }
    assert size(by_hand(case, [0, 5], sun=[9, 0]), "stochastic").design["store"] == 20


def test_the_grid_is_bought_from_when_cheap_and_ridden_through_when_down():
    link = {"import_limit_kw": 9, "import_price": 0, "fixed_per_year": 50}
    case = {"grid": link, "batteries": {"store": ideal_battery(700, count=[0, 9])}}
    hours = {"available": [1, 1, 0], "import_price": [0.1, 0.3, 0.3], "export_price": [0, 0, 0]}
    plan = size(by_hand(case, [1, 2, 3], grid=hours), "stochastic")
    # The outage takes 3 units. A fourth would save 0.2 × 2920 = 584 a year.
    assert plan.design == {"store": 3}
    assert plan.program.npc == pytest.approx(50 + 3 * 700 + 2920 * (4 * 0.1 + 2 * 0.3))
    assert plan.program.solver == "HiGHS subproblems"


def test_exports_earn_up_to_the_limit():
    link = {"import_limit_kw": 9, "export_limit_kw": 2, "import_price": 0}
    case = {"grid": link, "pv": {"sun": READY | unit(400, count=[0, 9])}}
    hours = {"available": [1, 1], "import_price": [0.3, 0.3], "export_price": [0.1, 0.1]}
    plan = size(by_hand(case, [1, 1], grid=hours, sun=[1, 0]), "stochastic")
    assert plan.design == {"sun": 3}
    assert plan.program.npc == pytest.approx(plan.npc) == pytest.approx(1200 + 4380 * (0.3 - 0.2))


def test_a_generator_at_full_load_costs_what_the_simulator_says():
    hourly = {"idle_fuel_l_per_hour": 0.5, "om_per_hour": 0.2, "life_hours": 3000}
    plan = size(by_hand({"generators": {"set": diesel(**hourly)}}, [10, 5]), "stochastic")
    assert plan.program.npc == pytest.approx(plan.npc)
    assert plan.program.simplifications == (
        "The program charges generators.set.idle_fuel_l_per_hour, generators.set.om_per_hour, "
        "generators.set.life_hours by the kWh, as if units ran at full load.",
    )


def test_a_design_that_needs_foresight_is_marked_on_replay():
    case = {"generators": {"set": diesel(rated_kw=1, count=[0, 9], life_hours=None, life_years=1)}}
    plan = size(
        by_hand(case | {"batteries": {"store": ideal_battery(1, count=[0, 9])}}, [0, 4]), "stochastic"
    )
    assert plan.design == {"store": 2, "set": 2}
    assert plan.program.unserved_fraction == pytest.approx(0, abs=1e-12)
    assert plan.misses == ("unserved energy is 50.0 %, where reliability.max_unserved_fraction allows 0 %",)


def test_all_that_is_left_out_is_named():
    case = tables(
        batteries={"store": battery(count=[0, 3], life_cycles=900, initial_soc=0.5)},
        generators={"set": diesel(min_load_fraction=0.3, life_years=9)},
        grid={"import_limit_kw": 3, "export_limit_kw": 1, "import_price": 0},
        dispatch={"strategy": ["load-following", "cycle-charging"], "backup_soc": 0.5},
        reserve={"load_fraction": 0.1},
        reliability={
            "max_lost_load_hours": 9,
            "max_capacity_shortage_fraction": 0.1,
            "years_meeting_target": 0.5,
        },
        stochastic={"gap": 0.05},
    )
    plan = size(problem_of(case, standby=True), "stochastic")
    warned = " ".join(plan.warnings)
    for key in [
        *("set.min_load_fraction", "set.life_hours", "store.life_cycles", "store.initial_soc", "reserve"),
        *("strategy", "set_point_soc", "backup_soc", "max_lost_load_hours", "max_capacity_shortage_fraction"),
        *("years_meeting_target", "grid.import_price", "grid.export_price"),
    ]:
        assert key in warned
    assert "standby draw of wind" in plan.program.simplifications[-1]


@pytest.mark.parametrize("seed", [1, 2, 5, 6])
def test_no_reported_hour_both_charges_and_discharges(seed):
    problem = random_problem(seed)
    plan = size(problem, "stochastic")
    hours = problem.simulator.trace(problem.design_of(plan.design, plan.strategy)).columns
    assert not (hours["charge_kw"] * hours["discharge_kw"]).any()
    assert hours["charge_kw"].any()


def test_ouessant_has_pypsas_optimum(shared):
    problem = StudyContext(load_case(shared / "cases" / "ouessant-linear.toml")).problem("measured")
    program = size(problem, "stochastic").program
    assert program.lower_bound <= 17_224_294 * (1 + 1e-6)
    assert 17_224_294 <= program.npc <= program.lower_bound / (1 - 1e-4)
    assert program == size(problem, "stochastic").program
