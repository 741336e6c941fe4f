import pytest

from planner.results.sweep import load_sweep
from planner.studies.sweep.sensitivity import series_of
from planner.studies.sweep.study import sweep
from tests.browser import visit

FUEL, WIND = "generators.diesel.fuel_price", "wind.scale"


@pytest.fixture(scope="module")
def grid(case):
    return sweep(case, {WIND: [1.1, 0.6, 1.6], FUEL: [0.2, 1.5, 10], "load.scale": [1, 100]})


def figures_by_wind_and_fuel(grid, column):
    return grid.to_frame().query("`load.scale` == 1").set_index([WIND, FUEL])[column]


def test_the_tornado_goes_through_the_point_nearest_the_case(grid):
    npc = figures_by_wind_and_fuel(grid, "npc")
    least, most = grid.report().figure("tornado").data
    ends = {key: (least.base[i] + least.x[i], most.base[i] + most.x[i]) for i, key in enumerate(least.y)}
    assert ends[WIND] == pytest.approx((npc[1.6, 1.5], npc[0.6, 1.5]))
    assert ends[FUEL] == pytest.approx((npc[1.1, 0.2], npc[1.1, 10]))
    assert set(least.base) == {npc[1.1, 1.5]}
    widths = [high - low for low, high in ends.values()]
    assert widths == sorted(widths, reverse=True)
    assert "1 with no design" in least.y[-1]


def test_a_line_runs_along_its_key_in_order(grid):
    npc = figures_by_wind_and_fuel(grid, "npc")
    (line,) = grid.report().figure(f"npc_by_{WIND}").data
    assert dict(zip(line.x, line.y, strict=True)) == {scale: npc[scale, 1.5] for scale in (0.6, 1.1, 1.6)}
    assert list(line.x) == sorted(line.x)


def test_each_cell_of_the_map_has_its_points_architecture(grid):
    chart = grid.report().figure("architectures")
    order = 1 if chart.layout.xaxis.title.text == WIND else -1
    drawn = {
        (float(x), float(y))[::order]: trace.name
        for trace in chart.data
        for y, cells in zip(trace.y, trace.z, strict=True)
        for x, cell in zip(trace.x, cells, strict=True)
        if cell == 1
    }
    assert drawn == figures_by_wind_and_fuel(grid, "architecture").to_dict()
    assert drawn[0.6, 0.2] == "generator" != drawn[1.6, 10]


def test_samples_are_compared_by_quarters(case):
    results = sweep(case, {WIND: "0.6:1.4", "turbines.mill.om_per_year": "0:1"}, sampling="sobol", samples=16)
    npc = results.to_frame().sort_values(WIND).npc
    widest, _ = series_of(results)[0].swings("npc")
    assert widest.axis == (WIND,)
    assert (widest.least.figure, widest.most.figure) == pytest.approx((npc[-4:].mean(), npc[:4].mean()))


@pytest.mark.parametrize(
    ("vary", "options"),
    [
        ({WIND: [1]}, {}),
        ({"load.scale": [100, 200]}, {}),
        ({"study.wind_models": ["measured", "markov"], "study.methods": ["ga", "exact"]}, {}),
        ({"turbines.mill.count": [[0, 2], 3], "limits.max_co2_kg_per_year": [None, 1e6]}, {}),
        (
            {"limits.max_co2_kg_per_year": [1, 1e6], "economics.salvage": [False]},
            {"sampling": "one-at-a-time"},
        ),
        ({WIND: "1:2", "economics.salvage": [True, False]}, {"sampling": "latin-hypercube", "samples": 3}),
    ],
)
def test_any_sweep_has_a_report_that_its_folder_alone_redraws(case, tmp_path, vary, options):
    sweep(case, vary, **options, out=tmp_path)
    assert load_sweep(tmp_path).report().html().encode() == (tmp_path / "report.html").read_bytes()


def test_the_page_draws_in_a_browser_and_a_users_text_stays_text(case, tmp_path):
    name = "<b>x</b>%{y}"
    vary = {WIND: [0.8, 1.2], f'wind_models."{name}".model': ["measured", "markov"]}
    labelled = case.with_changes({f'wind_models."{name}".model': "markov", "study.wind_models": [name]})
    sweep(labelled, vary, out=tmp_path)
    seen = visit(tmp_path / "report.html")
    assert seen.faults == []
    assert name in seen.charts["tornado"]
    assert name in seen.charts["architectures"]
