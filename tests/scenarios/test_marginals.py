import numpy as np
import pytest
from scipy.stats import norm

from scenarios.marginals import Marginal, normal_scores, spread_ties
from tests.scenarios.made_wind import as_speed

EVEN_SCORES = norm.ppf((np.arange(20_000) + 0.5) / 20_000)


def test_ties_share_the_mean_of_their_slice():
    half = np.sqrt(2 / np.pi)
    np.testing.assert_allclose(
        normal_scores(np.array([7, 0, np.nan, 0, 7])), [half, -half, np.nan, -half, half]
    )


def test_rounding_is_undone_and_calms_stay():
    speeds = as_speed(EVEN_SCORES)
    spread = spread_ties(speeds.round())
    assert (spread == 0).sum() == (speeds < 0.5).sum()
    assert np.abs(spread - speeds)[(speeds > 2.5) & (speeds < 15)].max() < 0.07


def test_empirical_marginal_inverts_the_scores():
    scores = np.linspace(-3, 3, 13)
    marginal = Marginal.empirical(as_speed(EVEN_SCORES))
    np.testing.assert_allclose(marginal.speed_at(scores), as_speed(scores), rtol=1e-3)


def test_smoothing_keeps_calms_and_gives_no_negative_speed():
    speeds = np.r_[np.zeros(100), np.random.default_rng(0).exponential(3, 300)]
    smooth = Marginal.smoothed(speeds).speed_at(EVEN_SCORES)
    assert smooth.min() == 0
    assert (smooth == 0).mean() == pytest.approx(0.25, abs=0.005)


def test_smoothing_adds_the_variance_of_silvermans_kernel():
    speeds = 20 + 2 * EVEN_SCORES[50::100]
    smooth = Marginal.smoothed(speeds).speed_at(EVEN_SCORES)
    assert smooth.var() / speeds.var() == pytest.approx(1 + (0.9 * 200**-0.2) ** 2, abs=0.003)
