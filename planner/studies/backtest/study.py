"""The backtest: how the design of each wind model, from one year, fares in the real years left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from planner.case import Case
from planner.case.loading import as_case
from planner.errors import InputError
from planner.execution import open_executor
from planner.formatting import Formats, typed
from planner.inputs import Inputs, build_scenario, read_inputs
from planner.inputs.sun_years import daily_sun
from planner.notices import Notice, wind_model_notice
from planner.progress import ProgressCallback, tracking
from planner.results.advice import Optimum
from planner.results.backtest import Backtest, LeftOutYear, Trial
from planner.results.plan import Failure, Plan
from planner.results.result import provenance
from planner.sizing.catalogue import input_warnings, require_sizing_tables
from planner.sizing.confidence import USUAL_CONFIDENCE, ConfidentSizing
from planner.sizing.methods import cheapest
from planner.sizing.problem import Problem
from planner.sizing.replaying import replay
from planner.studies.backtest.data import BacktestData, backtest_data
from planner.studies.backtest.ranking import explain_ranking, rank
from planner.studies.common.arguments import public_study
from planner.studies.common.climates import FEWEST_YEARS, plausible_climates
from planner.studies.common.interval import find_interval
from planner.studies.common.wind_models import (
    WindModels,
    fit_wind,
    naming_the_model,
    require_records,
    wind_models_of,
    without_period,
)
from scenarios import WindModel
from scenarios.seeding import stream


@public_study
def backtest(
    case: Case | str | Path,
    *,
    wind_models: WindModels | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> Backtest:
    """Fit each wind model on each whole year in turn, size with it, replay on the other years, and rank.

    The models are the study's, or `wind_models` as for `run`. The whole wind file is used, whatever
    `wind.period` says; if it is too short, a reference stands in. `jobs` and `scheduler` are as for `sweep`.
    """
    case = as_case(case)
    require_sizing_tables(case)
    if not case.needs_wind_speed:
        raise InputError(
            "A backtest judges wind models, and no turbine of this case uses one. Give a turbine a curve."
        )
    case = without_period(case)
    inputs = read_inputs(case)
    assert inputs.wind
    data = backtest_data(inputs.wind)
    models, dropped = _fair_models(wind_models_of(case, wind_models), data)

    tasks = [_Task(*task) for task in product(range(len(data.years)), [*models, None])]
    with tracking(progress) as progress, open_executor(jobs=jobs, scheduler=scheduler) as executor:
        progress.total = len(tasks)
        shared = _Shared(case=case, inputs=inputs, models=models, data=data, threads=executor.threads)
        outcomes = executor.map(_run_task, tasks, shared=shared, progress=progress)
    done = [outcome for outcome in outcomes if isinstance(outcome, _TrialOutcome)]
    if all(found.refused for found in done):
        raise InputError(f"No wind model can be fitted on one year. {done[0].trial.failure}")
    labels = tuple(year.label for year in data.years)
    truths = dict(
        zip(labels, (found for found in outcomes if not isinstance(found, _TrialOutcome)), strict=True)
    )
    best = {year: Optimum.of(plan) for year, plan in truths.items() if isinstance(plan, Plan)}
    trials = tuple(found.trial.model_copy(update={"truth": best.get(found.trial.year)}) for found in done)
    ranking = rank(trials)
    warnings = [*data.warnings, *dropped, *_truth_warnings(truths), *_trial_warnings(done, len(labels))]
    return Backtest(
        ranking=ranking,
        sentences=explain_ranking(
            ranking,
            years=len(labels),
            reference=data.stand_in,
            confidence=_confidence(case),
            formats=Formats.of(dict(case)),
        ),
        reference=data.stand_in,
        years=labels,
        left_out=tuple(LeftOutYear(label=year.label, coverage=year.coverage) for year in data.left_out),
        trials=trials,
        confidence=_confidence(case),
        **provenance(case, inputs, *input_warnings(case, inputs), *warnings),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class _Shared:
    """What every task needs."""

    case: Case
    inputs: Inputs
    models: dict[str, WindModel]
    data: BacktestData
    threads: int | None

    def other_years(self, year: int) -> Problem:
        others = [each.record["wind_speed"].dropna() for k, each in enumerate(self.data.years) if k != year]
        timeline = build_scenario(self.case, self.inputs, others).timeline
        return Problem(self.case, timeline, threads=self.threads, with_baseline=False)


class _Task(NamedTuple):
    """A year, counted from 0, and the label of a wind model. Without a label, the task finds the truth."""

    year: int
    label: str | None


class _TrialOutcome(NamedTuple):
    """A trial without its truth, what the fit warned of, and whether the model `refused` the year."""

    trial: Trial
    warnings: tuple[Notice, ...] = ()
    refused: bool = False


def _run_task(shared: _Shared, task: _Task) -> _TrialOutcome | Plan | Failure:
    if task.label is None:
        return cheapest(shared.other_years(task.year))
    return _try_model(shared, task.label, task.year)


def _try_model(shared: _Shared, label: str, number: int) -> _TrialOutcome:
    case, year = shared.case, shared.data.years[number]
    who = Trial(wind_model=label, year=year.label)
    # With one seed for all years, a model's luck of the draw would be the same in each and look like bias.
    seed = int(stream(case.seed, "backtest", year.label).integers(2**32))
    try:
        sun = daily_sun(case, shared.inputs)
        wind = fit_wind(label, shared.models[label], shared.data.training(year), seed=seed, sun=sun)
        with naming_the_model(label):
            timeline = build_scenario(case, shared.inputs, wind.sample(case.study.years)).timeline
    except InputError as error:
        return _TrialOutcome(who.model_copy(update={"failure": str(error)}), refused=True)
    problem = Problem(case, timeline, wind_model=label, threads=shared.threads, with_baseline=False)
    plan = cheapest(problem)
    if isinstance(plan, Failure):
        return _TrialOutcome(who.model_copy(update={"failure": plan.reason}), wind.warnings)
    real, warnings = shared.other_years(number), wind.warnings
    found: dict[str, object] = {"sized": Optimum.of(plan), "replay": replay(real, [plan])[0].summary}
    wanted = (case.trust.interval or case.reliability.confidence) and not wind.measured
    if wanted and (
        climates := plausible_climates(case, shared.inputs, wind, timeline, threads=shared.threads)
    ):
        if case.trust.interval:
            found["interval"], _ = find_interval(case, climates, plan)
        level = _confidence(case)
        if obstacle := climates.obstacle(level):
            sentence = f'"{label}" gave no design at a confidence of {typed(level)}. {obstacle}'
            warnings += (Notice(sentence, kind="setting", about="reliability.confidence"),)
        elif isinstance(safer := ConfidentSizing(problem, climates.held or [], level).quickly(plan), Plan):
            found |= {"confident": Optimum.of(safer), "confident_replay": replay(real, [safer])[0].summary}
    return _TrialOutcome(who.model_copy(update=found), warnings)


def _confidence(case: Case) -> float:
    return case.reliability.confidence or USUAL_CONFIDENCE


def _fair_models(
    models: dict[str, WindModel], data: BacktestData
) -> tuple[dict[str, WindModel], list[Notice]]:
    """Return the models that can be tried, and a warning for those that would be shown their own truth."""
    unfair = [
        label for label, model in models.items() if data.stand_in and getattr(model, "needs_reference", False)
    ]
    fair = {label: model for label, model in models.items() if label not in unfair}
    why = f"{', '.join(unfair)}: a model that needs the reference cannot be backtested on that reference."
    if not fair:
        raise InputError(f"{why} Choose a wind model that does without one, or give a longer wind.file.")
    for label, model in fair.items():
        require_records(label, model, data.training(data.years[0]))
    return fair, [
        Notice(f"{why} It is left out.", kind="wind-model", about="study.wind_models")
    ] if unfair else []


def _truth_warnings(truths: dict[str, Plan | Failure]) -> Iterator[Notice]:
    if len(truths) < FEWEST_YEARS:
        sentence = (
            f"With only {len(truths)} years, the truth is itself uncertain, and the ranking may be chance."
        )
        yield Notice(sentence, kind="data", about="wind.file")
    if failures := [found for found in truths.values() if isinstance(found, Failure)]:
        sentence = (
            f"In {len(failures)} of {len(truths)} trials the real years have no best design to measure "
            f"errors against. {failures[0].reason}"
        )
        yield Notice(sentence, kind="sizing", about="reliability")
    yield from (
        warning.reworded(f"On the real years: {warning}")
        for plan in truths.values()
        if isinstance(plan, Plan)
        for warning in plan.warnings
    )


def _trial_warnings(done: list[_TrialOutcome], years: int) -> Iterator[Notice]:
    """Yield each model's first failure and first warnings. Later ones mostly differ in their figures."""
    for label in dict.fromkeys(found.trial.wind_model for found in done):
        own = [found for found in done if found.trial.wind_model == label]
        if failed := [found.trial for found in own if found.trial.failure]:
            yield wind_model_notice(
                label,
                f"{label} gave no design from {len(failed)} of {years} years. From {failed[0].year}: "
                f"{failed[0].failure}",
            )
        if warned := [found for found in own if found.warnings]:
            fits = f"(Fitted on {warned[0].trial.year}; {len(warned)} of {years} fits warned.)"
            yield from (warning.reworded(f"{warning} {fits}") for warning in warned[0].warnings)
