"""The tables of turbines and PV arrays."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from planner.case.priced import Priced
from planner.case.table import Efficiency, NonNegative, Positive, refuse_beside
from planner.case.weather import Column, Height

_READY = "a ready series is used as it is"


class Turbine(Priced):
    """A type of wind turbine: a tabulated `curve`, the cubic curve, or a ready `output_per_kw`."""

    curve: Annotated[str, Field(min_length=1)] | None = None
    """A name in the turbine-models catalogue, or a CSV file of wind speed (m/s) and power (kW)."""
    rated_kw: Positive | None = None
    """The rating of one unit: for the cubic curve, for `output_per_kw`, or for a normalised `curve`."""
    cut_in: NonNegative | None = None
    """The speed in m/s at which the cubic curve starts."""
    rated_speed: Positive | None = None
    """The speed in m/s at which the cubic curve reaches `rated_kw`."""
    cut_out: Positive | None = None
    """The speed in m/s above which the turbine stops. Default for a `curve`: the catalogue's figure, else
    the last speed listed."""
    hub_height_m: Height | None = None
    """The hub's height above ground. Needed unless `output_per_kw` is given."""
    derating: Efficiency = 1
    """The share of output left after wakes, downtime and cables: 0.9 is 10 % of losses."""
    output_per_kw: Column | None = None
    """A ready series of kW per rated kW, in place of a curve and the wind."""

    @model_validator(mode="after")
    def _has_one_curve(self) -> Self:
        by_wind = ("curve", "cut_in", "rated_speed", "cut_out", "hub_height_m")
        refuse_beside(self, "output_per_kw", *by_wind, why=_READY)
        refuse_beside(self, "curve", "cut_in", "rated_speed", why="a tabulated curve has its own speeds")
        if self.output_per_kw:
            if self.rated_kw is None:
                raise ValueError("needs rated_kw beside output_per_kw")
            return self
        if self.curve is None:
            self._check_cubic_curve()
        if self.hub_height_m is None:
            raise ValueError("needs hub_height_m, the height to which the wind is taken")
        return self

    def _check_cubic_curve(self) -> None:
        if None in (self.rated_kw, self.cut_in, self.rated_speed, self.cut_out):
            keys = ("rated_kw", "cut_in", "rated_speed", "cut_out")
            lacking = ", ".join(key for key in keys if getattr(self, key) is None)
            raise ValueError(f"needs curve, or output_per_kw, or for the cubic curve {lacking}")
        assert self.cut_in is not None and self.rated_speed and self.cut_out
        if not self.cut_in < self.rated_speed <= self.cut_out:
            raise ValueError(
                f"needs cut_in < rated_speed <= cut_out, and has {self.cut_in:g}, {self.rated_speed:g} "
                f"and {self.cut_out:g}"
            )


class PvArray(Priced):
    """A type of PV array, driven by `[solar]` or by a ready `output_per_kw`."""

    rated_kw: Positive
    """The DC rating of one unit at 1000 W/m² and 25 °C."""
    tilt: Annotated[float, Field(ge=0, le=90)] | None = None
    """Degrees from level. Default: the latitude."""
    azimuth: Annotated[float, Field(ge=0, le=360)] | None = None
    """The way it faces, in degrees clockwise from north: 180 is south. Default: towards the equator."""
    derating: Efficiency | None = None
    """The share of output left after soiling, mismatch and cables. Default: 0.86, or 1 with
    `output_per_kw`."""
    temperature_coefficient_per_c: Annotated[float, Field(ge=-0.02, le=0)] = -0.004
    """The change in power for each degree of cell temperature: -0.004 is -0.4 %/°C."""
    noct_c: Annotated[float, Field(ge=20, le=80)] = 45
    """The cell's temperature at 800 W/m² in air of 20 °C, from the data sheet."""
    albedo: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The share of light that the ground reflects."""
    degradation_per_year: Annotated[float, Field(ge=0, le=0.2)] = 0
    """The share of output lost with each year of age: 0.005 is 0.5 %."""
    output_per_kw: Column | None = None
    """A ready series of kW per rated kW, in place of `[solar]`."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        by_sun = ("tilt", "azimuth", "temperature_coefficient_per_c", "noct_c", "albedo")
        refuse_beside(self, "output_per_kw", *by_sun, why=_READY)
        return self
