"""What a design must keep to, and by how much it fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.economics.costs import Costs
from models.operation.flows import Operation
from models.timeline import HOURS_PER_YEAR, Floats
from planner.case import Case
from planner.formatting import Formats, LimitedFormat, typed

ROUNDING = 1e-12  # of a requirement's scale: summing a million hours leaves this much


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """`measure` must not exceed `limit`, or with `at_least` fall below it. `key` sets it in the case."""

    key: str
    what: str
    limit: float
    measure: Callable[[Operation, Costs], Floats]
    scale: float = 1  # what makes an excess comparable with a share of the load
    show: LimitedFormat
    unit: str = ""
    at_least: bool = False
    needs_detail: bool = False

    def excess(self, values: Floats) -> Floats:
        excess = (self.limit - values if self.at_least else values - self.limit) / self.scale
        return np.where(excess > ROUNDING, excess, 0)

    def describe(self, value: float) -> str:
        """Say how `value` violates the limit."""
        shown, limit = self.show(value) + self.unit, self.show.quoted + self.unit
        if not self.show.is_violated_by(value):  # a solver may refuse a value for its own tolerance
            shown = f"just {'under' if self.at_least else 'over'} {limit}"
        return f"{self.what} is {shown}, where {self.key} {'asks for' if self.at_least else 'allows'} {limit}"


def unserved_in_bad_year(unserved_by_year: Floats, share_of_years: float) -> Floats:
    """Return the share of load unserved that `share_of_years` of the years do not exceed."""
    years = np.sort(unserved_by_year, axis=1)
    return years[:, max(math.ceil(share_of_years * years.shape[1] - 1e-9), 1) - 1]


def requirements_of(case: Case) -> tuple[Requirement, ...]:
    """Return the case's requirements."""
    reliability, limits, formats = case.reliability, case.limits, Formats.of(dict(case))
    found = [
        Requirement(
            key="reliability.max_unserved_fraction",
            what="unserved energy",
            limit=reliability.max_unserved_fraction,
            measure=lambda operation, _: operation.unserved_fraction,
            show=formats.unserved,
        )
    ]
    if share := reliability.years_meeting_target:
        year = (
            "the worst year"
            if share == 1
            else f"the worst of the best {typed(share, per_cent=True)} of years"
        )
        found.append(
            Requirement(
                key="reliability.years_meeting_target",
                what=f"unserved energy in {year}",
                limit=reliability.max_unserved_fraction,
                measure=lambda operation, _: unserved_in_bad_year(operation.unserved_by_year, share),
                show=formats.unserved,
            )
        )
    if reliability.max_lost_load_hours is not None:
        found.append(
            Requirement(
                key="reliability.max_lost_load_hours",
                what="lost load",
                limit=reliability.max_lost_load_hours,
                measure=lambda operation, _: operation.lost_load_hours.mean(axis=1),
                scale=HOURS_PER_YEAR,
                show=formats.lost_load,
                unit=" hours a year",
                needs_detail=True,
            )
        )
    if reliability.max_capacity_shortage_fraction is not None:
        found.append(
            Requirement(
                key="reliability.max_capacity_shortage_fraction",
                what="capacity shortage",
                limit=reliability.max_capacity_shortage_fraction,
                measure=lambda operation, _: operation.share_of_load(operation.shortage_kwh),
                show=formats.shortage,
                needs_detail=True,
            )
        )
    if limits.min_renewable_fraction is not None:
        found.append(
            Requirement(
                key="limits.min_renewable_fraction",
                what="the renewable share",
                limit=limits.min_renewable_fraction,
                measure=lambda operation, _: operation.renewable_fraction,
                show=formats.renewable,
                at_least=True,
            )
        )
    if limits.max_capital is not None:
        found.append(
            Requirement(
                key="limits.max_capital",
                what="capital",
                limit=limits.max_capital,
                measure=lambda _, costs: costs.parts["capital"].sum(axis=1),
                scale=max(limits.max_capital, 1),
                show=formats.capital,
            )
        )
    if limits.max_co2_kg_per_year is not None:
        found.append(
            Requirement(
                key="limits.max_co2_kg_per_year",
                what="CO₂",
                limit=limits.max_co2_kg_per_year,
                measure=lambda operation, _: operation.co2_kg.mean(axis=1),
                scale=max(limits.max_co2_kg_per_year, 1000),
                show=formats.co2,
                unit=" kg a year",
            )
        )
    return tuple(found)
