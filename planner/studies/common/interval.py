"""The 80 % interval on storage and NPC: size for each of several climates that the record allows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.timeline import Timeline
from planner.case import Case
from planner.inputs import Inputs, build_scenario, site_years
from planner.results.advice import Interval, Optimum, Range, Replay
from planner.results.plan import Plan
from planner.sizing.replaying import replay
from planner.sizing.resizing import Resizer
from planner.studies.common.wind_models import FittedWind, naming_the_model
from scenarios.seeding import stream

FEWEST_YEARS = 5  # to resample, or to count a chance on
_CLIMATE_YEARS = 14  # with fewer, the sampling error of the years widens the interval
_ENDS = (0.1, 0.9)


@dataclass(frozen=True, eq=False)
class Climates:
    """Timelines that could each be the site's true weather. They are made one at a time, and only once."""

    source: Literal["climates", "resampled-years"]
    timelines: Iterator[Timeline]


def modelled_climates(case: Case, inputs: Inputs, wind: FittedWind) -> Climates | None:
    """Return the climates of a fit that knows its own uncertainty, and None for any other."""
    draw = getattr(wind.fit, "plausible_climates", None)
    if draw is None:
        return None
    # The worst year is worse among more years, so a target for single years needs as many as the study has.
    own = site_years(case, inputs).count
    usual = case.study.years if case.reliability.years_meeting_target else -(-_CLIMATE_YEARS // own) * own

    def timelines() -> Iterator[Timeline]:
        rng = stream(wind.seed, "climates", wind.label)
        with naming_the_model(wind.label):
            for realisations in draw(count=case.trust.climates, years=case.trust.years or usual, rng=rng):
                yield build_scenario(case, inputs, realisations).timeline

    return Climates("climates", timelines())


def resampled_climates(case: Case, timeline: Timeline) -> Climates | None:
    """Return the timeline's years of weather drawn with replacement (Efron's bootstrap), if it has enough."""
    years = timeline.weather_years
    if len(years) < FEWEST_YEARS:
        return None
    draws = stream(case.seed, "resampled years").choice(len(years), (case.trust.climates, len(years)))
    rows = (np.concatenate([years[k] for k in draw]) for draw in draws)
    return Climates("resampled-years", map(timeline.select_years, rows))


def find_interval(
    case: Case,
    climates: Climates,
    centre: Plan,
    *,
    plans: Sequence[Plan] = (),
    threads: int | None = None,
    step: Callable[[], None] = lambda: None,
) -> tuple[Interval, list[list[Replay]]]:
    """Return the interval round `centre`, and the replays of each of `plans` on the climates."""
    search = Resizer(case, centre, threads=threads)
    optima: list[Optimum | None] = []
    replays: list[list[Replay]] = [[] for _ in plans]
    for timeline in climates.timelines:
        problem = search.problem(timeline)
        best = search.size(problem)
        optima.append(Optimum.of(best) if best else None)
        for found, replayed in zip(replays, replay(problem, plans), strict=True):
            found.append(replayed.summary)
        step()

    def range_of(name: str) -> Range:
        values = [getattr(optimum, name) if optimum else np.inf for optimum in optima]
        return central_range(values, including=getattr(centre, name))

    storage_kwh = range_of("storage_kwh") if case.batteries else None
    interval = Interval(
        source=climates.source, storage_kwh=storage_kwh, npc=range_of("npc"), optima=tuple(optima)
    )
    return interval, replays


def central_range(values: Sequence[float], *, including: float) -> Range:
    """Return the range that holds a further draw 4 times in 5, widened if need be to `including`.

    A further draw falls below the k-th least of n with the chance k / (n + 1), so the ends stand at the
    ranks 0.1 (n + 1) and 0.9 (n + 1): Weibull's plotting position. Infinite values leave the top open.
    """
    ranks = np.round(np.array(_ENDS) * (len(values) + 1), 9)
    low, high = np.interp(ranks, np.arange(1, len(values) + 1), np.sort(values))
    return Range(
        low=min(low, including) if np.isfinite(low) else including,
        high=max(high, including) if np.isfinite(high) else None,
    )
