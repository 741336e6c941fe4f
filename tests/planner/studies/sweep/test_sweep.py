import json
import sqlite3
from collections import Counter
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import planner
from planner.errors import InputError
from planner.inputs import records
from planner.results.sweep import load_sweep
from planner.studies.sweep import jobs, sizing
from planner.studies.sweep.study import check_sweep, sweep
from scenarios import wind_model
from tests.planner.studies.sweep.hamlet import hamlet
from tests.planner.village import write_village

PRICE = "batteries.store.capital"


def sized(case, vary, **options):
    """Return the results, and how many rows had to be sized for them."""
    totals = []
    return sweep(case, vary, **options, progress=lambda _, total: totals.append(total)), totals[0]


@pytest.fixture
def calls(monkeypatch):
    counted = Counter()

    def count(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: counted.update([name]) or function(*a, **k))

    count(jobs, "read_inputs")
    count(sizing, "fit_wind")
    count(sizing, "build_scenario")
    count(sizing, "attempt")
    return counted


@pytest.mark.parametrize(
    "vary",
    [
        {PRICE: [2000, 9000], "wind.scale": [0.7, 1.3]},
        {"load.scale": [0.5, 2]},
        {"load.growth_per_year": [0, 0.02]},
        {"seed": [1, 2]},
        {"study.years": [1, 3]},
        {"wind_models.markov.count": [4, 8]},
        {"turbines.mill.hub_height_m": [20, 60]},
        {"wind.period": ["[2019-01-01, 2019-12-31]", "[2019-01-20, 2019-12-10]"]},
    ],
    ids=lambda vary: next(iter(vary)),
)
def test_each_row_is_what_run_gives_for_that_case(case, vary):
    vary = {key: ",".join(map(str, values)) for key, values in vary.items()}
    results = sweep(case, vary, methods=["ga", "exact"])
    assert len({row.plan.npc for row in results.rows if row.method == "exact"}) == len(results.points)
    for number, point in enumerate(results.points):
        plans = planner.run(
            case.with_changes(point | {"trust.interval": False}), methods=["ga", "exact"]
        ).plans
        rows = [row for row in results.rows if row.point == number]
        assert [(row.plan.design, row.plan.npc) for row in rows] == [(p.design, p.npc) for p in plans]


def test_the_stochastic_methods_are_swept_too(case):
    methods, case = (
        ["stochastic", "stochastic-days"],
        case.with_changes({"study.years": 1, "stochastic.days": 3}),
    )
    rows = sweep(case, {PRICE: [2000]}, methods=methods).rows
    plans = planner.run(case.with_changes({PRICE: 2000, "trust.interval": False}), methods=methods).plans
    assert [(row.method, row.plan.design, row.plan.npc, row.status == "ok") for row in rows] == [
        (plan.method, plan.design, plan.npc, plan.feasible) for plan in plans
    ]


def test_a_plan_that_misses_a_requirement_is_not_called_ok(case, monkeypatch):
    def attempt(problem, method, real=sizing.attempt):
        return real(problem, method).model_copy(update={"misses": ("too much is unserved",)})

    monkeypatch.setattr(sizing, "attempt", attempt)
    (row,) = sweep(case, {PRICE: [2000]}).rows
    assert (row.status, row.reason, row.plan.npc > 0) == ("missed", "too much is unserved", True)


def test_the_table_has_a_row_for_each_point_model_and_method(case, tmp_path):
    vary = {"load.scale": np.array([1, 1.5]), "turbines.mill.count": [[0, 8]]}
    results = sweep(case, vary, wind_models=["markov", "measured"], methods=["ga", "exact"], out=tmp_path)
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert list(table)[:12] == [
        *("load.scale", "turbines.mill.count", "wind_model", "method", "mill", "store", "diesel"),
        *("storage_kwh", "npc", "lcoe", "unserved_fraction", "status"),
    ]
    assert table.iloc[:, :4].to_numpy().tolist() == [
        [scale, "[0, 8]", model, method]
        for scale in (1, 1.5)
        for model in ("markov", "measured")
        for method in ("ga", "exact")
    ]
    assert (table.storage_kwh == 20 * table.store).all()
    pd.testing.assert_frame_equal(table.iloc[:, :12], results.to_frame().iloc[:, :12], check_dtype=False)
    assert load_sweep(tmp_path).model_dump_json() == results.model_dump_json()


@pytest.mark.parametrize(
    ("vary", "reads", "fits", "weathers"),
    [
        ({PRICE: [1, 2, 3]}, 1, 1, 1),
        ({PRICE: [1, 2, 3], "wind.scale": [1, 2]}, 1, 1, 2),
        ({PRICE: [1, 2], "seed": [1, 2]}, 1, 2, 2),
        ({"study.years": [1, 2]}, 1, 1, 2),
        ({PRICE: [1, 2], "turbines.mill.hub_height_m": [20, 30]}, 2, 1, 2),
    ],
)
def test_work_that_points_share_is_done_once(case, calls, vary, reads, fits, weathers):
    points = len(sweep(case, vary).points)
    assert calls == {"read_inputs": reads, "fit_wind": fits, "build_scenario": weathers, "attempt": points}


def test_a_file_is_parsed_once_for_any_number_of_hub_heights(case, monkeypatch):
    parsed, read_record = [], records.read_record
    monkeypatch.setattr(
        records, "read_record", lambda *a, **k: parsed.append(k["key"]) or read_record(*a, **k)
    )
    table = sweep(case, {"turbines.mill.hub_height_m": [15, 20, 25, 30, 40, 60]}).to_frame()
    assert parsed == ["wind"]
    assert table["npc"].nunique() == 6


