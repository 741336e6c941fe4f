import numpy as np
import pytest

from cases.papers import borujeni, liu, velazquez
from cases.papers.records import years_of
from planner.errors import InputError
from scenarios.mcp.ann import Ann
from scenarios.mcp.linear import Linear
from scenarios.mcp.pairing import pair_records
from tests.scenarios.mcp.records import site_of, windy

REFERENCE = windy(60)
SITE = site_of(REFERENCE, noise=0)


def test_table_1_scores_a_perfect_and_a_biased_reconstruction():
    speed = SITE["wind_speed"]
    table = borujeni.table_1({"perfect": speed, "high": speed + 2}, pair_records(SITE, REFERENCE))
    assert table["MSE"].tolist() == pytest.approx([0, 4])


def test_kd_rewards_an_average_day_and_the_transport_distance_does_not():
    table = borujeni.table_2({"itself": SITE["wind_speed"]}, SITE["wind_speed"])
    itself, average = table.loc["itself"], table.loc["One average day"]
    assert average["KD"] < itself["KD"]
    assert average["transport"] > itself["transport"]


def test_table_6_finds_no_error_in_an_exact_line(monkeypatch):
    monkeypatch.setattr(liu, "METHODS", {"Linear": Linear()})
    table = liu.table_6(pair_records(SITE, REFERENCE), blocked=False, seed=0)
    assert table.loc["Linear"].tolist() == pytest.approx([0, 1, 0, 0], abs=1e-6)


def test_the_spline_never_overshoots_the_rating():
    output_kw = liu.monotone_curve(liu.CURVE)(np.linspace(0, 40, 4001))
    assert 1490 < output_kw.max() < 1520
    assert output_kw[-1] == 0


def test_power_density_falls_with_r_and_the_mean_does_not(monkeypatch):
    monkeypatch.setattr(velazquez, "METHODS", {"ANN": Ann(inputs="published")})
    reference = windy(730)
    records = {"reference": reference, "near": site_of(reference), "far": windy(730, seed=9)}
    near, far, _ = velazquez.ratios(records, year=2018, seed=0).to_dict("records")
    assert near["power density"] > 0.9 > 0.7 > far["power density"]
    assert [near["mean speed"], far["mean speed"]] == pytest.approx([1, 1], abs=0.1)


def test_a_year_outside_the_record_is_refused():
    with pytest.raises(InputError, match="runs from 2018 to 2018, with no wind in 2016"):
        years_of(SITE, 2016, 2016, name="site.csv")
