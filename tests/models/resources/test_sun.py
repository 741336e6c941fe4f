import numpy as np
import pandas as pd
import pytest

from models.resources.pv import sun_position
from models.resources.sun import above_the_air_kwh_m2_day, draw_ghi

HOURS = pd.date_range("2003", "2005", freq="h", tz="UTC", inclusive="left")


def drawn(means, *, latitude, longitude=0, hours=HOURS, seed=0):
    rng = np.random.default_rng(seed)
    return pd.Series(draw_ghi(means, hours, latitude=latitude, longitude=longitude, rng=rng), hours)


def above_the_air(hours, **place):
    sun = sun_position(hours, **place).set_axis(hours)
    return sun["dni_extra"] * np.cos(np.radians(sun["zenith"])).clip(lower=0)


def test_light_above_the_air_agrees_with_pvlib():
    above = above_the_air(HOURS[:8760], latitude=-35, longitude=0)
    monthly = above.groupby(above.index.month).mean() * 24 / 1000
    assert above_the_air_kwh_m2_day(-35) == pytest.approx(monthly.to_numpy(), rel=0.02)


@pytest.mark.parametrize(("latitude", "clearness"), [(0, 0.8), (-35, 0.6), (53, 0.2), (78, 0.4)])
def test_every_month_keeps_its_mean_under_a_possible_sky(latitude, clearness):
    means = clearness * above_the_air_kwh_m2_day(latitude)
    ghi = drawn(means, latitude=latitude)
    assert (ghi.resample("MS").mean() * 24 / 1000).to_numpy() == pytest.approx(np.tile(means, 2), abs=1e-9)
    assert ghi.between(0, 0.91 * above_the_air(HOURS, latitude=latitude, longitude=0)).all()


def test_the_seed_fixes_the_draw():
    first, again, other = (drawn([4] * 12, latitude=0, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_days_and_hours_vary_as_measured_ones_do(shared):
    measured = pd.read_csv(shared / "data/terschelling.csv.gz", index_col="time", parse_dates=True)["ghi"]
    place = {"latitude": 53.39, "longitude": 5.35}
    above = above_the_air(measured.index, **place)

    def variation(ghi):
        days = ghi.resample("D").sum()
        days /= days.groupby(days.index.month).transform("mean")
        return days.std(), days.autocorr(), (ghi / above).where(above > 350).diff().std()

    means = (measured.groupby(measured.index.month).mean() * 24 / 1000).tolist()
    assert variation(drawn(means, hours=measured.index, **place)) == pytest.approx(
        variation(measured), rel=0.2
    )
