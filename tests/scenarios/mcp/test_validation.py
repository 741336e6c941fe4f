from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from scenarios import wind_model
from scenarios.mcp.dynamics import Embedding
from scenarios.mcp.long_term import annual_energy, fill_record
from scenarios.mcp.pairing import pair_records
from scenarios.mcp.residuals import learn_distribution
from scenarios.mcp.validation import block_split, cross_validate, random_split, score
from tests.scenarios.mcp.records import fit, record, rng, site_of, windy


def test_the_scores_by_hand():
    estimate, measured = np.array([1.0, 3, 6, 9, np.nan]), np.array([0.0, 4, 4, np.nan, 1])
    scores = score(
        estimate=estimate, measured=measured, power=np.square, embedding=Embedding(delay=1, dimension=1)
    )
    expected = {
        "mse": 2,
        "rmse_m_s": 2**0.5,
        "r": np.corrcoef([1, 3, 6], [0, 4, 4])[0, 1],
        "mape": (1 + 1 / 4 + 2 / 4) / 3,
        "mre": 0.25,
        "mreep": 46 / 32 - 1,
        "mean_speed_ratio": 1.25,
        "power_density_ratio": 244 / 128,
    }
    assert {name: asdict(scores)[name] for name in expected} == pytest.approx(expected)


def test_a_block_is_estimated_without_its_own_measurements():
    reference = windy(50)
    site = reference[["wind_speed"]].copy()
    site.iloc[240:480] += 5
    pair = pair_records(site, reference)
    blocked = cross_validate(wind_model("linear"), pair, block_split(1200), rng=rng())
    assert blocked.estimate[240:480] == pytest.approx(pair.speed[240:480])
    shuffled = cross_validate(wind_model("linear"), pair, random_split(1200, 5, rng()), rng=rng())
    assert np.mean(shuffled.estimate[240:480] - pair.speed[240:480]) > 0.5
    assert np.isfinite(shuffled.estimate).all()


def test_restoring_the_variance_brings_back_the_power_density():
    reference = windy(365)
    pair = pair_records(site_of(reference, noise=4), reference)
    held_out = cross_validate(wind_model("linear"), pair, block_split(8760), rng=rng())
    assert np.sum(held_out.estimate**3) / np.sum(pair.site_speed**3) < 0.85
    assert held_out.restored_power_density_ratio == pytest.approx(1, abs=0.03)


def test_the_expected_value_is_the_mean_of_many_realisations():
    reference = windy(365)
    fitted = fit("linear", site_of(reference, noise=4), reference, restore_variance=True)
    drawn = np.mean(np.array(fitted.sample(years=30, rng=rng())) ** 2)
    assert fitted.residuals.scatter.expected(np.square, fitted.estimate).mean() == pytest.approx(
        drawn, rel=0.015
    )


def steady_years(speeds):
    """A reconstruction that blows at one speed through each year from 2021."""
    return record(np.repeat(speeds, 8760), start="2021-01-01")["wind_speed"]


def energy_of(long_term, *, monthly_errors=(0,) * 12, power=lambda speed: 10 * speed):
    wiggling = (long_term + np.resize([1, -1], len(long_term))).to_frame()
    pair = pair_records(wiggling.iloc[:8760], wiggling)
    held_out = pair.site_speed.copy()
    held_out[:8760] += np.repeat(monthly_errors, 730)
    no_scatter = learn_distribution(estimate=np.array([1.0, 2]), site=np.array([1.0, 2]))
    return annual_energy(long_term, scatter=no_scatter, pair=pair, held_out=held_out, power=power)


def test_p50_and_p90_by_hand():
    errors = np.tile([0.5, -0.5], 6)
    energy = energy_of(steady_years([4.0, 5, 6]), monthly_errors=errors)
    fit_error, years_differ = errors.std(ddof=1) / 12**0.5 / 5, 1 / 5
    assert energy.p50_kwh == pytest.approx(50 * 8760)
    assert energy.by_year_kwh == {2021: 40 * 8760, 2022: 50 * 8760, 2023: 60 * 8760}
    for years in (1, 20):
        variance = fit_error**2 + years_differ**2 / 3 + (years_differ**2 + fit_error**2) / years
        assert energy.p90_kwh(years=years) == pytest.approx(50 * 8760 * (1 - 1.2816 * variance**0.5))


def test_a_short_reference_assumes_the_variability_and_counts_no_season_twice():
    speed = steady_years([5.0, 5]).loc[:"2022-01"]
    energy = energy_of(speed.mask(speed.index.month == 1, 10.0))
    assert energy.p50_kwh == pytest.approx(50 * 8760 + 50 * 31 * 24)
    assert energy.variability_assumed
    assert energy.year_to_year == pytest.approx(0.06, rel=0.1)


def test_a_turbine_that_never_turns_has_no_energy():
    assert energy_of(steady_years([2.0]), power=np.zeros_like) is None


def test_gaps_are_filled_and_marked_and_measurements_stay():
    reference = windy(30)
    truth = site_of(reference, noise=0)["wind_speed"]
    site = record(np.repeat(truth.to_numpy(), 6), step="10min").tz_convert("+02:00")
    site.iloc[60:78] = np.nan
    reference.iloc[12] = np.nan
    filled = fill_record(site, fit("linear", site, reference))
    assert filled["source"].iloc[54:84:6].tolist() == ["measured", "filled", "filled", "missing", "measured"]
    assert filled["wind_speed"].iloc[60:72].to_numpy() == pytest.approx(
        np.repeat(truth.iloc[10:12], 6), abs=1e-4
    )
    pd.testing.assert_series_equal(
        filled["wind_speed"].where(filled["source"] == "measured"), site["wind_speed"]
    )
