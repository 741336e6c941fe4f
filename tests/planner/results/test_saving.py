"""Saving replaces and removes only what microplan wrote, and what is still as it was written."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment

import planner
from planner.output.manifest import MANIFEST
from planner.output.staging import staging_folder
from tests.planner.village import microplan, write_village

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and locks")
QUICK = {"study.wind_models": "measured", "trust.interval": False, "trust.wind_model": "measured"}
DESIGN = {"mill": 3, "store": 9}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return write_village(tmp_path_factory.mktemp("village"))


@pytest.fixture(scope="module")
def case(file):
    return planner.load_case(file, QUICK)


@pytest.fixture(scope="module")
def sized(case):
    return planner.run(case)


@pytest.fixture(scope="module")
def simulated(case):
    return planner.simulate(case, DESIGN)


@pytest.fixture(params=["with a manifest", "without"])
def save(request, tmp_path):
    """Save as this version does, or as a release does that keeps no manifest."""

    def save(results, **options):
        results.save(tmp_path, **options)
        if request.param == "without":
            (tmp_path / MANIFEST).unlink()

    return save


def contents(folder):
    return {file.name: file.is_file() and file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("name", ["cash_flow.csv", "results.json", "views.json", "report.html", MANIFEST])
def test_a_file_in_the_way_is_refused_and_nothing_is_written(sized, tmp_path, name):
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(planner.InputError, match=name):
        sized.save(tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_files_that_only_share_a_name_with_other_results_stay(sized, save, tmp_path):
    theirs = dict.fromkeys(["hourly.csv", "front.csv", "results.xlsx"], b"time,load\n2020-01-01,3\n")
    for name, content in theirs.items():
        (tmp_path / name).write_bytes(content)
    for _ in range(3):
        save(sized)
    assert theirs.items() <= contents(tmp_path).items()


def test_our_stale_files_go(sized, simulated, save, tmp_path):
    save(sized, xlsx=True)
    save(simulated)
    assert not {"results.xlsx", "recommended.csv"} & contents(tmp_path).keys()
    save(sized)
    assert "hourly.csv" not in contents(tmp_path)


@pytest.mark.parametrize("name", ["plans.csv", "cash_flow.csv", "results.json", "report.html"])
def test_an_edited_file_is_the_users(sized, save, tmp_path, name):
    save(sized)
    edited = (tmp_path / name).read_bytes().replace(b"measured", b"mast").replace(b"</body>", b"Mine</body>")
    (tmp_path / name).write_bytes(edited)
    before = contents(tmp_path)
    with pytest.raises(planner.InputError, match=f"would overwrite .*{name}"):
        sized.save(tmp_path)
    assert contents(tmp_path) == before


def test_an_edited_workbook_and_edited_hours_are_not_removed(sized, simulated, save, tmp_path):
    save(sized, xlsx=True)
    book = load_workbook(tmp_path / "results.xlsx")
    book["plans"]["C2"] = 99
    book.save(tmp_path / "results.xlsx")
    assert microplan("report", tmp_path, "--xlsx").exit_code == 2
    save(simulated)
    hours = pd.read_csv(tmp_path / "hourly.csv")
    hours.assign(load_kw=hours["load_kw"] + 1).to_csv(tmp_path / "hourly.csv", index=False)
    save(sized)
    assert {"results.xlsx", "hourly.csv"} <= contents(tmp_path).keys()


def test_a_workbook_with_a_comment_stays(sized, save, tmp_path):
    save(sized, xlsx=True)
    book = load_workbook(tmp_path / "results.xlsx")
    book["plans"]["C2"].comment = Comment("Ask for a quote", "A planner")
    book.save(tmp_path / "results.xlsx")
    save(sized)
    assert "results.xlsx" in contents(tmp_path)


def test_other_line_ends_are_no_edit(sized, save, tmp_path):
    save(sized)
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    save(sized)
    assert b"\r" not in (tmp_path / "plans.csv").read_bytes()


def test_hours_that_a_case_reads_as_its_load_stay(case, simulated, save, tmp_path):
    save(simulated)
    hours = (tmp_path / "hourly.csv").read_bytes()
    reading = case.with_changes({"load": {"file": tmp_path / "hourly.csv", "columns": {"load": "load_kw"}}})
    with pytest.raises(planner.InputError, match=r"hourly\.csv, which the case reads"):
        planner.simulate(reading, DESIGN).save(tmp_path)
    save(planner.run(reading))
    save(planner.load_results(tmp_path))
    assert (tmp_path / "hourly.csv").read_bytes() == hours


def test_a_loaded_simulation_keeps_its_hours_in_its_own_folder(simulated, sized, save, tmp_path):
    save(simulated)
    save(planner.load_results(tmp_path))
    assert "hourly.csv" in contents(tmp_path)
    save(sized)
    assert "hourly.csv" not in contents(tmp_path)


@posix
def test_a_link_is_the_users_even_if_it_leads_nowhere(sized, tmp_path):
    (tmp_path / "hourly.csv").symlink_to("nowhere")
    sized.save(tmp_path)
    (tmp_path / "plans.csv").rename(tmp_path / "kept.csv")
    (tmp_path / "plans.csv").symlink_to("kept.csv")
    with pytest.raises(planner.InputError, match=r"overwrite plans\.csv"):
        sized.save(tmp_path)
    assert (tmp_path / "hourly.csv").is_symlink()


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["run"], "recommended.csv"),
        (["simulate"], "hourly.csv"),
        (["sweep", "--vary", "seed=1,2"], "sweep.csv"),
        (["backtest", "--xlsx"], "backtest.xlsx"),
        (["mcp"], "filled.csv"),
        (["validate"], "report.html"),
        (["reduce"], "scenarios.csv"),
    ],
)
def test_a_command_refuses_before_it_reads_any_data(file, tmp_path, words, name):
    (tmp_path / name).write_bytes(b"mine")
    done = microplan(*words, file, "--set", "wind.file=absent.csv", "--out", tmp_path)
    assert (done.exit_code, f"would overwrite {name}" in done.stderr) == (2, True)
    assert contents(tmp_path) == {name: b"mine"}


def test_a_sweep_leaves_a_database_of_the_users(case, tmp_path):
    with closing(sqlite3.connect(tmp_path / "sweep.sqlite")) as database:
        database.execute("CREATE TABLE mine (x)")
    before = contents(tmp_path)
    with pytest.raises(planner.InputError, match="no sweep wrote"):
        planner.sweep(case, {"seed": [1]}, out=tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["generate", "--model", "measured"], "out.csv"),
        (["export", "--method", "stochastic-days"], "out.lp"),
        (["export", "--method", "stochastic-days"], "out.mps"),
    ],
)
def test_a_single_file_replaces_only_an_empty_one_or_its_like(file, tmp_path, words, name):
    out = tmp_path / name
    out.touch()
    assert [microplan(*words, file, "--out", out).exit_code for _ in range(2)] == [0, 0]
    for content in (out.read_bytes() + b"a note\n", b"mine"):
        out.write_bytes(content)
        done = microplan(*words, file, "--out", out)
        assert (done.exit_code, "is in the way" in done.stderr) == (2, True)
        assert contents(tmp_path) == {name: content}


@posix
def test_a_save_that_is_killed_among_its_renames_is_cleared_by_the_next(sized, simulated, tmp_path):
    out, other = tmp_path / "out", tmp_path / "other"
    sized.save(out)
    simulated.save(other)
    script = (
        "import os, sys, pathlib, planner; replace = pathlib.Path.replace\n"
        "pathlib.Path.replace = lambda a, b: os._exit(9) if a.name == 'plans.csv' else replace(a, b)\n"
        "planner.load_results(sys.argv[1]).save(sys.argv[2])"
    )
    assert subprocess.run([sys.executable, "-c", script, other, out]).returncode == 9
    assert list(out.glob(".microplan-*"))
    simulated.save(out)
    assert contents(out) == contents(other)


@posix
def test_a_save_at_work_and_a_users_folder_are_not_cleared(sized, tmp_path):
    theirs = tmp_path / ".microplan-settings" / "notes"
    theirs.mkdir(parents=True)
    with staging_folder(tmp_path) as staging:
        sized.save(tmp_path)
        assert staging.is_dir()
    assert theirs.is_dir()


def test_new_leaves_nothing_on_a_full_disk(tmp_path, monkeypatch):
    write = Path.write_bytes

    def fill(file, content):
        write(file, content[:9])
        if file.suffix == ".gz":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    done = microplan("new", "haute-borne", tmp_path / "deep" / "site")
    assert (done.exit_code, "Make room" in done.stderr) == (2, True)
    assert contents(tmp_path) == {}


def test_a_folder_of_the_release_is_saved_into_again(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "stored" / "format-1" / "results", tmp_path / "copy")
    planner.load_results(folder).save(folder)
    assert "plans.csv" in contents(folder)
