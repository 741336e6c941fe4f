"""The tables of the equipment: turbines, PV arrays, batteries, generators and the inverter."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from models.system import Battery, Generator
from planner.case.table import CaseTable, Efficiency, Fraction, NonNegative, Positive, refuse_beside, stated
from planner.case.weather import ColumnTable, Height

MAX_COUNT = 10_000_000

Life = Annotated[float, Field(ge=0.1)]

_READY = "a ready series is used as it is"

Loss = Annotated[float, Field(ge=0, lt=1)]


def _check_count(value: Any) -> int | tuple[int, int]:
    ends = value if isinstance(value, tuple) and len(value) == 2 else (value, value)
    if any(type(end) is not int for end in ends):
        raise ValueError("must be a whole number, or a range of them such as [0, 10]")
    if min(ends) < 0 or max(ends) > MAX_COUNT:
        raise ValueError(f"must lie between 0 and {MAX_COUNT:,}")
    if ends[0] > ends[1]:
        raise ValueError(f"runs backwards: write [{ends[1]}, {ends[0]}]")
    return value


Count = Annotated[int | tuple[int, int], BeforeValidator(_check_count)]
ReadyOutput = Annotated[ColumnTable, AfterValidator(lambda table: table.holding("output_per_kw"))]


class ComponentTable(CaseTable):
    """A component that is bought by the unit."""

    count: Count
    """The number of units, or the range `[fewest, most]` to search."""
    existing: Annotated[int, Field(ge=0)] = 0
    """How many of the units stand already. They cost no capital, and are otherwise taken as new."""
    capital: NonNegative
    """The price of one unit, installed."""
    replacement: NonNegative | None = None
    """The price of replacing one unit. Default: `capital`."""
    om_per_year: NonNegative = 0
    """Operation and maintenance of one unit."""

    @property
    def count_range(self) -> tuple[int, int]:
        return self.count if isinstance(self.count, tuple) else (self.count, self.count)

    @model_validator(mode="after")
    def _keeps_what_exists(self) -> Self:
        if self.existing > self.count_range[0]:
            raise ValueError(
                f"existing = {self.existing} is more than count, which starts at {self.count_range[0]}. "
                f"count includes the existing units: start it at {self.existing}"
            )
        return self


class CalendarLifeTable(ComponentTable):
    """A component with a life in years."""

    life_years: Life
    """The years after which a unit is replaced."""


class TurbineTable(CalendarLifeTable):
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
    output_per_kw: ReadyOutput | None = None
    """A ready series in place of a curve and the wind: kW per rated kW, or one unit's power if its heading
    or `units` says so."""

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


class PvArrayTable(CalendarLifeTable):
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
    output_per_kw: ReadyOutput | None = None
    """A ready series in place of `[solar]`: kW per rated kW, or one unit's power if its heading or `units`
    says so."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        by_sun = ("tilt", "azimuth", "temperature_coefficient_per_c", "noct_c", "albedo")
        refuse_beside(self, "output_per_kw", *by_sun, why=_READY)
        return self


def _check_initial_soc(value: Any) -> float | str:
    if value == "cyclic" or (type(value) in (int, float) and 0 <= value <= 1):
        return value
    raise ValueError('must be "cyclic", or a number from 0 to 1')


class BatteryTable(CalendarLifeTable):
    """A type of battery. A design uses one type at most."""

    capacity_kwh: Positive
    """The rated capacity of one unit."""
    max_charge_kw: Positive | None = None
    """The most that one unit takes from the bus. Default: its capacity in one hour."""
    max_discharge_kw: Positive | None = None
    """The most that one unit gives to the bus. Default: its capacity in one hour."""
    charge_efficiency: Efficiency
    """The share of the energy from the bus that is stored."""
    discharge_efficiency: Efficiency
    """The share of the energy from the store that reaches the bus."""
    min_soc: Loss = 0
    """The share of the capacity that is never used."""
    initial_soc: Annotated[float | Literal["cyclic"], BeforeValidator(_check_initial_soc)] = "cyclic"
    """The charge at the first hour, or `"cyclic"` for the one that the run ends with."""
    self_discharge_per_day: Loss = 0
    """The share of the charge above `min_soc` that leaks away in a day."""
    fade_per_year: Loss = 0
    """The share of the capacity that is lost each year, until the battery is replaced."""
    life_cycles: Annotated[float, Field(ge=10)] | None = None
    """The full cycles after which a unit is replaced, if that is before `life_years`."""

    @model_validator(mode="after")
    def _starts_within_limits(self) -> Self:
        if self.initial_soc != "cyclic" and self.initial_soc < self.min_soc:
            raise ValueError(f"initial_soc = {self.initial_soc} is below min_soc = {self.min_soc}: raise it")
        return self


class GeneratorTable(ComponentTable):
    """A type of generator, whose units are switched on as needed. A design uses one type at most."""

    rated_kw: Positive
    """The greatest output of one unit."""
    min_load_fraction: Fraction = 0
    """The least share of its rating that a running unit gives."""
    idle_fuel_l_per_hour: NonNegative = 0
    """The fuel that a running unit burns whatever its output."""
    fuel_l_per_kwh: NonNegative
    """The further fuel for each kWh."""
    fuel_price: NonNegative
    """The price of a litre in the first year."""
    co2_kg_per_l: NonNegative = 2.68
    """The CO₂ from burning a litre. The default is diesel's."""
    om_per_hour: NonNegative = 0
    """Operation and maintenance for each hour that a unit runs."""
    life_hours: Annotated[float, Field(ge=100)] | None = None
    """The running hours after which a unit is replaced."""
    life_years: Life | None = None
    """The years after which a unit is replaced, if that is before `life_hours`."""

    @model_validator(mode="after")
    def _has_a_life(self) -> Self:
        if self.life_hours is None and self.life_years is None:
            raise ValueError("needs life_hours or life_years")
        return self


class InverterTable(ComponentTable):
    """What stands between the bus and the load. Without `rated_kw` it is free and has no limit."""

    efficiency: Efficiency = 1
    """The share of the power from the bus that reaches the load."""
    rated_kw: Positive | None = None
    """The most that one unit gives to the load."""
    count: Count = 1
    """The number of units, or the range `[fewest, most]` to search. Its name in a design is `inverter`."""
    capital: NonNegative = 0
    """The price of one unit, installed."""
    life_years: Life | None = None
    """The years after which a unit is replaced. Default: the project's."""

    @model_validator(mode="after")
    def _is_rated_if_priced(self) -> Self:
        idle = stated(self, *ComponentTable.model_fields, "life_years")
        if self.rated_kw is None and idle:
            raise ValueError(f"{idle[0]} is per unit, so it needs rated_kw")
        return self


class ComponentKind(NamedTuple):
    """A table of the case that holds components by name, and what users call one."""

    label: str
    exclusive: bool = False  # a design has one type of this kind at most


COMPONENT_KINDS = {
    "turbines": ComponentKind("Wind turbine"),
    "pv": ComponentKind("PV array"),
    "batteries": ComponentKind("Battery", exclusive=Battery.exclusive),
    "generators": ComponentKind("Generator", exclusive=Generator.exclusive),
}
"""By the table's key, in the order of a design's counts."""
EXCLUSIVE_KINDS = tuple(key for key, kind in COMPONENT_KINDS.items() if kind.exclusive)
