import numpy as np
import pytest

from planner.sizing import resizing
from planner.sizing.methods import size
from planner.sizing.problem import Problem
from planner.sizing.replaying import replay
from planner.studies.common.context import StudyContext
from planner.studies.common.interval import central_range
from tests.planner.studies.sites import DIESEL, Scaled, village, wind


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return village(tmp_path_factory.mktemp("village"), wind("2019-01-01", "2020-12-31"))


@pytest.mark.parametrize("count", [9, 14, 19, 50])
def test_the_range_holds_a_further_draw_four_times_in_five(count):
    draws = np.random.default_rng(0).lognormal(size=(3000, count + 1))
    held = [central_range(row[1:], including=np.median(row[1:])).holds(row[0]) for row in draws]
    assert np.mean(held) == pytest.approx(0.8, abs=0.025)


def test_the_range_takes_in_the_design_and_may_be_open():
    assert central_range(range(1, 10), including=12).model_dump() == {"low": 1, "high": 12}
    assert central_range([*range(1, 9), np.inf], including=5).model_dump() == {"low": 1, "high": None}
    assert central_range([*range(1, 19), np.inf], including=5).model_dump() == {"low": 2, "high": 18}
    assert central_range([np.inf] * 9, including=5).model_dump() == {"low": 5, "high": None}


@pytest.mark.parametrize(
    ("changes", "budget", "gap"),
    [({}, 10**5, 0), ({}, 1, 0.01), ({"generators.diesel": DIESEL}, 10**5, 0.005)],
)
def test_resizing_finds_the_optimum_of_another_wind(case, monkeypatch, changes, budget, gap):
    monkeypatch.setattr(resizing, "_MOST_DESIGN_YEARS", budget)
    context = StudyContext(
        case.with_changes(changes), {str(factor): Scaled(factor) for factor in (1, 0.8, 1.3)}
    )
    resizer = resizing.Resizer(context.case, size(context.problem("1"), "exact"))
    for label in ("0.8", "1.3"):
        best = size(context.problem(label), "exact")
        found = resizer.size(resizer.problem(context.scenario(label).timeline))
        assert found.feasible and best.npc <= found.npc <= best.npc * (1 + gap)


def test_a_year_of_weather_that_is_simulated_at_several_ages_counts_once(case):
    context = StudyContext(case.with_changes({"load.growth_per_year": 0.01}), ["measured"])
    problem = Problem(context.case, context.scenario("measured").timeline)
    plan = size(problem, "exact")
    (found,) = replay(problem, [plan])
    assert len(plan.unserved_by_year) == found.summary.years == 40 and found.summary.weather_years == 2
    first, second = np.reshape(
        plan.unserved_by_year, (2, 20)
    )  # the second project starts with the other year
    assert found.unserved_by_year == pytest.approx(
        {i: np.mean([first[i::2], second[1 - i :: 2]]) for i in (0, 1)}
    )
