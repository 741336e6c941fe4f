"""A long study reports its progress, and stops when it is cancelled."""

import pytest

import planner
from planner.case import load_case
from planner.progress import current_progress, tracking
from planner.sizing.methods import size
from tests.planner.sizing.small_problems import problem_of, tables
from tests.planner.studies.sweep.hamlet import hamlet
from tests.planner.village import write_village

SCALES = {"load.scale": [1, 1.1, 1.2]}
STUDIES = {
    "run": planner.run,
    "sweep": lambda case, **options: planner.sweep(case, SCALES, **options),
    "validate": planner.validate,
    "backtest": planner.backtest,
    "mcp": lambda case, **options: planner.mcp(case, methods=["linear", "variance-ratio"], **options),
}


def cancelled_after(steps):
    progress = planner.Progress(lambda done, total: progress.cancel() if done >= steps else None)
    return progress


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    changes = {"reference.file": "wind.csv", "trust.interval": False, "trust.wind_model": "measured"}
    changes |= {"study.wind_models": ["measured", "markov", "weibull"]}
    return load_case(write_village(tmp_path_factory.mktemp("village"), days=1096), changes)


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_stops_at_the_step_that_cancels_it(case, study):
    progress = cancelled_after(1)
    with pytest.raises(planner.CancelledError):
        STUDIES[study](case, progress=progress)
    assert 1 == progress.done < progress.total
    assert not current_progress().cancelled


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_that_is_cancelled_beforehand_takes_no_step(case, study):
    progress = planner.Progress()
    progress.cancel()
    with pytest.raises(planner.CancelledError):
        STUDIES[study](case, progress=progress)
    assert progress.done == 0


def test_a_function_and_a_progress_hear_the_same(case):
    plain, wrapped = [], []
    progress = planner.Progress(lambda *step: wrapped.append(step))
    results = planner.run(case, progress=lambda *step: plain.append(step))
    assert planner.run(case, progress=progress).plans == results.plans
    assert plain == wrapped == [(1, 4), (2, 4), (3, 4), (4, 4)]


@pytest.mark.parametrize("method", ["ga", "exact", "stochastic"])
def test_a_search_stops_within_a_step(method):
    with tracking(None) as progress, pytest.raises(planner.CancelledError):
        progress.cancel()
        size(problem_of(tables()), method)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_cancelled_sweep_keeps_its_finished_points(tmp_path, jobs):
    case, out, rest = hamlet(tmp_path), tmp_path / "sweep", planner.Progress()
    with pytest.raises(planner.CancelledError):
        planner.sweep(case, SCALES, out=out, jobs=jobs, progress=cancelled_after(1))
    assert not (out / "sweep.json").exists()
    resumed = planner.sweep(case, SCALES, out=out, progress=rest)
    assert rest.total == 2
    assert resumed.rows == planner.sweep(case, SCALES).rows


def test_cancelling_within_a_point_of_a_sweep_is_no_failure_of_that_point(tmp_path):
    progress = planner.Progress()

    class Cancels:
        def fit(self, site, reference=None, *, rng):
            self.speed = site["wind_speed"].dropna()
            progress.cancel()
            return self

        def sample(self, *, years, rng):
            return [self.speed]

    with pytest.raises(planner.CancelledError):
        planner.sweep(hamlet(tmp_path), SCALES, wind_models={"mine": Cancels()}, progress=progress)
    assert progress.done == 0
