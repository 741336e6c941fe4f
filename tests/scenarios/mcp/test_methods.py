import pickle

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from scenarios import wind_model
from scenarios.mcp.relations import sector_of
from tests.scenarios.mcp.records import QUICK_OPTIONS, fit, record, rmse, rng, series, site_of, windy

REFERENCE = windy(120)
TRUTH = site_of(REFERENCE)["wind_speed"]
SITE = TRUTH.iloc[: 40 * 24].to_frame()


@pytest.mark.parametrize("name", QUICK_OPTIONS)
def test_each_method_recovers_the_site_through_gaps_and_storms(name):
    reference = REFERENCE.copy()
    reference.iloc[::7, 1] = np.nan
    reference.iloc[2000:2030] = np.nan
    reference.iloc[2500:2520, 0] = 35.0
    fitted = fit(name, SITE, reference)
    speed = series(fitted)
    assert speed.index.equals(reference["wind_speed"].dropna().index)
    assert rmse(speed.iloc[:2000], TRUTH) < 1.35  # the scatter alone is 1
    assert speed[reference.index[2510]] > 30
    assert speed.min() >= 0
    with threadpool_limits(2):
        assert series(fit(name, SITE, reference)).equals(speed)
    assert series(pickle.loads(pickle.dumps(fitted))).equals(speed)


@pytest.mark.parametrize("name", QUICK_OPTIONS)
def test_each_method_works_on_whole_speeds_without_directions(name):
    reference = (REFERENCE[["wind_speed"]] / 3).round()
    speed = series(fit(name, SITE.round(), reference, restore_variance=True))
    assert speed.mean() == pytest.approx(TRUTH.mean(), rel=0.08)
    assert speed.std() == pytest.approx(TRUTH.std(), rel=0.15)


def test_variance_ratio_keeps_the_variance_that_least_squares_loses():
    site = site_of(REFERENCE, noise=3) + 10
    measured, r = site["wind_speed"], site["wind_speed"].corr(REFERENCE["wind_speed"])
    kept, shrunk = (series(fit(name, site, REFERENCE)) for name in ("variance-ratio", "linear"))
    assert (kept.mean(), kept.std()) == pytest.approx((measured.mean(), measured.std()))
    assert (shrunk.mean(), shrunk.std()) == pytest.approx((measured.mean(), r * measured.std()))


def test_a_line_that_runs_below_zero_gives_calms():
    site = (2 * REFERENCE[["wind_speed"]] - 10).clip(lower=0)
    assert series(fit("linear", site, REFERENCE)).min() == 0


def test_sectors_are_centred_on_north():
    directions = np.array([0, 14.9, 15, 344.9, 345, 360, np.nan])
    assert sector_of(directions, 12).tolist() == [0, 0, 1, 11, 0, 0, -1]


@pytest.mark.parametrize("name", ["sector-linear", "variance-ratio"])
def test_small_unseen_and_unknown_sectors_take_the_overall_fit(name):
    direction = np.repeat([0.0, 90, 180, 270, np.nan], [400, 400, 10, 100, 90])
    reference = record(rng().uniform(2, 12, 1000), direction)
    site = (reference[["wind_speed"]] * np.repeat([1, 2, 5], [400, 400, 200])[:, None]).iloc[:810]
    by_sector, overall = (series(fit(name, site, reference, sectors=count)) for count in (12, 1))
    assert by_sector.iloc[:800].to_numpy() == pytest.approx(site["wind_speed"].iloc[:800].to_numpy())
    assert by_sector.iloc[800:].equals(overall.iloc[800:])


def test_weibull_scale_follows_equations_8_and_9():
    # A site of 2 u^(1/2) has twice the k of its reference, and c = 2 √c.
    reference = record(8 * rng().weibull(2, 40_000) * np.repeat([1, 1.25], [10_000, 30_000]))
    relation = fit("weibull-scale", 2 * reference.iloc[:10_000] ** 0.5, reference).relation
    assert relation.site.shape == pytest.approx(2 * relation.reference.shape, rel=1e-3)
    assert relation.site.scale_m_s == pytest.approx(2 * 8**0.5 * relation.reference.scale_m_s / 8, rel=0.01)


