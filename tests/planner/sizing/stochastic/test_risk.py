"""Probabilities, reliability, CVaR and the value of information."""

import pytest

from planner.case import Case
from planner.errors import InputError
from planner.results.plan import Plan
from planner.sizing.methods import attempt, size
from tests.planner.sizing.small_problems import READY
from tests.planner.sizing.stochastic.small_programs import by_hand, random_problem, unit

SOLVERS = pytest.mark.parametrize("solver", ["l-shaped", "extensive"])


def four_years(reliability, **stochastic):
    """A load of 12 kW, and turbines at 1000 that give 4 kW in three years and 1 kW in the fourth."""
    case = {"turbines": {"wind": READY | unit(1000, count=[0, 20])}, "reliability": reliability}
    return by_hand(case | {"stochastic": stochastic}, [12] * 4, years=4, wind=[4, 4, 4, 1])


def priced(per_kw_year):
    return {"max_unserved_fraction": 1, "unserved_price": per_kw_year / 8760}


@SOLVERS
@pytest.mark.parametrize(
    ("reliability", "options", "turbines"),
    [
        ({"max_unserved_fraction": 0.125}, {}, 6),
        ({"max_unserved_fraction": 0.125, "years_meeting_target": 1}, {}, 11),
        ({"max_unserved_fraction": 0.125, "years_meeting_target": 0.75}, {}, 9),
        ({"max_unserved_fraction": 0.125}, {"probabilities": [0.5, 0, 0, 0.5]}, 9),
        ({"max_unserved_fraction": 0.125}, {"probabilities": [0.5, 0.5, 0, 0]}, 3),
        ({"max_unserved_fraction": 0.125}, {"cvar_weight": 0.5, "cvar_level": 0.5}, 8),
        (priced(3000), {}, 3),
        (priced(3000), {"cvar_weight": 0.5, "cvar_level": 0.5}, 12),
    ],
)
def test_reliability_in_each_of_its_forms(solver, reliability, options, turbines):
    assert size(four_years(reliability, solver=solver, **options), "stochastic").design == {"wind": turbines}


@SOLVERS
@pytest.mark.parametrize(("weight", "objective"), [(0.5, 3000 + 4500 * 0.375), (1, 3000 + 4500 * 0.5)])
def test_cvar_of_cost_is_the_mean_of_the_tail(solver, weight, objective):
    problem = four_years(priced(500), solver=solver, cvar_weight=weight, cvar_level=0.5)
    program = size(problem, "stochastic").program
    assert program.npc == pytest.approx(objective)
    assert program.expected_npc == pytest.approx(3000 + 4500 / 4)
    assert (program.cvar.of, program.cvar.value) == ("cost", pytest.approx(3000 + 4500 / 2))


def test_a_cvar_that_can_change_nothing_is_named():
    plan = size(four_years({"max_unserved_fraction": 0.125}, cvar_weight=1, cvar_of="cost"), "stochastic")
    assert any("stochastic.cvar_weight has no effect" in warning for warning in plan.warnings)


def test_the_value_of_information_by_hand():
    known = size(four_years(priced(6000), value_of_information=True), "stochastic").program.information
    assert known.stochastic_npc == pytest.approx(12_000)
    assert known.wait_and_see_npc == pytest.approx(0.75 * 3000 + 0.25 * 12_000)
    assert known.mean_value_design == {"wind": 4}  # for 3.25 kW each
    assert known.mean_value_npc == pytest.approx(4000 + 0.25 * 8 * 6000)
    assert (known.vss, known.evpi) == pytest.approx((4000, 6750))


def test_a_mean_design_that_breaks_the_limit_has_no_cost():
    known = size(four_years({}, value_of_information=True), "stochastic").program.information
    assert (known.mean_value_design, known.mean_value_npc, known.vss) == ({"wind": 4}, None, None)
    assert known.evpi == pytest.approx(6750)


def test_wait_and_see_is_below_stochastic_which_is_below_the_mean_value_design():
    strictly = 0
    for seed in range(300, 312):
        plan = attempt(random_problem(seed, stochastic={"value_of_information": True}), "stochastic")
        if isinstance(plan, Plan):
            known, rounding = plan.program.information, 1e-7 * abs(plan.program.npc)
            if not plan.program.cvar:
                assert known.stochastic_npc == pytest.approx(plan.program.npc, rel=1e-7)
            assert known.wait_and_see_npc <= known.stochastic_npc + rounding
            assert known.mean_value_npc is None or known.stochastic_npc <= known.mean_value_npc + rounding
            strictly += known.evpi > 1
    assert strictly >= 3


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"probabilities": [1.5, -0.5]}, "stochastic.probabilities.*must not be negative"),
        ({"probabilities": [0.5, 0.4]}, "stochastic.probabilities.*must sum to 1, and sum to 0.9"),
        ({"probabilities": []}, "must sum to 1"),
        ({"cvar_level": 0.8}, "cvar_level has no effect without cvar_weight"),
        ({"cvar_weight": 0.5, "cvar_level": 1}, "stochastic.cvar_level"),
    ],
)
def test_bad_options_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        Case.from_tables({"stochastic": table})


def test_probabilities_must_match_the_years():
    with pytest.raises(InputError, match="has 2 values, but the wind model measured gives 4 years"):
        size(four_years({}, probabilities=[0.5, 0.5]), "stochastic")
