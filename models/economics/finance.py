"""The time value of money."""

import math
from dataclasses import dataclass

import numpy as np

from models.timeline import Floats

_ROUNDING = 1e-9  # a life that ends this near to the project's end buys no replacement


def real_rate(*, nominal_rate: float, inflation: float) -> float:
    """Return the rate net of inflation: (nominal − inflation) / (1 + inflation)."""
    return (nominal_rate - inflation) / (1 + inflation)


def capital_recovery_factor(*, rate: float, years: float) -> float:
    """Return the payment at each year's end that repays 1 over `years`: CRF = i / (1 − (1 + i)^−N)."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years


@dataclass(frozen=True, kw_only=True)
class Finance:
    """The project's length and real discount rate, and what a kWh of unserved load costs."""

    years: int
    discount_rate: float
    salvage: bool = True
    unserved_price: float = 0

    def discount(self, years: Floats | float) -> Floats:
        """Return what 1, paid after `years`, is worth today."""
        return np.exp(-math.log1p(self.discount_rate) * np.asarray(years, float))

    @property
    def year_ends(self) -> Floats:
        """The discount factor at the end of each year of the project."""
        return self.discount(np.arange(1.0, self.years + 1))

    @property
    def annuity_factor(self) -> float:
        """What 1 a year is worth today: 1 / CRF, where CRF = i / (1 − (1 + i)^−N)."""
        return float(self.year_ends.sum())

    def present_value(self, yearly: Floats) -> Floats:
        """Discount payments at year ends. The last axis is the years, or one amount for them all."""
        return (yearly * self.year_ends).sum(axis=-1)

    def replacements(self, life_years: Floats) -> Floats:
        """Return how many whole lives end before the project does."""
        return np.maximum(np.ceil(self.years / life_years - _ROUNDING) - 1, 0)

    def replacement_factor(self, life_years: Floats) -> Floats:
        """Return today's worth of paying 1 at each replacement: q + q² + … + qⁿ, q = (1 + i)^−life."""
        count = self.replacements(life_years)
        if self.discount_rate == 0:
            return count
        log_q = -math.log1p(self.discount_rate) * np.minimum(life_years, self.years)
        return np.exp(log_q) * np.expm1(count * log_q) / np.expm1(log_q)

    def life_left(self, life_years: Floats) -> Floats:
        """Return the share of the last unit's life that is salvaged when the project ends."""
        return self.salvage * np.maximum(self.replacements(life_years) + 1 - self.years / life_years, 0)
