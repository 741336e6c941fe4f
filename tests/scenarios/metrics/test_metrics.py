import numpy as np
import pandas as pd
import pytest
from scipy.stats import gaussian_kde, wasserstein_distance_nd

from scenarios import WindDataError
from scenarios.metrics import compare, paper_distance, transport_distance
from scenarios.metrics.lulls import Lulls
from scenarios.metrics.statistics import (
    autocorrelation,
    density_rmse,
    kruskal_wallis_by_hour,
    log_log_slope,
    power_density_w_m2,
    sample_mean_mse,
)
from scenarios.record import day_table
from tests.scenarios.made_wind import ar_scores, record, windy


def table(values, **clock):
    return day_table(record(values, **clock)["wind_speed"])


def test_power_density():
    assert power_density_w_m2(np.array([10, np.nan, 0])) == pytest.approx(306.25)


def test_density_rmse_is_that_of_exact_kernels():
    first, second = np.random.default_rng(0).gamma([[3], [4]], size=(2, 2000))
    grid = np.linspace(0, first.max(), 301)
    one, other = (gaussian_kde(values, 0.1 / values.std(ddof=1))(grid) for values in (first, second))
    assert density_rmse(first, second) == pytest.approx(np.sqrt(np.mean((one - other) ** 2)), rel=1e-3)


def test_autocorrelation_is_in_hours_and_skips_gaps():
    values = 5 + ar_scores(144 * 4000, 0.9 ** (1 / 6))
    values[np.random.default_rng(0).random(len(values)) < 0.3] = np.nan
    found = autocorrelation(table(values, step="10min"), hours=5)
    np.testing.assert_allclose(found, 0.9 ** np.arange(6), atol=0.03)


def test_slope_of_a_power_law_and_of_short_memory():
    lags = np.arange(1, 241)
    assert log_log_slope(np.r_[1, 0.9 * lags**-0.43]) == pytest.approx(-0.43)
    assert log_log_slope(np.r_[1, 0.85**lags]) < -1


def test_kruskal_wallis_finds_the_hour_that_differs():
    measured = day_table(windy()["wind_speed"])
    measured[0] = 0.0
    modelled = measured.copy()
    modelled[15] += 2
    assert list(np.flatnonzero(kruskal_wallis_by_hour(measured, modelled) < 0.05)) == [15]


def test_sample_mean_error_of_independent_years_is_twice_the_variance_over_the_periods():
    rng = np.random.default_rng(0)
    errors = sample_mean_mse(table(rng.normal(0, 3, 8760)), table(rng.normal(0, 3, 8760 * 10)))
    assert errors["day"] == pytest.approx(18 / 365, rel=0.4)
    assert [errors[name] for name in ("month", "season", "year")] == pytest.approx(
        [18 / 12, 18 / 4, 18], rel=0.1
    )


def test_sample_mean_pairs_dates_whatever_the_start_and_leap_days():
    def by_date(start, days):
        index = record(np.zeros(24 * days), start=start).index
        return table(index.month * 31.0 + index.day, start=start)

    errors = sample_mean_mse(by_date("2019-08-10", 300), by_date("2001-01-01", 2000) + 2)
    assert list(errors.values()) == pytest.approx([4] * 4)


def test_lulls_cross_midnight_and_end_at_gaps():
    values = np.full(8760, 9.0)
    values[20:50] = values[100:111] = 1
    values[104] = np.nan
    lulls = Lulls.of(table(values), threshold=2)
    assert list(lulls.hours) == [30, 6, 4]
    assert (lulls.once_a_year_hours, lulls.per_year(at_least_hours=6)) == pytest.approx((30, 2), rel=1e-3)
    assert Lulls.of(table(values), threshold=0).once_a_year_hours == 0


def test_comparison_tells_shuffled_hours_from_the_record():
    measured = windy()["wind_speed"]
    shuffled = pd.Series(np.random.default_rng(0).permutation(measured), measured.index)
    own, other = (
        compare(measured, [series]).statistics for series in (measured.tz_convert("+05:00"), shuffled)
    )
    assert own["mean"] == pytest.approx(measured.mean())
    assert own.filter(regex="mse|rejected").max() == 0
    same = ["mean", "variance", "power_density_w_m2", "density_rmse"]
    np.testing.assert_allclose(own[same], other[same])
    for name in ("autocorrelation_1_h", "rank_correlation_next_hour"):
        assert (own[name], other[name]) == pytest.approx((0.89, 0), abs=0.03)
    assert own["yearly_lull_hours"] > 3 * other["yearly_lull_hours"]


def test_gaps_may_be_left_out_and_realisations_repeat_dates():
    measured = windy(100)["wind_speed"].mask(lambda speed: speed.index.day == 9)
    once, twice = (compare(measured, [measured.dropna()] * times).statistics for times in (1, 2))
    pd.testing.assert_series_equal(once, compare(measured, [measured]).statistics)
    assert twice["autocorrelation_1_h"] == pytest.approx(once["autocorrelation_1_h"], abs=0.002)
    assert twice["sample_mean_mse_year"] == 0


def test_series_of_different_steps_are_refused():
    with pytest.raises(WindDataError, match="same step"):
        compare(windy(9)["wind_speed"], [windy(9, step="10min")["wind_speed"]])


@pytest.mark.parametrize("seed", range(3))
def test_transport_distance_equals_scipys(seed):
    rng = np.random.default_rng(seed)
    days, scenarios, probabilities = rng.random((30, 3)), 2 * rng.random((4, 3)), rng.dirichlet(np.ones(4))
    expected = wasserstein_distance_nd(days, scenarios, None, probabilities)
    assert transport_distance(scenarios, probabilities, days) == pytest.approx(expected)


def test_equation_17_prefers_one_middling_day_to_the_days_themselves():
    days, thirds = [[0.0], [3.0], [6.0]], [1 / 3] * 3
    assert (paper_distance(days, thirds, days), paper_distance([[3]], [1], days)) == pytest.approx((8 / 3, 2))
    assert (transport_distance(days, thirds, days), transport_distance([[3]], [1], days)) == (0, 2)


@pytest.mark.parametrize("curve", [None, lambda speed: np.minimum(speed / 12, 1) ** 3])
def test_wind_is_not_faulted_for_the_rounding_of_its_own_record(curve):
    exact = windy(1000)["wind_speed"] * 0.95
    own, unrounded = (compare(exact.round(), [one], curve=curve) for one in (exact.round(), exact))
    assert unrounded.lulls.hours.sum() == pytest.approx(own.lulls.hours.sum(), rel=0.02)
    values = [(curve or np.asarray)(speed.to_numpy()) for speed in (exact.round(), exact)]
    against_the_comb = density_rmse(*values, bandwidth=0.03 if curve else 0.1)
    assert unrounded.statistics["density_rmse"] < 0.2 * against_the_comb
