"""Numbers rounded to what they mean, for pages and the terminal. What is missing reads as a dash.

Each quantity has one function here, so that it reads the same wherever it appears. Those that a case can
limit are written by its `Formats`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

MISSING = "–"
_ENERGY_UNITS = ((1e6, "GWh"), (1e3, "MWh"))
_NOISE = 1e-12  # of a limit: what arithmetic leaves beyond it, which violates no requirement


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


def typed(value: float, *, per_cent: bool = False) -> str:
    """Return a number of the case with every digit that was typed, and no more: 1,234,567, 2.5, 0.125 %."""
    exact = Decimal(str(value)).scaleb(2 * per_cent).normalize()
    return f"{exact:z,f}{' %' * per_cent}"


def rating(value: float | None) -> str:
    """Return a capacity in kW or kWh, to four figures or its whole part: 2.4, 30, 102.4, 12,345."""
    text = number(value, digits=4)
    return text.rstrip("0").removesuffix(".") if "." in text and "e" not in text else text


def money(value: float | None, currency: str = "", *, digits: int = 4) -> str:
    """Return `digits` significant figures in the currency: 1,235,000 EUR, €1,235,000, 0.3142 EUR.

    Leave `currency` out in a column whose heading gives it.
    """
    if value is None or not math.isfinite(value):
        return fixed(value)
    return _in_currency(number(float(f"{round(value, 6):.{digits}g}"), digits=digits), currency)


def energy_price(value: float | None, currency: str = "") -> str:
    """Return the cost of a kWh: €0.314."""
    return money(value, currency, digits=3)


def _in_currency(text: str, currency: str) -> str:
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


def chance(share: float | None) -> str:
    """Return a chance, or a share of years or trials, in whole per cent. Only 0 and 1 read as certain."""
    if share is not None and 0 < share < 0.01:
        return "<1 %"
    if share is not None and 0.99 < share < 1:
        return ">99 %"
    return percent(share, decimals=0)


@dataclass(frozen=True)
class LimitedFormat:
    """Writes a quantity as `usual` does, with more digits where rounding would carry it across `limit`.

    So a figure that violates the limit reads as beyond it, and one that meets it does not.
    """

    usual: Callable[[float | None], str]
    limit: float | None = None
    at_least: bool = False
    per_cent: bool = False
    currency: str = ""

    def __call__(self, value: float | None) -> str:
        if value is None or not math.isfinite(value):
            return fixed(value)
        return _in_currency(self._text(value), self.currency)

    @property
    def quoted(self) -> str:
        """The limit as it was typed."""
        assert self.limit is not None
        return _in_currency(typed(self.limit, per_cent=self.per_cent), self.currency)

    def is_violated_by(self, value: float) -> bool:
        if self.limit is None:
            return False
        return (self.limit - value if self.at_least else value - self.limit) > _NOISE * max(self.limit, 1)

    def _text(self, value: float) -> str:
        if self.limit is None:
            return self.usual(value)
        violated = self.is_violated_by(value)
        if not violated:
            value = max(value, self.limit) if self.at_least else min(value, self.limit)
        exact, limit = (Decimal(str(each)).scaleb(2 * self.per_cent) for each in (value, self.limit))

        def misleads(shown: Decimal) -> bool:
            return (shown < limit if self.at_least else shown > limit) != violated

        text = self.usual(value)
        shown = Decimal(text.strip("<> %").replace(",", ""))
        # "<0.001 %" stands for all that lies between 0 and that, and ">99.999 %" likewise up to 100.
        if not any(map(misleads, (shown, {"<": Decimal(0), ">": Decimal(100)}.get(text[0], shown)))):
            return text
        decimals = max(2 - exact.adjusted(), len(text.strip(" %").partition(".")[2]))
        while misleads(round(exact, decimals)):
            decimals += 1
        return f"{round(exact, decimals):z,f}{' %' * self.per_cent}"


@dataclass(frozen=True, kw_only=True)
class Formats:
    """How the quantities that a case can limit are written. Lost load and CO₂ are hours and kg a year."""

    currency: str
    unserved: LimitedFormat
    lost_load: LimitedFormat
    shortage: LimitedFormat
    renewable: LimitedFormat
    capital: LimitedFormat
    co2: LimitedFormat

    @classmethod
    def of(cls, case: Mapping[str, Any]) -> Self:
        """Return the formats for a case's tables, or for the case itself as `dict(case)`."""
        economics, reliability, limits = (
            dict(case.get(name) or {}) for name in ("economics", "reliability", "limits")
        )
        currency = economics.get("currency", "")
        return cls(
            currency=currency,
            unserved=LimitedFormat(percent, reliability.get("max_unserved_fraction"), per_cent=True),
            lost_load=LimitedFormat(number, reliability.get("max_lost_load_hours")),
            shortage=LimitedFormat(percent, reliability.get("max_capacity_shortage_fraction"), per_cent=True),
            renewable=LimitedFormat(
                percent, limits.get("min_renewable_fraction"), at_least=True, per_cent=True
            ),
            capital=LimitedFormat(money, limits.get("max_capital"), currency=currency),
            co2=LimitedFormat(number, limits.get("max_co2_kg_per_year")),
        )

    def money(self, amount: float | None) -> str:
        return money(amount, self.currency)

    @property
    def bare_capital(self) -> LimitedFormat:
        """`capital` for a column whose heading gives the currency."""
        return LimitedFormat(money, self.capital.limit)
