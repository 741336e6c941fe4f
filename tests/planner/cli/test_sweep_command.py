import pandas as pd
import pytest

from tests.planner.studies.sweep.hamlet import hamlet
from tests.planner.village import microplan


@pytest.fixture
def command(tmp_path, monkeypatch):
    hamlet(tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda flags: microplan("sweep", "case.toml", "--set=study.wind_models=markov", *flags.split())


def test_a_sweep_writes_its_table_and_says_what_it_reused(command, tmp_path):
    flags = "--vary wind.scale=0.9:1.1:0.2 --vary load.scale=1,2 --link wind.scale,load.scale --set seed=1"
    first = command(f"{flags} --xlsx")
    assert first.exit_code == 0, first.output
    assert "wind.scale" in first.stdout
    table = pd.read_csv(tmp_path / "sweep" / "sweep.csv")
    assert table[["wind.scale", "load.scale", "status"]].to_numpy().tolist() == [
        [0.9, 1, "ok"],
        [1.1, 2, "ok"],
    ]
    assert pd.read_excel(tmp_path / "sweep" / "sweep.xlsx").npc.tolist() == pytest.approx(table.npc.tolist())

    again = command(flags)
    assert again.stdout == first.stdout
    assert "Sized 0 of the 2 rows" in again.stderr
    assert not (tmp_path / "sweep" / "sweep.xlsx").exists()


def test_a_long_sweep_prints_the_swings(command, monkeypatch):
    monkeypatch.setattr("planner.cli.batches._MOST_ROWS", 2)
    result = command("--vary wind.scale=0.9:1.1 --sampling latin-hypercube --samples 3")
    assert "Least mean NPC" in result.stdout


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("", 2, "nothing to vary"),
        ("--vary wind.scale", 2, "has no value"),
        ("--vary seed=1 --vary seed=2", 2, "seed twice"),
        ("--vary wind.sacle=1,2", 2, 'Did you mean "scale"?'),
        ("--vary seed=1 --jobs 0", 2, "jobs is 0"),
        ("--vary seed=1 --set study.wind_models=linear", 2, "1 of 1 rows: failed"),
        ("--vary load.scale=100", 3, "1 of 1 rows: infeasible"),
        ("--vary load.scale=1,100", 0, "1 of 2 rows: infeasible. At load.scale = 100"),
    ],
)
def test_exit_status(command, flags, status, message):
    result = command(flags)
    assert result.exit_code == status, result.output
    assert message in result.stderr
