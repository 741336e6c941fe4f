"""Turn pydantic's errors into sentences that name the key."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from planner.errors import InputError, did_you_mean

COMPONENT_KINDS = ("turbines", "pv", "batteries", "generators")

_MUST_BE = {
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "below {lt:g}",
    "less_than_equal": "at most {le:g}",
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "tuple_type": "a list in square brackets",
    "dict_type": "a table",
    "model_type": "a table",
    "literal_error": "{expected}",
}


def refuse(source: str, faults: Sequence[str]) -> InputError:
    """Return one error that lists every fault."""
    if len(faults) == 1:
        return InputError(f"{source}: {faults[0]}")
    return InputError("\n  ".join([f"{source} has {len(faults)} errors:", *faults]))


def explain(error: ValidationError, table: type[BaseModel], prefix: Sequence[str] = ()) -> list[str]:
    """Return a sentence for each faulty key of `table`, which stands at `prefix` in the case."""
    causes: dict[str, str] = {}
    for fault in error.errors():
        parts, owner = _locate(table, fault)
        key = ".".join([*prefix, *parts])
        # A key that takes several types fails once for each. The one that got furthest says most.
        if key not in causes or not fault["type"].endswith("_type"):
            causes[key] = _cause(fault, parts, owner)
    deepest = [key for key in causes if not any(other.startswith(f"{key}.") for other in causes)]
    return [f"{key}: {causes[key].rstrip('.')}.".replace("?.", "?") for key in deepest]


def tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield the table classes that a field may hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from tables_in(argument)


def _locate(table: type[BaseModel], fault: ErrorDetails) -> tuple[list[str], type[BaseModel]]:
    """Return a fault's key, without the names that pydantic gives to a union's members, and its table."""
    parts: list[str] = []
    owner, inner, named = table, table, False
    for place, part in enumerate(fault["loc"], 1):
        unknown = fault["type"] == "extra_forbidden" and place == len(fault["loc"])
        if named or isinstance(part, int):
            named = False
        elif unknown or part in inner.model_fields:
            owner = inner
            if not unknown:
                annotation = inner.model_fields[part].annotation
                named = getattr(annotation, "__origin__", None) is dict
                inner = next(tables_in(annotation), inner)
        else:
            continue
        parts.append(str(part))
    return parts, owner


def _cause(fault: ErrorDetails, parts: list[str], owner: type[BaseModel]) -> str:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "extra_forbidden":
        return f"unknown key. {did_you_mean(parts[-1], owner.model_fields)}"
    if kind == "missing":
        return "is missing"
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error" and parts == ["format"]:
        return f"is {given!r}, but this version of microplan reads format 1. Upgrade microplan"
    shown = "a table" if isinstance(given, dict) else json.dumps(given, default=str, ensure_ascii=False)[:60]
    if kind.startswith("date_"):
        return f"must be a date such as 2016-12-31, and is {shown}"
    if kind not in _MUST_BE:
        return f"{fault['msg']}, and is {shown}"
    cause = f"must be {_MUST_BE[kind].format(**context)}, and is {shown}"
    if context.get("le", context.get("lt")) == 1 and 1 < given <= 100:
        return f"{cause}. For {given:g} %, write {given / 100:g}"
    if kind == "model_type" and len(parts) == 2 and parts[0] in COMPONENT_KINDS:
        return f"{cause}. Give each component a name, as in [{parts[0]}.NAME]"
    return cause
