"""The study: size the microgrid under each wind model, by each method."""

from collections.abc import Sequence
from itertools import count, product
from pathlib import Path
from typing import Any

from planner.case import Case
from planner.case.loading import as_case
from planner.errors import InputError
from planner.notices import Notice
from planner.progress import ProgressCallback, tracking
from planner.results.plan import Failure, Plan
from planner.results.result import provenance
from planner.results.study import Results
from planner.sizing.problem import Problem
from planner.studies.common.arguments import public_study
from planner.studies.common.context import StudyContext
from planner.studies.common.design_views import with_views
from planner.studies.common.wind_models import WindModels, left_out_notice
from planner.studies.run.advice import advise, trusted_wind


@public_study
def run(
    case: Case | str | Path,
    *,
    wind_models: WindModels | None = None,
    methods: Sequence[str] | None = None,
    progress: ProgressCallback | None = None,
) -> Results:
    """Return a plan for each wind model and method (the case's, or those given here), and the advice.

    `wind_models` is a list of names, or a mapping from labels to your own `scenarios.WindModel` objects.
    Where no design is feasible, the reason is in the results' `failures`. `progress(done, total)` is
    called as the work goes on, and a `Progress` can also cancel it.
    """
    case = as_case(case)
    if methods is not None:
        case = case.with_changes({"study.methods": methods})
    with tracking(progress) as report:
        context = StudyContext(case, wind_models)
        labels = _usable_models(context, chosen=wind_models is not None or case.study.wind_models is not None)
        trusted = trusted_wind(context, labels)
        pairs = list(product(labels, case.study.methods))
        total, done = len(pairs) + case.trust.interval * case.trust.climates + 1, count(1)
        report.total = total

        def step() -> None:
            report(min(next(done), total - 1), total)

        outcomes: list[Plan | Failure] = []
        for label, method in pairs:
            outcomes.append(context.size(label, method))
            step()
        plans = _with_gaps([outcome for outcome in outcomes if isinstance(outcome, Plan)])
        failures = tuple(outcome for outcome in outcomes if isinstance(outcome, Failure))
        advice = advise(context, trusted, plans, failures, step=step)
        label = "recommended" if "recommended" in labels else labels[0]
        alternatives = _alternatives(context.with_every_requirement(label))
        report(total, total)
        warnings = _plan_warnings((*plans, advice.plan) if advice.plan else plans)
        results = Results(
            plans=plans,
            failures=failures,
            advice=advice,
            **alternatives,
            **provenance(case, context.inputs, *context.warnings, *warnings),
        )
        return with_views(results, context)


def _alternatives(problem: Problem) -> dict[str, Any]:
    """Return the architectures and the front, as far as the study asks for them."""
    study = problem.case.study
    found: dict[str, Any] = {}
    if study.architectures:
        from planner.sizing.alternatives import rank_architectures

        found["architectures"] = rank_architectures(problem, "exact" if "exact" in study.methods else "ga")
    if study.front:
        from planner.sizing.alternatives import trade_off

        found["front"] = trade_off(problem, study.front)
    return found


def _usable_models(context: StudyContext, *, chosen: bool) -> list[str]:
    """Make every scenario before any sizing. A model that the user did not choose may drop out."""
    usable, refusals = [], {}
    for label in context.models:
        try:
            context.scenario(label)
        except InputError as error:
            if chosen:
                raise
            refusals[label] = error
        else:
            usable.append(label)
    if not usable:
        raise next(iter(refusals.values()))
    context.warnings += [left_out_notice(label, error) for label, error in refusals.items()]
    return usable


def _with_gaps(plans: list[Plan]) -> tuple[Plan, ...]:
    """Give each of the GA's plans its distance from the proven optimum, where there is one."""
    optimum = {plan.wind_model: plan.npc for plan in plans if plan.method == "exact"}

    def with_gap(plan: Plan) -> Plan:
        if plan.method != "ga" or plan.search is None or not optimum.get(plan.wind_model):
            return plan
        gap = (plan.npc - optimum[plan.wind_model]) / abs(optimum[plan.wind_model])
        return plan.model_copy(update={"search": plan.search.model_copy(update={"gap": gap})})

    return tuple(map(with_gap, plans))


def _plan_warnings(plans: tuple[Plan, ...]) -> list[Notice]:
    """Return each distinct warning once, after the wind models that it holds for."""
    models: dict[Notice, dict[str, None]] = {}
    for plan in plans:
        for warning in plan.warnings:
            models.setdefault(warning, {})[plan.wind_model] = None
    return [warning.under(*labels) for warning, labels in models.items()]
