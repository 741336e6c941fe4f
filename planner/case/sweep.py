"""The table of a sensitivity sweep, and the ways to write a key's values."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.case.keys import parse_value, split_key
from planner.case.table import ENDLESS_NUMBER, CaseTable
from planner.errors import did_you_mean

MAX_POINTS = 100_000

Sampling = Literal["grid", "one-at-a-time", "latin-hypercube", "sobol"]
RANDOM_SAMPLINGS = ("latin-hypercube", "sobol")

# No leading zeros, so that the zone +01:00 is not a range.
_NUMBER = r"\s*([-+]?(?:(?:0|[1-9](?:_?\d)*)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")


@dataclass(frozen=True)
class Span:
    """Every number from `low` to `high`, to draw samples from."""

    low: float
    high: float


Values = tuple[Any, ...] | Span


def values_of(given: Any) -> Values:
    """Return what a list stands for, or the text `a,b,c`, `start:stop:step` or `low:high`."""
    if not isinstance(given, str):
        values = given if isinstance(given, tuple) else (given,)
    elif ENDLESS_NUMBER.search(given):
        raise ValueError("has a number that is too large to compute with")
    elif match := _RANGE.fullmatch(given):
        return _range(*(Decimal(number) for number in match.groups() if number))
    else:
        items = list(_items(given))
        if not all(map(str.strip, items)):
            raise ValueError("has an empty value. Write a,b,c or start:stop:step")
        values = tuple(map(parse_value, items))
    if not values:
        raise ValueError("has no values. Give at least one")
    return tuple(map(_whole_if_it_is, values))


def _range(start: Decimal, stop: Decimal, step: Decimal | None = None) -> Values:
    """Count in decimals, in which 0.1 + 0.2 is 0.3 and a stop that is due is never missed."""
    if step is None:
        if start >= stop:
            raise ValueError(f"runs from {start} to {stop}. Write low:high, with the lower number first")
        return Span(_whole_if_it_is(float(start)), _whole_if_it_is(float(stop)))
    if not step or (start != stop and (stop - start) / step < 1):
        raise ValueError(f"cannot get from {start} to {stop} in steps of {step}. Write start:stop:step")
    count = int((stop - start) / step) + 1
    if count > MAX_POINTS:
        raise ValueError(f"has {count:,} values, and the limit is {MAX_POINTS:,}. Take longer steps")
    return tuple(_whole_if_it_is(float(start + i * step)) for i in range(count))


def _items(text: str) -> Iterator[str]:
    """Split at the commas that are outside brackets and quotes."""
    start = depth = 0
    for token in re.finditer(r""""(?:\\.|[^"\\])*"|(?<!\w)'[^']*'|[][{},]""", text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "," and not depth:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]


def _whole_if_it_is(value: Any) -> Any:
    """Return 20 for 20.0: every numeric key takes the first, but a whole-number key refuses the second."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _by_dotted_key(table: Any, prefix: str = "") -> Any:
    """Undo what TOML does to a dotted key without quotes, which is to make tables in tables."""
    if not isinstance(table, Mapping):
        return table
    flat: dict[str, Any] = {}
    for name, given in table.items():
        key = f"{prefix}.{json.dumps(name) if '.' in name else name}" if prefix else name
        found = _by_dotted_key(given, key) if isinstance(given, Mapping) and given else {key: given}
        if twice := flat.keys() & found.keys():
            raise ValueError(f"has {min(twice)} twice. Give all its values in one place")
        flat |= found
    return flat


def _as_groups(link: Any) -> Any:
    return (link,) if isinstance(link, tuple) and link and isinstance(link[0], str) else link


class SweepTable(CaseTable):
    """What `sweep` varies. It is not used when the command is given `--vary`."""

    vary: Annotated[dict[str, Any], BeforeValidator(_by_dotted_key)]
    """The values of each key: a list, `"start:stop:step"`, or `"low:high"` to draw samples from."""
    sampling: Sampling = "grid"
    """How the keys' values make points: `grid`, `one-at-a-time`, `latin-hypercube` or `sobol`."""
    samples: Annotated[int, Field(ge=2, le=MAX_POINTS)] | None = None
    """How many points `latin-hypercube` and `sobol` draw. Default: 64."""
    link: Annotated[tuple[tuple[str, ...], ...], BeforeValidator(_as_groups)] = ()
    """Groups of keys that move together: first value with first, second with second."""

    @property
    def axes(self) -> list[dict[str, Values]]:
        """The values of each key, with linked keys together."""
        axes: dict[tuple[str, ...], dict[str, Values]] = {}
        for key, given in self.vary.items():
            group = next((group for group in self.link if key in group), (key,))
            axes.setdefault(group, {})[key] = values_of(given)
        return list(axes.values())

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if faults := list(self._key_faults()) or [*self._link_faults(), *self._sampling_faults()]:
            raise ValueError(".\n  ".join(faults).replace("?.", "?"))
        return self

    def _key_faults(self) -> Iterator[str]:
        if not self.vary:
            yield "varies nothing. Give a key and its values"
        for key, given in self.vary.items():
            if split_key(key)[0] == "sweep":
                yield f"{key} belongs to the sweep itself, and cannot be varied"
            try:
                values_of(given)
            except ValueError as error:
                yield f"{key} {error}"
        for one, other in combinations(self.vary, 2):
            if all(a == b for a, b in zip(split_key(one), split_key(other), strict=False)):
                yield f"{one} and {other} set the same key. Vary one of them"

    def _link_faults(self) -> Iterator[str]:
        linked = [key for group in self.link for key in group]
        for key in dict.fromkeys(linked):
            if key not in self.vary:
                yield f"{key} is linked, but not varied. {did_you_mean(key, self.vary).rstrip('.')}"
            elif linked.count(key) > 1:
                yield f"{key} is linked twice. Put all the keys that move together in one group"
        if any(len(group) < 2 for group in self.link):
            yield "a link needs two keys or more"
        for axis in self.axes:
            sizes = {key: "a range" if isinstance(v, Span) else len(v) for key, v in axis.items()}
            if len(set(sizes.values())) > 1:
                counts = ", ".join(f"{key} has {size}" for key, size in sizes.items())
                yield f"linked keys need the same number of values, but {counts}"

    def _sampling_faults(self) -> Iterator[str]:
        spans = [key for axis in self.axes for key, values in axis.items() if isinstance(values, Span)]
        if self.sampling in RANDOM_SAMPLINGS:
            if not spans:
                yield f"{self.sampling} draws from ranges, but no key has one. Write low:high"
            return
        for key in spans:
            yield f"{key} has no step. Write start:stop:step, or set sampling to latin-hypercube or sobol"
        if self.samples:
            yield f"samples has no effect on {self.sampling}. Set sampling to latin-hypercube or sobol"
