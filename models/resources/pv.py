"""From the sun on level ground to the output of an array, through pvlib."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import iam, irradiance, pvsystem, solarposition, temperature

from models.timeline import Floats

_LOWEST_BEAM_ZENITH = 87


@dataclass(frozen=True, eq=False, kw_only=True)
class Sky:
    """The sun's place in degrees, and its light in W/m², in each hour."""

    zenith: Floats
    azimuth: Floats
    dni_extra: Floats
    ghi: Floats
    dni: Floats
    dhi: Floats


def sun_position(starts: pd.DatetimeIndex, *, latitude: float, longitude: float) -> pd.DataFrame:
    """Return `zenith`, `azimuth` and `dni_extra` (W/m² above the air) at the middle of each hour."""
    middles = starts + pd.Timedelta(minutes=30)
    # Within 0.02° of pvlib's default algorithm, and many times quicker.
    sun = solarposition.ephemeris(middles, latitude, longitude)
    return sun[["zenith", "azimuth"]].assign(dni_extra=irradiance.get_extra_radiation(middles))


def describe_sky(light: pd.DataFrame, *, latitude: float, longitude: float) -> Sky:
    """Return the sky for hourly `ghi` and whatever `light` has of `dni` and `dhi`.

    Where one of the two is missing it follows from GHI = DHI + DNI cos z. Where both are, GHI is split by
    the correlation of Erbs, Klein and Duffie (1982).
    """
    sun = sun_position(light.index, latitude=latitude, longitude=longitude)
    zenith, azimuth, dni_extra = sun.to_numpy().T
    ghi, dni, dhi = light.reindex(columns=["ghi", "dni", "dhi"]).to_numpy(dtype=float).T
    cos_zenith = np.maximum(np.cos(np.radians(zenith)), 0)
    # Near the horizon a small error in GHI would make a huge beam, so that light counts as diffuse.
    high = zenith < _LOWEST_BEAM_ZENITH
    from_dhi = np.where(high, (ghi - dhi) / np.where(high, cos_zenith, 1), 0)
    from_ghi = irradiance.erbs(ghi, zenith, light.index.day_of_year.to_numpy())["dni"]
    beam = np.where(np.isnan(dni), np.clip(np.where(np.isnan(dhi), from_ghi, from_dhi), 0, dni_extra), dni)
    beam = np.where(zenith < 90, beam, 0)
    diffuse = np.where(np.isnan(dni) | np.isnan(dhi), np.maximum(ghi - beam * cos_zenith, 0), dhi)
    return Sky(zenith=zenith, azimuth=azimuth, dni_extra=dni_extra, ghi=ghi, dni=beam, dhi=diffuse)


def output_per_kw(
    sky: Sky,
    *,
    temp_air_c: Floats | float,
    tilt: float,
    azimuth: float,
    albedo: float,
    noct_c: float,
    temperature_coefficient_per_c: float,
) -> Floats:
    """Return the DC output per rated kW before derating; NaN where GHI is missing.

    Light is transposed by the HDKR model (Reindl et al. 1990), and the glass reflects some of the beam.
    The cell is at T = Tair + G (NOCT − 20) / 800 (Ross 1980), and gives G / 1000 (1 + γ (T − 25)) (PVWatts).
    """
    plane = irradiance.get_total_irradiance(
        tilt,
        azimuth,
        sky.zenith,
        sky.azimuth,
        dni=sky.dni,
        ghi=sky.ghi,
        dhi=sky.dhi,
        dni_extra=sky.dni_extra,
        albedo=albedo,
        model="reindl",
    )
    through_glass = iam.physical(irradiance.aoi(tilt, azimuth, sky.zenith, sky.azimuth))
    absorbed = plane["poa_direct"] * through_glass + plane["poa_diffuse"]
    temp_cell_c = temperature.ross(plane["poa_global"], temp_air_c, noct=noct_c)
    return np.maximum(pvsystem.pvwatts_dc(absorbed, temp_cell_c, 1, temperature_coefficient_per_c), 0)
