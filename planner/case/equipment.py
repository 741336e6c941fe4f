"""The tables for batteries, generators and the inverter."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.case.priced import Count, Counted, Life, Priced
from planner.case.table import Efficiency, Fraction, NonNegative, Positive, stated

Loss = Annotated[float, Field(ge=0, lt=1)]


def _check_initial_soc(value: Any) -> float | str:
    if value == "cyclic" or (type(value) in (int, float) and 0 <= value <= 1):
        return value
    raise ValueError('must be "cyclic", or a number from 0 to 1')


class Battery(Priced):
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


class Generator(Counted):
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


class Inverter(Counted):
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
        idle = stated(self, *Counted.model_fields, "life_years")
        if self.rated_kw is None and idle:
            raise ValueError(f"{idle[0]} is per unit, so it needs rated_kw")
        return self
