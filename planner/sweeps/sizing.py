"""Size one job, on whichever worker it lands. Whatever goes wrong becomes a row with its reason."""

from planner.case import Case
from planner.results.plan import Failure
from planner.sizing.architectures import architecture_name
from planner.sizing.methods import attempt
from planner.sizing.problem import Problem
from planner.sweeps.groundwork import Groundwork, Ready, Task, reason_of
from planner.sweeps.jobs import Job
from planner.sweeps.rows import Figures, Row


def size_job(groundwork: Groundwork, task: Task, *, threads: int | None) -> list[Row]:
    """Return a row for each of the job's methods."""
    job, case = task
    try:
        ready = groundwork.finish(case)
    except Exception as error:
        return [_failed(job, method, reason_of(error)) for method in job.methods]
    rows = []
    for method in job.methods:
        try:
            rows.append(_size(job, case, ready, method, threads))
        except Exception as error:
            rows.append(_failed(job, method, reason_of(error)))
    return rows


def crashed(task: Task) -> list[Row]:
    """Return the rows of a job that no worker survives."""
    job, _ = task
    reason = "The worker died each time it sized this point, perhaps for lack of memory."
    return [_failed(job, method, reason) for method in job.methods]


def _size(job: Job, case: Case, ready: Ready, method: str, threads: int | None) -> Row:
    # A problem for each method, so that a row is the same whichever others were saved already.
    problem = Problem(case, ready.timeline, wind_model=job.wind_model, threads=threads)
    found = attempt(problem, method)
    row = Row(point=job.point, wind_model=job.wind_model, method=method, weather_warnings=ready.warnings)
    if isinstance(found, Failure):
        return row.model_copy(update={"status": found.status, "reason": found.reason})
    figures = Figures.of(found, architecture=architecture_name(problem.system, found.design))
    status = "ok" if found.feasible else "missed"
    return row.model_copy(update={"status": status, "reason": "; ".join(found.misses), "plan": figures})


def _failed(job: Job, method: str, reason: str) -> Row:
    return Row(point=job.point, wind_model=job.wind_model, method=method, status="failed", reason=reason)
