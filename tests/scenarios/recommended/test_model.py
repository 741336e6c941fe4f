import pickle

import numpy as np
import pandas as pd
import pytest

from scenarios import WindDataError, wind_model
from tests.scenarios.made_wind import ar_scores, as_speed, drawn, record, windy
from tests.scenarios.mcp.records import real, rng

AUTOCORRELATION = 0.97  # from one hour to the next, about as real wind


def fit(site, reference=None):
    return wind_model("recommended").fit(site, reference, rng=rng())


def daily(speed):
    return speed.resample("D").mean()


@pytest.fixture(scope="module")
def neighbours():
    """Six years of a site and of a reference that shares its weather. The first is a fifth too windy."""
    hours = 24 * 2191
    weather = ar_scores(hours, AUTOCORRELATION, seed=1)
    gain = np.where(np.arange(hours) < 8760, 1.2, 1.0)
    site = record(1.1 * gain * as_speed(0.95 * weather + 0.31 * ar_scores(hours, 0.9, seed=2)))
    return site, record(gain * as_speed(weather))


def test_the_distribution_and_the_spells_are_kept():
    site = windy(4 * 365, memory=AUTOCORRELATION)["wind_speed"]
    speed = drawn(fit(site.to_frame()), 20)
    shares = [0.1, 0.5, 0.9, 0.99]
    assert speed.quantile(shares).to_numpy() == pytest.approx(site.quantile(shares).to_numpy(), rel=0.04)
    assert speed.autocorr() == pytest.approx(site.autocorr(), abs=0.02)
    for lag in (1, 2):
        assert daily(speed).autocorr(lag) == pytest.approx(daily(site).autocorr(lag), abs=0.05)


def test_a_monsoon_and_a_sea_breeze_are_kept():
    site = windy(memory=0.9)
    monsoon = 1 + 0.4 * np.cos(4 * np.pi * site.index.day_of_year.to_numpy() / 365)
    breeze = 1 + 0.3 * np.sin(2 * np.pi * site.index.hour.to_numpy() / 24)
    speed = drawn(fit(site.mul(monsoon * breeze, axis=0)), 20)
    by_month, by_hour = (speed.groupby(key).mean() for key in (speed.index.month, speed.index.hour))
    assert by_month[[1, 7]].mean() / by_month[[4, 10]].mean() == pytest.approx(1.33 / 0.67, rel=0.12)
    assert by_hour[6] / by_hour[18] == pytest.approx(1.3 / 0.7, rel=0.08)


def test_one_unusual_month_does_not_become_a_season():
    site = windy(memory=AUTOCORRELATION, seed=3)
    site.loc["2019-02"] *= 0.6
    speed = drawn(fit(site), 30)
    assert speed[speed.index.month == 2].mean() > 0.87 * speed.mean()


def test_years_differ_but_long_samples_agree():
    fitted = fit(windy(memory=AUTOCORRELATION))
    first, second = (fitted.sample(years=30, rng=rng(seed))[0] for seed in (1, 2))
    assert 0.025 < first.groupby(first.index.year).mean().std() / first.mean() < 0.08
    assert first.mean() == pytest.approx(second.mean(), rel=0.005)


def longest_lulls_days(speed):
    calm = daily(speed) < 0.6 * speed.mean()
    return calm.groupby((~calm).cumsum()).sum().nlargest(round(len(calm) / 365)).mean()


def test_a_long_record_gives_back_lulls_that_no_autoregression_has():
    site = windy(12 * 365, memory=0.9)
    for year, month in zip(range(2019, 2031), [1, 4, 7, 10] * 3, strict=True):
        site.loc[f"{year}-{month:02}-05" : f"{year}-{month:02}-16"] *= 0.2
    # Twelve years make up three quarters of the sample, and drawn years have their own shorter lulls.
    assert 0.8 < longest_lulls_days(drawn(fit(site), 24)) / longest_lulls_days(site["wind_speed"]) < 1.05


