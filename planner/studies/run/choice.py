"""Choose the wind to trust most, and the design to recommend. No year outside `wind.period` comes here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from planner.errors import InputError
from planner.inputs.coverage import split_years
from planner.results.plan import Failure, Plan
from planner.sizing.methods import cheapest
from planner.sizing.resizing import replay
from planner.studies.common.context import StudyContext
from scenarios.registry import model_class

LONG_RECORD_YEARS = 10

Reason = Literal["no-wind-speed", "asked-for", "long-record", "modelled", "most-robust"]


@dataclass(frozen=True, kw_only=True)
class TrustedWind:
    """The wind model to go by, and for what reason. Without a label, `obstacle` says why none stands out."""

    label: str | None
    reason: Reason
    obstacle: str = ""


def trusted_wind(context: StudyContext, labels: Sequence[str]) -> TrustedWind:
    """Return the wind to go by. If the study's `labels` lack it, it is added to the context."""
    case, records = context.case, context.inputs.wind
    if records is None:
        return TrustedWind(label=labels[0], reason="no-wind-speed")
    if label := case.trust.wind_model:
        try:
            if label not in context.models:
                context.models[label] = case.wind_model(label)
            context.scenario(label)
        except InputError as error:
            raise InputError(f"trust.wind_model: {error}") from error
        return TrustedWind(label=label, reason="asked-for")
    if records.site.empty:
        obstacle = "No wind was measured at the site, so the length of its lulls is a guess."
        return TrustedWind(label=None, reason="most-robust", obstacle=obstacle)
    if sum(year.whole for year in split_years(records.site)) >= LONG_RECORD_YEARS:
        return TrustedWind(label=_built_in(context, "measured"), reason="long-record")
    label = _built_in(context, "recommended")
    try:
        context.scenario(label)
    except InputError as error:
        return TrustedWind(label=None, reason="most-robust", obstacle=str(error))
    return TrustedWind(label=label, reason="modelled")


def _built_in(context: StudyContext, name: str) -> str:
    """Return the label of the built-in model `name`, after adding it to the context if it is not there."""
    if listed := [label for label in context.models if context.is_model(label, name)]:
        return name if name in listed else listed[0]
    label = f"{name} (built in)" if name in context.models else name
    context.models[label] = model_class(name)()  # type: ignore[assignment]
    return label


def choose(
    context: StudyContext, trusted: TrustedWind, plans: Sequence[Plan], failures: Sequence[Failure]
) -> Plan | Failure:
    """Return the plan to recommend, or why there is none. It never violates a requirement on its own wind."""
    if not plans:  # a design from the side would contradict the study's verdict
        return next((failure for failure in failures if failure.wind_model == trusted.label), failures[0])
    feasible = [plan for plan in plans if plan.feasible]
    if trusted.label is None and feasible:
        return _most_robust(context, feasible)
    label = trusted.label or plans[0].wind_model
    if own := [plan for plan in feasible if plan.wind_model == label]:
        if all(plan.method == "stochastic-days" for plan in own) and not context.case.stochastic.cvar_weight:
            # A few typical days can oversize by as much as they can undersize.
            own += [found for found in [cheapest(context.problem(label))] if isinstance(found, Plan)]
        return min(own, key=_cost)
    for failure in failures:
        searched = failure.method in ("exact", "ga") and failure.status == "infeasible"
        if searched and failure.wind_model == label:
            return failure
    return cheapest(context.problem(label))


def _most_robust(context: StudyContext, plans: list[Plan]) -> Plan:
    """Return the plan that meets the requirements under most of the plans' winds, the cheapest of equals."""
    winds = dict.fromkeys(plan.wind_model for plan in plans)
    replays = [replay(context.problem(label), plans) for label in winds]
    violations = [
        sum(not found.summary.meets_requirements for found in row) for row in zip(*replays, strict=True)
    ]
    return min(zip(violations, plans, strict=True), key=lambda pair: (pair[0], _cost(pair[1])))[1]


def _cost(plan: Plan) -> tuple[float, bool]:
    return plan.npc, plan.method != "exact"
