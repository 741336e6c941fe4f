"""From a case's files to hourly kW per unit: read everything once, then pair it with each model's wind."""

from planner.inputs.keys import reading_key, weather_key
from planner.inputs.reading import Inputs, read_inputs
from planner.inputs.weather import Weather, build_weather, sited_turbine, turbine_output_kw
from planner.inputs.wind import WindRecords, read_wind

__all__ = [
    "Inputs",
    "Weather",
    "WindRecords",
    "build_weather",
    "read_inputs",
    "read_wind",
    "reading_key",
    "sited_turbine",
    "turbine_output_kw",
    "weather_key",
]
