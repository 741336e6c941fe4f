"""Numbers rounded to what they mean, for pages and the terminal. What is missing reads as a dash."""

import math

MISSING = "–"
_ENERGY_UNITS = ((1e6, "GWh"), (1e3, "MWh"))


def number(value: float | None, *, digits: int = 3) -> str:
    """Return `digits` significant figures, but never round the whole part: 0.0123, 12.3, 12,345."""
    if value is None or not math.isfinite(value) or value == 0:
        return fixed(value, decimals=0)
    if abs(value) < 1e-6:
        return f"{value:.{digits - 1}e}"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])  # after rounding, so that 9.999 is 10.0
    return fixed(value, decimals=max(digits - 1 - exponent, 0))


def fixed(value: float | None, *, decimals: int = 0) -> str:
    """Return so many decimals, which lines up a column: 1,234.50."""
    if value is None or math.isnan(value):
        return MISSING
    return f"{value:z,.{decimals}f}".replace("inf", "∞")


def money(value: float | None, currency: str = "", *, digits: int = 4) -> str:
    """Return `digits` significant figures in the currency: 1,235,000 EUR, €1,235,000, 0.3142 EUR.

    Leave `currency` out in a column whose heading gives it.
    """
    if value is None or not math.isfinite(value):
        return fixed(value)
    text = number(float(f"{round(value, 6):.{digits}g}"), digits=digits)
    if currency in ("$", "€", "£", "¥", "₹"):
        return f"-{currency}{text[1:]}" if text.startswith("-") else currency + text
    return f"{text} {currency}".rstrip()


def with_unit(title: str, unit: str) -> str:
    """Return a heading with its unit, which a case without a currency may not have."""
    return f"{title} ({unit})" if unit else title


def counted(count: int, noun: str) -> str:
    """Return "1 year" or "20 years"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def energy(kwh: float | None) -> str:
    """Return three significant figures in the unit that suits: 950 kWh, 1.23 MWh, 45.6 GWh."""
    if kwh is None or not math.isfinite(kwh):
        return fixed(kwh)
    kwh = float(f"{round(kwh, 6):.3g}")
    size, unit = next(((size, unit) for size, unit in _ENERGY_UNITS if abs(kwh) >= size), (1, "kWh"))
    return f"{number(kwh / size)} {unit}"


def percent(fraction: float | None, *, decimals: int | None = None, signed: bool = False) -> str:
    """Return a fraction in per cent: 0.042 %, 0.97 %, 12.3 %. With `signed`, a rise has a plus.

    Unless `decimals` is given, a little never reads as none, nor nearly all as all.
    """
    if fraction is None or not math.isfinite(fraction):
        return fixed(fraction)
    value = round(100 * fraction, 9)  # less is the noise of arithmetic
    if decimals is not None:
        text = fixed(value, decimals=decimals)
    elif 0 < abs(value) < 0.001:
        return "<0.001 %" if value > 0 else ">-0.001 %"
    elif 99.999 < value < 100:
        return ">99.999 %"
    elif 99.9 < value < 100:
        text = fixed(value, decimals=3).rstrip("0")
    else:
        text = number(value, digits=2 if abs(value) < 1 else 3)
    return f"{'+' if signed and value > 0 and text.strip('0.') else ''}{text} %"
