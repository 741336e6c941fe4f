import numpy as np
import pytest

from scenarios.reduction.reduce import with_mean_of, worst_lull_period


def test_worst_lull_runs_across_midnight_but_not_across_a_break():
    days = np.array([[0, 0, 0, 5], [9, 9, 1, 1], [1, 1, 1, 9], [9, 9, 9, 9.0]])
    assert worst_lull_period(days, threshold=2, follows=np.array([False, True, True, True])) == 2
    assert worst_lull_period(days, threshold=2, follows=np.array([False, True, False, True])) == 0
    assert worst_lull_period(days[::-1], threshold=-1, follows=np.ones(4, dtype=bool)) == 3


@pytest.mark.parametrize("power", [1, 3])
def test_mean_is_restored_under_the_ceiling_and_fixed_rows_stay(power):
    originals = np.array([[1.0, 1], [10, 10], [10, 9], [8, 10]])
    scenarios, probabilities = np.array([[1.0, 1], [9.5, 5]]), np.array([0.25, 0.75])
    scaled = with_mean_of(originals, scenarios, probabilities, power=power, fixed=np.array([True, False]))
    assert probabilities @ (scaled**power).mean(axis=1) == pytest.approx((originals**power).mean())
    assert (list(scaled[0]), scaled[1, 0]) == ([1, 1], 10)


def test_mean_out_of_reach_is_refused():
    with pytest.raises(ValueError, match="no scaling"):
        with_mean_of(np.ones((3, 2)), np.zeros((1, 2)), np.ones(1), power=1, fixed=np.array([False]))
