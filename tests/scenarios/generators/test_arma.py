import numpy as np
import pytest
from pydantic import ValidationError
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox

from scenarios import WindDataError
from scenarios.generators import arma
from scenarios.generators.arma import ArmaProcess
from tests.scenarios.made_wind import ar_scores, as_speed, drawn, fitted, record, windy


def arma_2_1(days=730):
    scores = lfilter([1, 0.4], [1, -1.2, 0.35], np.random.default_rng(0).standard_normal(24 * days))
    return record(as_speed(scores / scores.std()))


@pytest.mark.parametrize("missing", [0, 0.2])
def test_known_coefficients_are_recovered_even_through_scattered_gaps(missing):
    site = arma_2_1()
    site[np.random.default_rng(1).random(len(site)) < missing] = np.nan
    process = fitted("arma", site, order=(2, 1)).process
    np.testing.assert_allclose([*process.ar, *process.ma], [1.2, -0.35, 0.4], atol=0.05)


def test_bic_finds_the_order():
    process = fitted("arma", arma_2_1(365), order="bic").process
    assert (len(process.ar), len(process.ma)) == (2, 1)


def test_ljung_box_passes_the_right_order_and_warns_of_a_wrong_one():
    assert fitted("arma", arma_2_1(), order=(2, 1)).warnings == ()
    assert "Ljung–Box" in fitted("arma", arma_2_1(), order=(1, 0)).warnings[0]


def test_ljung_box_is_that_of_statsmodels():
    series, process = ar_scores(500), ArmaProcess(np.array([0.88]), np.array([0.02]))
    expected = acorr_ljungbox(process.residuals(series), lags=[26], model_df=2)["lb_pvalue"].item()
    assert arma._ljung_box_p(process, series) == pytest.approx(expected)


def test_process_that_is_not_stationary_is_refused(monkeypatch):
    monkeypatch.setattr(arma, "estimate", lambda *_, **__: [ArmaProcess(np.array([0.7, 0.31]), np.empty(0))])
    with pytest.raises(WindDataError, match=r"no stationary process \(largest inverse root 1.007"):
        fitted("arma", windy(40))


def test_seasons_daily_wave_and_power_density_come_back():
    site = windy(730)
    winter = np.cos(2 * np.pi * site.index.day_of_year / 365)
    site["wind_speed"] *= (1 + 0.4 * winter) * (1 + 0.2 * np.cos(2 * np.pi * (site.index.hour - 14) / 24))
    measured, speed = site["wind_speed"], drawn(fitted("arma", site), 30)
    for part in ("quarter", "hour"):
        means = [series.groupby(getattr(series.index, part)).mean() for series in (speed, measured)]
        np.testing.assert_allclose(*means, rtol=0.06)
    assert (speed**3).mean() == pytest.approx((measured**3).mean(), rel=0.04)


@pytest.mark.parametrize("order", [(0, 0), (0, 2), (3, 0)])
def test_orders_of_zero_keep_the_mean(order):
    site = windy(60, memory=0.3)
    assert drawn(fitted("arma", site, order=order), 2).mean() == pytest.approx(site.mean().item(), rel=0.03)


@pytest.mark.parametrize("order", ["aic", (4,), (4.0, 3), (-1, 1), (True, 1), 4])
def test_bad_order_gets_one_plain_message(order):
    with pytest.raises(ValidationError, match=r"(?s)^1 validation error.*such as \[4, 3\]"):
        fitted("arma", windy(), order=order)


def test_record_with_no_nights_is_refused():
    site = windy(90)
    site[site.index.hour < 6] = np.nan
    with pytest.raises(WindDataError, match="lacks 6 of its 24 steps"):
        fitted("arma", site)
