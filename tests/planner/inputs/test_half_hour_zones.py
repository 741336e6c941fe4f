"""Every record stands on the whole hours of the site's clock."""

import numpy as np
import pytest

from planner.inputs import read_inputs, read_wind
from tests.planner.inputs.cases import hours, make_case, noisy, windy_case, write

PEAK = np.tile([5.0] * 18 + [15.0] + [5.0] * 5, 365)
GRID = {"import_limit_kw": 100}
KOLKATA = {"timezone": "Asia/Kolkata"}


@pytest.mark.parametrize("zone", ["+05:30", "+05:45", "-03:30"])
@pytest.mark.parametrize("stated", [True, False])
def test_local_files_are_kept_and_a_utc_file_is_shared(tmp_path, zone, stated):
    speed = noisy(hours(), 4, 9)
    case = windy_case(
        tmp_path,
        site={"timezone": zone} if stated else None,
        load={"file": write(tmp_path, "load.csv", hours(tz=zone), load=PEAK)},
        wind={"file": write(tmp_path, "wind.csv", hours(), wind_speed=speed), "height_m": 10},
    )
    records = read_inputs(case).records
    load, wind = records["load"].table["load"], records["wind"].table["wind_speed"]
    assert list(load) == list(PEAK)
    assert list(load.index) == list(hours(tz=zone))
    start = load.index[100].tz_convert("UTC")
    row, later = hours().get_loc(start.floor("h")), start.minute / 60
    assert wind[start] == pytest.approx((1 - later) * speed[row] + later * speed[row + 1])
    assert not wind.index.minute.any()


def test_a_reference_takes_the_hours_of_the_wind_file(tmp_path):
    speed = noisy(hours(), 4, 9)
    wind = {"file": write(tmp_path, "wind.csv", hours(tz="+05:45"), wind_speed=speed), "height_m": 10}
    reference = {"file": write(tmp_path, "long.csv", hours(), wind_speed=speed)}
    found = read_wind(windy_case(tmp_path, wind=wind | {"step_minutes": 10}, reference=reference))
    assert list(found.site["wind_speed"][::6]) == pytest.approx(speed)
    assert found.references["long"].index[:8000].isin(found.site.index).all()


def test_a_load_and_its_prices_on_a_foreign_clock_stay_together(tmp_path):
    file = write(tmp_path, "both.csv", hours(), load=PEAK, price=PEAK / 50)
    grid = GRID | {"import_price": {"file": file, "column": "price"}}
    records = read_inputs(make_case(tmp_path, site=KOLKATA, load={"file": file}, grid=grid)).records
    load, price = records["load"].table["load"], records["grid.import_price"].table["price"]
    assert (load * price).sum() == pytest.approx(365 * (23 * 5 * 0.1 + 15 * 0.3))


def test_a_load_on_a_foreign_clock_is_not_shifted_against_a_local_tariff(tmp_path):
    load = {"file": write(tmp_path, "load.csv", hours(), load=PEAK)}

    def at_23_and_midnight(**tables):
        found = read_inputs(make_case(tmp_path, site=KOLKATA, load=load, **tables)).records["load"]
        return list(found.table["load"]["2021-01-01 23:00":"2021-01-02 00:00"])

    assert at_23_and_midnight(grid=GRID | {"import_price": [0.1] * 24}) == [10, 10]
    assert at_23_and_midnight() == [5, 15]


@pytest.mark.parametrize(("zone", "warned"), [("UTC", True), ("+05:30", False)])
def test_a_peak_that_is_shared_between_two_hours_is_warned_of(tmp_path, zone, warned):
    load = {"file": write(tmp_path, "load.csv", hours(tz=zone), load=PEAK)}
    case = make_case(tmp_path, site=KOLKATA, load=load, grid=GRID | {"import_price": [0.2] * 24})
    assert any("lowers the peak from 15 to 10 kW" in text for text in read_inputs(case).warnings) == warned
