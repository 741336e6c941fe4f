from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import fit_priors
from scenarios.recommended.analogues import Analogues, levels_of
from scenarios.recommended.climate import Climate, Days
from scenarios.recommended.priors import Kind, learnt_kinds
from scenarios.recommended.spells import at_even_ranks, lull_severity, persistent_noise, slow_noise
from scenarios.recommended.sun import other_sunny_days
from scenarios.recommended.support import Support
from scenarios.recommended.waves import WEIGHTS, Estimate, Evidence
from scenarios.record import day_table
from tests.scenarios.made_wind import windy
from tests.scenarios.mcp.records import rng


def noise(days, first=0.5, second=0.0, slow=0.0, seed=0):
    return persistent_noise(
        first=first, second=second, slow=slow, lag_one_change=np.zeros(days), rng=rng(seed)
    )


def days_of(years):
    return Days(np.arange(365 * years) % 365, np.arange(365 * years) // 365)


def test_a_mean_is_shrunk_by_its_sampling_error_and_the_likelier_prior_fits_better():
    priors = [Estimate(mean=np.zeros(1), covariance=np.full((1, 1), variance)) for variance in (1.0, 3.0)]
    (narrow, narrow_fit), (_, wide_fit) = (
        prior.updated(np.ones((1, 1)), np.full(1, 2.0)) for prior in priors
    )
    assert (narrow.mean[0], narrow.covariance[0, 0]) == pytest.approx((1, 0.5))
    assert wide_fit - narrow_fit == pytest.approx((-4 / 8 - np.log(4) / 2) - (-4 / 4 - np.log(2) / 2))
    assert np.var([narrow.draw(rng(seed)) for seed in range(500)]) == pytest.approx(0.5, rel=0.2)


def test_persistence_is_recovered_across_gaps():
    values = noise(60_000, first=0.7, second=-0.15, slow=0.06)
    assert values.std() == pytest.approx(1, abs=0.02)
    values[::7] = np.nan
    traits = Evidence.of(values, np.arange(len(values)) % 365, np.zeros(WEIGHTS)).traits
    assert traits[1:] == pytest.approx((0.7, -0.15, 0.06), abs=0.02)


def test_drift_has_unit_variance_and_the_memory_asked_for():
    drift = pd.Series(slow_noise(60_000, memory_days=10, rng=rng()))
    assert drift.std() == pytest.approx(1, abs=0.04)
    assert drift.autocorr(10) == pytest.approx(np.exp(-1), abs=0.04)


@pytest.mark.parametrize(
    ("kind", "spread", "first", "season"), [("stormy", 0.42, 0.48, 0.1), ("seasonal", 0.2, 0.68, 0.35)]
)
def test_a_year_tells_the_kind_of_climate_in_either_hemisphere(kind, spread, first, season):
    day = days_of(1).of_year
    for phase in (0, np.pi):
        values = season * np.cos(2 * np.pi * day / 365 + phase) + spread * noise(365, first)
        found = Climate.fit(values, day, learnt_kinds()).explanations
        assert max(found, key=lambda each: each.chance).kind.name == kind


@pytest.mark.parametrize("drift", [0.0, 0.09])
def test_many_years_teach_how_much_years_differ(drift):
    days = days_of(40)
    values = 0.2 * noise(len(days.year)) + drift * slow_noise(len(days.year), memory_days=365, rng=rng(1))
    climate = Climate.fit(values, days.of_year, learnt_kinds())
    assert climate.drift == pytest.approx(drift, abs=0.022)
    drawn = climate.draw(days_of(200), rng())
    assert drawn.reshape(-1, 365).mean(axis=1).std() == pytest.approx(
        values.reshape(-1, 365).mean(axis=1).std(), rel=0.3
    )


def test_one_long_lull_is_more_severe_than_the_same_days_apart():
    usual = np.full(100, 7.0)
    together, apart = usual.copy(), usual.copy()
    together[:5], apart[::20] = 0, 0
    assert lull_severity(together, usual=usual) > lull_severity(apart, usual=usual) + 1
    assert at_even_ranks(list(range(11, 0, -1)), 3).tolist() == [8, 5, 2]


def test_analogues_give_back_measured_days_and_any_level():
    days = day_table(windy(60)["wind_speed"])
    analogues, level = Analogues.of(days), levels_of(days)
    assert analogues.speeds(level) == pytest.approx(days.to_numpy())
    assert levels_of(pd.DataFrame(analogues.speeds(2 * level))).to_numpy() == pytest.approx(
        2 * level.to_numpy()
    )


def test_other_days_of_sun_keep_the_seasons_the_cloud_and_the_tie_to_the_wind():
    day, cloud = days_of(30).of_year, np.tile(noise(365, 0.4), 30)
    season = 3 + 2 * np.cos(2 * np.pi * day / 365)
    sun, wind = season * np.exp(0.3 * cloud), np.exp(0.3 * (-0.6 * cloud + 0.8 * noise(len(day), seed=1)))
    taken, factors = other_sunny_days(sun, day, wind=wind, rng=rng())
    drawn = np.log(sun[taken] * factors / season)
    assert (drawn.mean(), drawn.std()) == pytest.approx((0.3 * cloud.mean(), 0.3 * cloud.std()), abs=0.02)
    assert np.corrcoef(drawn, np.log(wind))[0, 1] == pytest.approx(-0.6, abs=0.12)
    assert np.corrcoef(drawn[:-365], drawn[365:])[0, 1] < 0.4


def test_more_of_a_record_supports_more_confidence():
    months = Support(years=0.4, all_seasons=False, skill=None)
    year = replace(months, years=1, all_seasons=True)
    records = months, replace(months, skill=0.8), year, replace(year, skill=0.8), replace(year, years=3)
    assert [record.most_confidence for record in records] == [0.8, 0.9, 0.95, 0.99, 0.99]
    assert year.with_another_year < replace(year, years=5).with_another_year < 1
    assert year.with_good_reference < replace(year, skill=0.4).with_good_reference < 1


def test_the_priors_are_learnt_back_from_made_sites():
    def site(seed):
        day, (cosine, sine) = days_of(8).of_year, rng(seed).normal(0, 0.1, 2)
        angle = 2 * np.pi * day / 365
        values = cosine * np.cos(angle) + sine * np.sin(angle) + 0.4 * noise(len(day), seed=seed)
        weights = Climate.fit(values, day, [Kind.from_table(fit_priors.VAGUE)]).weights
        return fit_priors.Site("stormy", Evidence.of(values, day, weights), 0.03**2, 8)

    table, _ = fit_priors.learn([site(seed) for seed in range(25)])
    assert np.sqrt(table["harmonics"][0][0, 0]) == pytest.approx(0.1, rel=0.2)
    assert np.sqrt(table["harmonics"][1][0, 0]) < 0.015
    assert (*table["traits"][:2], table["drift"]) == pytest.approx((np.log(0.4), 0.5, 0.03), abs=0.03)
