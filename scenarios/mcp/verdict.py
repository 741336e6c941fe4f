"""Whether a reference is good, weak or useless for a site."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from scenarios.mcp.pairing import YEAR, Pair, correlation, correlation_by_shift, pair_records
from scenarios.protocol import WindDataError
from scenarios.record import DAY, SEASONS, season_of

Grade = Literal["good", "weak", "useless"]
GRADES: tuple[Grade, ...] = ("good", "weak", "useless")

GOOD_R = 0.7  # the reference explains half of the site's variance
USELESS_R = 0.3  # it explains less than a tenth
DAYS_THAT_COVER_A_SEASON = 30
LONG_TERM_YEARS = 3
NOTABLE_GAIN_IN_R = 0.05


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """How well a reference suits a site. `r` and `grade` are those of the reference without a shift.

    `coverage` is the share of the time from `start` to `end` with wind in both records.
    `best_shift_hours` is how much later the reference must move to reach `best_r`.
    A reference that cannot be paired with the site is useless, and has no `start` or `end`.
    """

    name: str
    grade: Grade
    warnings: tuple[str, ...]
    r: float = 0.0
    best_shift_hours: float = 0.0
    best_r: float = 0.0
    start: date | None = None
    end: date | None = None
    overlap_days: float = 0.0
    coverage: float = 0.0
    reference_years: float = 0.0
    missing_seasons: tuple[str, ...] = SEASONS

    @property
    def paired(self) -> bool:
        return self.start is not None

    def __str__(self) -> str:
        return f"{self.name} is {self.grade}: r = {self.r:.2f} over {self.overlap_days:.0f} shared days"


def assess_reference(pair: Pair, *, name: str = "reference") -> Verdict:
    """Return the verdict on the reference of a pair."""
    rows = pair.overlap
    times = pair.times[rows]
    r = correlation(pair.site_speed, pair.speed)
    by_shift = correlation_by_shift(pair)
    best_shift, best_r = float(by_shift.idxmax()), float(by_shift.max())
    grade: Grade = "good" if r >= GOOD_R else "weak" if r >= USELESS_R else "useless"
    days_in_season = np.bincount(season_of(times), minlength=4) * (pair.step / DAY)
    missing = tuple(SEASONS[at] for at in np.flatnonzero(days_in_season < DAYS_THAT_COVER_A_SEASON))
    warnings = [*_grade_warning(grade, r), *_season_warning(missing)]
    if best_r >= max(r + NOTABLE_GAIN_IN_R, USELESS_R):
        warnings.append(
            f"Moved {abs(best_shift):g} h {'later' if best_shift > 0 else 'earlier'}, the reference would "
            f"reach r = {best_r:.2f} instead of {r:.2f}. Check the time zones of both files; if they are "
            'right, set shift_hours = "best" in the wind model\'s options.'
        )
    return Verdict(
        name=name,
        grade=grade,
        warnings=tuple(warnings),
        r=r,
        best_shift_hours=best_shift,
        best_r=best_r,
        start=times[0].date(),
        end=times[-1].date(),
        overlap_days=len(rows) * pair.step / DAY,
        coverage=float(len(rows) / (rows[-1] - rows[0] + 1)),
        reference_years=len(pair.known) * pair.step / YEAR,
        missing_seasons=missing,
    )


def rank_references(site: pd.DataFrame, references: Mapping[str, pd.DataFrame]) -> list[Verdict]:
    """Return a verdict on each named reference, the best first.

    They rank by grade; within a grade, one that shares more seasons with the site comes first, then
    one of at least three years, then the higher r. If none can be paired with the site, the error
    gives the reason for each. All are records: tables of `wind_speed` (m/s), evenly spaced in time.
    """
    verdicts = []
    for name, reference in references.items():
        try:
            verdicts.append(assess_reference(pair_records(site, reference), name=name))
        except WindDataError as error:
            verdicts.append(Verdict(name=name, grade="useless", warnings=(str(error),)))
    if not any(verdict.paired for verdict in verdicts):
        reasons = "\n".join(f"{verdict.name}: {verdict.warnings[0]}" for verdict in verdicts)
        raise WindDataError(reasons or "There is no reference to judge. Give at least one.")
    return sorted(verdicts, key=_rank)


def _rank(verdict: Verdict) -> tuple[float, ...]:
    unpaired, short = not verdict.paired, verdict.reference_years < LONG_TERM_YEARS
    return unpaired, GRADES.index(verdict.grade), len(verdict.missing_seasons), short, -verdict.r


def _grade_warning(grade: Grade, r: float) -> list[str]:
    if grade == "good":
        return []
    advice = {
        "weak": "Reconstructed lulls and storms may not be the site's; a nearer reference would help.",
        "useless": "Do not plan on this reconstruction: find a nearer reference, or use a wind model "
        "that needs none.",
    }
    return [
        f"The reference is {grade}: it explains {max(r, 0) ** 2:.0%} of the variance of the site's wind "
        f"(r = {r:.2f}; good starts at {GOOD_R}). {advice[grade]}"
    ]


def _season_warning(missing: tuple[str, ...]) -> list[str]:
    if not missing:
        return []
    return [
        f"The overlap of site and reference lacks seasons: it has under {DAYS_THAT_COVER_A_SEASON} days of "
        f"{', '.join(missing)}. What holds in one season may not in another; measure a whole year if you can."
    ]
