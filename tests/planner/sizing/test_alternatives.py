"""Architectures and fronts, against enumeration."""

import pytest
from moocore import hypervolume

from planner.sizing.alternatives import architecture_name, rank_architectures, trade_off
from tests.planner.sizing.small_problems import READY, battery, diesel, every_design, problem_of, tables


def test_each_architecture_gets_its_true_best():
    turbine = {**READY, "count": [0, 4], "life_years": 20}
    problem = problem_of(
        tables(
            turbines={"a": turbine | {"capital": 9000}, "b": turbine | {"capital": 8000}},
            batteries={
                "store": battery(count=[0, 6]),
                "big": battery(count=[0, 3], capacity_kwh=30, capital=7000),
            },
            generators={"diesel": diesel()},
        )
    )
    ranked = rank_architectures(problem, "exact")
    best = {}
    designs = every_design(problem)
    for score, design in sorted(zip(problem.score(designs), designs, strict=True)):
        if not score.violation:
            best.setdefault(architecture_name(problem.system, problem.system.named(design.counts)), score.npc)
    assert [(found.name, found.plan.npc) for found in ranked if found.plan] == list(best.items())
    assert len(ranked) == 14
    assert "PV" in [found.name for found in ranked if not found.plan]


def test_equipment_that_must_be_there_is_in_every_architecture():
    ranked = rank_architectures(problem_of(tables(generators={"diesel": diesel(count=3)})), "exact")
    assert len(ranked) == 8
    assert all(found.name.endswith("generator") for found in ranked)


@pytest.mark.parametrize(("objective", "field"), [("unserved", "unserved_fraction"), ("co2", "co2_kg")])
def test_nsga2_reaches_99_percent_of_the_true_hypervolume(objective, field):
    case = tables(generators={"diesel": diesel(fuel_price=0.5)}, ga={"generations": 25})
    problem = problem_of(case)
    scores = problem.score(every_design(problem))
    points = sorted(
        (score.npc, getattr(score, field))
        for score in scores
        if objective == "unserved" or not score.violation
    )
    true = [points[0]]
    for point in points:
        if point[1] < true[-1][1]:
            true.append(point)
    found = [(point.npc, getattr(point, field)) for point in trade_off(problem, objective)]
    nadir = [true[-1][0], true[0][1]]
    assert hypervolume(found, ref=nadir) >= 0.99 * hypervolume(true, ref=nadir)
    assert found == sorted(found) and [second for _, second in found] == sorted(
        {second for _, second in found}, reverse=True
    )
