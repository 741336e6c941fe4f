import random

import numpy as np
import pytest
from sklearn.svm import SVR

from scenarios.mcp.genetic import evolve
from scenarios.mcp.rbf import held_out_estimates, hidden_layer, kernel_widths
from scenarios.mcp.svr import TUBE_STD, Hyperparameters, train_machine, tune_machine
from scenarios.mcp.validation import block_split
from tests.scenarios.mcp.records import rng


def test_our_kernel_sum_on_merged_rows_is_scikit_learns_on_all():
    x = rng().normal(size=(400, 2)).round()
    y = (np.sin(x[:, 0]) + x[:, 1] + rng(1).normal(size=400)).round()
    theirs = SVR(C=2, gamma=0.3, epsilon=TUBE_STD).fit(x, y).predict(x)
    assert train_machine(x, y, Hyperparameters(c=2, gamma=0.3)).predict(x) == pytest.approx(theirs, abs=0.01)


def test_validation_picks_a_narrow_kernel_for_a_wiggly_curve():
    x = rng().uniform(-3, 3, (300, 1))
    assert tune_machine(x, np.sin(3 * x[:, 0]), c=(0.01, 5), gamma=(0.01, 3), rng=rng()) == Hyperparameters(
        c=5, gamma=3
    )


def test_a_kernel_is_as_wide_as_epsilon_times_the_nearest_centre_is_far():
    centres = np.array([[0.0, 0], [3, 4], [3, 5]])
    widths = kernel_widths(centres, 2)
    assert widths.tolist() == [10, 2, 2]
    assert hidden_layer(centres[:1], centres, widths)[0] == pytest.approx(np.exp([0, -25 / 4, -34 / 4, 0]))


def test_held_out_estimates_equal_five_separate_regressions():
    hidden, y = np.column_stack([rng().normal(size=(53, 3)), np.ones(53)]), rng(1).normal(size=53)
    expected = [
        hidden[test] @ np.linalg.lstsq(np.delete(hidden, test, 0), np.delete(y, test))[0]
        for test in block_split(53)
    ]
    assert held_out_estimates(hidden, y) == pytest.approx(np.concatenate(expected), abs=1e-6)


def test_the_ga_improves_on_its_start_and_leaves_the_random_module_alone():
    def cost(genes):
        return float(np.sum((genes - [0.2, 0.9, 0.5, 0.4]) ** 2))

    state = random.getstate()
    start, end = (cost(evolve(cost, genes=4, individuals=40, generations=n, rng=rng())) for n in (0, 15))
    assert end < min(start / 5, 0.005)
    assert random.getstate() == state