def test_a_sudden_monsoon_over_a_steady_wind_keeps_its_quiet_season():
    site = 5 + 0.2 * windy(memory=AUTOCORRELATION)
    site.loc["2019-06":"2019-08"] *= 1.8
    speed, measured = drawn(fit(site), 20), site["wind_speed"]
    for months, tolerance in (([7], 0.1), ([1, 2, 3], 0.05), ([11, 12], 0.05)):
        assert speed[speed.index.month.isin(months)].mean() == pytest.approx(
            measured[measured.index.month.isin(months)].mean(), rel=tolerance
        )


@pytest.mark.parametrize("tie", [0, -0.6])
def test_generated_days_go_with_the_sun_as_the_measured_did(tie):
    site = windy(memory=AUTOCORRELATION)
    wind = daily(site["wind_speed"])
    scores = tie * (wind - wind.mean()) / wind.std() + np.sqrt(1 - tie**2) * rng().standard_normal(365)
    speed = daily(drawn(fit(site).with_sun(200 * np.exp(0.3 * scores)), 20))
    by_year = speed[(speed.index.month != 2) | (speed.index.day != 29)].to_numpy().reshape(20, 365)
    found = np.mean([np.corrcoef(year, scores)[0, 1] for year in by_year])
    assert found == pytest.approx(wind.corr(scores), abs=0.1)
    assert speed.autocorr() == pytest.approx(daily(drawn(fit(site), 20)).autocorr(), abs=0.05)


def test_a_good_reference_corrects_a_windy_year_and_dates_the_lulls(neighbours):
    site, reference = neighbours
    fitted = fit(site.loc["2019"], reference)
    realisations = fitted.sample(years=13, rng=rng())
    assert len(realisations) == 3
    assert all(speed.index.equals(reference.index) for speed in realisations)
    assert not realisations[0].equals(realisations[1])
    assert realisations[0].mean() == pytest.approx(site["wind_speed"].mean(), rel=0.03)
    assert daily(realisations[0]).corr(daily(site["wind_speed"])) > 0.85
    assert fitted.warnings == ()
    assert "365 measured days and 6.0 years of the reference, which explains 9" in fitted.basis


def test_the_clock_is_the_sites_and_the_references_gaps_are_left_out(neighbours):
    site, reference = neighbours
    reference = reference.copy()
    reference.loc["2021-03-05 07:00":"2021-04-20 02:00"] = np.nan
    (speed,) = fit(site.loc["2019"].tz_convert("-05:00"), reference).sample(years=1, rng=rng())
    assert speed.index.equals(reference.dropna().index.tz_convert("-05:00"))
    assert speed.corr(site["wind_speed"].tz_convert("-05:00")) > 0.7


def test_ten_minute_site_and_reference_give_hours(neighbours):
    site, reference = (table.loc[:"2020"].resample("10min").ffill() for table in neighbours)
    fitted = fit(site.loc["2019"], reference)
    assert fitted.sample(years=1, rng=rng())[0].index.equals(neighbours[1].loc[:"2020"].index[:-1])
    assert "a reference of only 2.0 years" in fitted.warnings[0]


@pytest.mark.parametrize(
    ("degrade", "reason"),
    [
        (lambda table: windy(2191, memory=AUTOCORRELATION, seed=9), "too little to go by"),
        (lambda table: table.loc["2021":], "have no time with wind in both"),
        (lambda table: table.loc["2019-11-01":], "shares 61 days with the site, and needs 182"),
        (lambda table: table.loc["2019"], "holds 1.0 years of wind, and needs 2.0"),
        (lambda table: table * 0 + 5, "does not vary"),
    ],
)
def test_a_reference_of_no_use_is_left_out_with_the_reason(neighbours, degrade, reason):
    site = neighbours[0].loc["2019"]
    fitted = fit(site, degrade(neighbours[1]))
    (warning,) = fitted.warnings
    assert "left the reference out" in warning
    assert reason in warning
    assert fitted.basis.endswith("365 measured days alone, as the reference was of no use.")
    assert drawn(fitted, 2).equals(drawn(fit(site), 2))


