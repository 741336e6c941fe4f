import numpy as np
import pandas as pd
import pytest

import planner
from tests.planner.village import write_village


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("village")
    file = write_village(folder, days=60)
    wind = pd.read_csv(folder / "wind.csv")
    wind.assign(wind_speed=1.1 * wind["wind_speed"]).to_csv(folder / "near.csv", index=False)
    wind.assign(wind_speed=wind["wind_speed"].to_numpy()[::-1]).to_csv(folder / "far.csv", index=False)
    wind.drop(range(100, 148)).to_csv(folder / "wind.csv", index=False)
    return planner.load_case(file, {"wind.air_density_kg_m3": 1.225})


def test_the_measured_wind_is_the_files_with_its_gaps_and_warnings(case):
    wind = planner.measured_wind(case.with_changes({"wind.scale": 2}))
    assert list(np.flatnonzero(wind["wind_speed"].isna())) == list(range(100, 148))
    assert wind["wind_speed"].dropna().to_numpy() == pytest.approx(
        pd.read_csv(case.folder / "wind.csv")["wind_speed"].to_numpy()
    )
    assert "48 hours" in " ".join(wind.attrs["warnings"])


def test_changing_the_table_does_not_change_the_case(case):
    wind = planner.measured_wind(case)
    wind.loc[:, "wind_speed"] = 0
    assert planner.measured_wind(case)["wind_speed"].max() > 0


def test_the_reference_is_the_best_unless_one_is_named(case):
    both = case.with_changes({"reference": [{"file": "far.csv"}, {"file": "near.csv"}]})
    site = planner.measured_wind(both)["wind_speed"]
    assert planner.reference_wind(both)["wind_speed"].corr(site) == pytest.approx(1)
    assert planner.reference_wind(both, "far")["wind_speed"].corr(site) < 0.5
    with pytest.raises(planner.InputError, match=r'no reference "neer".*near'):
        planner.reference_wind(both, "neer")


def test_output_takes_in_scale_shear_and_losses_and_keeps_gaps(case):
    changes = {"wind.scale": 0.5, "wind.shear": 0.5, "turbines.mill.hub_height_m": 120}
    tall = case.with_changes(changes | {"turbines.mill.derating": 0.9})  # the hub has the measured speed
    speed = pd.Series([2, 7, np.nan, 15, 26], index=list("abcde"))
    expected = [0, 18 * (7**3 - 27) / (11**3 - 27), np.nan, 18, 0]
    pd.testing.assert_series_equal(
        planner.turbine_output(tall, speed), pd.Series(expected, speed.index, name="output_kw")
    )
    assert planner.turbine_output(tall, [15]).tolist() == [18]


def test_what_is_lacking_or_wrong_is_named(case):
    means = {
        "wind.file": None,
        "study.wind_models": ["weibull"],
        "wind_models.weibull.monthly_means": [7] * 12,
    }
    for call, message in [
        (lambda: planner.measured_wind(case.with_changes(means)), "Give wind.file"),
        (lambda: planner.reference_wind(case), r"Add a \[reference\]"),
        (lambda: planner.turbine_output(case, [5, -999]), "down to -999"),
        (lambda: planner.turbine_output(case, planner.measured_wind(case)), "whole table"),
        (lambda: planner.turbine_output(case, [5], turbine="mil"), 'no turbine "mil"'),
        (lambda: planner.turbine_output(case.with_changes({"turbines": None}), [5]), "no turbine with"),
    ]:
        with pytest.raises(planner.InputError, match=message):
            call()
