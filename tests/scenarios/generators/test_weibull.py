import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy.stats import weibull_min

from scenarios import WindDataError, wind_model
from scenarios.weibull import fit_weibull
from tests.scenarios.made_wind import drawn, fitted, record

MEANS = (8, 7.5, 7, 6, 5.5, 5, 4.5, 5, 6, 7, 7.5, 8.5)


@pytest.mark.parametrize("digits", [0, 6])
def test_shape_scale_and_calms_are_recovered(digits):
    rng = np.random.default_rng(0)
    speeds = (9 * rng.weibull(2.4, 17520) * (rng.random(17520) > 0.1)).round(digits)
    fit = fitted("weibull", record(speeds))
    speed = drawn(fit)
    for found in (fit.distribution, fit_weibull(speed.to_numpy())):
        assert (found.shape, found.scale_m_s) == pytest.approx((2.4, 9), rel=0.02)
        assert found.calm_share == pytest.approx(0.1, abs=0.01)
    assert abs(speed.autocorr()) < 0.02


def test_fit_is_scipys_maximum_likelihood():
    speeds = np.random.default_rng(0).gamma(3, 2, 500)
    shape, _, scale = weibull_min.fit(speeds, floc=0)
    found = fit_weibull(speeds)
    assert (found.shape, found.scale_m_s) == pytest.approx((shape, scale), rel=1e-4)


def test_one_speed_among_calms_is_refused():
    with pytest.raises(WindDataError, match=r'"weibull" needs.*above zero that vary'):
        fitted("weibull", record(np.tile([0.0, 4.0], 200)))


def test_monthly_means_give_back_all_five_inputs():
    options = {"shape": 1.8, "autocorrelation": 0.8, "daily_strength": 0.2, "peak_hour": 13}
    speed = drawn(fitted("weibull", pd.DataFrame(), monthly_means=MEANS, **options), 30)
    assert speed.index[0] == pd.Timestamp("2001-01-01", tz="UTC")
    np.testing.assert_allclose(speed.groupby(speed.index.month).mean(), MEANS)
    assert fit_weibull(speed.to_numpy()).shape == pytest.approx(1.8, rel=0.03)
    wave = 1 + 0.2 * np.cos(2 * np.pi * (np.arange(24) - 13) / 24)
    np.testing.assert_allclose(speed.groupby(speed.index.hour).mean() / speed.mean(), wave, atol=0.015)
    weather = speed / wave[speed.index.hour] / np.array(MEANS)[speed.index.month - 1]
    assert weather.autocorr() == pytest.approx(0.8, abs=0.003)


def test_monthly_means_need_no_record_but_keep_its_zone():
    assert wind_model("weibull").needs_site
    assert not wind_model("weibull", monthly_means=MEANS).needs_site
    empty = pd.DataFrame(index=pd.DatetimeIndex([], tz="-09:00"))
    speed = drawn(fitted("weibull", empty, monthly_means=MEANS), 1)
    assert (speed.index[0].isoformat(), len(speed)) == ("2001-01-01T00:00:00-09:00", 8760)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"monthly_means": MEANS[:11]}, "needs 12 speeds, January to December, and has 11"),
        ({"monthly_means": (0, *MEANS[1:])}, "greater than 0"),
        ({"monthly_means": MEANS, "shape": 8}, "lower shape or daily_strength"),
        ({"shape": 3}, "shape has no effect without monthly_means"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(ValidationError, match=message):
        wind_model("weibull", **options)