def test_shared_seasons_are_not_skill():
    site, reference = windy(memory=AUTOCORRELATION, seed=4), windy(2191, memory=AUTOCORRELATION, seed=5)
    site, reference = (
        table.mul(1 + 0.6 * np.cos(2 * np.pi * table.index.day_of_year.to_numpy() / 365), axis=0)
        for table in (site, reference)
    )
    assert "left the reference out" in fit(site, reference).warnings[0]


def test_missing_seasons_are_warned_of(neighbours):
    site, reference = neighbours
    months = site.loc["2019-01":"2019-04"]
    assert "246 days of the year on end" in fit(months).warnings[0]
    assert "taken from the reference" in fit(months, reference).warnings[0]


def test_calm_days_gaps_and_whole_metres_survive():
    site = (windy(memory=AUTOCORRELATION) - 6).clip(lower=0).round()
    site.loc["2019-06-03":"2019-06-30"] = np.nan
    speed = drawn(fit(site), 20)
    assert speed.notna().all()
    assert (speed == 0).mean() == pytest.approx((site["wind_speed"].dropna() == 0).mean(), abs=0.05)
    assert (daily(speed) == 0).any()


@pytest.mark.parametrize(
    ("site", "message"),
    [(windy(20), '"recommended" needs at least 28 days'), (record(np.full(8760, 5.0)), "constant at 5 m/s")],
)
def test_a_short_or_constant_record_is_refused(site, message):
    with pytest.raises(WindDataError, match=message):
        fit(site)


def climate_means(fitted, count=30):
    climates = fitted.plausible_climates(count=count, years=5, rng=rng())
    return np.array([pd.concat(climate).mean() for climate in climates])


def test_climates_keep_the_dates_and_survive_pickling(neighbours):
    site, reference = neighbours
    for fitted in (fit(site.loc["2019"]), fit(site.loc["2019"], reference)):
        copy = pickle.loads(pickle.dumps(fitted))
        ours, theirs = (list(one.plausible_climates(count=2, years=7, rng=rng())) for one in (fitted, copy))
        assert len(ours) == 2
        assert pd.concat(ours[1]).equals(pd.concat(theirs[1]))
        assert pd.concat(ours[1]).index.equals(pd.concat(fitted.sample(years=7, rng=rng())).index)


def test_climates_spread_less_the_more_is_known(neighbours):
    site, reference = neighbours
    months, year = site.loc["2020-01":"2020-03"], site.loc["2020"]
    spreads = [np.log(climate_means(one)).std() for one in (fit(months), fit(year), fit(year, reference))]
    assert spreads[0] > 1.2 * spreads[1] > 1.2**2 * spreads[2]


def test_the_interval_covers_the_true_mean_about_four_times_in_five():
    covered = []
    for seed in range(30):
        means = climate_means(fit(windy(memory=AUTOCORRELATION, seed=seed)), count=9)
        low, high = np.quantile(means, [0.1, 0.9], method="weibull")
        covered.append(low < 8 * np.sqrt(np.pi) / 2 < high)
    assert 0.7 <= np.mean(covered) < 1


def test_real_references_are_used_as_far_as_they_have_skill(shared):
    site = real(shared, "terschelling")
    speed = fit(site.loc["2017"], real(shared, "leeuwarden")).sample(years=1, rng=rng())[0]
    calm, true_calm = (daily(one).rolling(5).mean() < 4 for one in (speed, site["wind_speed"]))
    assert calm.sum() == pytest.approx(true_calm.sum(), rel=0.25)
    assert true_calm[calm].mean() > 0.5
    useless = fit(real(shared, "buoy_46026").loc["2005"], real(shared, "era5_41n_125w"))
    assert "left the reference out" in useless.warnings[0]
