"""The sensitivity sweep: size the microgrid afresh at each of many variants of a case."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from planner.case import Case
from planner.case.faults import explain, refuse
from planner.case.keys import frozen
from planner.case.loading import as_case
from planner.case.sweep import SweepTable
from planner.errors import InputError
from planner.execution import Executor, open_executor
from planner.notices import Notice
from planner.output import json_text
from planner.progress import ProgressCallback, tracking
from planner.results.result import check_folder, provenance, sha256_of
from planner.results.sweep import SweepResults, SweepRow
from planner.studies.common.arguments import public_study
from planner.studies.common.wind_models import WindModels
from planner.studies.sweep.jobs import Job, Variants
from planner.studies.sweep.points import own_value, points_of, sweep_warnings
from planner.studies.sweep.sensitivity import idle_axes
from planner.studies.sweep.sizing import crashed, grouped, size_job
from planner.studies.sweep.store import Store, open_store


@public_study
def sweep(
    case: Case | str | Path,
    vary: Mapping[str, Any] | None = None,
    *,
    sampling: str | None = None,
    samples: int | None = None,
    link: Sequence[Sequence[str]] | None = None,
    wind_models: WindModels | None = None,
    methods: Sequence[str] | None = None,
    out: str | Path | None = None,
    xlsx: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> SweepResults:
    """Return a design for each point, wind model and method. `to_frame()` makes them a table.

    `vary` gives dotted keys their values: a list, `"start:stop:step"`, or `"low:high"` to draw samples
    from. It takes the place of the case's `[sweep]` table, whose other keys are `sampling`, `samples` and
    `link`. `wind_models` and `methods` are as for `run`.

    With a folder `out`, each point is saved there as it is done, those that are there already are not
    sized again, and the table and report are written at the end. `jobs` processes do the work, or the
    workers of a dask `scheduler`. `progress(done, total)` counts the rows that are still to be sized.
    A `Progress` can also cancel the sweep, which keeps its finished points in `out`.
    """
    case = as_case(case)
    if out is not None:
        writes = SweepResults.kind.files_with(["sweep"], xlsx=xlsx)
        check_folder(out, "sweep", writes=writes, reads=sha256_of(case.files))
    table = _sweep_table(case, vary, sampling=sampling, samples=samples, link=link)
    case = case.with_changes({"sweep": None} | ({} if methods is None else {"study.methods": methods}))
    variants = Variants(case, points_of(case, table), wind_models)
    with tracking(progress) as progress, open_executor(jobs=jobs, scheduler=scheduler) as executor:
        planned = variants.jobs()
        with open_store(None if out is None else Path(out)) as store:
            rows = _size_all(variants, planned, executor, store, progress)
            results = _results(case, table, variants, rows)
            if out is not None:
                results.save(out, xlsx=xlsx)
    return results


def check_sweep(case: Case) -> int:
    """Return how many points the case's `[sweep]` table has, or raise if any makes an invalid case."""
    return len(points_of(case.with_changes({"sweep": None}), _sweep_table(case, None)))


def _sweep_table(case: Case, vary: Mapping[str, Any] | None, **options: Any) -> SweepTable:
    if vary is None and case.sweep is None:
        raise InputError(
            "There is nothing to vary. Give --vary KEY=a,b,c, or add a [sweep] table to the case."
        )
    if vary is None and case.sweep:
        given = dict(case.sweep)
    elif isinstance(vary, Mapping) and all(isinstance(key, str) for key in vary):
        given = {"vary": {key: _listed(values) for key, values in vary.items()}}
    else:
        raise InputError('vary must map dotted keys to their values, as in {"wind.scale": [0.9, 1, 1.1]}.')
    try:
        return SweepTable.model_validate(frozen(given) | frozen(options))
    except ValidationError as error:
        raise refuse("The sweep", explain(error, SweepTable)) from None


def _listed(values: Any) -> Any:
    """Return a range, an array or a generator as a list. None stays a value, which removes its key."""
    if isinstance(values, str | Mapping):
        return values
    is_scalar = not isinstance(values, Iterable) or getattr(values, "shape", None) == ()
    return [values] if is_scalar else list(values)


def _size_all(
    variants: Variants, jobs: list[Job], executor: Executor, store: Store, progress: ProgressCallback
) -> list[SweepRow]:
    """Return every job's rows: from the store where it has them, and else sized and saved."""
    rows: dict[tuple[str, str], SweepRow] = {}
    pending: dict[str, Job] = {}  # by fingerprint, so that points which come to the same are sized once
    for job in jobs:
        for method in job.methods:
            if saved := store.find(job, method):
                rows[job.fingerprint, method] = saved
            else:
                twin = pending.get(job.fingerprint, replace(job, methods=()))
                pending[job.fingerprint] = replace(
                    twin, methods=tuple(dict.fromkeys([*twin.methods, method]))
                )

    done, total = 0, sum(len(job.methods) for job in pending.values())
    progress(done, total)
    groups = grouped(variants, list(pending.values()))
    size = partial(size_job, threads=executor.threads)
    for (job, _), sized in executor.as_completed(size, groups, on_crash=crashed):
        store.save(job, sized)
        rows |= {(job.fingerprint, row.method): row for row in sized}
        done += len(sized)
        progress(done, total)
    return [
        rows[job.fingerprint, method].model_copy(update={"point": job.point})
        for job in jobs
        for method in job.methods
    ]


def _results(case: Case, table: SweepTable, variants: Variants, rows: list[SweepRow]) -> SweepResults:
    base = {key: own_value(case, key) for key in table.vary}
    designs: list[Mapping[str, object]] = [case.components, *(row.plan.design for row in rows if row.plan)]
    made_from = provenance(case, variants.context(0).inputs) | {
        "inputs": dict(sorted(variants.sha256.items()))
    }
    results = SweepResults(
        sampling=table.sampling,
        axes=tuple(map(tuple, table.axes)),
        base=base,
        points=json.loads(json_text([base | point for point in variants.points])),
        components=tuple(dict.fromkeys(name for design in designs for name in design)),
        rows=tuple(rows),
        **made_from,
    )
    warnings = [
        *sorted(variants.warnings),
        *sweep_warnings(case, table),
        *_row_warnings(rows),
        *(
            Notice(f"Varying {' and '.join(keys)} changed no result.", kind="setting", about=keys[0])
            for keys in idle_axes(results)
        ),
    ]
    return results.model_copy(update={"warnings": tuple(warnings)})


def _row_warnings(rows: list[SweepRow]) -> list[Notice]:
    """Return each warning once. One about a design says how many rows it holds for."""
    of_weather = dict.fromkeys(warning for row in rows for warning in row.weather_warnings)
    models: dict[Notice, list[str]] = {}
    for row in rows:
        for warning in row.plan.warnings if row.plan else ():
            models.setdefault(warning, []).append(row.wind_model)
    of_plans = (
        Notice(
            f"In {len(labels):,} of {len(rows):,} rows: {warning}",
            kind=warning.kind,
            about=warning.about,
            wind_models=dict.fromkeys(labels),
        )
        for warning, labels in models.items()
    )
    return [*of_weather, *of_plans]
