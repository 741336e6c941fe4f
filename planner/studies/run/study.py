"""The study: size the microgrid under each wind model, by each method."""

from collections.abc import Callable, Sequence
from itertools import count, product
from typing import Any

from planner.case import Case
from planner.errors import InputError
from planner.results.plan import Failure, Plan
from planner.results.result import provenance
from planner.results.study import Results
from planner.sizing.methods import attempt
from planner.sizing.problem import Problem
from planner.studies.common.context import StudyContext
from planner.studies.common.design_views import with_views
from planner.studies.common.wind_models import WindModels
from planner.studies.run.advice import advise
from planner.studies.run.choice import trusted_wind


def run(
    case: Case,
    *,
    wind_models: WindModels | None = None,
    methods: Sequence[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Return a plan for each wind model and method (the case's, or those given here), and the advice.

    `wind_models` is a list of names, or a mapping from labels to your own `scenarios.WindModel` objects.
    Where no design is feasible, the reason is in the results' `failures`. `progress(done, total)` is
    called as the work goes on.
    """
    if methods is not None:
        case = case.with_changes({"study.methods": methods})
    bench = StudyContext(case, wind_models)
    labels = _usable_models(bench, chosen=wind_models is not None or case.study.wind_models is not None)
    trusted = trusted_wind(bench, labels)
    pairs = list(product(labels, case.study.methods))
    total, done = len(pairs) + case.trust.interval * case.trust.climates + 1, count(1)
    report = progress or (lambda done, total: None)

    def step() -> None:
        report(min(next(done), total - 1), total)

    outcomes: list[Plan | Failure] = []
    for label, method in pairs:
        outcomes.append(attempt(bench.problem(label), method))
        step()
    plans = _with_gaps([outcome for outcome in outcomes if isinstance(outcome, Plan)])
    failures = tuple(outcome for outcome in outcomes if isinstance(outcome, Failure))
    advice = advise(bench, trusted, plans, failures, step=step)
    alternatives = _alternatives(bench.problem("recommended" if "recommended" in labels else labels[0]))
    report(total, total)
    warnings = _plan_warnings((*plans, advice.plan) if advice.plan else plans)
    results = Results(
        plans=plans,
        failures=failures,
        advice=advice,
        **alternatives,
        **provenance(case, bench.inputs, *bench.warnings, *warnings),
    )
    return with_views(results, bench)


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


def _usable_models(bench: StudyContext, *, chosen: bool) -> list[str]:
    """Make all the weather before any sizing. A model that the user did not choose may drop out."""
    usable, refusals = [], []
    for label in bench.models:
        try:
            bench.weather(label)
        except InputError as error:
            if chosen:
                raise
            refusals.append(error)
        else:
            usable.append(label)
    if not usable:
        raise refusals[0]
    bench.warnings += [f"{error} It is left out." for error in refusals]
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


def _plan_warnings(plans: tuple[Plan, ...]) -> list[str]:
    """Return each distinct warning once, after the wind models that it holds for."""
    models: dict[str, dict[str, None]] = {}
    for plan in plans:
        for warning in plan.warnings:
            models.setdefault(warning, {})[plan.wind_model] = None
    return [f"{', '.join(labels)}: {warning}" for warning, labels in models.items()]
