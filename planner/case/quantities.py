"""The quantities that a series can hold, and the units that each may be written in."""

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """A unit: ours = theirs × `factor` + `offset`, over the interval's hours if it is `per_interval`."""

    name: str
    spellings: str = ""
    factor: float = 1.0
    offset: float = 0.0
    per_interval: bool = False


_SPEED = (
    Unit("m/s", "ms-1 m.s-1 ms mps m/sec meter/second meters/second metre/second metres/second meters/sec"),
    Unit("knots", "knot kn kt kts knoten noeuds nœuds nudos", 1852 / 3600),
    Unit("km/h", "kmh kph kmph kmh-1 km/hr kilometers/hour kilometres/hour", 1 / 3.6),
    Unit("mph", "mp/h mi/h mi/hr miles/hour mile/hour", 0.44704),
    Unit("ft/s", "fps feet/second", 0.3048),
    Unit("0.1 m/s", "dm/s 1/10m/s", 0.1),
    Unit("cm/s", "", 0.01),
)
_ANGLE = (
    Unit("degrees", "° deg degs degree degt °t °n degn degfromn degreestrue grad degre degres grados"),
    Unit("10 degrees", "10sdeg", 10),
    Unit("radians", "rad", 57.29577951308232),
)
_IRRADIANCE = (
    Unit("W/m2", "wm-2 wm2 w/sqm w/qm watts/m2 watt/m2 watts/meter2"),
    Unit("kW/m2", "kwm-2 kwm2", 1000),
    Unit("Wh/m2", "whm-2 w-hr/m2", per_interval=True),
    Unit("kWh/m2", "kwhm-2 kw-hr/m2", 1000, per_interval=True),
    Unit("J/m2", "jm-2", 1 / 3600, per_interval=True),
    Unit("kJ/m2", "kjm-2", 1 / 3.6, per_interval=True),
    Unit("MJ/m2", "mjm-2", 1e6 / 3600, per_interval=True),
    Unit("MJ/m2/h", "mj/hr mj/m2/hr", 1e6 / 3600),
    Unit("J/cm2", "jcm-2", 1e4 / 3600, per_interval=True),
)
_TEMPERATURE = (
    Unit("°C", "c degc celsius celcius degreesc degreec degreecelsius degreescelsius gradc oc"),
    Unit("°F", "f degf fahrenheit degreesf degreef degreesfahrenheit", 5 / 9, -160 / 9),
    Unit("K", "kelvin degk °k", 1, -273.15),
    Unit("0.1 °C", "0.1c 0.1degc 1/10°c", 0.1),
)
_PRESSURE = (
    Unit("Pa", "pascal pascals"),
    Unit("hPa", "mbar mb millibar millibars hectopascal", 100),
    Unit("kPa", "", 1000),
    Unit("bar", "", 1e5),
    Unit("atm", "", 101_325),
    Unit("inHg", "", 3386.389),
    Unit("mmHg", "torr", 133.3224),
    Unit("0.1 hPa", "", 10),
)
_POWER = (
    Unit("kW", "kilowatt kilowatts kwe kwel kwh/h"),
    Unit("W", "watt watts", 1e-3),
    Unit("MW", "megawatt megawatts mwe mwh/h", 1e3),
    Unit("GW", "", 1e6),
    Unit("kWh", "kilowatthours kilowatt-hours", per_interval=True),
    Unit("Wh", "", 1e-3, per_interval=True),
    Unit("MWh", "", 1e3, per_interval=True),
)

# The first unit of each quantity is ours.
UNITS: dict[str, tuple[Unit, ...]] = {
    "wind_speed": _SPEED,
    "wind_direction": _ANGLE,
    "ghi": _IRRADIANCE,
    "dni": _IRRADIANCE,
    "dhi": _IRRADIANCE,
    "temp_air": _TEMPERATURE,
    "pressure": _PRESSURE,
    "load": _POWER,
}
UNITLESS = ("output_per_kw", "price")
QUANTITIES = (*UNITS, *UNITLESS)


def fold(text: str) -> str:
    """Return `text` in lower case, without accents, and with superscripts as plain digits."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°").replace("˚", "°").replace("−", "-"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def find_unit(quantity: str, text: str) -> Unit | None:
    """Return the unit of `quantity` that `text` spells, if there is one."""
    spelling = _spelling(text)
    for unit in UNITS.get(quantity, ()):
        if spelling in unit.spellings.split() or spelling == _spelling(unit.name):
            return unit
    return None


def _spelling(text: str) -> str:
    return re.sub(r"[\s^*_·]|\.$", "", re.sub(r"[ _](per|pro|par|por)[ _]", "/", fold(text)))
