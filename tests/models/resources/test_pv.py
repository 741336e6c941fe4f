from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from models.resources.pv import Sky, describe_sky, output_per_kw, sun_position

PLACE = {"latitude": 36.1, "longitude": -79.95}
ARRAY = {"tilt": 30, "azimuth": 180, "albedo": 0.2, "noct_c": 45, "temperature_coefficient_per_c": -0.004}


@pytest.fixture(scope="module")
def greensboro():
    table, _ = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data/723170TYA.CSV", coerce_year=2001)
    return table[["ghi", "dni", "dhi", "temp_air"]].shift(-1, freq="h").astype(float)


def yearly(light, **changes):
    sky = describe_sky(light, **PLACE)
    return output_per_kw(sky, temp_air_c=15, **ARRAY | changes)


def test_sun_overhead_by_hand():
    one = np.ones(1)
    sky = Sky(
        zenith=0 * one, azimuth=0 * one, dni_extra=1367 * one, ghi=800 * one, dni=700 * one, dhi=100 * one
    )
    # The cell is at 20 + 25 = 45 °C, which costs 8 %.
    assert output_per_kw(sky, temp_air_c=20, **ARRAY | {"tilt": 0}) == pytest.approx([0.8 * 0.92])


def test_sun_is_placed_at_the_middle_of_the_hour(greensboro):
    starts = greensboro.index[::7]
    exact = pvlib.solarposition.get_solarposition(starts + pd.Timedelta("30min"), *PLACE.values())
    assert abs(sun_position(starts, **PLACE)["zenith"] - exact["zenith"]).max() < 0.02


def test_agrees_with_pvlibs_own_model_chain(greensboro):
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30,
        surface_azimuth=180,
        albedo=0.2,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.004},
        inverter_parameters={"pdc0": 2},
        temperature_model_parameters={"u0": 800 / 25, "u1": 0},  # Faiman's model as a NOCT of 45 °C
    )
    chain = pvlib.modelchain.ModelChain(
        system,
        pvlib.location.Location(**PLACE),
        transposition_model="reindl",
        aoi_model="physical",
        spectral_model="no_loss",
        temperature_model="faiman",
    )
    theirs = chain.run_model(greensboro.shift(30, freq="min")).results.dc.to_numpy()
    ours = output_per_kw(describe_sky(greensboro, **PLACE), temp_air_c=greensboro["temp_air"].values, **ARRAY)
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.003)
    assert np.quantile(abs(ours - theirs), 0.98) < 0.002


@pytest.mark.parametrize("columns", [["ghi"], ["ghi", "dni"], ["ghi", "dhi"]])
def test_missing_components_add_up_to_ghi_and_give_a_like_yield(greensboro, columns):
    sky = describe_sky(greensboro[columns], **PLACE)
    rebuilt = sky.dhi + sky.dni * np.cos(np.radians(sky.zenith))
    assert np.quantile(abs(rebuilt - sky.ghi), 0.99) < 1e-9
    assert yearly(greensboro[columns]).sum() == pytest.approx(yearly(greensboro).sum(), rel=0.02)


def test_east_peaks_before_west(greensboro):
    east, west = (yearly(greensboro, azimuth=a, tilt=60).reshape(-1, 24).mean(axis=0) for a in (90, 270))
    assert east.argmax() <= 10 and west.argmax() >= 13


def test_a_gap_in_ghi_is_not_darkness_and_one_in_dni_is_no_gap(greensboro):
    light = greensboro.iloc[:48].copy()
    light.iloc[12, :3] = np.nan
    light.iloc[13, 1:3] = np.nan
    output = yearly(light)
    assert np.flatnonzero(np.isnan(output)).tolist() == [12]
    assert output[13] > 0 and output[0] == 0
