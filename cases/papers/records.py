"""The command line and the records that the papers' scripts share."""

import argparse
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from planner.case.series import SeriesTable
from planner.errors import InputError
from planner.readers import read_record
from scenarios import WindDataError
from scenarios.record import steps_per_day

_LEAST_DAYS_A_YEAR = 330


def year_parser(description: str | None, *files: str) -> argparse.ArgumentParser:
    """Return a parser with `--year`, `--seed` and an argument for each of `files`."""
    parser = _parser(description)
    for name in files:
        parser.add_argument(name, help=f"the {name}'s wind, in any format that `microplan read` knows")
    parser.add_argument("--year", type=int, required=True, help="the calendar year to train on")
    return parser


def record_parser(description: str | None) -> argparse.ArgumentParser:
    """Return a parser for one file, whose years are each simulated some number of times."""
    parser = _parser(description)
    parser.add_argument("file", help="a wind record in any format that `microplan read` knows")
    parser.add_argument("--year", type=int, help="one calendar year (default: every whole one, in turn)")
    parser.add_argument("--step-minutes", type=int, choices=(10, 60), default=60, help="default: 60")
    parser.add_argument("--draws", type=int, default=10, help="simulations of each year (default: 10)")
    return parser


def _parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    return parser


def run(parser: argparse.ArgumentParser, report: Callable[[argparse.Namespace], None]) -> None:
    """Call `report` with the command line's options. Bad input exits with 2."""
    options = parser.parse_args()
    if options.seed < 0:
        parser.error("--seed must be at least 0")
    try:
        report(options)
    except (InputError, WindDataError) as error:
        parser.exit(2, f"{error}\n")


def read_hourly(file: str) -> pd.DataFrame:
    """Return a file's hourly speeds, with directions if it has them."""
    quantities = {"required": ["wind_speed"], "optional": ["wind_direction"]}
    return read_record(SeriesTable(file=file), key="wind", folder=Path(), **quantities).table


def chosen_years(options: argparse.Namespace) -> list[pd.DataFrame]:
    """Return the year asked for, or all whole calendar years, or the record as it is if it has none."""
    if options.draws < 1:
        raise InputError("--draws must be at least 1.")
    series, step = SeriesTable(file=options.file), options.step_minutes
    table = read_record(series, key="wind", folder=Path(), required=["wind_speed"], step_minutes=step).table
    if options.year is not None:
        return [years_of(table, options.year, options.year, name=options.file)]
    least = _LEAST_DAYS_A_YEAR * steps_per_day(table)
    whole = [year for _, year in table.groupby(table.index.year) if year["wind_speed"].count() >= least]
    return whole or [table]


def years_of(record: pd.DataFrame, first: int, last: int, *, name: str) -> pd.DataFrame:
    """Return the calendar years `first` to `last` of the record `name`, which must hold some wind."""
    years = record.index.year
    part = record[(years >= first) & (years <= last)]
    if not part["wind_speed"].count():
        wanted = first if first == last else f"{first} to {last}"
        raise InputError(
            f"{name} runs from {years[0]} to {years[-1]}, with no wind in {wanted}. Change --year."
        )
    return part
