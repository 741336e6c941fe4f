import numpy as np
import pytest

from models.system import Component, Designs
from planner.sizing.bounds import Bounds
from planner.sizing.methods import size
from planner.sizing.problem import GaveUpError, NoDesignError, best_of
from tests.planner.sizing.small_problems import battery, every_design, problem_of, random_problem, tables


@pytest.mark.parametrize("seed", range(80))
def test_exact_equals_brute_force(seed):
    everything = random_problem(seed)
    best = min(everything.score(every_design(everything)))
    if best.violation:
        with pytest.raises(NoDesignError):
            size(random_problem(seed), "exact")
    else:
        plan = size(random_problem(seed), "exact")
        assert plan.npc == pytest.approx(best.npc, rel=1e-12)
        assert everything.design_of(plan.design, plan.strategy) == best_of(
            everything, every_design(everything)
        )
        assert plan.feasible and plan.search.proven


@pytest.mark.parametrize("seed", range(80, 140))
def test_no_bound_lies_above_a_feasible_design_in_its_box(seed):
    problem = random_problem(seed)
    designs = every_design(problem)
    npc = np.array([np.inf if score.violation else score.npc for score in problem.score(designs)])
    counts = Designs.of(designs).counts
    assert (Bounds(problem).least_npc(counts, counts) <= npc).all()
    for part in problem.space.by_types():
        inside = (counts <= part.high).all(axis=1)
        tops = np.tile(part.high, (inside.sum(), 1))
        assert (Bounds(problem).least_npc(counts[inside], tops) <= npc[inside]).all()


def test_bounds_spare_most_of_a_large_space():
    wide = tables(batteries={"store": battery(count=[0, 400], capacity_kwh=1, capital=300)})
    problem = problem_of(wide)
    assert size(problem, "exact").search.designs_simulated < problem.space.size / 20


def test_a_space_too_large_points_to_the_ga():
    with pytest.raises(GaveUpError, match=r"too large for exact.*Use the method ga"):
        size(problem_of(tables(exact={"max_design_years": 100})), "exact")


@pytest.mark.parametrize("method", ["exact", "stochastic"])
def test_a_kind_of_component_that_a_proof_does_not_model_is_refused(method):
    problem = problem_of(tables())
    vars(problem.system)["components"] = (*problem.system.components[:-1], Component(name="tank"))
    with pytest.raises(NotImplementedError, match="cannot model tank"):
        size(problem, method)
