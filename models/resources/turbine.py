"""From the wind at a mast to the output of one turbine."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.timeline import Floats

STANDARD_DENSITY_KG_M3 = 1.225
_GAS_CONSTANT_J_KG_K = 287.05
_KELVIN = 273.15


@dataclass(frozen=True, eq=False, kw_only=True)
class TabulatedCurve:
    """A power curve at standard air density, read along straight lines between its points.

    The last power holds from the last speed to `cut_out`. Negative powers are standby draw; if the first
    power is negative, it holds down to a calm.
    """

    speed: Floats
    power_kw: Floats
    cut_out: float

    @property
    def peak_kw(self) -> float:
        return float(self.power_kw.max())

    def output_kw(self, speed: Floats, *, equivalent_speed: Floats) -> Floats:
        """Return the power at `equivalent_speed`. Stopping in a storm goes by the true `speed`."""
        # Some tables write the cut-out as a fall to zero, which dense air must not bring forward.
        last_running = self.speed[self.power_kw > 0][-1]
        read_at = np.where(speed > last_running, speed, np.minimum(equivalent_speed, last_running))
        power_kw = np.interp(read_at, self.speed, self.power_kw, left=min(self.power_kw[0], 0))
        return np.where(speed > self.cut_out, 0, power_kw)


@dataclass(frozen=True, kw_only=True)
class CubicCurve:
    """P = Pr (v³ − vi³) / (vr³ − vi³) from cut-in to rated speed, then Pr up to cut-out.

    This is Eq. 4 of Salehi Borujeni et al. (2021), a·v³ − b·Pr, with a and b written out.
    """

    rated_kw: float
    cut_in: float
    rated_speed: float
    cut_out: float

    @property
    def peak_kw(self) -> float:
        return self.rated_kw

    def output_kw(self, speed: Floats, *, equivalent_speed: Floats) -> Floats:
        """Return the power at `equivalent_speed`. Stopping in a storm goes by the true `speed`."""
        share = (equivalent_speed**3 - self.cut_in**3) / (self.rated_speed**3 - self.cut_in**3)
        return np.where(speed > self.cut_out, 0, self.rated_kw * np.clip(share, 0, 1))


PowerCurve = TabulatedCurve | CubicCurve


@dataclass(frozen=True, kw_only=True)
class SitedTurbine:
    """A turbine on its tower. `speed_ratio` is the wind at the hub over the wind where it is measured."""

    curve: PowerCurve
    speed_ratio: float = 1
    density_kg_m3: float = STANDARD_DENSITY_KG_M3
    derating: float = 1

    def output_kw(self, measured_speed: ArrayLike, *, relative_density: Floats | float = 1) -> Floats:
        """Return the kW of one unit at each speed (m/s), in air of `relative_density` × `density_kg_m3`.

        The curve is read at v (ρ / 1.225)^⅓, the speed that carries the same power in standard air
        (IEC 61400-12-1). Losses take a share of what is produced, and leave standby draw as it is.
        """
        speed = np.asarray(measured_speed, dtype=float) * self.speed_ratio
        equivalent = speed * np.cbrt(relative_density * (self.density_kg_m3 / STANDARD_DENSITY_KG_M3))
        power_kw = self.curve.output_kw(speed, equivalent_speed=equivalent)
        return np.where(power_kw > 0, power_kw * self.derating, power_kw)


def cubic_power_kw(
    wind_speed: ArrayLike, *, rated_kw: float, cut_in: float, rated_speed: float, cut_out: float
) -> Floats:
    """Return the output at each speed (m/s) of the hub, in standard air and without losses.

    P = Pr (v³ − vi³) / (vr³ − vi³) from cut-in to rated speed, then Pr up to cut-out, and 0 elsewhere.
    """
    if not 0 <= cut_in < rated_speed <= cut_out:
        raise ValueError(
            f"A curve needs 0 <= cut_in < rated_speed <= cut_out, and has {cut_in}, {rated_speed}, {cut_out}."
        )
    curve = CubicCurve(rated_kw=rated_kw, cut_in=cut_in, rated_speed=rated_speed, cut_out=cut_out)
    return SitedTurbine(curve=curve).output_kw(wind_speed)


def power_law_ratio(*, height_m: float, hub_height_m: float, shear: float) -> float:
    """Return the wind at the hub over the wind at `height_m`: (hub / height)^shear."""
    return (hub_height_m / height_m) ** shear


def log_law_ratio(*, height_m: float, hub_height_m: float, roughness_m: float) -> float:
    """Return the wind at the hub over the wind at `height_m`: ln(hub / z₀) / ln(height / z₀)."""
    return math.log(hub_height_m / roughness_m) / math.log(height_m / roughness_m)


def air_density_kg_m3(*, temp_air_c: ArrayLike, pressure_pa: ArrayLike) -> Floats:
    """Return the density of dry air, p / (R T)."""
    return np.asarray(pressure_pa) / (_GAS_CONSTANT_J_KG_K * (np.asarray(temp_air_c) + _KELVIN))


def standard_temp_air_c(altitude_m: float) -> float:
    """Return the temperature of the standard atmosphere (ISO 2533), which falls by 6.5 K a kilometre."""
    return 15 - 0.0065 * altitude_m


def standard_pressure_pa(altitude_m: float) -> float:
    """Return the pressure of the standard atmosphere, 101,325 (T / T₀)^5.25588."""
    return 101_325 * ((standard_temp_air_c(altitude_m) + _KELVIN) / (15 + _KELVIN)) ** 5.25588


def pressure_altitude_m(pressure_pa: float) -> float:
    """Return the altitude at which the standard atmosphere has this pressure."""
    return (15 + _KELVIN) * (1 - (pressure_pa / 101_325) ** (1 / 5.25588)) / 0.0065


def standard_density_kg_m3(altitude_m: float) -> float:
    """Return the density of the standard atmosphere."""
    temp_air_c, pressure_pa = standard_temp_air_c(altitude_m), standard_pressure_pa(altitude_m)
    return float(air_density_kg_m3(temp_air_c=temp_air_c, pressure_pa=pressure_pa))


# What stands in where wind is judged by its power and no turbine is given.
GENERIC_TURBINE = SitedTurbine(curve=CubicCurve(rated_kw=1, cut_in=3, rated_speed=12, cut_out=25))
