import json
from datetime import date

import numpy as np
import pytest

from planner import InputError, run, simulate
from planner.inputs.coverage import split_years
from planner.results.advice import Optimum, Replay
from planner.results.backtest import Trial, load_backtest
from planner.studies.backtest.ranking import rank
from planner.studies.backtest.study import backtest
from tests.browser import visit
from tests.planner.studies.sites import Scaled, nearby, village, wind
from tests.planner.village import microplan

SPEED = wind("2017-01-01", "2020-12-31")
GAPPY = SPEED.mask((SPEED.index.year == 2018) & (SPEED.index.month > 6))
PERIOD = {"wind.period": (date(2019, 1, 1), date(2019, 12, 31))}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return village(tmp_path_factory.mktemp("village"), GAPPY, PERIOD, reference=nearby(SPEED))


@pytest.fixture(scope="module")
def models():
    return {"windy": Scaled(1.5), "true": Scaled(), "calm": Scaled(0.2)}


@pytest.fixture(scope="module")
def found(case, models):
    return backtest(case, wind_models=models)


def test_each_fit_sees_one_year_of_the_whole_file_and_no_other(found, models):
    assert found.years == ("2017", "2019", "2020")
    for label, (site, reference) in zip(found.years, models["true"].shown, strict=True):
        assert site["wind_speed"].to_numpy() == pytest.approx(SPEED[label].round(2).to_numpy())
        assert len(reference) == len(SPEED)


def test_a_change_to_the_held_out_years_moves_the_truth_and_not_the_design(case, tmp_path):
    calmer = GAPPY.where(GAPPY.index.year == 2017, 0.8 * GAPPY)
    other = village(tmp_path, calmer, reference=nearby(SPEED))
    before, after = (
        backtest(each.with_changes({"trust.years": 1}), wind_models=["recommended"]).trials[0]
        for each in (case, other)
    )
    assert before.interval and (before.sized, before.interval) == (after.sized, after.interval)
    assert after.truth.npc > before.truth.npc
    assert after.replay.unserved_fraction > before.replay.unserved_fraction


def test_a_trial_agrees_with_run_and_simulate(case, found):
    (trial,) = (trial for trial in found.trials if (trial.wind_model, trial.year) == ("true", "2017"))
    case = case.with_changes({"trust.wind_model": "measured", "study.wind_models": ["measured"]})
    first = case.with_changes({"wind.period": (date(2017, 1, 1), date(2017, 12, 31))})
    rest = case.with_changes({"wind.period": (date(2019, 1, 1), date(2020, 12, 31))})
    sized, truth = run(first).plans[0], run(rest).plans[0]
    assert (trial.sized.design, trial.truth.design) == (sized.design, truth.design)
    assert trial.error("npc") == pytest.approx(sized.npc / truth.npc - 1)
    assert trial.replay.unserved_fraction == pytest.approx(simulate(rest, sized).plan.unserved_fraction)


def test_the_ranking_puts_the_truer_model_first(found):
    true, windy, calm = found.ranking
    assert [true.wind_model, windy.wind_model, calm.wind_model] == ["true", "windy", "calm"]
    assert windy.npc_bias < -0.2 and windy.target_missed == 1 and windy.unserved_fraction > 0.03
    assert calm.designs == 0 and calm.npc_error is None
    assert any("calm gave no design from 3 of 3 years" in warning for warning in found.warnings)


def test_a_model_gains_nothing_by_refusing_hard_years():
    def trial(model, npc):
        truth = Optimum(design={}, storage_kwh=0, npc=100)
        replay = Replay(unserved_fraction=0, npc=1, meets_requirements=True, years=2, years_missed=0)
        found = {"sized": truth.model_copy(update={"npc": npc}), "replay": replay} if npc else {}
        return Trial(wind_model=model, year="2020", truth=truth, **found)

    trials = [trial("shy", npc) for npc in (100, None, None)] + [trial("bold", npc) for npc in (70, 90, 120)]
    bold, shy = rank(trials)
    assert (bold.wind_model, shy.designs, bold.storage_error) == ("bold", 1, None)
    assert (bold.npc_error, bold.npc_bias) == pytest.approx((0.2, -0.1))


