from dataclasses import replace

import numpy as np
import pytest

from planner.sizing.methods import size
from planner.sizing.stochastic import scenario_set
from planner.sizing.stochastic.method import program_on_days
from planner.sizing.stochastic.scenario_set import year_probabilities
from tests.planner.sizing.small_problems import READY, problem_of, tables
from tests.planner.sizing.stochastic.small_programs import by_hand, ideal_battery, unit

WINDY, CALM = [2] * 24, [0] * 12 + [1] * 12
PLANT = {
    "turbines": {"wind": READY | unit(100, count=[0, 9])},
    "batteries": {"store": ideal_battery(1, count=[0, 999])},
}


def of_days(wind_days, **stochastic):
    return by_hand(PLANT | {"stochastic": stochastic}, [1] * 24 * len(wind_days), wind=np.ravel(wind_days))


def test_linked_days_see_a_lull_that_daily_storage_misses():
    lull, apart = [WINDY] * 3 + [CALM] * 3, [WINDY, CALM] * 3
    assert size(of_days(lull, days=2), "stochastic-days").design == {"wind": 1, "store": 36}
    assert size(of_days(apart, days=2), "stochastic-days").design == {"wind": 1, "store": 12}
    assert size(of_days(lull, days=2, storage="daily"), "stochastic-days").design == {"wind": 2, "store": 12}


@pytest.mark.parametrize("reduction", ["forward", "backward", "k-medoids", "fuzzy-c-means"])
def test_typical_days_carry_the_probability_of_the_days_they_stand_for(reduction):
    program, probabilities = program_on_days(
        of_days([WINDY] * 3 + [CALM], storage="daily", reduction=reduction)
    )
    daily_kwh = (program.scenarios.sums(program.scenarios.hours.output_kw[0]) / 365).round(9)
    assert dict(zip(daily_kwh, probabilities, strict=True)) == {48: 0.75, 12: 0.25}


def test_days_beyond_the_candidates_still_find_their_typical_day(monkeypatch):
    monkeypatch.setattr(scenario_set, "_MOST_CANDIDATES", 12)
    problem = of_days([WINDY, WINDY, CALM] * 10)
    program, probabilities = program_on_days(problem)
    assert sorted(probabilities) == pytest.approx([1 / 3, 2 / 3])
    assert program.scenarios.hours.output_kw[0] == pytest.approx(problem.timeline.output_kw["wind"])


def test_with_every_day_kept_the_two_programs_agree():
    problem = problem_of(tables(stochastic={"days": 10}))
    on_days, on_years = size(problem, "stochastic-days"), size(problem, "stochastic")
    assert on_days.design == on_years.design
    assert on_days.program.unserved_fraction == pytest.approx(on_years.program.unserved_fraction)


def test_years_count_by_their_hours():
    case = {"turbines": {"wind": READY | unit(1, count=1)}, "reliability": {"max_unserved_fraction": 1}}
    plan = size(by_hand(case, [1] * 5, years=[0, 3, 5], wind=[1, 1, 1, 0, 0]), "stochastic")
    assert plan.program.unserved_fraction == pytest.approx(0.4)


def test_a_stated_probability_is_shared_by_the_years_that_have_that_wind():
    case = {"turbines": {"wind": READY | unit(1, count=1)}, "stochastic": {"probabilities": [0.8, 0.2]}}
    problem = by_hand(case, [1] * 4, years=[0, 1, 2, 3, 4], wind=[1, 0, 1, 0])
    for winds in (np.array([0, 1, 0, 1]), None):
        problem.timeline = replace(problem.timeline, wind_years=winds, site_years=4)
        assert year_probabilities(problem).tolist() == [0.4, 0.1, 0.4, 0.1]
