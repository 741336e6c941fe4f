"""Put a study's advice together: the design, its interval, and every design under every wind."""

from collections.abc import Callable, Sequence

from planner.results.plan import Failure, Plan
from planner.results.trust import Advice, DesignCheck, Interval, Replay
from planner.studies.workbench import Workbench
from planner.trust.choice import Trusted, choose, is_model
from planner.trust.interval import (
    FEWEST_YEARS,
    Climates,
    find_interval,
    modelled_climates,
    resampled_climates,
)
from planner.trust.measured import MeasuredWind, all_measured
from planner.trust.replay import replay
from planner.trust.sentences import Context, explain, explain_none


def advise(
    bench: Workbench,
    trusted: Trusted,
    plans: Sequence[Plan],
    failures: Sequence[Failure],
    *,
    step: Callable[[], None] = lambda: None,
) -> Advice:
    """Return the advice on a study's plans. `step` is called after each climate of the interval."""
    case = bench.case
    chosen = choose(bench, trusted, plans, failures)
    plan = chosen if isinstance(chosen, Plan) else None
    on_the_side = plan is not None and plan not in plans
    checked = [*plans, plan] if plan and on_the_side else list(plans)
    studied = [plan.wind_model for plan in plans] + [failure.wind_model for failure in failures]

    interval: Interval | None = None
    in_climates: list[list[Replay]] = [[] for _ in checked]
    if plan and case.trust.interval and (climates := _climates(bench, plan.wind_model)):
        interval, in_climates = find_interval(case, climates, plan, plans=checked, step=step)

    # The design is chosen by now, so the years outside wind.period may be looked at.
    measured = all_measured(bench) if checked else None
    winds = list(dict.fromkeys([*studied, chosen.wind_model]))
    checks = _checks(bench, checked, chosen, winds, measured, in_climates, interval)
    years = measured.years if measured else ()
    advice = Advice(
        plan=plan,
        wind_model=chosen.wind_model,
        on_the_side=on_the_side,
        sentences=(),
        interval=interval,
        checks=checks,
        measured_years=tuple(year for year in years if year.label in checks[0].unserved_by_measured_year),
    )
    context = Context(
        case=case,
        trusted=trusted,
        listed=chosen.wind_model in studied,
        years=round(bench.problem(chosen.wind_model).timeline.hours / 8766),
        basis=getattr(bench.fitted(chosen.wind_model).fit, "basis", "") if bench.inputs.wind else "",
        typical_year=any(
            bench.inputs.records[key].typical_year for key in {"wind"} & {*bench.inputs.records}
        ),
    )
    sentences = (
        explain(advice, context) if isinstance(chosen, Plan) else explain_none(advice, chosen, context)
    )
    return advice.model_copy(update={"sentences": sentences})


def _climates(bench: Workbench, label: str) -> Climates | None:
    if bench.inputs.wind is None or is_model(bench, label, "measured"):
        return resampled_climates(bench.case, bench.problem(label).timeline)
    return modelled_climates(bench.case, bench.inputs, bench.fitted(label))


def _checks(
    bench: Workbench,
    plans: list[Plan],
    chosen: Plan | Failure,
    winds: list[str],
    measured: MeasuredWind | None,
    in_climates: list[list[Replay]],
    interval: Interval | None,
) -> tuple[DesignCheck, ...]:
    under = {label: replay(bench.problem(label), plans) for label in winds}
    on_record = replay(measured.problem, plans) if measured else []
    modelled = interval and interval.source == "climates"  # resampled years are no more than the record
    checks = []
    for row, (plan, climates) in enumerate(zip(plans, in_climates, strict=True)):
        by_year = on_record[row].unserved_by_year if measured else {}
        met = [found.meets_requirements for found in climates]
        checks.append(
            DesignCheck(
                **plan.model_dump(
                    include={"wind_model", "method", "design", "strategy", "storage_kwh", "npc"}
                ),
                recommended=plan is chosen,
                miss_chance=_miss_chance(climates if modelled else [under[chosen.wind_model][row].summary]),
                climates_met=sum(met) / len(met) if met else None,
                under={label: replays[row].summary for label, replays in under.items()},
                measured=on_record[row].summary if measured else None,
                unserved_by_measured_year={
                    measured.years[year].label: share for year, share in by_year.items() if measured
                },
            )
        )
    return tuple(checks)


def _miss_chance(replays: Sequence[Replay]) -> float | None:
    years = sum(found.years for found in replays)
    return sum(found.years_missed for found in replays) / years if years >= FEWEST_YEARS else None
