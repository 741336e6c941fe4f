"""Add to a study's results what its report draws."""

from typing import TypeVar

from planner.case.keys import dotted_keys
from planner.results.study import Results
from planner.results.views import Views
from planner.studies.workbench import Workbench
from planner.views.hours import view_hours
from planner.views.surface import view_surface
from planner.views.winds import view_winds

Viewed = TypeVar("Viewed", bound=Results)


def with_views(results: Viewed, bench: Workbench) -> Viewed:
    """Return the results with their views. Only a design that was searched for and holds gets a surface."""
    plan, hours, surface = results.featured, None, None
    if plan:
        problem = bench.problem(plan.wind_model)
        hours = view_hours(problem, bench.weather(plan.wind_model), plan, zone=bench.inputs.zone)
        if plan.feasible and plan.method != "given":
            surface = view_surface(problem, plan)
    views = Views(
        given_keys=tuple(dotted_keys(bench.case.model_dump(mode="json", exclude_unset=True))),
        peak_kw={name: curve.peak_kw for name, curve in bench.inputs.curves.items()},
        hours=hours,
        surface=surface,
        winds=view_winds(bench, results.wind_models),
    )
    return results.model_copy(update={"views": views})
