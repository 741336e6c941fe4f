"""The command line and the records that the Salehi Borujeni, Liu and Velázquez scripts share."""

import argparse
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from planner.case.series import Series
from planner.errors import InputError
from planner.readers import read_record
from scenarios import WindDataError


def year_parser(description: str | None, *files: str) -> argparse.ArgumentParser:
    """Return a parser with `--year`, `--seed` and an argument for each of `files`."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    for name in files:
        parser.add_argument(name, help=f"the {name}'s wind, in any format that `microplan read` knows")
    parser.add_argument("--year", type=int, required=True, help="the calendar year to train on")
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
    quantities = {"required": ["wind_speed"], "optional": ["wind_direction"]}
    return read_record(Series(file=file), key="wind", folder=Path(), **quantities).table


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
