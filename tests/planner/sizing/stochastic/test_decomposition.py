from itertools import product

import numpy as np
import pytest

from planner.sizing.stochastic.extensive import solve_extensive
from planner.sizing.stochastic.l_shaped import solve_l_shaped
from planner.sizing.stochastic.method import program_on_years
from planner.sizing.stochastic.recourse import GreedyPasses, HourlyLp
from planner.sizing.stochastic.subproblem import Subproblem
from tests.planner.sizing.stochastic.small_programs import PRECISE, random_problem


def some_designs(program, rng, count):
    """Return designs of which many have none of a component."""
    low, high = program.space.low, program.space.high
    return [np.where(rng.random(len(low)) < 0.25, low, rng.integers(low, high + 1)) for _ in range(count)]


@pytest.mark.parametrize("seed", range(36))
def test_the_decomposition_equals_the_extensive_form(seed):
    program = program_on_years(random_problem(seed))
    found, whole = solve_l_shaped(program, PRECISE), solve_extensive(program, PRECISE)
    assert found.infeasible == whole.infeasible
    if not whole.infeasible:
        assert found.best.objective == pytest.approx(whole.best.objective, rel=1e-6, abs=1e-6)
        assert found.bound == pytest.approx(whole.best.objective, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(100, 110))
def test_no_cut_lies_above_the_true_cost_or_bars_a_feasible_design(seed):
    program = next(program_on_years(random_problem(seed)).by_types())
    designs = some_designs(program, np.random.default_rng(seed), 6)
    recourses = [HourlyLp(program, PRECISE)] + (
        [] if program.scenarios.hours.link else [GreedyPasses(program)]
    )
    subproblems = [Subproblem(program, recourse) for recourse in recourses]
    cuts = [cut for solve, counts in product(subproblems, designs) for cut in solve(counts, gap=1e-9).cuts]
    for counts in designs:
        if true := solve_extensive(program.fixed_at(counts), PRECISE).best:
            running = true.objective - program.ownership_cost(counts)
            assert max(cut(counts) - cut.of_cost * running for cut in cuts) <= 1e-6 * max(abs(running), 1)
        else:
            barred = any(cut(counts) > 0 for cut in cuts if not cut.of_cost)
            assert barred or not program.affords(counts)


def test_the_planes_of_greedy_passes_touch_the_cost_and_stay_below_it_on_every_neighbour():
    tried = 0
    for seed in range(200, 240):
        program, rng = next(program_on_years(random_problem(seed)).by_types()), np.random.default_rng(seed)
        passes = GreedyPasses(program)
        if program.scenarios.hours.link or not passes.exact:
            continue
        tried += 1
        prices = rng.choice([0, 0.4, 0.5, 1, 1, 2], program.running.rates.shape)  # with ties between the ways
        for counts in some_designs(program, rng, 2):
            totals, slope, _ = passes.respond(counts, prices)
            cost = (prices * totals).sum()
            by_highs = HourlyLp(program, PRECISE).respond(counts, prices).totals
            assert cost == pytest.approx((prices * by_highs).sum(), rel=1e-9, abs=1e-6)
            for step in rng.integers(-1, 2, (25, len(counts))):
                other = np.maximum(counts + step, 0)
                assert (
                    cost + slope @ (other - counts)
                    <= (prices * passes.respond(other, prices).totals).sum() + 1e-6
                )
    assert tried >= 15
