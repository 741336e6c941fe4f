"""What a sweep's rows say about each key: slices through the points, and the swings of a tornado chart."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any

from planner.case.keys import as_text
from planner.case.sweep import RANDOM_SAMPLINGS
from planner.results.sweep import SweepResults, SweepRow

Axis = tuple[str, ...]  # a key, or several that are linked

_BINS = 4  # samples are compared by the quarters of a key's values


@dataclass(frozen=True)
class AxisLevel:
    """A figure's value where a key is from `first` to `last`: one value, or a quarter of the samples."""

    figure: float
    first: Any
    last: Any


@dataclass(frozen=True)
class Swing:
    """The least and the most that a figure comes to along an axis, and how many points had no design."""

    axis: Axis
    least: AxisLevel
    most: AxisLevel
    without_design: int

    @property
    def width(self) -> float:
        return self.most.figure - self.least.figure


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


class SweepSeries:
    """The rows of one wind model and method, one for each point."""

    def __init__(self, results: SweepResults, rows: list[SweepRow]) -> None:
        self.results, self.rows = results, rows
        self.wind_model, self.method = _who(results, rows[0])
        self.name = " by ".join(filter(None, (self.wind_model, self.method)))
        self.sampled = results.sampling in RANDOM_SAMPLINGS
        self.designed = [row for row in rows if row.plan]

    def value(self, row: SweepRow, key: str) -> Any:
        return self.results.points[row.point][key]

    def centre(self) -> int:
        """Return the point that slices go through: of those with a design, the nearest to the case."""
        if self.results.sampling == "one-at-a-time":
            return 0
        distances = [self._distances(key) for key in self.results.base]
        return min(
            (row.point for row in self.designed or self.rows), key=lambda p: sum(d[p] for d in distances)
        )

    def along(self, *axes: Axis, centre: int) -> list[SweepRow]:
        """Return the rows in which only these axes differ from the centre; of samples, all the rows."""
        if self.sampled:
            return self.rows
        at_centre = self.results.points[centre]
        held = [key for key in at_centre if not any(key in axis for axis in axes)]
        return [row for row in self.rows if all(self.value(row, key) == at_centre[key] for key in held)]

    def middle(self, figure: str) -> float | None:
        """Return the figure at the centre, or its mean over samples."""
        centre = self.centre()
        rows = [row for row in self.designed if self.sampled or row.point == centre]
        return fmean(getattr(row.plan, figure) for row in rows) if rows else None

    def swings(self, figure: str) -> list[Swing]:
        """Return how far each axis moves a figure, the widest first."""
        centre, swings = self.centre(), []
        for axis in self.results.axes:
            rows = self.along(axis, centre=centre)
            designed = [row for row in rows if row.plan]
            if levels := sorted(self._levels(designed, axis[0], figure), key=lambda level: level.figure):
                swings.append(Swing(axis, levels[0], levels[-1], len(rows) - len(designed)))
        return sorted(swings, key=lambda swing: -swing.width)

    def _levels(self, rows: list[SweepRow], key: str, figure: str) -> list[AxisLevel]:
        by_value: dict[str, list[SweepRow]] = {}
        for row in rows:
            by_value.setdefault(as_text(self.value(row, key)), []).append(row)
        bins = list(by_value.values()) if self.sampled else [[row] for row in rows]
        if self.sampled and len(bins) > _BINS and all(is_number(self.value(row, key)) for row in rows):
            bins.sort(key=lambda same: self.value(same[0], key))
            quarters = (bins[i * len(bins) // _BINS : (i + 1) * len(bins) // _BINS] for i in range(_BINS))
            bins = [[row for same in quarter for row in same] for quarter in quarters]
        return [
            AxisLevel(
                fmean(getattr(row.plan, figure) for row in members),
                self.value(members[0], key),
                self.value(members[-1], key),
            )
            for members in bins
        ]

    def _distances(self, key: str) -> list[float]:
        """Return how far each point is from the case's own value, in shares of the key's range."""
        values, own = [point[key] for point in self.results.points], self.results.base[key]
        if not all(map(is_number, values)):
            return [float(value != own) for value in values]
        low, high = min(values), max(values)
        own = own if is_number(own) else (low + high) / 2
        return [abs(value - own) / (high - low or 1) for value in values]


def series_of(results: SweepResults) -> list[SweepSeries]:
    """Return the rows by wind model and method. The one to go by comes first."""
    rows: dict[tuple[str, str], dict[int, SweepRow]] = {}
    for row in results.rows:
        rows.setdefault(_who(results, row), {}).setdefault(row.point, row)
    found = [SweepSeries(results, list(by_point.values())) for by_point in rows.values()]
    return sorted(
        found,
        key=lambda s: (
            not s.designed,
            s.method not in ("exact", "ga"),
            s.method != "exact",
            s.wind_model != "recommended",
        ),
    )


def idle_axes(results: SweepResults) -> list[Axis]:
    """Return the axes along which no plan changes, which is often a key that the study does not use."""
    idle = []
    for axis in results.axes:
        held = [key for key in results.base if key not in axis]
        alike: dict[str, list[SweepRow]] = {}
        for row in results.rows:
            point = results.points[row.point]
            alike.setdefault(as_text([row.wind_model, row.method, *map(point.get, held)]), []).append(row)
        compared = [rows for rows in alike.values() if len(rows) > 1 and any(row.plan for row in rows)]
        if compared and all(row.plan == rows[0].plan for rows in compared for row in rows):
            idle.append(axis)
    return idle


def _who(results: SweepResults, row: SweepRow) -> tuple[str, str]:
    """Return a row's wind model and method, but for one that is itself varied, and so is no series."""
    return (
        "" if "study.wind_models" in results.base else row.wind_model,
        "" if "study.methods" in results.base else row.method,
    )
