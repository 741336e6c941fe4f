"""The points of a sweep: what each changes in the case."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from planner.case import Case
from planner.case.commas import misread_number
from planner.case.equipment import COMPONENT_KINDS
from planner.case.keys import as_text, split_key
from planner.case.sweep import MAX_POINTS, RANDOM_SAMPLINGS, Span, SweepTable, Values
from planner.errors import InputError, did_you_mean
from planner.notices import Notice
from scenarios.seeding import stream

DEFAULT_SAMPLES = 64

Point = dict[str, Any]


def points_of(case: Case, sweep: SweepTable) -> list[Point]:
    """Return the sweep's points, having checked that each makes a valid case."""
    try:
        if sweep.sampling in RANDOM_SAMPLINGS:
            points = _samples(case, sweep)
        else:
            levels = [_levels(axis) for axis in sweep.axes]
            points = _grid(levels) if sweep.sampling == "grid" else _one_at_a_time(case, levels)
        for point in points:
            case_at(case, point)
    except InputError as error:
        raise InputError("\n".join([str(error), *comma_warnings(case, sweep.vary, sweep.link)])) from None
    return points


def case_at(case: Case, point: Point) -> Case:
    """Return the case with a point's changes. An error says which point it was."""
    try:
        return case.with_changes(point)
    except InputError as error:
        hints = "".join(_misspelt_names(case, point))
        raise InputError(f"The sweep cannot use {describe_point(point)}.{hints}\n{error}") from None


def describe_point(point: Mapping[str, Any]) -> str:
    """Return a point in words: "wind.scale = 0.9, seed = 2"."""
    return ", ".join(f"{key} = {as_text(value)}" for key, value in point.items()) or "the case as it is"


def own_value(case: Case, key: str) -> Any:
    """Return what the case has for a dotted key, stated or by default, as JSON holds it; else None."""
    node: Any = case.resolved()
    for part in split_key(key):
        if isinstance(node, list):
            node = {str(place): item for place, item in enumerate(node)}
        node = node.get(part) if isinstance(node, dict) else None
    return node


def comma_warnings(case: Case, vary: Mapping[str, Any], link: Iterable[Iterable[str]]) -> Iterator[Notice]:
    """Yield a warning for each list whose commas seem to stand within numbers."""
    linked = {key for group in link for key in group}
    for key, given in vary.items():
        if number := misread_number(given, own_value(case, key), linked=key in linked):
            sentence = (
                f"{key}: a comma parts values, so {number} is read as {number.replace(',', ' and ')}. If it "
                "is one number, write it without a thousands separator, and with a point for decimals."
            )
            yield Notice(sentence, kind="setting", about=key)


def sweep_warnings(case: Case, sweep: SweepTable) -> Iterator[Notice]:
    """Yield what the user should know of the points."""
    yield from comma_warnings(case, sweep.vary, sweep.link)
    if sweep.sampling == "sobol" and sweep.samples and sweep.samples.bit_count() > 1:
        better = 2 ** sweep.samples.bit_length()
        sentence = f"Sobol samples are most even when their number is a power of two, such as {better}."
        yield Notice(sentence, kind="setting", about="sweep.samples")
    for name, turbine in case.turbines.items():
        if turbine.output_per_kw and "wind.scale" in sweep.vary:
            sentence = (
                f"wind.scale does not move turbines.{name}, which has output_per_kw. Vary its derating."
            )
            yield Notice(sentence, kind="setting", about="wind.scale")


def _levels(axis: dict[str, Any]) -> list[Point]:
    """Return the distinct settings of one key, or of several that are linked."""
    levels = (dict(zip(axis, values, strict=True)) for values in zip(*axis.values(), strict=True))
    return list({repr(level): level for level in levels}.values())


def _grid(levels: list[list[Point]]) -> list[Point]:
    if (count := math.prod(map(len, levels))) > MAX_POINTS:
        raise InputError(
            f"The grid has {count:,} points, and the limit is {MAX_POINTS:,}. "
            "Give fewer values, or set sampling to one-at-a-time, latin-hypercube or sobol."
        )
    return [{key: value for level in chosen for key, value in level.items()} for chosen in product(*levels)]


def _one_at_a_time(case: Case, levels: list[list[Point]]) -> list[Point]:
    """Return the case as it is, then each level that differs from it."""
    as_it_is = case.resolved()
    return [{}, *(level for axis in levels for level in axis if case_at(case, level).resolved() != as_it_is)]


def _samples(case: Case, sweep: SweepTable) -> list[Point]:
    """Return points spread evenly over the ranges. Linked keys stand equally far along theirs."""
    from scipy.stats import qmc

    axes, count = sweep.axes, sweep.samples or DEFAULT_SAMPLES
    rng = stream(case.seed, "sweep")
    if sweep.sampling == "sobol":
        shares = qmc.Sobol(len(axes), rng=rng).random_base2((count - 1).bit_length())[:count]
    else:
        shares = qmc.LatinHypercube(len(axes), rng=rng).random(count)
    whole = _whole_number_keys(case, {key: values for axis in axes for key, values in axis.items()})
    return [
        {
            key: _value_at(share, values, whole=key in whole)
            for axis, share in zip(axes, row, strict=True)
            for key, values in axis.items()
        }
        for row in shares.tolist()
    ]


def _value_at(share: float, values: Values, *, whole: bool) -> Any:
    if not isinstance(values, Span):
        return values[min(int(share * len(values)), len(values) - 1)]
    if whole:
        return min(values.low + int(share * (values.high - values.low + 1)), values.high)
    return values.low + share * (values.high - values.low)


def _whole_number_keys(case: Case, vary: dict[str, Values]) -> set[str]:
    """Return the keys that refuse a fraction. Asking the case covers every table, a wind model's too."""
    spans = {key: values for key, values in vary.items() if isinstance(values, Span)}
    firsts = {key: values[0] for key, values in vary.items() if not isinstance(values, Span)}
    lowest = firsts | {key: span.low for key, span in spans.items()}
    case_at(case, lowest)
    case_at(case, firsts | {key: span.high for key, span in spans.items()})
    whole = set()
    for key, span in spans.items():
        try:
            case.with_changes(lowest | {key: float(span.low)})
        except InputError:
            whole.add(key)
    return whole


def _misspelt_names(case: Case, point: Point) -> Iterator[str]:
    """Say so if a key names a component that is not there, which the case takes for a new, empty one."""
    for kind, name, *_ in (parts for parts in map(split_key, point) if len(parts) > 2):
        if kind in COMPONENT_KINDS and name not in getattr(case, kind):
            yield f" The case has no {kind}.{name}. {did_you_mean(name, getattr(case, kind))}"
