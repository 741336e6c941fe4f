import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from planner import InputError, load_case, reduce, validate
from planner.cli import main
from planner.studies.mcp import mcp
from scenarios import WindDataError
from scenarios.mcp.rbf import Rbf
from tests.browser import visit
from tests.scenarios.mcp.records import site_of, windy

CASE = """
[wind]
file = "site.csv"
height_m = 10

[[reference]]
file = "far.csv"
name = "<b>far</b>"

[[reference]]
file = "near.csv"
"""
TURBINE = {"rated_kw": 100, "cut_in": 3, "rated_speed": 12, "cut_out": 25, "hub_height_m": 10}
PRICES = {"count": 1, "capital": 1, "life_years": 20}
NEAR = windy(1096)
TRUTH = site_of(NEAR)["wind_speed"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mcp")
    site = TRUTH.iloc[: 120 * 24].to_frame()
    site.iloc[[100, *range(500, 600)]] = np.nan
    for name, record in {"site": site, "near": NEAR, "far": windy(200, seed=30)}.items():
        record.round(3).to_csv(folder / f"{name}.csv", index_label="time")
    (folder / "case.toml").write_text(CASE, encoding="utf-8")
    return folder


def invoke(folder, out, *flags):
    arguments = ["mcp", str(folder / "case.toml"), "--out", str(out), "--method", "linear", *flags]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture(scope="module")
def done(folder):
    result = invoke(folder, folder / "out", "--method", "variance-ratio")
    assert result.exit_code == 0, result.output
    return result


def test_the_best_reference_and_method_give_the_long_term_wind(folder, done):
    saved = json.loads((folder / "out" / "mcp.json").read_text(encoding="utf-8"))
    assert [(one["reference"], one["grade"]) for one in saved["references"]] == [
        ("near", "good"),
        ("<b>far</b>", "useless"),
    ]
    assert (saved["verdict"]["name"], saved["method"]) == ("near", "linear")
    long_term = pd.read_csv(folder / "out" / "long_term.csv")
    assert len(long_term) == len(NEAR)
    assert long_term["best_estimate"].std() < long_term["wind_speed"].std()
    assert long_term["wind_speed"].std() == pytest.approx(TRUTH.std(), rel=0.03)


def test_p50_is_the_true_energy_of_the_stand_in_turbine(folder, done):
    energy = json.loads((folder / "out" / "mcp.json").read_text(encoding="utf-8"))["energy"]
    output_kw = ((TRUTH**3 - 27) / (12**3 - 27)).clip(0, 1).where(TRUTH <= 25, 0)
    assert energy["p50_kwh"] == pytest.approx(8760 * output_kw.mean(), rel=0.03)
    assert energy["p90_one_year_kwh"] < energy["p90_project_kwh"] < energy["p50_kwh"]
    assert "1 kW stand-in" in done.stdout
    assert "P90 = P50" in done.stdout


def test_no_filled_value_passes_for_a_measurement(folder, done):
    filled = pd.read_csv(folder / "out" / "filled.csv")
    assert filled["source"].value_counts().to_dict() == {"measured": 2779, "filled": 100, "interpolated": 1}
    assert filled["wind_speed"].notna().all()


def test_the_report_draws_and_warns_as_the_terminal_does(folder, done):
    seen = visit(folder / "out" / "report.html")
    assert seen.faults == []
    assert "<b>far</b>" in seen.charts["correlation"]
    assert "lacks seasons" in done.stderr
    assert "lacks seasons" in seen.text


def test_a_chosen_reference_turbine_and_variant(folder):
    variant = {"model": "granular", "learner": "ann", "sectors": 1, "resolution_m_s": 1}
    case = load_case(folder / "case.toml", {"turbines.big": TURBINE | PRICES, "wind_models.coarse": variant})
    results = mcp(case, methods=["coarse"], reference="<b>far</b>", folds=2)
    assert results.to_frame()["level"].tolist() == ["synthesis", "top", "middle", "bottom"]
    assert results.energy.turbine == "one big"
    assert 0.3 < results.energy.p50_kwh / (100 * 8760) < 0.9
    page = results.report()
    for words in ("is useless", "fewer than 3 whole years"):
        assert any(words in warning for warning in page.sections[0].blocks[1].messages)


def test_a_method_that_refuses_the_data_drops_out_unless_it_was_asked_for(folder, monkeypatch):
    def refuse(*arguments, **keywords):
        raise WindDataError("It needs more days.")

    monkeypatch.setattr(Rbf, "fit_pair", refuse)
    monkeypatch.setattr("planner.studies.mcp.MODEL_NAMES", ("linear", "rbf"))
    case = load_case(folder / "case.toml")
    results = mcp(case)
    assert results.to_frame()["method"].tolist() == ["linear"]
    assert 'Wind model "rbf": It needs more days. It is left out.' in results.warnings
    with pytest.raises(InputError, match="needs more days"):
        mcp(case, methods=["linear", "rbf"])
    monkeypatch.setattr("planner.studies.mcp.MODEL_NAMES", ("rbf",))
    with pytest.raises(InputError, match="needs more days"):
        mcp(case)


def test_each_wind_study_has_the_hash_of_the_curve_that_it_used(folder):
    curve = b"speed,power\n3,0\n12,100\n25,100\n"
    (folder / "curve.csv").write_bytes(curve)
    case = load_case(
        folder / "case.toml", {"turbines.own": {"curve": "curve.csv", "hub_height_m": 10} | PRICES}
    )
    for results in (
        mcp(case, methods=["linear"]),
        validate(case, wind_models=["measured"]),
        reduce(case, 2, wind_model="measured", on="output"),
    ):
        assert results.inputs["curve.csv"] == hashlib.sha256(curve).hexdigest()


def test_a_shift_mends_a_wrong_clock(folder):
    NEAR.iloc[:4000].shift(7, freq="h").to_csv(folder / "late.csv", index_label="time")
    case = load_case(folder / "case.toml", {"reference": {"file": "late.csv"}})
    as_stamped, shifted = (mcp(case, methods=["linear"], shift_hours=shift) for shift in (None, "best"))
    assert (as_stamped.shift_hours, shifted.shift_hours) == (0, -7)
    assert shifted.to_frame()["rmse_m_s"].item() < as_stamped.to_frame()["rmse_m_s"].item() / 2
    assert [any("7 h earlier" in line for line in one.warnings) for one in (as_stamped, shifted)] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--method", "markov"], 'no MCP method "markov"'),
        (["--reference", "naer"], 'Did you mean "near"'),
        (["--turbine", "none"], 'no turbine "none"'),
        (["--shift", "soon"], "neither a number"),
        (["--shift", "nan"], "from -24 to 24"),
        (["--folds", "1"], "from 2 to 50"),
        (["--set", "wind.period=[2018-01-01, 2018-01-03]"], "(2018-01-01 to 2018-01-03)"),
        (
            ["--set", 'reference={file="near.csv", period=[2020-01-01, 2020-12-31]}'],
            "2020-01-01 to 2020-12-31",
        ),
        (["--set", "reference=[]"], "Add a [reference]"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(folder, tmp_path, flags, words):
    result = invoke(folder, tmp_path / "out", *flags)
    assert result.exit_code == 2
    assert words in result.stderr
    assert not (tmp_path / "out").exists()


def test_another_command_is_refused_the_folder_before_any_work(folder, done, monkeypatch):
    monkeypatch.setattr("planner.studies.validate.validate", None)
    result = CliRunner().invoke(main, ["validate", str(folder / "case.toml"), "--out", str(folder / "out")])
    assert result.exit_code == 2
    assert "holds another study's results (mcp.json)" in result.stderr


def test_the_case_is_not_overwritten_by_its_results(folder, done):
    result = invoke(folder, folder / "out", "--set", "wind.file=out/filled.csv")
    assert result.exit_code == 2
    assert "would overwrite filled.csv" in result.stderr
