import numpy as np
import pandas as pd
import pytest

from benchmarks.storage_error import Site, storage_hours, unserved_kwh


def test_a_battery_loses_on_the_way_in_and_out_and_is_limited_in_power():
    wind, sun, load = np.array([0.0, 0, 2, 0]), np.zeros(4), np.array([3.0, 2, 1, 1])
    (short,) = unserved_kwh(wind, sun, load, np.array([[1.0], [0.0], [4.0]]))
    assert short == pytest.approx((3 - 2) + (2 - 1.8) + (1 - 0.95**2))


def test_storage_bridges_a_lull_but_for_the_allowed_shortfall(monkeypatch):
    monkeypatch.setattr("benchmarks.storage_error.PV_KW", np.zeros(3))
    speed = pd.Series(15.0, pd.date_range("2019", periods=8760, freq="h"))
    speed.iloc[1000:1200] = 0
    assert storage_hours(speed, np.ones((365, 24))) == pytest.approx((200 - 87.6) / 0.95, rel=0.001)


def test_a_fit_is_shown_its_own_complete_years_and_no_others():
    record = pd.DataFrame({"wind_speed": 5.0}, pd.date_range("2011", "2018-12-31 23:00", freq="h"))
    record.loc["2013-03":"2013-06"] = np.nan
    site = Site("made", record, None, np.ones((365, 24)))

    def shown(which):
        return [sorted(set(one.dropna().index.year)) for one in site.training_records(which).values()]

    assert shown("four") == [[2011], [2014], [2016], [2018]]
    assert shown("pairs") == [[2011, 2012], [2014, 2015], [2015, 2016], [2016, 2017], [2017, 2018]]
    assert shown("whole") == [[2011, 2012, 2014, 2015, 2016, 2017, 2018]]
