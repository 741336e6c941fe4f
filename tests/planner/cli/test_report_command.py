"""`microplan report`, and the views that are saved beside the results."""

import json
import shutil

import pytest
from openpyxl import load_workbook

import planner
from planner.output.manifest import MANIFEST
from planner.report.page import Chart
from planner.results.result import own_files
from tests.planner.report.villages import village
from tests.planner.village import microplan
from tests.scenarios.mcp.records import site_of, windy

COMMANDS = ["run", "simulate", "backtest", "sweep", "reduce", "validate", "mcp"]


def _with_references(folder):
    """A site with gaps, a reference that overlaps it, and one that does not."""
    near = windy(400)
    site = site_of(near).iloc[: 60 * 24].copy()
    site.iloc[700:760] = None
    for name, record in {"mast": site, "near": near, "late": near.iloc[-2000:]}.items():
        record.round(3).to_csv(folder / f"{name}.csv", index_label="time")
    text = '[wind]\nfile = "mast.csv"\n[[reference]]\nfile = "near.csv"\n[[reference]]\nfile = "late.csv"\n'
    (folder / "mcp.toml").write_text(text, encoding="utf-8")
    return planner.load_case(folder / "mcp.toml")


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """The results of each kind, saved in folders of their names, with the case and its data gone."""
    data, folder = tmp_path_factory.mktemp("data"), tmp_path_factory.mktemp("saved")
    case = village(data, days=3 * 365 + 1)
    found = {
        "run": planner.run(case),
        "simulate": planner.simulate(village(tmp_path_factory.mktemp("short")), {"mill": 3, "store": 9}),
        "backtest": planner.backtest(case),
        "sweep": planner.sweep(
            case.with_changes({"sweep": {"vary": {"economics.discount_rate": [0.04, 0.08]}}})
        ),
        "reduce": planner.reduce(case, count=3),
        "validate": planner.validate(case, wind_models=["markov"]),
        "mcp": planner.mcp(_with_references(data), methods=["linear", "variance-ratio"]),
    }
    for name, results in found.items():
        results.save(folder / name, xlsx=name != "simulate")
    shutil.rmtree(data)
    return folder, found


@pytest.fixture
def saved(studies, tmp_path):
    return lambda name: shutil.copytree(studies[0] / name, tmp_path / name)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.suffix != ".xlsx"}


def sheets(file):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(file, read_only=True)}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_report_is_redrawn_to_the_byte_and_nothing_else_changes(saved, command):
    folder = saved(command)
    before = contents(folder)
    (folder / "report.html").unlink()
    result = microplan("report", folder)
    assert (result.exit_code, result.stderr) == (0, f"Wrote {folder / 'report.html'}\n")
    assert contents(folder) == before


@pytest.mark.parametrize("command", ["run", "backtest", "sweep", "validate"])
def test_the_workbook_is_the_one_that_the_command_writes(saved, command):
    (file,) = saved(command).glob("*.xlsx")
    before = sheets(file)
    file.unlink()
    microplan("report", file.parent, "--xlsx")
    assert sheets(file) == before


def test_the_workbook_of_mcp_gets_its_series_from_the_folder(saved):
    file = saved("mcp") / "mcp.xlsx"
    before = sheets(file)
    microplan("report", file.parent, "--xlsx")
    after = sheets(file)
    assert {name: (rows[0], len(rows)) for name, rows in after.items()} == {
        name: (rows[0], len(rows)) for name, rows in before.items()
    }
    assert after["long_term"][9][0] == before["long_term"][9][0]
    assert after["long_term"][9][1:] == pytest.approx(before["long_term"][9][1:])


@pytest.mark.parametrize("command", COMMANDS)
def test_a_study_saves_only_the_files_listed_for_it_and_titles_its_charts(studies, command):
    folder, found = studies
    assert {file.name for file in (folder / command).iterdir()} <= {*found[command].kind.files, MANIFEST}
    blocks = [block for section in found[command].report().sections for block in section.blocks]
    assert [block.name for block in blocks if isinstance(block, Chart) and not block.title] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_without_a_manifest_our_files_are_known_by_their_content(saved, studies, command):
    folder, kind = saved(command), studies[1][command].kind
    (folder / MANIFEST).unlink()
    assert set(own_files(folder, kind)) == {file.name for file in folder.iterdir()}
    for file in folder.glob("*.csv"):
        file.write_bytes(file.read_bytes() + file.read_bytes().splitlines(keepends=True)[-1])
    assert not [name for name in own_files(folder, kind) if name.endswith(".csv") and command != "reduce"]


