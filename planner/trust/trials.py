"""One step of a backtest: fit on a year, size, and replay on the years left out."""

from dataclasses import dataclass
from typing import NamedTuple

from models.timeline import Timeline
from planner.case import Case
from planner.errors import InputError
from planner.inputs import Inputs, build_weather
from planner.results.backtest import Trial
from planner.results.plan import Failure, Plan
from planner.results.trust import Optimum
from planner.sizing.problem import Problem
from planner.studies.wind import fit_wind, naming_the_model
from planner.trust.interval import find_interval, modelled_climates
from planner.trust.proving_ground import ProvingGround
from planner.trust.replay import replay
from planner.trust.search import cheapest
from scenarios import WindModel
from scenarios.seeding import stream


@dataclass(frozen=True, eq=False, kw_only=True)
class Shared:
    """What every step needs. `real` is the timeline of the ground's years, in their order."""

    case: Case
    inputs: Inputs
    models: dict[str, WindModel]
    ground: ProvingGround
    real: Timeline
    threads: int | None

    def other_years(self, year: int) -> Problem:
        others = [other for other in range(self.real.years) if other != year]
        return Problem(self.case, self.real.select_years(others), threads=self.threads)


class Step(NamedTuple):
    """A year, counted from 0, and the label of a wind model. Without a label, the step finds the truth."""

    year: int
    label: str | None


class Done(NamedTuple):
    """A trial without its truth, what the fit warned of, and whether the model `refused` the year."""

    trial: Trial
    warnings: tuple[str, ...] = ()
    refused: bool = False


def take_step(shared: Shared, step: Step) -> Done | Plan | Failure:
    if step.label is None:
        return cheapest(shared.other_years(step.year))
    return _try_model(shared, step.label, step.year)


def _try_model(shared: Shared, label: str, number: int) -> Done:
    case, year = shared.case, shared.ground.years[number]
    who = Trial(wind_model=label, year=year.label)
    # With one seed for all years, a model's luck of the draw would be the same in each and look like bias.
    seed = int(stream(case.seed, "backtest", year.label).integers(2**32))
    try:
        wind = fit_wind(label, shared.models[label], shared.ground.training(year), seed=seed)
        with naming_the_model(label):
            timeline = build_weather(case, shared.inputs, wind.sample(case.study.years)).timeline
    except InputError as error:
        return Done(who.model_copy(update={"failure": str(error)}), refused=True)
    plan = cheapest(Problem(case, timeline, wind_model=label, threads=shared.threads))
    if isinstance(plan, Failure):
        return Done(who.model_copy(update={"failure": plan.reason}), wind.warnings)
    found: dict[str, object] = {
        "sized": Optimum.of(plan),
        "replay": replay(shared.other_years(number), [plan])[0].summary,
    }
    if case.trust.interval and (climates := modelled_climates(case, shared.inputs, wind)):
        found["interval"], _ = find_interval(case, climates, plan, threads=shared.threads)
    return Done(who.model_copy(update=found), wind.warnings)
