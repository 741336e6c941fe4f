"""How much confidence a record can support, and what more data would be worth."""

from dataclasses import dataclass
from math import sqrt
from typing import Self

import pandas as pd

from scenarios.generators.seasons import misses_a_season

# Of the error in storage, as `benchmarks/storage_error.py` measures it: see docs/recommended.md.
_LASTING_SHARE = 0.1  # of one year's variance, which more years do not remove
_GOOD_REFERENCE = 0.55  # of the deviation, which a good reference leaves
_GOOD_SKILL = 0.7
_LONG_YEARS = 3


@dataclass(frozen=True, kw_only=True)
class Support:
    """A record of so many `years`, with all seasons or not, and the `skill` of any reference."""

    years: float
    all_seasons: bool
    skill: float | None

    @classmethod
    def of(cls, dates: pd.DatetimeIndex, *, skill: float | None) -> Self:
        return cls(years=len(dates) / 365, all_seasons=not misses_a_season(dates), skill=skill)

    @property
    def most_confidence(self) -> float:
        """The highest confidence that rests on the record more than on the tails of the priors."""
        if not self.all_seasons:
            return 0.8 if self.skill is None else 0.9
        return 0.99 if self._has_good_reference or self.years >= 0.9 * _LONG_YEARS else 0.95

    @property
    def remedy(self) -> str:
        """What would support more, as a sentence."""
        if not self.all_seasons:
            return "Measure the wind for a whole year" + (
                ", or give a useful [reference]." if self.skill is None else "."
            )
        return (
            f"Give a [reference] that explains {100 * _GOOD_SKILL:.0f} % of the daily variance, or measure "
            f"the wind for {_LONG_YEARS} years."
        )

    @property
    def with_another_year(self) -> float:
        """The share of the uncertainty that one more measured year would leave."""
        now, then = ((1 - _LASTING_SHARE) / years + _LASTING_SHARE for years in (self.years, self.years + 1))
        return sqrt(then / now)

    @property
    def with_good_reference(self) -> float | None:
        """The share that a good reference would leave, or None if there is one or the record is long."""
        if self._has_good_reference or self.years >= _LONG_YEARS:
            return None
        return _GOOD_REFERENCE ** (1 - (self.skill or 0) / _GOOD_SKILL)

    @property
    def _has_good_reference(self) -> bool:
        return (self.skill or 0) >= _GOOD_SKILL
