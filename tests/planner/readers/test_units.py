"""A unit that a file states is converted or refused."""

import pytest

from planner.errors import InputError
from tests.planner.readers.files import csv, look, said


def read(folder, quantity, heading, **settings):
    text = csv(freq="30min", **{heading: [1.0] * 3})
    return look(folder, text, quantity, columns={quantity: 2}, **settings).table[quantity].iloc[0]


@pytest.mark.parametrize(
    ("quantity", "factor", "headings"),
    [
        ("price", 1e-3, "Price (EUR/MWh)|$/MWh|price_eur_mwh|PriceEurPerMWh|price per MWh|CT price ($/MWh)"),
        ("price", 1e-3, "Germany [€/MWh] hourly|NOK/MWh|zł/MWh|Euro per megawatt hour|mills/kWh|$/MWhr"),
        ("price", 0.01, "Preis [ct/kWh]|c/kWh|Rate (p/kWh)|Pris (øre/kWh)|price_cents|c€/kWh|cents EUR/kWh"),
        ("price", 1, "price|Price (EUR)|Rs/kWh|Tariff C (EUR/kWh)|Tariff (A)|import_kwh|price GR|p"),
        ("output_per_kw", 1, "pv|pv_per_kw|kW/kWp|pv_kw_per_kw|PV 5 kW|Roof W|PV 14% loss|pv (30°)"),
        ("output_per_kw", 1e-3, "PV (W/kWp)|pv_w_per_kwp|pv_w_kwp"),
        ("output_per_kw", 0.01, "CF (%)|cf_pct"),
        ("output_per_kw", 2, "kWh/kWp"),
        ("price", 0.01, "Price (GBp/kWh)|Tariff ZAc/kWh"),
        ("load", 2, "Load kWhr|Load kWhrs|Load kWhs|Load kW-h|Load kW-hr|Load kW.h|Load kWhe|Load_kWhel"),
        ("load", 2, "kWhDel|Load (kW-h)|LoadkWhrs"),
        ("load", 1000, "Load MWac|Load MWel"),
        ("load", 1, "Load MA|Load kW hall|Load kW H2"),
        ("load", 1, "Current load|500 kVA transformer|Load 11 kV feeder|Load (kW) A"),
    ],
)
def test_a_heading_is_converted(tmp_path, quantity, factor, headings):
    found = {heading: read(tmp_path, quantity, heading) for heading in headings.split("|")}
    assert found == pytest.approx(dict.fromkeys(found, factor))


@pytest.mark.parametrize(
    ("quantity", "headings"),
    [
        ("price", "Price (EUR/kW)|Price (%)|Load (kWh)|Load (kW)|EUR/100kWh|gCO2/kWh|EUR/GJ|Price (EUR/Ah)"),
        ("output_per_kw", "PV (W/m2)|PV (kVA)|wind (m/s)"),
        ("load", "Load (A)|Current|kVA demand|LoadkVA|Load (kvar)|Load (V)|Load %|Load (in kVA)|load_btu_h"),
        ("load", "Load mA|Load kJ|load_Ah"),
        ("ghi", "GHI (lux)|GHI (Ly)"),
    ],
)
def test_a_heading_that_cannot_be_converted_is_refused(tmp_path, quantity, headings):
    for heading in headings.split("|"):
        with pytest.raises(InputError, match=f"not a unit of {quantity}.*--unit"):
            read(tmp_path, quantity, heading)


@pytest.mark.parametrize("heading", ["Pressure (mm)", "Pressure (mm of mercury)", "Pressure (мм рт. ст.)"])
def test_millimetres_of_mercury_are_not_hectopascals(tmp_path, heading):
    found = look(tmp_path, csv(**{heading: [760.0] * 3}), "pressure")
    assert list(found.table["pressure"]) == pytest.approx([101_325] * 3)


@pytest.mark.parametrize(("value", "warned"), [(760.0, True), (1010.0, False), (820.0, False)])
def test_a_pressure_without_a_unit_that_may_be_mercury_is_warned_of(tmp_path, value, warned):
    assert ("mmHg" in said(look(tmp_path, csv(pressure=[value] * 3), "pressure"))) == warned


@pytest.mark.parametrize(("exported", "warned"), [(2.0, True), (0.0, False)])
def test_a_meter_with_two_registers_is_named_as_a_net_meter(tmp_path, exported, warned):
    text = csv(**{"Import (kWh)": [3.0, 0.0, 3.0], "Export (kWh)": [0.0, exported, 0.0]})
    assert ("net meter" in said(look(tmp_path, text, "load"))) == warned


ROWS = "2021-01-01 00:00,50{0}\n2021-01-01 01:00,50{0}\n2021-01-01 02:00,50{0}\n"
ELSEWHERE = [
    "time,value\n,{unit}\n" + ROWS.format(""),
    "Unit: {unit}\ntime,value\n" + ROWS.format(""),
    "time,value,unit\n" + ROWS.format(",{unit}"),
]


@pytest.mark.parametrize("text", [*ELSEWHERE, "Day-ahead prices in {unit}\ntime,value\n" + ROWS.format("")])
def test_a_prices_unit_may_stand_outside_its_heading(tmp_path, text):
    assert list(look(tmp_path, text.format(unit="EUR/MWh"), "price").table["price"]) == [0.05] * 3


@pytest.mark.parametrize("text", ELSEWHERE)
def test_amperes_outside_the_heading_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="Amperes and kVA need converting"):
        look(tmp_path, text.format(unit="A"), "load")


def test_units_settle_a_price(tmp_path):
    assert read(tmp_path, "price", "Rp./kWh", units={"price": "ct/kWh"}) == 0.01
    assert read(tmp_path, "price", "price", units={"price": "per MWh"}) == 0.001
    with pytest.raises(InputError, match="Swiss centimes or rupiah"):
        read(tmp_path, "price", "Rp./kWh")
    assert "not known as money" in said(look(tmp_path, csv(**{"Price (kobo/kWh)": [5] * 3}), "price"))
    assert read(tmp_path, "price", "Rate (p/unit)") == 0.01
    assert "50 is high for that" in said(look(tmp_path, csv(SpotPriceEUR=[50] * 3), "price"))
