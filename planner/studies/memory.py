"""Refuse a study whose years would fill a computer's memory, before any of them is drawn."""

from collections.abc import Iterable

from models.timeline import HOURS_PER_YEAR
from planner.case import Case
from planner.errors import InputError
from scenarios import WindModel
from scenarios.registry import model_class

_MOST_BYTES = 4e9
_VALUE_BYTES = 8


def require_room(case: Case, wind_models: Iterable[WindModel], *, more_columns: int = 0) -> None:
    """Refuse `study.years` of weather for these models, with `more_columns` of hourly results."""
    # The measured wind is as long as it is, and does not count.
    models = sum(not isinstance(model, model_class("measured")) for model in wind_models)
    if not (models and case.needs_wind_speed):
        return
    # Each series is held twice: in the timeline, and as the kernel takes it.
    series = 2 + len(case.turbines) + len(case.pv) + 4 * bool(case.grid)
    values = models * 2 * series + more_columns + _wind_values_per_hour(case)
    _require_room(case.study.years, values_per_hour=values, key="study.years", several=models > 1)


def require_room_for_wind(case: Case, *, years: int) -> None:
    """Refuse `years` of wind, as it is drawn and again as a table."""
    _require_room(years, values_per_hour=2 * _wind_values_per_hour(case), key="years")


def _wind_values_per_hour(case: Case) -> int:
    """Return the stamps, speeds and working values that drawing an hour of wind takes."""
    return 3 * 60 // (case.wind.step_minutes if case.wind else 60)


def _require_room(years: int, *, values_per_hour: int, key: str, several: bool = False) -> None:
    bytes_per_year = values_per_hour * _VALUE_BYTES * HOURS_PER_YEAR
    if years * bytes_per_year > _MOST_BYTES:
        other = ", or run fewer wind models at a time, which changes none of their plans" if several else ""
        raise InputError(
            f"{key} = {years:,} would take about {years * bytes_per_year / 1e9:.1f} GB of memory. "
            f"Lower it to {int(_MOST_BYTES // bytes_per_year):,} at most{other}."
        )
