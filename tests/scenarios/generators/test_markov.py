import numpy as np
import pytest
from pydantic import ValidationError

from scenarios import WindDataError
from tests.scenarios.made_wind import drawn, fitted, record, windy

MATRIX = np.array([[0.8, 0.2, 0.0], [0.1, 0.6, 0.3], [0.05, 0.25, 0.7]])


def chain(steps):
    rng, path = np.random.default_rng(0), [0]
    for chance in rng.random(steps - 1):
        path.append(int((chance > MATRIX[path[-1]].cumsum()[:-1]).sum()))
    return record(4 * (np.array(path) + rng.random(steps)))


def test_known_matrix_is_recovered_and_sampled():
    fit = fitted("markov", chain(17520), states="width", width_m_s=4, within="uniform")
    np.testing.assert_allclose(fit.matrices[0], MATRIX, atol=0.015)
    again = fitted("markov", drawn(fit).to_frame(), states="width", width_m_s=4)
    np.testing.assert_allclose(again.matrices, fit.matrices, atol=0.01)


def test_states_are_cut_as_tang_describes():
    site = windy()
    speed = site["wind_speed"]
    assert list(fitted("markov", site).states.counts) == [1095] * 8
    assert list(fitted("markov", site, states="width").states.upper[:3]) == [1, 2, 3]
    cuts = fitted("markov", site, states="sigma").states.upper[:3]
    np.testing.assert_allclose(cuts, speed.mean() + speed.std(ddof=0) * np.array([-1, 0, 1]))


def test_no_transition_is_counted_across_a_gap():
    site = record(np.tile([1, 1, 5, np.nan, 9, 9, 5, 1, np.nan, 5, 9, np.nan], 60))
    matrix = fitted("markov", site, states="width", width_m_s=4).matrices[0]
    np.testing.assert_allclose(matrix, [[0.5, 0.5, 0], [0.5, 0, 0.5], [0, 0.5, 0.5]])


@pytest.mark.parametrize("ending", [[60], [60, 60, 60], [60, 70, 60, 70]])
def test_storm_at_the_end_is_not_an_absorbing_state(ending):
    fit = fitted("markov", record(np.r_[windy(20)["wind_speed"], ending]), states="width")
    np.testing.assert_allclose(fit.matrices.sum(axis=2), 1)
    assert 0 < (drawn(fit) > 50).mean() < 0.03


@pytest.mark.parametrize("states", [{"count": 30}, {"states": "width"}])
def test_whole_metres_a_second_keep_their_mean_with_uniform_draws(states):
    site = windy().round()
    speed = drawn(fitted("markov", site, within="uniform", **states), 20)
    assert speed.mean() == pytest.approx(site["wind_speed"].mean(), abs=0.15)


def test_empirical_speeds_are_measured_ones_calms_included():
    site = windy().map(lambda speed: 0 if speed < 4 else speed)
    speed = drawn(fitted("markov", site))
    assert speed.isin(site["wind_speed"]).all()
    assert (speed == 0).mean() == pytest.approx((site["wind_speed"] == 0).mean(), abs=0.02)


def test_seasonal_matrices_keep_a_calm_summer():
    site = windy()
    site[site.index.month.isin([6, 7, 8])] *= 0.3
    speed = drawn(fitted("markov", site, seasonal=True))
    assert speed[speed.index.month == 7].mean() < 0.4 * speed[speed.index.month == 1].mean()
    with pytest.raises(WindDataError, match="June to August"):
        fitted("markov", windy(120), seasonal=True)


def test_forecast_is_the_matrix_power_times_the_state_means():
    fit = fitted("markov", chain(2000), states="width", width_m_s=4, within="uniform")
    test = record([1, np.nan, 6, 30, 2])["wind_speed"]
    expected = fit.matrices[0] @ fit.matrices[0] @ (fit.states.lower + fit.states.upper) / 2
    np.testing.assert_allclose(
        fit.forecast(test, steps=2), [np.nan, np.nan, expected[0], np.nan, expected[1]]
    )
    assert fit.forecast_rmse(test, steps=2) == pytest.approx(np.hypot(*(expected[:2] - [6, 2])) / np.sqrt(2))
    with pytest.raises(WindDataError, match="step of its record"):
        fit.forecast(test.dropna(), steps=1)


def test_far_forecast_is_the_mean():
    site = windy()
    error = fitted("markov", site).forecast_rmse(site["wind_speed"], steps=200)
    assert error == pytest.approx(site["wind_speed"].std(), rel=0.01)


def test_option_of_another_kind_of_state_is_refused():
    with pytest.raises(ValidationError, match='width_m_s has no effect unless states = "width"'):
        fitted("markov", windy(), width_m_s=2)


def test_chain_that_misses_the_mean_says_so():
    assert fitted("markov", windy()).warnings == ()
    assert 'within = "empirical"' in fitted("markov", windy(), count=3, within="uniform").warnings[0]
    assert "Look for a trend" in fitted("markov", record(np.linspace(0, 20, 8760))).warnings[0]
