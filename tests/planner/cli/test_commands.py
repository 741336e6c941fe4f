"""The commands `run`, `simulate`, `generate`, `check` and `new`, as a user calls them."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import planner
from planner.cli import COMMANDS, main
from planner.examples import example_names
from tests.planner.village import microplan, write_village


@pytest.fixture
def case(tmp_path):
    return write_village(tmp_path)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def saved(out):
    return json.loads((out / "results.json").read_text(encoding="utf-8"))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_run_prints_and_saves_a_plan_for_each_model_and_method(case, out):
    done = microplan("run", case, "--out", out, "--set", "study.methods=[ga, exact]")
    assert done.exit_code == 0
    results = saved(out)
    plans = results["plans"]
    assert [(plan["wind_model"], plan["method"]) for plan in plans] == [
        (model, method) for model in ("measured", "markov") for method in ("ga", "exact")
    ]
    for plan in plans:
        assert plan["storage_kwh"] == 20 * plan["design"]["store"] > 0
        assert sum(plan["costs"].values()) == pytest.approx(plan["npc"])
        assert plan["unserved_fraction"] <= 0.03
    assert plans[0]["search"]["gap"] == plans[0]["npc"] / plans[1]["npc"] - 1
    assert (results["format"], list(results["inputs"])) == (1, ["wind.csv"])
    assert "GA gap" in done.stdout and f"{plans[0]['storage_kwh']:,.0f}" in done.stdout
    assert pd.read_csv(out / "plans.csv")["npc"].tolist() == pytest.approx([plan["npc"] for plan in plans])
    assert "Village" in (out / "report.html").read_text(encoding="utf-8")


def test_the_same_case_gives_the_same_bytes_in_any_folder(case, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    microplan("run", case, "--out", tmp_path / "a")
    microplan("run", write_village(tmp_path / "elsewhere"), "--out", tmp_path / "b")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("wind.file=absent.csv", "absent.csv"),
        ("economics.yeers=3", 'economics.yeers: unknown key. Did you mean "years"?'),
        ("batteries.store.min_soc=1.5", "batteries.store.min_soc: must be below 1"),
        ("wind.period=[2019-01-01, 2019-01-20]", "too short"),
        ("study.wind_models=linear", "Add a [reference]"),
        ("exact.max_design_years=1", "too large for exact"),
        ("seed", "Write KEY=VALUE"),
    ],
)
def test_bad_input_exits_2_and_leaves_earlier_results(case, out, setting, message):
    microplan("simulate", case, "--out", out, "--design", "mill=2,store=9")
    before = contents(out)
    done = microplan("run", case, "--out", out, "--set", setting)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert contents(out) == before


def test_no_feasible_design_exits_3_with_the_range_to_widen(case, out):
    done = microplan("run", case, "--out", out, "--set", "batteries.store.count=[0, 1]")
    assert done.exit_code == 3
    assert "(12 mill, 1 store)" in done.stderr and "Raise batteries.store.count" in done.stderr
    assert saved(out)["plans"] == []
    assert [failure["nearest"]["design"] for failure in saved(out)["failures"]] == [
        {"mill": 12, "store": 1}
    ] * 2


def test_one_model_without_a_design_does_not_stop_the_others(case, out):
    tight = (
        "batteries.store.count=[0, 4]",
        "turbines.mill.count=[0, 4]",
        "study.wind_models=[measured, weibull]",
    )
    done = microplan("run", case, "--out", out, *(f"--set={setting}" for setting in tight))
    assert done.exit_code == 0
    assert [plan["wind_model"] for plan in saved(out)["plans"]] == ["weibull"]
    assert "measured by exact: No design" in done.stderr


def test_simulate_reports_a_miss_and_its_hours_add_up(case, out):
    done = microplan("simulate", case, "--out", out, "--design", "mill=1, store=2")
    assert done.exit_code == 0
    assert "misses a requirement" in done.stderr and "MISSED" in done.stdout
    (plan,) = saved(out)["plans"]
    hourly, flow = pd.read_csv(out / "hourly.csv"), pd.read_csv(out / "cash_flow.csv")
    assert (plan["method"], len(hourly)) == ("given", 8760)
    for flow_name in ("unserved", "spilled", "wind", "load"):
        assert hourly[f"{flow_name}_kw"].sum() == pytest.approx(plan["operation"][f"{flow_name}_kwh"])
    assert (flow["total"] / 1.06 ** flow["year"]).sum() == pytest.approx(plan["npc"])
    microplan("run", case, "--out", out)
    assert not (out / "hourly.csv").exists()


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("mill=1", "batteries.store.count is a range"),
        ("mil=1,store=1", 'Did you mean "mill"?'),
        ("mill=1,store=2.5", "whole count"),
        ("mill=-1,store=2", "mill"),
        ("mill=1,mill=2", "gives mill twice"),
    ],
)
def test_simulate_refuses_a_bad_design(case, out, design, message):
    done = microplan("simulate", case, "--out", out, "--design", design)
    assert done.exit_code == 2 and message in done.stderr
    assert not out.exists()


def test_generate_needs_only_the_wind(case, tmp_path):
    case.write_text('[wind]\nfile = "wind.csv"\n', encoding="utf-8")
    assert (
        microplan("generate", case, "--model", "markov", "--years", 3, "--out", tmp_path / "w.csv").exit_code
        == 0
    )
    table = pd.read_csv(tmp_path / "w.csv")
    assert list(table) == ["realisation", "time", "wind_speed"]
    assert len(table) == (3 * 365 + 1) * 24
    assert microplan("check", case).exit_code == 0
    assert "needs [load] and [economics]" in microplan("run", case, "--out", tmp_path / "out").stderr


@pytest.mark.parametrize("name", ["wind.csv", "case.toml"])
def test_generate_does_not_overwrite_the_cases_files(case, name):
    before = contents(case.parent)
    assert microplan("generate", case, "--model", "markov", "--out", case.parent / name).exit_code == 2
    assert contents(case.parent) == before


def test_check_shows_coverage_by_month_and_what_is_missing(case):
    wind = pd.read_csv(case.parent / "wind.csv")
    wind.drop(range(31 * 24, 38 * 24)).to_csv(case.parent / "wind.csv", index=False)
    done = microplan("check", case)
    rows = [line.split() for line in done.stdout.splitlines()]
    assert ["wind", "2019", "100", "75", *["100"] * 10] in rows
    assert ["wind", "wind_speed", "missing", "168"] in rows


@pytest.mark.parametrize("example", example_names())
def test_new_copies_an_example_that_checks_and_overwrites_nothing(example, out):
    assert microplan("new", example, out).exit_code == 0
    assert microplan("check", out / "case.toml").exit_code == 0
    (out / "case.toml").write_text("mine", encoding="utf-8")
    assert microplan("new", example, out).exit_code == 2
    assert (out / "case.toml").read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command):
    assert f"{command} [OPTIONS]" in microplan(command, "--help").stdout


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from planner.cli import COMMANDS, main\n"
        "for words in [[], *([name] for name in COMMANDS)]: main([*words, '--help'], standalone_mode=False)\n"
        "sys.exit(sorted({'numpy', 'pandas', 'pydantic'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_check_loads_no_library_that_only_a_study_needs(case):
    script = (
        "import sys; from planner.cli import main; main(['check', sys.argv[1]], standalone_mode=False)\n"
        "print(sorted({'numba', 'pvlib', 'plotly', 'pyomo', 'sklearn', 'statsmodels'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script, case], capture_output=True).stdout.split()[-1] == b"[]"
    )


def test_saved_results_open_whole(case, out):
    results = planner.run(planner.load_case(case))
    results.save(out)
    assert planner.load_results(out).model_dump(mode="json") == results.model_dump(mode="json")
    (out / "results.json").write_text(json.dumps(saved(out) | {"format": 2}), encoding="utf-8")
    with pytest.raises(planner.InputError, match="format 2"):
        planner.load_results(out)


@pytest.mark.parametrize("words", [["run"], ["simulate", "--design", "mill=3,store=9"]])
def test_a_closed_pipe_does_not_cost_the_results(case, out, monkeypatch, words):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w", encoding="utf-8") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        main([*words, str(case), "--out", str(out), "--set", "trust.interval=false"], standalone_mode=False)
    assert saved(out)["plans"]


@pytest.mark.skipif(sys.getfilesystemencoding() != "utf-8", reason="the test must be able to name the file")
def test_an_ascii_locale_finds_a_file_with_an_accent(case):
    (case.parent / "wind.csv").rename(case.parent / "vént.csv")
    case.write_text(case.read_text(encoding="utf-8").replace("wind.csv", "vént.csv"), encoding="utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = [sys.executable, "-c", "from planner.cli import main; main()", "check", case]
    assert b"are valid" in subprocess.run(words, env=ascii_only, capture_output=True).stdout


def test_an_ascii_locale_does_not_garble_arguments(case, out):
    case.write_text(case.read_text(encoding="utf-8").replace(".mill", '."éole"'), encoding="utf-8")
    words = ["--design", "éole=3,store=9", "--set", "economics.currency=€"]
    microplan("simulate", case, "--out", out, *(w.encode().decode("ascii", "surrogateescape") for w in words))
    assert saved(out)["plans"][0]["design"] == {"éole": 3, "store": 9}
    assert saved(out)["case"]["economics"]["currency"] == "€"
