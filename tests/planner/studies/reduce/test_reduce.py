import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.stats import wasserstein_distance_nd

from planner.cli import main
from planner.errors import InputError
from planner.studies.reduce.periods import cut_into_days, cut_into_years
from planner.studies.reduce.study import reduce
from scenarios.reduction import METHODS
from tests.browser import visit
from tests.planner.inputs.cases import ARRAY, CUBIC, make_case
from tests.scenarios.made_wind import record, windy


@pytest.fixture(scope="module")
def speed():
    """A year whose longest lull is 10 to 12 June, and in which 3 March lacks five hours."""
    speed = windy()["wind_speed"].round(3)
    lull = speed["2019-06-10 12:00":"2019-06-12 18:00"].index
    speed[lull] = np.random.default_rng(0).uniform(1, 2, len(lull)).round(3)
    speed["2019-03-03 05:00":"2019-03-03 09:00"] = np.nan
    return speed


@pytest.fixture(scope="module")
def case(speed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    table = pd.DataFrame({"wind_speed": speed, "sun": np.sin(np.pi * speed.index.hour / 24) ** 4})
    table.rename_axis("time").to_csv(folder / "site.csv")
    wind = {"file": "site.csv", "height_m": 10, "air_density_kg_m3": 1.225, "keep_suspect": True}
    array = ARRAY | {"output_per_kw": {"file": "site.csv", "column": "sun", "keep_suspect": True}}
    return make_case(folder, wind=wind, turbines={"<t>": CUBIC}, pv={"roof": array})


def rows(result, quantity):
    return result.scenarios[quantity].to_numpy().reshape(len(result.probabilities), -1)


def test_scenarios_are_the_days_that_they_name_and_each_day_has_its_nearest(case, speed):
    result = reduce(case, 6)
    scenarios = rows(result, "wind_speed")
    np.testing.assert_allclose(scenarios, [speed[date] for date in result.probabilities["date"]])
    days = np.array([speed[date] for date in result.assignment["date"]])
    distances = np.linalg.norm(days[:, None] - scenarios, axis=2)
    np.testing.assert_array_equal(result.assignment["scenario"], distances.argmin(axis=1) + 1)
    shares = result.assignment["scenario"].value_counts(normalize=True).sort_index()
    np.testing.assert_allclose(result.probabilities["probability"], shares)
    assert result.transport_distance == pytest.approx(distances.min(axis=1).mean())
    assert result.paper_distance == pytest.approx(distances.mean(axis=0) @ shares)
    assert len(days) == 364
    assert "Days that lack some of their hours are left out: 1." in result.warnings


def test_n_to_n_changes_nothing_whatever_the_options(case, speed):
    result = reduce(case, 364, method="fuzzy-c-means", keep_worst_lull=True, preserve_energy=True)
    np.testing.assert_allclose(result.scenarios["wind_speed"], speed.drop(speed["2019-03-03"].index))
    assert result.transport_distance == 0


@pytest.mark.parametrize("method", METHODS)
def test_worst_lull_is_kept_unscaled_while_energy_is_preserved(case, speed, method):
    result = reduce(case, 4, method=method, keep_worst_lull=True, preserve_energy=True)
    table, scenarios = result.probabilities, rows(result, "wind_speed")
    assert list(table["date"][table["worst_lull"]]) == ["2019-06-11"]
    np.testing.assert_allclose(scenarios[table["worst_lull"]][0], speed["2019-06-11"])
    days = speed.drop(speed["2019-03-03"].index).to_numpy().reshape(-1, 24)
    assert table["probability"] @ (scenarios**3).mean(axis=1) == pytest.approx((days**3).mean())
    true_distance = wasserstein_distance_nd(days, scenarios, None, table["probability"])
    assert result.transport_distance == pytest.approx(true_distance)


def test_output_goes_through_the_curve_and_lost_energy_is_warned_of(case, speed):
    result = reduce(case, 1, on="output")
    day = speed[result.probabilities["date"].item()]
    np.testing.assert_allclose(result.scenarios["<t>_output_kw"], np.minimum(day, 10) ** 3)
    assert "--preserve-energy" in result.warnings[-1]


def test_wind_sun_and_load_together_do_not_depend_on_their_units(case):
    result = reduce(case, 5, on="all", preserve_energy=True)
    assert list(result.means["quantity"]) == ["<t>_output_kw", "roof_output_kw", "load_kw"]
    assert result.means["change"].abs().max() < 1e-9
    assert result.scenarios["<t>_output_kw"].max() <= 1000
    larger = reduce(case.with_changes({"pv.roof.rated_kw": 5000}), 5, on="all", preserve_energy=True)
    pd.testing.assert_frame_equal(larger.assignment, result.assignment)
    assert larger.transport_distance == pytest.approx(result.transport_distance)


def test_years_of_a_generator(case):
    result = reduce(case.with_changes({"study.years": 6}), 2, wind_model="gaussian", over="years")
    assert list(result.assignment["year"]) == list(range(2019, 2025))
    assert rows(result, "wind_speed").shape == (2, 8760)
    assert result.report().figure_names == ["wind_speed"]


def test_years_lose_29_february_and_fill_small_gaps_from_the_day_before():
    table = record(np.repeat(np.arange(800.0), 24), start="2020-01-01")
    years = cut_into_years([table.drop(table.loc["2021-01-05"].index)])
    assert list(years.labels["year"]) == [2020, 2021]
    days = years.values["wind_speed"][:, ::24]
    assert (list(days[0, 58:60]), list(days[1, 3:6])) == ([58, 60], [369, 369, 371])
    assert [warning.rpartition(" ")[2] for warning in years.warnings] == ["1.", "24."]


def test_ten_minutes_become_hours_and_realisations_stay_apart():
    table = record(np.arange(288.0), step="10min", tz="+05:30")
    days = cut_into_days([table, table])
    assert list(days.values["wind_speed"][0, :2]) == [2.5, 8.5]
    assert list(days.labels["realisation"]) == [1, 1, 2, 2]
    assert list(days.follows) == [False, True, False, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": 0}, "at least 1"),
        ({"count": 365}, '"measured" gives 364 whole days'),
        ({"over": "years"}, "gives 1 whole year,"),
        ({"method": "kmedoids"}, 'Did you mean "k-medoids"'),
        ({"wind_model": "markow"}, 'Did you mean "markov"'),
        ({"turbine": "<t>"}, "Add --on output"),
        ({"turbine": "other", "on": "output"}, 'no turbine "other"'),
        ({"fuzziness": 1.5}, "no effect"),
        ({"fuzziness": 1, "method": "fuzzy-c-means"}, "above 1"),
    ],
)
def test_bad_request_is_refused(case, options, message):
    with pytest.raises(InputError, match=message):
        reduce(case, **options)


def test_command_writes_the_same_files_twice_and_keeps_them_after_bad_input(case, tmp_path):
    path = case.folder / "case.toml"
    path.write_text('[wind]\nfile = "site.csv"\n', encoding="utf-8")

    def call(*flags):
        done = CliRunner().invoke(main, ["reduce", str(path), "--out", str(tmp_path), *flags])
        return done, {file.name: file.read_bytes() for file in tmp_path.iterdir()}

    done, files = call("--count", "3")
    assert done.exit_code == 0 and "364 days reduced to 3" in done.stdout
    assert len(json.loads(files["reduction.json"])["probabilities"]) == 3
    assert len(pd.read_csv(tmp_path / "scenarios.csv")) == 72
    assert call("--count", "3")[1] == files
    refused, left = call("--on", "output")
    assert (refused.exit_code, left) == (2, files)
    assert "[turbines.NAME]" in refused.stderr


def test_report_draws_and_keeps_names_as_text(case, tmp_path):
    reduce(case, 3, on="all", method="fuzzy-c-means", keep_worst_lull=True).save(tmp_path, xlsx=True)
    seen = visit(tmp_path / "report.html")
    assert seen.faults == []
    assert "<t> output (kW)" in seen.charts["<t>_output_kw"]
