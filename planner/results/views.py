"""What a study's charts need beyond its plans, rounded for drawing. This is the format of `views.json`."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import NaiveDatetime

from planner.results.stored import Stored

WIND_YEARS = 30  # of a wind model, at most

Values = tuple[float, ...]
Gappy = tuple[float | None, ...]


class Week(Stored):
    """168 hours from `start`, in the simulated `year` (from 1). `columns` are named as in `hourly.csv`."""

    year: int
    start: NaiveDatetime
    columns: dict[str, Values]


class ChargeMap(Stored):
    """The charge in per cent through a simulated `year`: 24 hours for each day from `start`, gaps as None."""

    year: int
    start: NaiveDatetime
    days: tuple[tuple[int | None, ...], ...]


class OperationView(Stored):
    """The featured design at work, from `first_year` to `last_year` of those simulated, in the clock `zone`.

    `monthly_kw` has the mean of each flow from January to December, with None for a month without hours.
    With `ageing`, the simulated years are those of one or more whole projects. `part_years` are those
    that are not whole, which only stored results have.
    """

    first_year: int
    last_year: int
    ageing: bool
    part_years: tuple[int, ...]
    zone: str
    monthly_kw: dict[str, Gappy]
    typical_week: Week | None
    worst_lull: Week | None
    charge: ChargeMap | None


class Surface(Stored):
    """The featured design with one or two of its `counts` varied. The first of them changes fastest."""

    counts: dict[str, tuple[int, ...]]
    npc: Values
    unserved_fraction: Values
    feasible: tuple[bool, ...]


class Curve(Stored):
    """The points of a line."""

    x: Values
    y: Values


class SeriesView(Stored):
    """Values from `start`, one every `step_minutes`, with gaps as None."""

    start: NaiveDatetime
    step_minutes: float
    values: Gappy


class WindCurves(Stored):
    """A wind's density by speed (m/s), autocorrelation by lag (h), and lulls a year by least length (h)."""

    mean_m_s: float
    yearly_lull_hours: float
    years: float
    density: Curve
    autocorrelation: Curve
    lulls: Curve


class Rose(Stored):
    """The per cent of the time in each class of speed (rows) and sector (columns, clockwise from north).

    A class starts at its `speeds_m_s`. `reference` names the record, unless it is the site's.
    """

    reference: str | None
    speeds_m_s: Values
    percent: tuple[Values, ...]


class ScatterView(Stored):
    """The hours shared with a `reference`, by whole m/s from 0 at the site (rows) and the reference."""

    reference: str
    r: float
    hours: tuple[Values, ...]
    mean_at_site: Curve


class Winds(Stored):
    """The site's `record` and each model, as hourly means. A lull is a spell under `lull_m_s`."""

    lull_m_s: float
    record: WindCurves | None
    models: dict[str, WindCurves]
    rose: Rose | None
    scatter: ScatterView | None


class Views(Stored):
    """`given_keys` are the case's keys that are not defaults, and `peak_kw` the top of each power curve.

    On disk, `results_sha256` ties the views to the `results.json` that they were made with.
    """

    format: Literal[1] = 1
    results_sha256: str = ""
    given_keys: tuple[str, ...]
    peak_kw: dict[str, float]
    hours: OperationView | None
    surface: Surface | None
    winds: Winds | None


def rounded(values: ArrayLike, *, digits: int = 4) -> Values:
    """Return each value to so many significant digits. The noise of arithmetic, under 1e-9, becomes 0."""
    return tuple(float(f"{value:z.{digits}g}") for value in np.round(np.asarray(values, float), 9).tolist())


def gappy(values: ArrayLike, *, digits: int = 4) -> Gappy:
    """Return the values rounded, with None for NaN."""
    return tuple(None if np.isnan(value) else value for value in rounded(values, digits=digits))


def curve(values: pd.Series, *, digits: int = 3) -> Curve:
    """Return the values that are known, by their index."""
    known = values.dropna()
    return Curve(x=rounded(known.index, digits=6), y=rounded(known, digits=digits))


def series_view(values: pd.Series) -> SeriesView:
    """Return an evenly spaced series, by its own clock."""
    times = values.index.tz_localize(None)
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    return SeriesView(
        start=times[0].to_pydatetime(), step_minutes=step.total_seconds() / 60, values=gappy(values)
    )