def test_years_with_large_gaps_are_listed(found):
    assert [(year.label, round(year.coverage, 2)) for year in found.left_out] == [("2018", 0.5)]
    assert any("2018 (49 %)" in warning for warning in found.warnings)


def test_years_start_with_the_record_if_more_of_them_are_whole():
    years = split_years(wind("2017-07-01", "2020-06-30").to_frame())
    assert [(year.label, year.coverage) for year in years] == [("2017/18", 1), ("2018/19", 1), ("2019/20", 1)]
    years = split_years(wind("2016-12-01", "2018-12-31").to_frame())
    assert [(year.label, year.whole) for year in years] == [("2016", False), ("2017", True), ("2018", True)]


def test_a_short_record_says_how_many_years_are_needed(tmp_path):
    with pytest.raises(
        InputError, match=r"has 2 whole years, and a backtest needs at least 3 .*2018 \(49 %\)"
    ):
        backtest(village(tmp_path, GAPPY[:"2019"]))


def test_the_reference_stands_in_for_a_short_record(tmp_path):
    case = village(tmp_path, SPEED["2019"], reference=nearby(SPEED["2018":]))
    model = Scaled()
    found = backtest(case, wind_models={"own": model, "mcp": "variance-ratio"})
    assert (found.reference, found.years) == ("reference", ("2018", "2019", "2020"))
    assert [standing.wind_model for standing in found.ranking] == ["own"]
    assert "standing in for the site" in found.sentences[0]
    assert any(warning.startswith("mcp: ") for warning in found.warnings)
    assert all(reference is None for _, reference in model.shown)
    assert model.shown[1][0]["wind_speed"].mean() == pytest.approx(SPEED["2019"].mean(), rel=1e-3)
    with pytest.raises(InputError, match="cannot be backtested on that reference"):
        backtest(case, wind_models=["linear"])


def test_the_sites_own_file_is_no_reference(case):
    model = Scaled()
    found = backtest(case.with_changes({"reference.file": "wind.csv"}), wind_models={"own": model})
    assert [reference for _, reference in model.shown] == [None] * 3
    assert any("the site's own wind" in warning for warning in found.warnings)


def test_a_case_without_wind_speed_is_refused(case):
    grid = {"import_price": 0.3, "import_limit_kw": 50}
    with pytest.raises(InputError, match="no turbine"):
        backtest(case.with_changes({"turbines": None, "grid": grid}))


def test_the_command_saves_what_redraws_its_page_whatever_the_workers(case, tmp_path):
    words = ["backtest", case.folder / "case.toml", "--model", "markov", "--model", "variance-ratio"]
    done = microplan(*words, "--out", tmp_path / "one")
    assert done.exit_code == 0 and "Storage error" in done.stdout and "does best" in done.stdout
    text = (tmp_path / "one" / "backtest.json").read_text(encoding="utf-8")
    assert json.loads(text)["format"] == 1
    saved = load_backtest(tmp_path / "one")
    assert saved.report().html() == (tmp_path / "one" / "report.html").read_text(encoding="utf-8")
    assert np.isfinite(saved.tables()["trials"]["npc_error"]).all()
    microplan(*words, "--jobs", 2, "--out", tmp_path / "two")
    assert (tmp_path / "two" / "backtest.json").read_text(encoding="utf-8") == text


def test_the_command_exits_3_if_no_model_gives_a_design(case, tmp_path):
    words = ["--model", "measured", "--set", "turbines.mill.count=0", "--out", tmp_path]
    done = microplan("backtest", case.folder / "case.toml", *words)
    assert done.exit_code == 3 and "Raise turbines.mill.count" in done.stderr


def test_the_page_shows_without_faults(found, tmp_path):
    found.save(tmp_path)
    assert visit(tmp_path / "report.html").faults == []
