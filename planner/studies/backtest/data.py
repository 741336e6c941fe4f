"""The real years that a backtest runs on: the site's, or else a reference's, scaled to the site."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from models.timeline import WHOLE_YEAR_SHARE
from planner.errors import InputError
from planner.formatting import counted, percent
from planner.inputs import WindRecords
from planner.inputs.coverage import RecordYear, split_years
from planner.notices import Notice
from planner.studies.common.wind_models import best_reference, is_copy

FEWEST_YEARS = 3  # one to fit on, and two to judge by
_FEWEST_SHARED_DAYS = 28


@dataclass(frozen=True, eq=False, kw_only=True)
class BacktestData:
    """Whole `years`, those `left_out`, and the `references` that a fit may see.

    `stand_in` names the reference whose years these are, if they are not the site's.
    """

    years: tuple[RecordYear, ...]
    left_out: tuple[RecordYear, ...]
    references: dict[str, pd.DataFrame]
    stand_in: str | None
    warnings: tuple[Notice, ...]

    def training(self, year: RecordYear) -> WindRecords:
        """Return all that a wind model is shown: one year, and the references."""
        return WindRecords(site=year.record, references=self.references, records={})


def backtest_data(records: WindRecords) -> BacktestData:
    """Return the site's years if it has enough, or else those of the best reference that has."""
    if records.site.empty:
        raise InputError(f"A backtest needs {FEWEST_YEARS} whole years of measured wind. Give wind.file.")
    years = split_years(records.site)
    if _whole(years) >= FEWEST_YEARS:
        speed = records.site["wind_speed"]
        copies = [name for name, record in records.references.items() if is_copy(record, speed)]
        others = {name: record for name, record in records.references.items() if name not in copies}
        warnings = [
            Notice(
                f'The reference "{name}" is the site\'s own wind, held-out years and all. It is left out.',
                kind="data",
                about="reference",
            )
            for name in copies
        ]
        return _backtest_data(years, others, stand_in=None, warnings=warnings)

    long = {name: found for name, found in records.references.items() if _is_long(found)}
    name = best_reference(WindRecords(site=records.site, references=long, records={}))
    if name is None:
        raise InputError(_too_short(years, has_reference=bool(records.references)))
    factor = _scale(records.site["wind_speed"], long[name]["wind_speed"])
    scaled = long[name].assign(wind_speed=factor * long[name]["wind_speed"])
    warning = (
        f"wind.file has {counted(_whole(years), 'whole year')}, and a backtest needs {FEWEST_YEARS}. "
        f'It runs on the reference "{name}" instead, scaled by {factor:.2f} to the site\'s mean speed. '
        "No wind model gets a reference."
    )
    return _backtest_data(
        split_years(scaled), {}, stand_in=name, warnings=[Notice(warning, kind="data", about="wind.file")]
    )


def _backtest_data(
    years: list[RecordYear],
    references: dict[str, pd.DataFrame],
    *,
    stand_in: str | None,
    warnings: list[Notice],
) -> BacktestData:
    left_out = tuple(year for year in years if not year.whole)
    if left_out:
        about = "wind.file" if stand_in is None else "reference"
        warnings.append(Notice(f"{_gaps(left_out)} They are left out.", kind="data", about=about))
    return BacktestData(
        years=tuple(year for year in years if year.whole),
        left_out=left_out,
        references=references,
        stand_in=stand_in,
        warnings=tuple(warnings),
    )


def _scale(site: pd.Series, reference: pd.Series) -> float:
    """Return the ratio of mean speeds over the shared hours, lest a windy year count as climate."""
    both = pd.concat([speed.resample("h").mean() for speed in (site, reference)], axis=1, sort=True)
    shared = both.dropna()
    at_site, at_reference = (shared if len(shared) >= 24 * _FEWEST_SHARED_DAYS else both).mean()
    if not at_reference:
        raise InputError("The reference has no wind where it overlaps wind.file. Check reference.columns.")
    return float(at_site / at_reference)


def _too_short(years: list[RecordYear], *, has_reference: bool) -> str:
    gappy = [year for year in years if not year.whole]
    listed = f"{_gaps(gappy)} " if gappy else ""
    remedy = "a longer reference" if has_reference else "a long [reference] to backtest on"
    return (
        f"wind.file has {counted(_whole(years), 'whole year')}, and a backtest needs at least "
        f"{FEWEST_YEARS} years: one to fit on, and the others to judge by. "
        f"{listed}Give a longer record, or {remedy}."
    )


def _gaps(years: Sequence[RecordYear]) -> str:
    listed = ", ".join(f"{year.label} ({int(100 * year.coverage)} %)" for year in years)
    return f"These years have wind in under {percent(WHOLE_YEAR_SHARE, decimals=0)} of their hours: {listed}."


def _is_long(record: pd.DataFrame) -> bool:
    return _whole(split_years(record)) >= FEWEST_YEARS


def _whole(years: list[RecordYear]) -> int:
    return sum(year.whole for year in years)
