from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import wasserstein_distance_nd

from scenarios.reduction import METHODS, methods, reduce_scenarios


@pytest.fixture(params=range(4))
def problem(request, monkeypatch):
    """Weighted points, with blocks so small that there are many."""
    monkeypatch.setattr(methods, "_BLOCK_CELLS", 1)
    monkeypatch.setattr(methods, "_LEAST_BLOCK_ROWS", 3)
    rng = np.random.default_rng(request.param)
    return 1000 + rng.gamma(2, size=(40, 3)), rng.dirichlet(np.ones(40))


def cost(points, weights, picks):
    return weights @ cdist(points, points[list(picks)]).min(axis=1)


@pytest.mark.parametrize("keep", [[], [7]])
def test_forward_equals_the_plain_greedy_loop(problem, keep):
    points, weights = problem
    picks = list(keep)
    while len(picks) < 12:
        picks.append(min(range(40), key=lambda row: cost(points, weights, [*picks, row])))
    assert list(reduce_scenarios(points, 12, probabilities=weights, keep=keep).picks) == picks


@pytest.mark.parametrize("count", [1, 6])
def test_backward_equals_the_plain_greedy_loop(problem, count):
    points, weights = problem
    left = set(range(40))
    while len(left) > count:
        left.remove(min(left, key=lambda row: cost(points, weights, left - {row})))
    assert set(reduce_scenarios(points, count, method="backward", probabilities=weights).picks) == left


def test_no_swap_improves_k_medoids(problem):
    points, weights = problem
    found = reduce_scenarios(points, 5, method="k-medoids", probabilities=weights)
    swaps = [
        cost(points, weights, {*found.picks, new} - {old}) for old, new in product(found.picks, range(40))
    ]
    assert min(swaps) >= found.transport_distance - 1e-9


def test_fuzzy_centres_are_a_fixed_point_of_bezdeks_equations(problem):
    points, weights = problem
    centres = reduce_scenarios(
        points, 3, method="fuzzy-c-means", probabilities=weights, fuzziness=1.5
    ).scenarios
    closeness = cdist(points, centres) ** -4
    pull = weights[:, None] * (closeness / closeness.sum(axis=1, keepdims=True)) ** 1.5
    np.testing.assert_allclose(centres, pull.T @ points / pull.sum(axis=0)[:, None], atol=1e-4, rtol=0)


@pytest.mark.parametrize("method", METHODS)
def test_distance_is_the_true_one_and_kept_rows_stay(problem, method):
    points, weights = problem
    found = reduce_scenarios(points, 4, method=method, probabilities=weights, keep=[31, 2])
    true_distance = wasserstein_distance_nd(points, found.scenarios, weights, found.probabilities)
    assert found.transport_distance == pytest.approx(true_distance)
    np.testing.assert_array_equal(found.assignment, cdist(points, found.scenarios).argmin(axis=1))
    assert list(found.picks[found.assignment[[31, 2]]]) == [31, 2]
    np.testing.assert_array_equal(found.scenarios[found.assignment[[31, 2]]], points[[31, 2]])


@pytest.mark.parametrize("method", METHODS)
def test_n_to_n_changes_nothing(method):
    points, weights = [[3.0, 1.0], [0.0, 0.0], [3.0, 1.0]], [0.2, 0.7, 0.1]
    found = reduce_scenarios(points, 3, method=method, probabilities=weights)
    assert (found.scenarios.tolist(), found.probabilities.tolist()) == (points, weights)
    assert (list(found.assignment), found.transport_distance) == ([0, 1, 2], 0)


@pytest.mark.parametrize("method", METHODS)
def test_equal_rows_make_one_scenario(method):
    found = reduce_scenarios([[0.0], [5.0], [-0.0], [0.0], [5.0]], 4, method=method, keep=[3])
    assert list(found.picks) == [3, 1]
    assert found.probabilities == pytest.approx([0.6, 0.4])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"count": 0}, "from 1 to 3"),
        ({"count": 4}, "from 1 to 3"),
        ({"count": 1.5}, "whole number"),
        ({"method": "kmeans"}, "Choose from forward"),
        ({"points": [1, 2, 3]}, "a row for each"),
        ({"points": [[1], [np.nan], [3]]}, "Row 1 has a missing"),
        ({"probabilities": [0.5, 0.5]}, "Give 3 probabilities"),
        ({"probabilities": [1, 1, 1]}, "sum to 3"),
        ({"probabilities": [1.5, -0.5, 0]}, "start at -0.5"),
        ({"probabilities": [1, np.nan, 0]}, "sum to nan"),
        ({"keep": [-1]}, "rows from 0 to 2"),
        ({"keep": [0, 1, 2]}, "keep lists 3 rows"),
        ({"fuzziness": 1}, "above 1"),
    ],
)
def test_bad_request_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        reduce_scenarios(**{"points": [[1], [2], [4]], "count": 2} | changes)


def test_forward_picks_equal_scenario_reducers(shared):
    speeds = pd.read_csv(shared / "data/demo_merra2_50m.csv.gz", nrows=1825 * 24)["wind_speed"]
    found = reduce_scenarios(speeds.to_numpy().reshape(-1, 24), 10)
    assert list(found.picks) == [1791, 559, 1074, 407, 852, 473, 17, 425, 1325, 564]
    assert found.transport_distance == pytest.approx(7.334, abs=5e-4)


def test_fuzzy_centres_that_run_together_become_one():
    noise = np.random.default_rng(0).normal(size=(60, 200))
    found = reduce_scenarios(noise, 4, method="fuzzy-c-means")
    assert found.probabilities == pytest.approx([1])
    np.testing.assert_allclose(found.scenarios[0], noise.mean(axis=0), atol=1e-3)
