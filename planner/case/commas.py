"""Lists of numbers in which a comma was meant as a thousands separator or a decimal mark."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

_NEAR = 3.0  # the ratio to the case's own value within which a number is a likely one to try


def misread_number(given: object, own: object, *, linked: bool = False) -> str | None:
    """Return a number as it seems to have been typed, such as "3,500", if commas split it into values.

    `given` is a key's list or its text `a,b,c`, and `own` the case's value. A list that is `linked` to
    another may well repeat values and go up and down, so its order tells nothing.
    """
    if isinstance(given, tuple) and all(type(item) in (int, float) and abs(item) < 1e15 for item in given):
        given = ",".join(map(str, given))
    if not isinstance(given, str) or not re.fullmatch(r"[-+.,;\d\s\[\]]+", given) or isinstance(own, str):
        return None
    items = [item for item in re.split(r"[,;]", given.strip("[] \t")) if item.strip()]
    if not all(re.fullmatch(r"\s*[-+]?\d{1,15}(\.\d+)?\s*", item) for item in items):
        return None
    size = abs(own) if isinstance(own, int | float) and 0 < abs(own) < 1e300 else None
    for head, tail in pairwise(items):
        if re.match(r"0\d", tail):
            return f"{head.strip()},{tail}"
    return _with_thousands(items, size, linked) or (
        _with_decimals(items, size, linked) if not isinstance(own, int) else None
    )


def _with_thousands(items: list[str], size: float | None, linked: bool) -> str | None:
    runs = list(_thousands_runs(items))
    for run in runs:
        off = _ratio(float("".join(run)), size)
        if off <= _NEAR and all(_ratio(float(part), size) > 2 * off for part in run):
            return ",".join(run).strip()
    # 3,500,4,500 zigzags, which a list of values to try does not.
    short_headed = [run for run in runs if len(run) == 2 and len(run[0].strip()) < 3]
    if short_headed[1:] and not (linked or _is_ordered([float(item) for item in items])):
        return ",".join(short_headed[0]).strip()
    return None


def _thousands_runs(items: list[str]) -> Iterator[list[str]]:
    """Yield each run of items that reads as one number with separators."""
    for start, head in enumerate(items):
        if re.fullmatch(r"\s*[-+]?[1-9]\d{0,2}", head):
            for stop in range(start + 1, min(start + 4, len(items))):
                if not re.fullmatch(r"\d{3}(\.\d+)?\s*", items[stop]) or "." in items[stop - 1]:
                    break
                yield items[start : stop + 1]


def _with_decimals(items: list[str], size: float | None, linked: bool) -> str | None:
    pairs = list(zip(items[::2], items[1::2], strict=False))
    if not pairs or len(items) % 2 or any("." in head or not tail.isdecimal() for head, tail in pairs):
        return None
    typed, meant = [float(item) for item in items], [float(f"{head}.{tail}") for head, tail in pairs]
    all_near = all(_ratio(value, size) <= _NEAR for value in meant)
    if pairs[1:]:
        unlikely = len(set(typed)) < len(typed) and not linked
        unlikely |= all_near and any(_ratio(value, size) > _NEAR for value in typed)
        slipped = unlikely and _is_ordered(meant) and not _is_ordered(typed)
    else:
        slipped = all_near and typed[0] != size and _ratio(typed[1], size) > _NEAR**2
    return ",".join(pairs[0]).strip() if slipped else None


def _ratio(value: float, size: float | None) -> float:
    return max(abs(value) / size, size / abs(value)) if value and size else float("inf")


def _is_ordered(values: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))
