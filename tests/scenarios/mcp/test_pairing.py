import numpy as np
import pandas as pd
import pytest

from scenarios import WindDataError, wind_model
from scenarios.mcp.pairing import pair_records
from tests.scenarios.mcp.records import fit, record, rng, series, site_of, windy

REFERENCE = windy(90)
SITE = site_of(REFERENCE, noise=0).iloc[240:1200]


@pytest.mark.parametrize("zone", ["+01:00", "-09:00", "+05:30"])
def test_records_on_different_clocks_pair_by_instant(zone):
    fitted = fit("linear", SITE.tz_convert(zone), REFERENCE.tz_convert("+03:00"))
    assert (fitted.relation.slope, fitted.relation.offset_m_s) == pytest.approx((1.2, 1))
    assert series(fitted).index.equals(REFERENCE.index.tz_convert(zone))


def test_stamps_in_seconds_pair_with_stamps_in_nanoseconds():
    pair = pair_records(
        SITE.set_axis(SITE.index.as_unit("s")), REFERENCE.set_axis(REFERENCE.index.as_unit("ns"))
    )
    assert pair.overlap.tolist() == list(range(240, 1200))


def test_a_finer_site_is_averaged_to_whole_hours():
    fine = record(np.arange(3000.0), start="2018-01-02 00:20", step="10min")
    pair = pair_records(fine, REFERENCE)
    assert pair.times.equals(REFERENCE.index)
    assert pair.site_speed[24:27].tolist() == [1.5, 6.5, 12.5]


def test_an_hour_of_which_less_than_half_is_known_is_a_gap():
    fine = record(np.arange(3000.0), step="10min")
    fine.iloc[[0, 1, 2, 6, 7, 8, 9]] = np.nan
    assert pair_records(fine, REFERENCE).site_speed[:2] == pytest.approx([4, np.nan], nan_ok=True)


def test_a_finer_reference_is_averaged_and_its_directions_as_vectors():
    fine = record(np.arange(4000.0), np.tile([350.0, 20.0], 2000), step="30min")
    pair = pair_records(SITE, fine)
    assert pair.speed[:2].tolist() == [0.5, 2.5]
    assert pair.direction == pytest.approx(5)


def test_stamps_half_an_hour_apart_share_their_hours_equally():
    late = record(np.arange(2000.0), start="2018-01-01 00:30")
    pair = pair_records(SITE, late)
    assert len(pair.times) == 2000
    assert pair.speed[pair.times.get_loc(pd.Timestamp("2018-01-01 03:00Z"))] == 2.5


def test_steps_that_do_not_nest_weigh_by_the_time_shared():
    site = record(rng().uniform(1, 9, 3000), step="15min")
    assert pair_records(site, record(np.arange(4500.0) * 3, step="10min")).speed[:2].tolist() == [1, 5]


def test_no_overlap_names_both_periods():
    site = SITE.shift(400, freq="D")
    with pytest.raises(WindDataError, match=r"2019-02-15 to 2019-03-26.*2018-01-01 to 2018-03-31.*no time"):
        pair_records(site, REFERENCE)


def test_a_short_overlap_says_how_short():
    with pytest.raises(WindDataError, match=r"2018-01-11 to 2018-01-13.*only 3\.0 days.*14 days"):
        pair_records(SITE.iloc[:72], REFERENCE)


@pytest.mark.parametrize(
    ("site", "reference", "message"),
    [
        (SITE, REFERENCE.assign(wind_speed=4.0), "reference's wind speed does not vary"),
        (SITE.assign(wind_speed=0.0), REFERENCE, "site's wind speed does not vary"),
        (SITE, REFERENCE.assign(wind_speed=np.nan), "In the reference"),
        (SITE, REFERENCE.assign(wind_speed=-999.0), "-999"),
        (SITE, REFERENCE.drop(REFERENCE.index[5]), "evenly spaced"),
        (SITE.tz_localize(None), REFERENCE, "only one has a time zone"),
        (SITE, None, "needs a long reference"),
    ],
)
def test_records_that_cannot_be_correlated_are_refused(site, reference, message):
    with pytest.raises(WindDataError, match=message):
        wind_model("linear").fit(site, reference, rng=rng())
