"""What 90 % confidence would cost, and how the weather's uncertainty compares with the rest."""

import math
from statistics import NormalDist

from planner.results.advice import ConfidentDesign, Interval, Optimum, Uncertainty
from planner.results.plan import Failure, Plan
from planner.sizing.confidence import USUAL_CONFIDENCE, ConfidentSizing
from planner.sizing.resizing import Resizer
from planner.studies.common.climates import Climates, speed_errors, timeline_with_errors
from planner.studies.common.context import StudyContext

_NORMAL = NormalDist()
_ONE_IN_TEN = _NORMAL.inv_cdf(0.9)


def at_usual_confidence(
    context: StudyContext, climates: Climates, plan: Plan, plain: Plan
) -> ConfidentDesign:
    """Return the cheapest design at 90 %. `plan` is the recommended one, and `plain` has no margin."""
    if obstacle := climates.obstacle(USUAL_CONFIDENCE):
        return ConfidentDesign(confidence=USUAL_CONFIDENCE, obstacle=obstacle)
    found: Plan | Failure = plan
    if context.case.reliability.confidence != USUAL_CONFIDENCE:
        found = ConfidentSizing(
            context.problem(plan.wind_model), climates.held or [], USUAL_CONFIDENCE
        ).quickly(plain)
    if isinstance(found, Failure):
        return ConfidentDesign(confidence=USUAL_CONFIDENCE, obstacle=found.reason)
    return ConfidentDesign(confidence=USUAL_CONFIDENCE, strategy=found.strategy, optimum=Optimum.of(found))


def compare_uncertainties(
    context: StudyContext, plain: Plan, interval: Interval, chance: float
) -> Uncertainty | None:
    """Return what each source adds to the best design's NPC one time in ten, if the design has turbines.

    The microgrid is sized again for less wind, and for more losses. The sources are independent, and are
    taken to move the cost in proportion, so they add in quadrature.
    """
    case, inputs, label = context.case, context.inputs, plain.wind_model
    if interval.npc.high is None or not any(plain.design[name] for name in inputs.curves):
        return None
    fitted, search = context.fitted(label), Resizer(case, plain)
    wind = context.wind(label)

    def rise(*, speed: float = 0, output: float = 0) -> float:
        if not (speed or output):
            return 0
        timeline = timeline_with_errors(
            case, inputs, wind, speed=-_ONE_IN_TEN * speed, output=-_ONE_IN_TEN * output
        )
        found = search.size(search.problem(timeline))
        return max(found.npc - plain.npc, 0) if found else math.inf

    errors = speed_errors(case, inputs)
    speed = math.hypot(*errors.values())
    by_speed, by_losses = rise(speed=speed), rise(output=case.uncertainty.turbine_losses)
    if math.isinf(rest := math.hypot(by_speed, by_losses)):
        return None
    weather = interval.npc.high - plain.npc
    if case.uncertainty.included:
        weather = math.sqrt(max(weather**2 - rest**2, 0))
    if not (together := math.hypot(weather, rest)):
        return None
    rises = {"weather": weather, "turbine_losses": by_losses}
    rises |= {name: by_speed * error / speed if speed else 0 for name, error in errors.items()}

    def worth(share_left: float | None) -> float | None:
        return None if share_left is None else together - math.hypot(share_left * weather, rest)

    support = getattr(fitted.fit, "support", None)
    years = len(context.scenario(label).timeline.weather_years)
    by_a_year = (
        math.sqrt(years / (years + 1)) if fitted.measured else getattr(support, "with_another_year", None)
    )
    if not case.uncertainty.included and 0 < chance < 1:
        chance = _NORMAL.cdf(_NORMAL.inv_cdf(chance) * weather / together)
    return Uncertainty(
        npc_rises=dict(sorted(rises.items(), key=lambda item: -item[1])),
        together=together,
        chance=chance,
        another_year=worth(by_a_year),
        good_reference=worth(getattr(support, "with_good_reference", None)),
    )