def test_weibull_scale_keeps_the_share_of_calms():
    site = (REFERENCE[["wind_speed"]] - 4).clip(lower=0)
    calm_share = (site["wind_speed"] == 0).mean()
    assert (series(fit("weibull-scale", site, REFERENCE)) == 0).mean() == pytest.approx(calm_share, abs=0.03)


@pytest.mark.parametrize("shift", [3, "best"])
def test_a_shift_is_applied_only_on_request(shift):
    site = site_of(REFERENCE, noise=0).shift(3).iloc[:1000]
    fitted = fit("linear", site, REFERENCE, shift_hours=shift)
    assert fitted.shift_hours == 3
    assert rmse(series(fitted), site["wind_speed"]) < 1e-9
    assert rmse(series(fit("linear", site, REFERENCE)), site["wind_speed"]) > 1


@pytest.mark.parametrize(
    ("name", "options"), [("ann", {"hidden": (6, 8, 6)}), ("svr", {}), ("rbf", {}), ("granular", {})]
)
def test_extended_inputs_learn_a_delay_that_published_ones_cannot(name, options):
    truth = REFERENCE["wind_speed"].shift(-2)
    site, reference = truth.iloc[:720].to_frame(), REFERENCE[["wind_speed"]]
    errors = {
        inputs: rmse(series(fit(name, site, reference, inputs=inputs, **options)), truth)
        for inputs in ("published", "extended")
    }
    assert errors["extended"] < 0.7 * errors["published"]


def test_a_network_reads_direction_and_averages_over_a_missing_one():
    reference = record(rng().uniform(4, 12, 3000), rng(1).uniform(0, 360, 3000))
    truth = reference["wind_speed"] + 3 * np.cos(np.radians(reference["wind_direction"])) ** 2
    reference.iloc[2500:, 1] = np.nan
    speed = series(fit("ann", truth.iloc[:2000].to_frame("wind_speed"), reference, inputs="published"))
    assert rmse(speed.iloc[2000:2500], truth) < 0.3
    assert (speed - reference["wind_speed"]).iloc[2500:].mean() == pytest.approx(1.5, abs=0.15)


@pytest.mark.parametrize("name", ["linear", "variance-ratio"])
def test_restored_variance_has_the_spread_and_the_memory_of_the_site(name):
    reference = windy(730)
    site = site_of(reference, noise=3) + 8
    speed, measured = series(fit(name, site, reference, restore_variance=True)), site["wind_speed"]
    assert speed.mean() == pytest.approx(measured.mean(), rel=0.02)
    assert speed.std() == pytest.approx(measured.std(), rel=0.04)
    scatter = speed - series(fit("linear", site, reference))
    assert [scatter.autocorr(lag) for lag in (1, 12)] == pytest.approx([0.9, 0.9**12], abs=0.06)


def test_only_a_reconstruction_with_randomness_repeats_its_dates():
    assert len(fit("linear", SITE, REFERENCE).sample(years=5, rng=rng())) == 1
    first, second, *rest = fit("linear", SITE, REFERENCE, restore_variance=True).sample(years=1, rng=rng())
    assert len(rest) == 2  # four times 120 days make a year
    assert first.index.equals(second.index)
    assert not first.equals(second)


def test_a_site_that_is_its_own_reference_comes_back():
    speed = series(fit("linear", REFERENCE, REFERENCE, restore_variance=True))
    pd.testing.assert_series_equal(speed, REFERENCE["wind_speed"], check_names=False, check_freq=False)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("linear", {"shift_hours": "bets"}),
        ("linear", {"shift_hours": 100}),
        ("linear", {"shift_hours": True}),
        ("linear", {"sectors": 12}),
        ("sector-linear", {"sectors": 0}),
        ("ann", {"hidden": ()}),
        ("svr", {"c": (0,)}),
        ("granular", {"learner": "rbf"}),
    ],
)
def test_bad_options_are_refused_by_name(name, options):
    with pytest.raises(ValidationError, match=next(iter(options))):
        wind_model(name, **options)
