"""What the files state of units, heights and air reaches the study."""

import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs import read_inputs, sited_turbine
from tests.planner.inputs.cases import ARRAY, CUBIC, hours, make_case, noisy, weather_of, windy_case, write

HOURS = hours()
SUN = np.tile(np.r_[[0] * 8, 0.2, 0.4, 0.6, 0.8, 0.8, 0.6, 0.4, 0.2, [0] * 8], 365)
SPEED = noisy(HOURS, 4, 8)


def pv_case(folder, heading, values, rated_kw=5, **keys):
    output = {"file": write(folder, "pv.csv", HOURS, **{heading: values}), **keys}
    return make_case(folder, pv={"a": ARRAY | {"rated_kw": rated_kw, "output_per_kw": output}})


@pytest.mark.parametrize(
    ("heading", "scale", "keys", "warned"),
    [
        ("PV (kW)", 5, {}, False),
        ("AC output (W)", 5000, {}, False),
        ("Yield (MWh)", 0.005, {}, False),
        ("pv", 5, {"units": {"output_per_kw": "kW"}, "column": 2}, False),
        ("pv", 100, {"units": {"output_per_kw": "%"}}, False),
        ("pv_kw", 1, {}, True),
        ("Power (MW)", 1, {}, True),
    ],
)
def test_a_ready_output_in_any_unit_is_the_same_array(tmp_path, heading, scale, keys, warned):
    case = pv_case(tmp_path, heading, SUN * scale, **keys)
    assert weather_of(case).timeline.output_kw["a"] == pytest.approx(5 * SUN)
    assert bool(read_inputs(case).warnings) == warned


def test_the_peaks_of_a_ready_output_are_never_cut_off(tmp_path):
    with pytest.raises(InputError, match=r'units.output_per_kw = "kW"'):
        read_inputs(pv_case(tmp_path, "pv", 2 * SUN, rated_kw=2))
    with pytest.raises(InputError, match="peaks at 40 kW, and rated_kw is 5"):
        read_inputs(pv_case(tmp_path, "pv (kW)", 50 * SUN))


@pytest.mark.parametrize(
    ("heading", "currency", "price", "warned"),
    [
        ("ct/kWh", "€", 0.2, False),
        ("ct/kWh", "ct", 20, False),
        ("Rp/kWh", "IDR", 20, False),
        ("EUR/MWh", "USD", 0.02, True),
    ],
)
def test_a_price_is_in_the_cases_money(tmp_path, heading, currency, price, warned):
    grid = {"import_limit_kw": 9, "import_price": {"file": write(tmp_path, "p.csv", HOURS, **{heading: 20})}}
    economics = {"years": 20, "discount_rate": 0.05, "currency": currency}
    inputs = read_inputs(make_case(tmp_path, grid=grid, economics=economics))
    assert inputs.series["grid.import_price"].mean() == pytest.approx(price)
    assert any("economics.currency" in line for line in inputs.warnings) == warned


def test_prices_may_be_negative():
    grid = {"import_limit_kw": 9, "export_limit_kw": 9, "import_price": -0.1, "export_price": [-0.2] * 24}
    found = weather_of(make_case(grid=grid)).timeline.grid
    assert (found.import_price[0], found.export_price[0]) == (-0.1, -0.2)


def test_amperes_serve_as_the_shape_of_a_load_with_a_mean(tmp_path):
    load = {"file": write(tmp_path, "l.csv", HOURS, **{"Load (A)": SPEED}), "mean_kw": 3}
    assert weather_of(make_case(tmp_path, load=load)).timeline.load_kw == pytest.approx(
        3 * SPEED / SPEED.mean()
    )


def load_of(folder, values, **keys):
    inputs = read_inputs(make_case(folder, load={"file": write(folder, "l.csv", HOURS, load=values), **keys}))
    return inputs.records["load"].table["load"].to_numpy(), " ".join(inputs.warnings)


