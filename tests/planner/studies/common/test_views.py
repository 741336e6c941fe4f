"""The views against the hours of `simulate`, and against the data."""

import numpy as np
import pandas as pd
import pytest

import planner
from planner.studies.common import design_views
from planner.studies.common.context import StudyContext
from tests.planner.report.villages import ARRAY, DIESEL, village

DESIGN = {"mill": 3, "store": 14}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return village(tmp_path_factory.mktemp("village"), {"reference.file": "airport.csv"})


@pytest.fixture(scope="module")
def simulation(case):
    return planner.simulate(case, DESIGN)


@pytest.fixture(scope="module")
def hourly(simulation):
    return simulation.hourly.tz_convert("+01:00").tz_localize(None)


def test_the_weeks_are_hours_of_the_simulation_by_the_local_clock(simulation, hourly):
    hours = simulation.views.hours
    assert hours.zone == "UTC+01:00"
    for week in (hours.typical_week, hours.worst_lull):
        assert week.start.hour == 0
        assert "pv_kw" not in week.columns
        for name, values in week.columns.items():
            assert values == pytest.approx(hourly[name][week.start :][:168].tolist(), rel=1e-3, abs=1e-8)


def test_no_week_is_worse_than_the_worst_lull_and_the_typical_one_is_ordinary(simulation, hourly):
    net_kwh = (hourly["wind_kw"] - hourly["load_kw"]).rolling(168).sum().shift(-167).at_time("00:00").dropna()
    assert simulation.views.hours.worst_lull.start == net_kwh.idxmin()
    assert 0.4 < net_kwh.rank(pct=True)[simulation.views.hours.typical_week.start] < 0.6


def test_the_months_and_the_charge_map_hold_the_simulations_values(simulation, hourly):
    hours = simulation.views.hours
    assert hours.monthly_kw["wind_kw"][2] == pytest.approx(hourly["wind_kw"].loc["2019-03"].mean(), rel=1e-3)
    day = (pd.Timestamp("2019-02-10") - hours.charge.start).days
    assert hours.charge.days[day] == tuple((100 * hourly["soc"].loc["2019-02-10"]).round())
    assert hours.charge.days[0][0] is None  # the record starts at midnight UTC


def test_no_week_runs_across_a_gap(tmp_path):
    case = village(tmp_path)
    wind = pd.read_csv(tmp_path / "wind.csv")
    wind.loc[2400:2700, "wind_speed"] = np.linspace(0.1, 1.5, 301).round(3)
    wind.drop(index=range(2500, 2600)).to_csv(tmp_path / "wind.csv", index=False)
    simulation = planner.simulate(case, DESIGN)
    start = pd.Timestamp(simulation.views.hours.worst_lull.start, tz="+01:00")
    assert len(simulation.hourly[start : start + pd.Timedelta(hours=167)]) == 168
    assert sum(day.count(None) for day in simulation.views.hours.charge.days[1:-1]) == 0


def test_a_part_of_a_year_is_made_whole(tmp_path):
    simulation = planner.simulate(village(tmp_path, days=400), {"mill": 1, "store": 1})
    assert len(simulation.views.hours.charge.days) >= 365
    assert "exceeded in 2 of 2 years." in simulation.report().html()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"batteries.store.initial_soc": 0.1},
        {"economics.years": 2, "load.growth_per_year": 0.1, "batteries.store.fade_per_year": 0.1},
    ],
)
@pytest.mark.parametrize("worst", [0, 4, 7])
def test_a_part_of_a_long_run_has_the_hours_of_the_whole(case, monkeypatch, changes, worst):
    monkeypatch.setattr(design_views, "MOST_YEARS", 2)
    case = case.with_changes({"study.years": 8, "reference": None} | changes)
    problem = StudyContext(case, ["weibull"]).problem("weibull")
    whole = planner.simulate(case, {"mill": 2, "store": 80}, wind_model="weibull")
    plan = whole.plan.model_copy(update={"unserved_by_year": tuple(np.eye(len(problem.years.spans))[worst])})
    trace, years = design_views.trace_part(problem, plan)
    assert len(years) == 2
    assert worst in years
    first = problem.years.span_hours[: years.start].sum()
    for name in ("stored_kwh", "unserved_kw", "load_kw"):
        expected = whole.hourly[name].to_numpy()[first : first + len(trace.hour)]
        np.testing.assert_allclose(trace.columns[name], expected, atol=1e-6)
    assert "are drawn from years" in whole.report().html()


def test_each_cell_of_the_surface_is_what_simulate_gives_and_none_beats_the_optimum(case):
    results = planner.run(case)
    surface, plan = results.views.surface, results.advice.plan
    cells = [{"mill": x, "store": y} for y in surface.counts["store"] for x in surface.counts["mill"]]
    holding = [(npc, i) for i, npc in enumerate(surface.npc) if surface.feasible[i]]
    assert cells[min(holding)[1]] == plan.design
    for i in (2, len(cells) - 3):
        found = planner.simulate(case, cells[i]).plan
        assert (surface.npc[i], surface.feasible[i]) == (pytest.approx(found.npc, rel=1e-5), found.feasible)


def test_the_surface_never_mixes_two_types_of_battery(case):
    other = case.resolved()["batteries"]["store"] | {"capital": 90_000, "count": [0, 3]}
    other = {key: value for key, value in other.items() if value is not None}
    results = planner.run(case.with_changes({"batteries.dear": other, "turbines.mill.count": 4}))
    assert list(results.views.surface.counts) == ["store"]


def test_the_winds_are_those_of_the_files(case, simulation):
    winds, site = simulation.views.winds, pd.read_csv(case.folder / "wind.csv")["wind_speed"]
    assert winds.record.mean_m_s == pytest.approx(site.mean(), rel=1e-3)
    assert winds.record.autocorrelation.y[6] == pytest.approx(site.autocorr(6), abs=0.01)
    assert np.trapezoid(winds.record.density.y, winds.record.density.x) == pytest.approx(1, abs=0.01)
    calm = site < winds.lull_m_s
    assert winds.record.lulls.y[0] == (calm & ~calm.shift(fill_value=False)).sum()

    by_sector = np.sum(winds.rose.percent, axis=0)
    assert (winds.rose.reference, 30 * by_sector.argmax()) == ("airport", 270)
    assert by_sector.sum() == pytest.approx(100, abs=0.5)
    airport = pd.read_csv(case.folder / "airport.csv")["wind_speed"]
    assert winds.scatter.r == pytest.approx(site.corr(airport), abs=1e-3)
    assert np.sum(winds.scatter.hours[7]) == site.between(6.5, 7.5, inclusive="left").sum()
    assert dict(zip(*dict(winds.scatter.mean_at_site).values(), strict=True))[4] == pytest.approx(7, abs=0.3)


def test_the_views_say_which_keys_the_case_gave(tmp_path):
    case = village(tmp_path, {"pv.roof": ARRAY, "generators.diesel": DIESEL})
    given = planner.simulate(case, DESIGN | {"roof": 1, "diesel": 1}).views.given_keys
    assert {"economics.years", "pv.roof.output_per_kw.file", "generators.diesel.count"} <= set(given)
    assert not {"economics.salvage", "batteries.store.min_soc"} & set(given)
