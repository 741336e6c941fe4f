from itertools import count

from tests.planner.village import microplan, write_village


def test_a_long_search_says_how_far_it_is(tmp_path, monkeypatch):
    monkeypatch.setattr("planner.cli.following.monotonic", count(step=100).__next__)
    quick = [
        "study.methods=ga",
        "study.wind_models=measured",
        "trust={interval=false, wind_model='measured'}",
    ]
    done = microplan(
        "run", write_village(tmp_path), "--out", tmp_path / "out", *(f"--set={s}" for s in quick)
    )
    assert "Sizing: step 1 of 2, generation 2 of the GA" in done.stderr
