import random

import pytest
from deap import tools

from planner.case import load_case
from planner.sizing.ga import Individual, evolve, nsga2_survivors
from planner.sizing.methods import size
from planner.sizing.problem import NoDesignError, Problem, Score
from planner.studies.common.context import StudyContext
from tests.planner.sizing.small_problems import every_design, problem_of, random_problem, tables


@pytest.mark.parametrize("seed", range(12))
def test_ga_finds_the_optimum_of_a_small_problem(seed):
    problem = random_problem(seed)
    best = min(problem.score(every_design(problem)))
    if best.violation:
        with pytest.raises(NoDesignError):
            size(problem, "ga")
    else:
        assert size(problem, "ga").npc == pytest.approx(best.npc)


def test_ga_is_within_a_thousandth_of_exact_on_19_of_20_seeds(shared):
    case = load_case(shared / "cases" / "terschelling.toml")
    problem = StudyContext(case).problem("measured")
    optimum = size(problem, "exact").npc
    found = [
        size(Problem(case.with_changes({"seed": seed}), problem.timeline), "ga").npc for seed in range(20)
    ]
    assert sum(optimum <= npc <= 1.001 * optimum for npc in found) >= 19


def test_no_design_is_simulated_twice_and_generations_go_whole(monkeypatch):
    problem = problem_of(tables())
    batches, run = [], problem.simulator.run

    def spy(designs, detailed=False):
        if not detailed:
            batches.append(list(designs))
        return run(designs, detailed=detailed)

    monkeypatch.setattr(problem.simulator, "run", spy)
    search = size(problem, "ga").search
    simulated = [design for batch in batches for design in batch]
    assert len(set(simulated)) == len(simulated) == search.designs_simulated
    assert len(batches) == len(search.history)


def test_the_best_is_never_lost():
    plan = size(problem_of(tables()), "ga")
    best = [step.best_npc for step in plan.search.history if step.best_npc]
    assert best == sorted(best, reverse=True)
    assert best[-1] == plan.npc


def test_the_seed_fixes_the_search_and_the_global_random_is_left_alone():
    random.seed(5)
    before = random.getstate()
    first = size(problem_of(tables()), "ga")
    assert random.getstate() == before
    random.seed(6)
    assert size(problem_of(tables()), "ga") == first
    assert size(problem_of(tables(seed=1)), "ga").search != first.search


def test_the_best_design_is_the_first_in_the_order_of_scores(monkeypatch):
    """All designs tie but in the last field of their scores."""
    problem = problem_of(tables())
    tied = Score._make([0.0] * len(Score._fields))
    seen = {}

    def score(designs):
        return [seen.setdefault(d, tied._replace(**{Score._fields[-1]: -len(seen)})) for d in designs]

    monkeypatch.setattr(problem, "score", score)
    assert evolve(problem)[0] == min(seen, key=seen.get)


def test_nsga2_keeps_the_fronts_that_deap_finds():
    draw, candidates = random.Random(0), [Individual([n], design=None, niche=()) for n in range(200)]
    for candidate in candidates:
        candidate.fitness.values = draw.randint(0, 15), draw.randint(0, 15)
    best = []
    for front in tools.sortNondominated(candidates, len(candidates)):
        best += front
        assert sorted(nsga2_survivors(candidates, len(best))) == sorted(best)