def test_a_folder_keeps_to_one_kind_of_study(saved, studies):
    folder = saved("run")
    before = contents(folder)
    with pytest.raises(planner.InputError, match=r"another study's results \(results.json\)"):
        studies[1]["reduce"].save(folder)
    assert contents(folder) == before


def test_only_the_tables_of_earlier_results_are_removed(saved, studies, tmp_path):
    earlier = saved("simulate")
    (tmp_path / "hourly.csv").write_text("mine", encoding="utf-8")
    for folder in (earlier, tmp_path):
        studies[1]["run"].save(folder)
    assert not (earlier / "hourly.csv").exists()
    assert (tmp_path / "hourly.csv").read_text(encoding="utf-8") == "mine"


def test_a_simulations_workbook_gets_its_hours_from_the_folder(saved, studies):
    folder = saved("simulate")
    lines = (folder / "hourly.csv").read_text(encoding="utf-8").splitlines()
    (folder / "hourly.csv").write_text("\n".join(lines[:25]), encoding="utf-8")
    microplan("report", folder, "--xlsx")
    heading, *rows = sheets(folder / "results.xlsx")["hourly"]
    hourly = studies[1]["simulate"].hourly
    assert [row[heading.index("soc")] for row in rows] == pytest.approx(hourly["soc"][:24].tolist())
    assert rows[5][0] == hourly.index[5].tz_localize(None)
    (folder / "hourly.csv").unlink()
    assert "hourly.csv cannot be read" in microplan("report", folder, "--xlsx").stderr


def test_saved_results_come_back_equal_even_if_their_json_was_reformatted(saved, studies):
    file = saved("run") / "results.json"
    assert "views" not in json.loads(file.read_bytes())
    file.write_text(json.dumps(json.loads(file.read_bytes()), indent=7), encoding="utf-8", newline="\r\n")
    assert planner.load_results(file.parent) == planner.load_results(file) == studies[1]["run"]


@pytest.mark.parametrize("fault", ["missing", "damaged", "foreign"])
def test_without_its_own_views_a_report_has_what_the_plans_give(saved, studies, fault):
    views = saved("run") / "views.json"
    views.unlink()
    if fault != "missing":
        other = (studies[0] / "simulate" / "views.json").read_bytes()
        views.write_bytes(other if fault == "foreign" else other[:500])
    result = microplan("report", views.parent)
    assert result.exit_code == 0
    assert "views.json is missing, damaged or from other results" in result.stderr
    charts = planner.load_results(views.parent).report().figure_names
    assert {"cash_flow", "unserved_by_year"} <= set(charts)
    assert "typical_week" not in charts


def test_a_folder_that_cannot_be_redrawn_gets_the_reason(saved, tmp_path):
    both = saved("run")
    shutil.copy(saved("sweep") / "sweep.json", both)
    validation, reduction = tmp_path / "validation", saved("reduce")
    validation.mkdir()
    (validation / "validation.json").write_text("{}", encoding="utf-8")
    (reduction / "scenarios.csv").unlink()
    for folder, reason in [
        (tmp_path / "nowhere", "does not exist"),
        (tmp_path, "has none of results.json, backtest.json, sweep.json"),
        (validation, "does not hold the results of `validate`"),
        (reduction, "scenarios.csv is missing or damaged"),
        (both, "Name the file to draw it from"),
    ]:
        result = microplan("report", folder)
        assert (result.exit_code, reason in result.stderr) == (2, True)
    assert microplan("report", both / "sweep.json").exit_code == 0


def test_backtests_and_sweeps_show_compactly_in_a_notebook(studies):
    for name in ("backtest", "sweep"):
        html = studies[1][name]._repr_html_()
        assert "<table>" in html
        assert len(html) < 10_000
