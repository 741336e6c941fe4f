"""Checks that need more than one table."""

from collections import Counter
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from planner.case.messages import COMPONENT_KINDS, explain
from planner.errors import did_you_mean
from scenarios.registry import MODEL_NAMES, model_class

if TYPE_CHECKING:
    from planner.case.schema import Case

# Components give their names to columns of the result tables, beside these.
RESERVED_NAMES = (
    *("wind_model", "method", "strategy", "storage_kwh", "npc", "lcoe", "unserved_fraction"),
    *("feasible", "status", "reason", "warnings", "architecture"),
)


def wind_model_faults(tables: Mapping[str, Any]) -> list[str]:
    """Check the wind models' names and options, in tables that may have other faults too."""
    configured = tables.get("wind_models")
    configured = configured if isinstance(configured, dict) else {}
    faults = []
    for label, table in configured.items():
        if not isinstance(table, dict):
            continue
        options = dict(table)
        name = options.pop("model", label)
        if name not in MODEL_NAMES:
            nearest = did_you_mean(str(name), MODEL_NAMES)
            cure = "" if "model" in table else ' For a label of your own, add model = "NAME".'
            faults.append(f'wind_models.{label}: there is no model "{name}". {nearest}{cure}')
        elif label in MODEL_NAMES and label != name:
            faults.append(
                f'wind_models.{label}.model: is "{name}", but "{label}" is another model. Change the label.'
            )
        else:
            try:
                model_class(name)(**options)
            except ValidationError as error:
                faults += explain(error, model_class(name), ("wind_models", label))

    known = [*MODEL_NAMES, *configured]
    study = tables.get("study")
    labels = study.get("wind_models", ()) if isinstance(study, dict) else ()
    for label in labels if isinstance(labels, tuple) else (labels,):
        if isinstance(label, str) and label not in known:
            faults.append(f'study.wind_models: there is no model "{label}". {did_you_mean(label, known)}')
    return faults


def misspelt_components(tables: Mapping[str, Any]) -> Iterator[str]:
    """Yield a hint for each component with no price and nearly another's name, as a slip in --set makes."""
    for kind in COMPONENT_KINDS:
        named = tables.get(kind)
        if isinstance(named, dict):
            priced = [name for name, table in named.items() if isinstance(table, dict) and "capital" in table]
            for name in named:
                if name not in priced and (near := get_close_matches(str(name), priced, n=1)):
                    yield f'{kind}.{name}: is taken for another component. Did you mean "{near[0]}"?'


def contradictions(case: "Case") -> Iterator[str]:
    """Yield a sentence for each pair of keys that cannot both hold."""
    yield from _name_faults(case)
    yield from _dispatch_faults(case)
    for kind in ("batteries", "generators"):
        required = [
            f"{kind}.{name}.count" for name, table in getattr(case, kind).items() if table.count_range[0]
        ]
        if len(required) > 1:
            yield (
                f"{' and '.join(required)} each ask for one unit at least, but a design has one type of "
                f"{kind} at most. Start all but one of them at 0."
            )
    reserve_counts = case.generators or case.reliability.max_capacity_shortage_fraction is not None
    if any(case.reserve.model_dump().values()) and not reserve_counts:
        yield (
            "reserve has no effect without generators to start for it, or a limit in "
            "reliability.max_capacity_shortage_fraction. Add one of them, or remove [reserve]."
        )
    if case.study.front == "co2" and not (case.generators or (case.grid and case.grid.co2_kg_per_kwh)):
        yield 'study.front is "co2", but with no generators and no grid.co2_kg_per_kwh nothing emits any.'


def _name_faults(case: "Case") -> Iterator[str]:
    keys = [(name, f"{kind}.{name}") for kind in COMPONENT_KINDS for name in getattr(case, kind)]
    keys += [("inverter", "inverter")] if case.inverter.rated_kw else []
    for name, uses in Counter(name for name, _ in keys).items():
        clashing = " and ".join(key for other, key in keys if other == name)
        if uses > 1:
            yield f"{clashing} have the same name, which a design could not tell apart. Rename one."
        elif name in RESERVED_NAMES or not name.strip():
            yield f'{clashing}: "{name}" cannot name a component, whose name heads a column of the results.'


def _dispatch_faults(case: "Case") -> Iterator[str]:
    dispatch = case.dispatch
    for strategy in dispatch.strategies:
        # Load following also chooses between the battery and the grid.
        if (
            strategy != "battery-first"
            and not case.generators
            and not (strategy == "load-following" and case.grid)
        ):
            yield f'dispatch.strategy has "{strategy}", but generators is empty. Add one, or drop it.'
    cycling = "cycle-charging" in dispatch.strategies
    if cycling and not case.batteries:
        yield 'dispatch.strategy has "cycle-charging", but batteries is empty, so there is nothing to charge.'
    if dispatch.backup_soc and not (case.grid and case.batteries):
        yield "dispatch.backup_soc is charge that a battery takes from the grid: it needs grid and batteries."
    in_use = {
        "set_point_soc": cycling or "set_point_soc" in dispatch.model_fields_set,
        "backup_soc": dispatch.backup_soc,
    }
    for key in filter(in_use.get, in_use):
        for name, battery in case.batteries.items():
            if getattr(dispatch, key) < battery.min_soc:
                yield (
                    f"dispatch.{key} = {getattr(dispatch, key):g} is below batteries.{name}.min_soc = "
                    f"{battery.min_soc:g}. Raise the first or lower the second."
                )
