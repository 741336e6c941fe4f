"""A design as a user may give it: counts by name, a `Plan`, or a row of a table."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import pandas as pd
from pydantic import BaseModel

from planner.case import Case
from planner.case.equipment import EXCLUSIVE_KINDS, MAX_COUNT
from planner.case.faults import RESERVED_NAMES
from planner.errors import InputError, brief, did_you_mean
from planner.notices import Notice
from planner.results.plan import FrontPoint, Plan
from planner.studies.common.arguments import whole_number

DesignLike = Mapping[str, Any] | Plan | pd.Series | tuple[Any, ...]

# `itertuples` gives its number to a column whose name is no identifier.
_RENAMED = re.compile(r"_\d+")
_OTHER_COLUMNS = (*RESERVED_NAMES, "Index", "index", "climate")
_FIGURE_GROUPS = ("costs.", "operation.", "baseline.", "search.", "advice.")


@dataclass(frozen=True)
class GivenDesign:
    """The count of every component, and the strategy and wind model if the design names them."""

    counts: dict[str, int]
    strategy: str | None
    wind_model: str | None
    warnings: tuple[Notice, ...]


def given_design(case: Case, design: object) -> GivenDesign:
    """Return a design checked against the case. A table's row may have any other columns too."""
    cells = _cells(case, design)
    others = [name for name in cells if name not in case.components and not _is_figure(name)]
    if "npc" in cells or not isinstance(design, Mapping):  # a row, not counts that someone typed
        absent = [name for name in case.components if name not in cells]
        passed_over = [name for name in others if not get_close_matches(name, absent, n=1, cutoff=0.75)]
    else:
        passed_over = []
    counts = {name: cells[name] for name in cells if name in (*case.components, *others)}
    warnings = tuple(
        Notice(
            f'The column "{name}" is no component of the case, and is left out.',
            kind="setting",
            about="design",
        )
        for name in passed_over
        if whole_number(counts.pop(name))
    )
    return GivenDesign(
        _checked_counts(case, counts), _label(cells, "strategy"), _label(cells, "wind_model"), warnings
    )


def given_designs(case: Case, designs: object) -> list[GivenDesign]:
    """Return each design of a list, or each row of a table."""
    if isinstance(designs, pd.DataFrame):
        designs = (row for _, row in designs.astype(object).iterrows())
    elif _is_row(designs) and isinstance(designs, pd.Series | tuple):
        designs = [designs]
    elif isinstance(designs, Mapping | Plan):
        raise InputError("designs must be a list of designs. For a single one, use simulate.")
    if (
        isinstance(designs, str | bytes)
        or not isinstance(designs, Iterable)
        or not getattr(designs, "ndim", 1)
    ):
        raise InputError(f"designs must be a list of designs or a table, and is {brief(designs)}.")
    return [given_design(case, design) for design in designs]


def _is_row(value: object) -> bool:
    if isinstance(value, pd.Series):
        return all(map(pd.api.types.is_scalar, value))
    return hasattr(value, "_asdict")


def _cells(case: Case, design: Any) -> dict[str, Any]:
    if isinstance(design, Plan | FrontPoint):
        return design.design | design.model_dump(include={"strategy", "wind_model"})
    if isinstance(design, pd.DataFrame):
        if len(design) != 1:
            raise InputError(f"design is a table of {len(design):,} rows. Give one of them, or use evaluate.")
        design = design.astype(object).iloc[0]
    if isinstance(design, pd.Series):
        if not design.index.is_unique:
            raise InputError(f"The design has {design.index[design.index.duplicated()][0]} twice.")
        design = design.to_dict()
    elif isinstance(design, tuple) and hasattr(design, "_asdict"):
        design = design._asdict()
        lost = [name for name in case.components if name not in design and not name.isidentifier()]
        if lost and any(map(_RENAMED.fullmatch, design)):
            raise InputError(f'itertuples drops the name "{lost[0]}". Take the row with iloc or iterrows.')
    try:
        if isinstance(design, str | bytes | BaseModel):  # `dict` would take a model's fields
            raise TypeError
        cells = dict(design)
    except (TypeError, ValueError):
        raise InputError(
            f"A design must be counts by name, a plan or a row of a table, and is {brief(design)}."
        ) from None
    return {name if isinstance(name, str) else brief(name): value for name, value in cells.items()}


def _is_figure(name: str) -> bool:
    """Whether the tables of results have such a column beside the counts."""
    return name in _OTHER_COLUMNS or bool(_RENAMED.fullmatch(name)) or name.startswith(_FIGURE_GROUPS)


def _label(cells: Mapping[str, Any], name: str) -> str | None:
    value = cells.get(name)
    if isinstance(value, str):
        return value
    if not (pd.api.types.is_scalar(value) and pd.isna(value)):
        raise InputError(f"A design's {name} must be a name, and is {brief(value)}.")
    return None


def _checked_counts(case: Case, design: Mapping[str, Any]) -> dict[str, int]:
    """Return the count of every component, or raise an `InputError` that lists each fault."""
    components = case.components
    faults = [
        f'There is no component "{name}". {did_you_mean(name, components)}'
        for name in design
        if name not in components
    ]
    counts: dict[str, int] = {}
    for name, (key, table) in components.items():
        low, high = table.count_range
        given = design.get(name, low if low == high else None)
        if given is None:
            faults.append(
                f"{key}.count is a range, so the design must give its count, as in --design {name}={high}."
            )
        elif (count := whole_number(given)) is None or not 0 <= count <= MAX_COUNT:
            faults.append(
                f"The count of {name} must be a whole number from 0 to {MAX_COUNT:,}, and is {brief(given)}."
            )
        elif count < table.existing:
            faults.append(
                f"The design has {count} {name}, but {key}.existing is {table.existing}, and a count "
                "includes the existing units. Raise the count, or lower existing."
            )
        else:
            counts[name] = count
    for kind in EXCLUSIVE_KINDS:
        if len(used := [name for name in getattr(case, kind) if counts.get(name)]) > 1:
            faults.append(f"The design has {' and '.join(used)}, but may have one type of {kind} at most.")
    if faults:
        raise InputError("\n".join(faults))
    return counts
