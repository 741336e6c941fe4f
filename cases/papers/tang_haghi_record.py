"""The command line and the measured years that the Tang and Haghi scripts share."""

import argparse
from pathlib import Path

import pandas as pd

from cases.papers.records import years_of
from planner.case.series import Series
from planner.errors import InputError
from planner.readers import read_record
from scenarios.record import steps_per_day

_LEAST_DAYS_A_YEAR = 330


def record_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", help="a wind record in any format that `microplan read` knows")
    parser.add_argument("--year", type=int, help="one calendar year (default: every whole one, in turn)")
    parser.add_argument("--step-minutes", type=int, choices=(10, 60), default=60, help="default: 60")
    parser.add_argument("--draws", type=int, default=10, help="simulations of each year (default: 10)")
    parser.add_argument("--seed", type=int, default=0)
    return parser


def chosen_years(options: argparse.Namespace) -> list[pd.DataFrame]:
    """Return the year asked for, or all whole calendar years, or the record as it is if it has none."""
    if options.draws < 1:
        raise InputError("--draws must be at least 1.")
    series, step = Series(file=options.file), options.step_minutes
    table = read_record(series, key="wind", folder=Path(), required=["wind_speed"], step_minutes=step).table
    if options.year is not None:
        return [years_of(table, options.year, options.year, name=options.file)]
    least = _LEAST_DAYS_A_YEAR * steps_per_day(table)
    return [year for _, year in table.groupby(table.index.year) if year["wind_speed"].count() >= least] or [
        table
    ]
