import numpy as np
import pytest
from pydantic import ValidationError
from scipy.linalg import toeplitz
from scipy.stats import multivariate_t, norm, t

from scenarios import WindDataError
from scenarios.metrics.statistics import next_hour_rank_correlation
from scenarios.record import day_table
from tests.scenarios.made_wind import ar_scores, as_speed, drawn, fitted, record, windy

CORRELATION = toeplitz(0.8 ** np.arange(24))
DAILY_WAVE = 1 + 0.3 * np.sin(np.arange(24) / 4)


def normal_days(count=2000):
    return np.random.default_rng(0).multivariate_normal(np.zeros(24), CORRELATION, count)


def test_copula_recovers_correlation_and_each_hours_distribution():
    days = as_speed(normal_days()) * DAILY_WAVE
    fit = fitted("copula", record(days))
    np.testing.assert_allclose(fit.correlation, CORRELATION, atol=0.07)
    assert np.diagonal(fit.correlation, 1).mean() == pytest.approx(0.8, abs=0.007)  # Spearman's ρ is 0.786
    made = day_table(drawn(fit, 20))
    np.testing.assert_allclose(made.quantile([0.5, 0.9]), np.quantile(days, [0.5, 0.9], axis=0), rtol=0.05)
    assert next_hour_rank_correlation(made)[:-1].mean() == pytest.approx(0.786, abs=0.01)


def test_t_copula_recovers_its_degrees_of_freedom_and_samples_them():
    values = multivariate_t.rvs(shape=CORRELATION, df=5, size=1500, random_state=0)
    fit = fitted("copula", record(as_speed(norm.ppf(t.cdf(values, 5)))), family="t")
    assert fit.degrees_of_freedom == 5
    assert fitted("copula", drawn(fit, 5).to_frame(), family="t").degrees_of_freedom == 5
    assert fitted("copula", record(as_speed(normal_days(1000))), family="t").degrees_of_freedom >= 50


def test_freedom_needs_the_t_family():
    with pytest.raises(ValidationError, match='unless family = "t"'):
        fitted("copula", windy(), degrees_of_freedom=4)


def test_linked_days_keep_what_the_published_copula_loses():
    size = 24 * 365 * 6
    seasons = 0.5 * np.cos(2 * np.pi * np.arange(size) / 8766)
    site = record(as_speed(seasons + 0.7 * ar_scores(size) + 0.6 * ar_scores(size, 0.997, seed=1)))
    measured = site["wind_speed"]
    published, linked = (
        drawn(fitted("copula", site, link_days=link, smoothing=0), 40) for link in (False, True)
    )
    midnight = [next_hour_rank_correlation(day_table(one))[-1] for one in (published, linked, measured)]
    assert midnight[:2] == pytest.approx([0, midnight[2]], abs=0.03)
    for lag in (24, 120, 480):
        assert linked.autocorr(lag) == pytest.approx(measured.autocorr(lag), abs=0.04)
        assert abs(published.autocorr(lag)) < 0.03
    quarters = [one.groupby(one.index.quarter).mean() for one in (linked, measured)]
    np.testing.assert_allclose(*quarters, rtol=0.06)
    assert linked.var() == pytest.approx(measured.var(), rel=0.05)


def test_linking_needs_days_that_follow_each_other():
    site = windy()
    site[site.index.day_of_year % 3 == 0] = np.nan
    with pytest.raises(WindDataError, match="30 whole days that lie between"):
        fitted("copula", site, link_days=True)


@pytest.mark.parametrize(
    ("name", "options"), [("copula", {"family": "t"}), ("copula", {"link_days": True}), ("gaussian", {})]
)
def test_hours_that_are_always_calm_stay_calm(name, options):
    site = windy(70)
    site[site.index.hour.isin([22, 23, 0])] = 0.0
    made = day_table(drawn(fitted(name, site, **options), 1))
    assert made[[22, 23, 0]].max().max() < 1e-6
    assert made[12].mean() > 5


def test_gaussian_recovers_mean_and_covariance():
    fit = fitted("gaussian", record(12 * DAILY_WAVE + 1.5 * normal_days()))
    made = day_table(drawn(fit, 20))
    np.testing.assert_allclose(made.mean(), 12 * DAILY_WAVE, atol=0.15)
    np.testing.assert_allclose(made.cov(), 2.25 * CORRELATION, atol=0.25)


def test_fuzzy_days_recover_centres_and_probabilities():
    rng = np.random.default_rng(0)
    centres = np.array([np.full(24, 2.0), 7 * DAILY_WAVE, 14 / DAILY_WAVE])
    days = centres[rng.permutation(np.repeat([0, 1, 2], [200, 120, 80]))] + rng.uniform(-1, 1, (400, 24))
    fit = fitted("fuzzy-days", record(days), clusters=3)
    order = fit.days.mean(axis=1).argsort()
    np.testing.assert_allclose(fit.days[order], centres, atol=0.25)
    np.testing.assert_allclose(fit.probabilities[order], [0.5, 0.3, 0.2])
    assert (drawn(fit) < 3).mean() == pytest.approx(0.5, abs=0.03)
    assert np.isin(fitted("fuzzy-days", record(days), clusters=3, days="nearest").days, days).all()


def test_gaussian_warns_by_how_much_it_raises_the_mean_of_calm_wind():
    site = windy(memory=0.5).map(lambda speed: max(speed - 7, 0))
    fit = fitted("gaussian", site)
    told = int(fit.warnings[0].split(" by ")[1].split()[0]) / 100
    assert told == pytest.approx(drawn(fit).mean() / site.mean().item() - 1, abs=0.02)
    assert fitted("gaussian", windy()).warnings == ()
