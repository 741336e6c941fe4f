import runpy
import sys

import numpy as np
import pytest

from cases.papers import haghi, tang
from tests.scenarios.made_wind import record, windy


def run_script(module, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", [module.__file__, *map(str, arguments)])
    runpy.run_path(module.__file__, run_name="__main__")


@pytest.fixture
def file(tmp_path):
    windy(90).round(2).rename_axis("time").to_csv(tmp_path / "site.csv")
    return tmp_path / "site.csv"


def test_storage_covers_a_lull_that_spans_the_new_year():
    speed = record([0, 0, 12, 12, 12, 12, 0, 12, 12, 12, 12, 0], step="30min")["wind_speed"]
    assert haghi.storage_hours(speed, load_kw=0.5) == pytest.approx(1.5)


def test_published_copula_has_too_little_memory_and_storage():
    table = haghi.simulate_year(windy(memory=0.98), draws=2, rng=np.random.default_rng(0))
    fractions = table.groupby("model")[haghi.FRACTIONS].mean()
    assert list(fractions.loc["measured"]) == [1, 1]
    assert (fractions.loc["copula"] < 0.7 * fractions.loc["arma"]).all()


def test_forecast_error_is_that_of_the_known_process():
    table = tang.compare_chains(windy(730), draws=1, rng=np.random.default_rng(0))
    deviation = 8 * np.sqrt(1 - np.pi / 4)
    expected = [deviation * np.sqrt(1 - 0.9 ** (2 * hours)) for hours in tang.HORIZONS_HOURS]
    np.testing.assert_allclose(table.filter(like=" h").iloc[0], expected, rtol=0.05)
    assert table["density RMSE"].idxmax() == "8 quantiles, uniform"


def test_scripts_run_on_a_record_shorter_than_a_year(file, monkeypatch, capsys):
    run_script(tang, monkeypatch, file, "--draws", 1)
    run_script(haghi, monkeypatch, file, "--draws", 1, "--out", file.with_suffix(".html"))
    printed = capsys.readouterr().out
    assert "Table 4" in printed and "Fig. 13" in printed
    assert "Storage fraction" in file.with_suffix(".html").read_text(encoding="utf-8")


def test_year_that_the_record_lacks_is_refused(file, monkeypatch, capsys):
    with pytest.raises(SystemExit, match="2"):
        run_script(tang, monkeypatch, file, "--year", 1999)
    assert "no wind in 1999" in capsys.readouterr().err
