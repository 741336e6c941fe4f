"""The best design of each architecture: wind + battery, PV + generator, and so on."""

from collections.abc import Iterator
from itertools import combinations, product

from models.system import Battery, Component, Generator, Source, System
from planner.errors import GaveUpError, NoDesignError
from planner.results.alternatives import Architecture
from planner.results.plan import Plan
from planner.sizing.methods import size
from planner.sizing.problem import Problem
from planner.sizing.space import Space

KINDS = ("wind", "PV", "battery", "generator")


def architecture_name(system: System, design: dict[str, int]) -> str:
    """Return the kinds of equipment that a design has, as "wind + battery"."""
    present = {_kind(part) for part in system.components if design[part.name]}
    return _name(system, [kind for kind in KINDS if kind in present])


def rank_architectures(problem: Problem, method: str) -> tuple[Architecture, ...]:
    """Return each architecture that the ranges allow, cheapest first, and the infeasible ones last."""
    ranked = []
    for number in range(len(KINDS) + 1):
        for kinds in combinations(KINDS, number):
            spaces = list(_spaces(problem.space, kinds))
            if spaces and (problem.system.grid or set(kinds) - {"battery"}):
                plans = [plan for space in spaces if (plan := _best(problem.within(space), method))]
                best = min(plans, key=lambda plan: plan.npc, default=None)
                ranked.append(Architecture(name=_name(problem.system, list(kinds)), plan=best))
    return tuple(sorted(ranked, key=lambda found: found.plan.npc if found.plan else float("inf")))


def _kind(part: Component) -> str | None:
    if isinstance(part, Source):
        return "wind" if part.kind == "wind" else "PV"
    return {Battery: "battery", Generator: "generator"}.get(type(part))


def _name(system: System, kinds: list[str]) -> str:
    return " + ".join(kinds + ["grid"] * bool(system.grid)) or "nothing"


def _spaces(space: Space, kinds: tuple[str, ...]) -> Iterator[Space]:
    """Yield spaces that together hold the designs with some of each of `kinds`, and none of the others."""
    of_kind = [_kind(part) for part in space.system.components]
    for firsts in product(*([i for i, other in enumerate(of_kind) if other == kind] for kind in kinds)):
        low, high = space.low.copy(), space.high.copy()
        high[[i for i, kind in enumerate(of_kind) if kind and kind not in kinds]] = 0
        for first in firsts:  # the first type of its kind that the design has
            low[first] = max(low[first], 1)
            rivals = any(first in columns for columns in space.rivals)
            high[
                [
                    i
                    for i, kind in enumerate(of_kind)
                    if kind == of_kind[first] and (i < first or (rivals and i > first))
                ]
            ] = 0
        if (low <= high).all():
            yield space.narrowed(low=low, high=high)


def _best(problem: Problem, method: str) -> Plan | None:
    try:
        return size(problem, method)
    except GaveUpError:
        return _best(problem, "ga")
    except NoDesignError:
        return None