@pytest.mark.parametrize("net", [10 - 20 * SUN, 10 - 90 * SUN, 5 + 7 * np.sin(np.arange(8760) / 17)])
def test_a_net_meter_is_refused_unless_its_imports_are_wanted(tmp_path, net):
    with pytest.raises(InputError, match=r"net meter.*add the generation back.*load.keep_suspect = true"):
        load_of(tmp_path, net)
    assert load_of(tmp_path, net, keep_suspect=True)[0] == pytest.approx(net.clip(0))


def test_a_few_exports_at_noon_are_zero_and_a_fault_is_filled(tmp_path):
    values = np.full(8760, 10.0)
    values[12:240:24] = -1
    load, warnings = load_of(tmp_path, values)
    assert load[12] == 0
    assert "net meter" in warnings
    assert load_of(tmp_path, np.roll(values, 13))[0][25] == 10


def mast_case(folder, *hubs, at_60=1.25 * SPEED, **wind):
    speeds = {"wind_speed_30m": SPEED, "wind_speed_60m": at_60, "wind_speed_120m": 1.3 * SPEED}
    wind |= {"file": write(folder, "mast.csv", HOURS, **speeds), "air_density_kg_m3": 1.225}
    return windy_case(folder, wind=wind, turbines={f"t{hub}": CUBIC | {"hub_height_m": hub} for hub in hubs})


def at_hubs(case):
    """Return the height that was read, and the wind at each hub over that at 30 m."""
    inputs = read_inputs(case)
    read = inputs.wind.site["wind_speed"].mean() / SPEED.mean()
    return [
        inputs.records["wind"].height_m,
        *(read * sited_turbine(case, inputs, name).speed_ratio for name in case.turbines),
    ]


def test_each_hub_has_the_wind_of_the_masts_profile(tmp_path):
    case = mast_case(tmp_path, 60, 30, 120, 60 * 2**0.5, 240, 15)
    assert at_hubs(case) == pytest.approx([60, 1.25, 1, 1.3, (1.25 * 1.3) ** 0.5, 1.3 * 1.04, 0.8])
    assert any("60 m is used, as the nearest to the hub" in line for line in read_inputs(case).choices)


@pytest.mark.parametrize(
    ("wind", "found"),
    [
        ({"height_m": 120}, [120, 1.25]),
        ({"columns": {"wind_speed": "wind_speed_30m"}}, [30, 1.25]),
        ({"height_m": 30, "shear": 0.5}, [30, 2**0.5]),
        ({"shear": 0.5}, [60, 1.25]),
    ],
)
def test_a_stated_height_column_or_shear_holds(tmp_path, wind, found):
    assert at_hubs(mast_case(tmp_path, 60, **wind)) == pytest.approx(found)


def test_an_anemometer_that_failed_is_not_the_record(tmp_path):
    case = mast_case(tmp_path, 60, at_60=np.where(np.arange(8760) < 2000, 1.25 * SPEED, np.nan))
    assert at_hubs(case) == pytest.approx([30, 1.25])
    assert "often missing" in read_inputs(case).warnings[0]


PRESSURE = 79_495 + noisy(HOURS, -20, 20)  # the standard atmosphere at 2000 m, where it is 2 °C
WARM = 25 + noisy(HOURS, -1, 1)


@pytest.mark.parametrize(
    ("wind", "solar", "temp_air_c"),
    [
        ({"pressure": PRESSURE}, None, 2),
        ({"pressure": PRESSURE, "temp_air": np.where(np.arange(8760) < 6000, np.nan, WARM)}, None, 25),
        ({"pressure": PRESSURE}, {"temp_air": WARM}, 25),
        ({"temp_air": WARM}, {"pressure": PRESSURE}, 25),
        ({}, {"pressure": PRESSURE}, 2),
    ],
)
def test_pressure_counts_wherever_it_is_and_whatever_the_temperature(tmp_path, wind, solar, temp_air_c):
    case = windy_case(
        tmp_path,
        wind={"file": write(tmp_path, "w.csv", HOURS, wind_speed=SPEED, **wind), "height_m": 10},
        solar=solar and {"file": write(tmp_path, "s.csv", HOURS, ghi=900 * SUN, **solar)},
    )
    density = read_inputs(case).density.mean_kg_m3
    assert density == pytest.approx(79_495 / 287.05 / (273.15 + temp_air_c), rel=1e-4)
