"""Programs with no design, and programs that run out of time."""

from itertools import count

import pytest

from planner.sizing.methods import attempt, size
from planner.sizing.stochastic import extensive, program
from tests.planner.sizing.small_problems import READY, diesel, problem_of, tables
from tests.planner.sizing.stochastic.small_programs import by_hand, unit

WIND = {"turbines": {"wind": READY | unit(1000, count=[0, 3])}}
HYBRID = WIND | {"generators": {"set": diesel(co2_kg_per_l=1)}}


@pytest.mark.parametrize("solver", ["l-shaped", "extensive"])
@pytest.mark.parametrize(
    ("case", "said"),
    [
        (
            WIND,
            "At best (3 wind), unserved energy is 12.5 %, where reliability.max_unserved_fraction allows "
            "0 %. Raise turbines.wind.count.",
        ),
        (
            WIND | {"reliability": {"max_unserved_fraction": 0.2, "years_meeting_target": 1}},
            "in the worst scenario is 25.0 %, where reliability.years_meeting_target allows 20 %",
        ),
        (HYBRID | {"limits": {"max_co2_kg_per_year": 1000}}, "CO₂ is 1,314 kg a year, where limits.max_co2"),
        (
            HYBRID | {"limits": {"min_renewable_fraction": 0.9}},
            "the renewable share is 87.5 %, where limits.min",
        ),
        (
            HYBRID | {"limits": {"max_capital": 3500}},
            "(1 set), capital is 4,000, where limits.max_capital allows",
        ),
    ],
)
def test_an_infeasible_program_names_the_limit_and_what_can_be_reached(solver, case, said):
    failure = attempt(
        by_hand(case | {"stochastic": {"solver": solver}}, [4, 4], years=2, wind=[2, 1]), "stochastic"
    )
    assert failure.status == "infeasible"
    assert said in failure.reason
    assert failure.nearest.misses


@pytest.fixture
def slow_clock(monkeypatch):
    """Each look at the clock takes a second."""
    monkeypatch.setattr(program, "monotonic", count().__next__)


def test_a_time_limit_gives_the_best_design_with_a_true_gap(slow_clock):
    optimum = size(problem_of(tables()), "stochastic").program.npc
    plan = size(
        problem_of(tables(stochastic={"time_limit_s": 4, "value_of_information": True})), "stochastic"
    )
    found = plan.program
    assert found.lower_bound < optimum < found.npc
    assert found.gap == pytest.approx(1 - found.lower_bound / found.npc)
    assert not found.proven and found.information is None
    assert "is not proven" in plan.warnings[0] and "the value of information" in plan.warnings[1]


@pytest.mark.parametrize("solver", ["l-shaped", "extensive"])
def test_a_time_limit_may_leave_no_design(slow_clock, solver):
    failure = attempt(problem_of(tables(stochastic={"time_limit_s": 0.5, "solver": solver})), "stochastic")
    assert failure.status == "gave-up"
    assert "no feasible design when stochastic.time_limit_s = 0.5 ran out" in failure.reason


def test_highs_running_out_of_time_is_not_taken_for_an_answer(slow_clock):
    problem = problem_of(tables(stochastic={"time_limit_s": 1 + 1e-9, "solver": "extensive"}))
    assert attempt(problem, "stochastic").status == "gave-up"


def test_an_extensive_form_too_large_to_build_is_refused(monkeypatch):
    monkeypatch.setattr(extensive, "MOST_YEARS", -1)
    failure = attempt(problem_of(tables(stochastic={"solver": "extensive"})), "stochastic")
    assert failure.status == "gave-up" and "Lower study.years" in failure.reason
