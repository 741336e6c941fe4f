"""A results file that someone has edited opens, or gets one line that says why not."""

import json
import shutil
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import planner
from tests.planner.village import microplan

STORED = Path(__file__).parents[2] / "stored" / "format-1"


def edited(tmp_path, name, keys, value):
    file = shutil.copytree(STORED / name, tmp_path / name) / f"{name}.json"
    saved = json.loads(file.read_bytes())
    reduce(getitem, keys[:-1], saved)[keys[-1]] = value
    file.write_text(json.dumps(saved), encoding="utf-8")
    return file


@pytest.mark.parametrize(
    ("name", "keys", "value"),
    [
        ("results", ["case"], {}),
        ("results", ["case", "economics"], "none"),
        ("results", ["plans", 0, "npc"], 10**400),
        ("sweep", ["rows", 0, "point"], 99),
        ("sweep", ["points"], []),
        ("backtest", ["case"], {}),
        ("mcp", ["methods"], [1, [2]]),
        ("validation", ["curves"], {}),
        ("reduction", ["probabilities"], []),
    ],
    ids=lambda part: str(part)[:20],
)
def test_report_says_in_one_line_that_the_file_is_at_fault(tmp_path, name, keys, value):
    file = edited(tmp_path, name, keys, value)
    done = microplan("report", file.parent)
    assert (done.exit_code, done.stderr.count("\n"), str(file) in done.stderr) == (2, 1, True)


@pytest.mark.parametrize("text", ["[" * 100_000, '{"format": ' + "9" * 5000 + "}", "[]", ""], ids=len)
def test_loading_refuses_what_json_cannot_hold(tmp_path, text):
    (tmp_path / "results.json").write_text(text, encoding="utf-8")
    with pytest.raises(planner.InputError, match=r"results\.json"):
        planner.load_results(tmp_path)


def test_a_harmless_edit_is_drawn_with_a_warning(tmp_path):
    planner.load_sweep(STORED / "sweep").save(tmp_path)
    shutil.copy(edited(tmp_path, "sweep", ["case", "name"], "Renamed"), tmp_path)
    done = microplan("report", tmp_path)
    assert (done.exit_code, "changed since it was saved" in done.stderr) == (0, True)
    assert "Renamed" in (tmp_path / "report.html").read_text(encoding="utf-8")
