import numpy as np
import pandas as pd
import pytest

from scenarios.recommended.climate import Persistence, Posterior, slow_drift
from scenarios.recommended.model import Analogues, levels_of
from scenarios.record import day_table
from tests.scenarios.made_wind import windy
from tests.scenarios.mcp.records import rng


def test_a_mean_is_shrunk_by_its_sampling_error():
    estimate = Posterior.fit(np.ones((4, 1)), np.full(4, 2.0), noise=4.0, prior=np.array([1.0]))
    assert estimate.weights == pytest.approx([1.0])
    assert estimate.covariance[0, 0] == pytest.approx(0.5)
    draws = [estimate.redrawn(rng(seed)).weights[0] for seed in range(500)]
    assert np.var(draws) == pytest.approx(0.5, rel=0.2)


@pytest.mark.parametrize(("measured", "kept"), [(0.025, 0.0), (0.3, 0.3)])
def test_the_prior_widens_only_for_a_significant_weight(measured, kept):
    x, y = np.ones((100, 1)), np.full(100, measured)
    estimate = Posterior.fit_widening(x, y, noise=0.01, prior=np.array([0.001]))
    assert estimate.weights == pytest.approx([kept], abs=0.001)


def test_persistence_is_recovered_across_gaps():
    values = Persistence(first=0.6, second=-0.2, days=1).simulate(np.zeros(40_000), rng())
    assert values.std() == pytest.approx(1, abs=0.02)
    values[::7] = np.nan
    fitted = Persistence.fit(values)
    assert (fitted.first, fitted.second) == pytest.approx((0.6, -0.2), abs=0.02)


def test_drift_has_unit_variance_and_the_memory_asked_for():
    drift = pd.Series(slow_drift(60_000, memory_days=10, rng=rng()))
    assert drift.std() == pytest.approx(1, abs=0.04)
    assert drift.autocorr(10) == pytest.approx(np.exp(-1), abs=0.04)


def test_analogues_give_back_measured_days_and_any_level():
    days = day_table(windy(60)["wind_speed"])
    analogues, level = Analogues.of(days), levels_of(days)
    assert analogues.speeds(level) == pytest.approx(days.to_numpy())
    assert levels_of(pd.DataFrame(analogues.speeds(2 * level))).to_numpy() == pytest.approx(
        2 * level.to_numpy()
    )
