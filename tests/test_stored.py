"""What users stored or wrote with a release still works. Files under stored/ are never edited, only added."""

import json
import shutil
from pathlib import Path

import pytest

import planner
from tests.planner.village import microplan
from tests.public_interface import interface

STORED = Path(__file__).with_name("stored")
LOADERS = {"results": planner.load_results, "backtest": planner.load_backtest, "sweep": planner.load_sweep}


def holds(now, then):
    """Whether `now` has all that `then` has. It may have gained keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def folders(*names):
    found = sorted(folder for name in names for folder in STORED.glob(f"*/{name}"))
    return pytest.mark.parametrize("folder", found, ids=lambda folder: f"{folder.parent.name}/{folder.name}")


@folders(*LOADERS)
def test_nothing_that_was_saved_is_lost(folder):
    then = json.loads((folder / f"{folder.name}.json").read_bytes())
    assert holds(LOADERS[folder.name](folder).model_dump(mode="json"), then)


@folders("results")
def test_results_are_saved_again_as_they_were(folder, tmp_path):
    planner.load_results(folder).save(tmp_path)
    for name in ("results.json", "views.json"):
        assert json.loads((tmp_path / name).read_bytes()) == json.loads((folder / name).read_bytes())


@folders("results")
def test_results_from_before_a_field_existed_do_not_gain_it(folder, tmp_path):
    then = json.loads((folder / "results.json").read_bytes())
    del then["front"], then["plans"][0]["costs"]["grid"]
    (tmp_path / "results.json").write_text(json.dumps(then), encoding="utf-8")
    planner.load_results(tmp_path).save(tmp_path / "again")
    assert json.loads((tmp_path / "again" / "results.json").read_bytes()) == then


@folders(*LOADERS, "mcp", "validation", "reduction")
def test_the_report_is_redrawn_without_a_warning(folder, tmp_path):
    done = microplan("report", shutil.copytree(folder, tmp_path / "copy"))
    assert (done.exit_code, done.stderr) == (0, f"Wrote {tmp_path / 'copy' / 'report.html'}\n")


@folders("results")
def test_every_key_that_a_case_had_is_still_taken(folder):
    resolved = json.loads((folder / "results.json").read_bytes())["case"]
    assert holds(planner.Case.from_tables(resolved).resolved(), resolved)


@pytest.mark.parametrize("file", sorted(STORED.glob("*/case.toml")))
def test_a_case_file_still_checks(file):
    assert microplan("check", file).exit_code == 0


@pytest.mark.parametrize("file", sorted(STORED.glob("*/interface.txt")), ids=lambda file: file.parent.name)
def test_every_released_name_argument_flag_and_key_is_still_there(file):
    released, now = file.read_text(encoding="utf-8").splitlines(), set(interface())
    assert released
    assert [line for line in released if line not in now and " needs " not in line] == []
    newly_needed = [line for line in now - set(released) if " needs " in line]
    assert [line for line in newly_needed if line.partition(" needs ")[0] in released] == []