def test_running_again_sizes_only_what_is_new_or_stale(tmp_path, monkeypatch, calls):
    monkeypatch.setattr("planner.results.sweep.SweepResults.save", lambda *_, **__: None)
    case, out, vary = hamlet(tmp_path), tmp_path / "out", {PRICE: [2000, 9000]}
    first, count = sized(case, vary, out=out)
    assert count == 2
    assert sized(case, vary, out=out) == (first, 0)
    assert calls["fit_wind"] == 1

    assert sized(hamlet(tmp_path / "moved").with_changes({"name": "Other"}), vary, out=out)[1] == 0
    more, count = sized(case, {PRICE: [9000, 5000, 2000]}, out=out)
    assert (count, more.rows[0].plan, more.rows[2].plan) == (1, first.rows[1].plan, first.rows[0].plan)
    assert sized(case, vary, out=out, methods=["exact", "ga"], wind_models=["measured", "markov"])[1] == 6
    for change in ({"economics.years": 15}, {"seed": 1}, {"study.years": 1}, {"wind_models.markov.count": 4}):
        assert sized(case.with_changes(change), vary, out=out)[1] == 2

    with monkeypatch.context() as patch:
        patch.setattr(jobs, "software", jobs.software.__wrapped__)
        patch.setattr(jobs, "version", lambda _: "99")
        assert sized(case, vary, out=out)[1] == 2

    write_village(tmp_path, days=340)
    changed, count = sized(case, vary, out=out)
    assert count == 2
    assert changed.rows == sweep(case, vary).rows != first.rows


def test_a_users_own_wind_model_is_never_taken_from_the_folder(case, tmp_path):
    class Own:
        def fit(self, site, reference=None, *, rng):
            return wind_model("measured").fit(site, rng=rng)

    for _ in range(2):
        results, count = sized(case, {PRICE: [2000]}, wind_models={"own": Own()}, out=tmp_path)
        assert (count, results.rows[0].wind_model, results.rows[0].status) == (1, "own", "ok")


def test_infeasible_and_failed_points_are_rows_and_only_the_failed_are_tried_again(
    case, tmp_path, monkeypatch
):
    def attempt(problem, method, real=sizing.attempt):
        return 1 / 0 if problem.case.load.scale == 2 else real(problem, method)

    vary = {"load.scale": [1, 2, 100]}
    with monkeypatch.context() as patch:
        patch.setattr(sizing, "attempt", attempt)
        table = sweep(case, vary, out=tmp_path).to_frame()
    assert table.status.tolist() == ["ok", "failed", "infeasible"]
    assert table.reason[1] == "ZeroDivisionError: division by zero"
    assert table.reason[2].startswith("No design meets")
    assert table.loc[1:, ["mill", "npc"]].isna().all(axis=None)
    results, count = sized(case, vary, out=tmp_path)
    assert (count, [row.status for row in results.rows]) == (1, ["ok", "ok", "infeasible"])


@pytest.mark.parametrize("vary", [{PRICE: [1, 2]}, {"seed": [1, 2]}])
def test_a_wind_model_that_refuses_the_data_fails_only_its_own_rows(case, vary):
    rows = sweep(case, vary, wind_models=["linear", "measured"]).rows
    assert [row.status for row in rows] == ["failed", "ok"] * 2
    assert "[reference]" in rows[0].reason


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"wind.scale": [1, 0]}, "wind.scale = 0"),
        ({"wind.file": ["wind.csv", "lost.csv"]}, "wind.file = lost.csv"),
        ({"wind.scale": "1:2"}, "The sweep: wind.scale has no step"),
        (["wind.scale"], "vary must map"),
        (None, "nothing to vary"),
    ],
)
def test_bad_input_stops_the_sweep_before_any_work(case, tmp_path, calls, vary, message):
    with pytest.raises(InputError, match=message):
        sweep(case, vary, out=tmp_path / "out")
    assert not (calls["fit_wind"] or (tmp_path / "out").exists())


def test_the_cases_table_is_used_unless_vary_is_given(tmp_path):
    case = hamlet(tmp_path, '[sweep]\nsampling = "sobol"\nsamples = 3\nvary.wind.scale = "0.9:1.1"\n')
    results = sweep(case)
    assert check_sweep(case) == len(results.points) == 3
    assert any("power of two, such as 4" in warning for warning in results.warnings)
    assert sweep(case, samples=2).points == results.points[:2]
    assert sweep(case, {"seed": range(2)}).points == ({"seed": 0}, {"seed": 1})


def test_a_key_that_changes_nothing_is_pointed_out(case):
    results = sweep(case, {"ga.patience": [2, 3], PRICE: [1, 2]})
    assert [w for w in results.warnings if "no result" in w] == ["Varying ga.patience changed no result."]


def test_a_damaged_or_newer_folder_is_refused_and_a_damaged_row_is_sized_again(case, tmp_path):
    vary, store = {PRICE: [1, 2]}, tmp_path / "sweep.sqlite"
    first = sweep(case, vary, out=tmp_path)

    def execute(statement):
        with closing(sqlite3.connect(store)) as database, database:
            database.execute(statement)

    execute("UPDATE rows SET row = substr(row, 1, 50) WHERE rowid = 1")
    assert sized(case, vary, out=tmp_path) == (first, 1)
    execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="is of format 2"):
        sweep(case, vary, out=tmp_path)
    store.write_bytes(b"no database" * 100)
    with pytest.raises(InputError, match=r"sweep\.sqlite is damaged"):
        sweep(case, vary, out=tmp_path)

    (tmp_path / "sweep.json").write_text(json.dumps({"format": 2}), encoding="utf-8")
    with pytest.raises(InputError, match="is of format 2"):
        load_sweep(tmp_path)
