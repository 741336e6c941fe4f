import numpy as np
import pytest

import planner
from tests.planner.inputs.cases import hours, make_case, noisy, steady, weather_of, windy_case, write

PARIS = "Europe/Paris"


def on_grid(*wind, folder=".", seed=1, **keys):
    grid = {"import_limit_kw": 10, "import_price": 0.2} | keys
    weather = weather_of(windy_case(folder, site={"timezone": PARIS}, grid=grid, seed=seed), *wind)
    return weather, weather.timeline.grid, weather.time.tz_convert(PARIS)


def test_prices_are_flat_or_by_local_hour():
    _, grid, local = on_grid(steady(5), export_limit_kw=5, export_price=list(range(24)))
    assert set(grid.import_price) == {0.2} and set(grid.available) == {1}
    assert (grid.export_price == local.hour).all()


def test_prices_from_a_file_repeat_and_may_be_negative(tmp_path):
    prices = noisy(hours(), -0.1, 0.4)
    column = {"file": write(tmp_path, "p.csv", hours(), spot=prices), "column": "spot"}
    _, grid, _ = on_grid(steady(5, "2030"), folder=tmp_path, import_price=column)
    assert grid.import_price == pytest.approx(prices)


def test_a_schedule_repeats_each_year_on_the_local_clock():
    outages = [{"start": "07-15 14:00", "hours": 2}, {"start": "12-31 23:00", "hours": 2}]
    _, grid, local = on_grid(steady(5, "2023", 8760 + 8784, tz="+01:00"), outages=outages)
    year = ["01-01 00", "07-15 14", "07-15 15", "12-31 23"]
    assert local[grid.available == 0].strftime("%m-%d %H").tolist() == 2 * year


def test_a_daily_outage_crosses_midnight():
    _, grid, local = on_grid(steady(5), outages=[{"start": "23:00", "hours": 2}])
    assert ((grid.available == 0) == local.hour.isin([23, 0])).all()


@pytest.mark.parametrize(("per_year", "length"), [(0.5, 10), (2.5, 6), (300, 24)])
def test_drawn_outages_keep_their_rate_and_length(per_year, length):
    weather, grid, _ = on_grid(steady(5, count=4 * 8766), outages_per_year=per_year, outage_hours=length)
    assert (grid.available == 0).sum() == 4 * per_year * length
    runs = np.diff(np.flatnonzero(np.diff(np.r_[1, grid.available, 1])))[::2]
    assert not (runs % length).any() and not weather.warnings


def test_drawn_outages_depend_on_the_seed_and_not_on_the_wind():
    keys = {"outages_per_year": 5, "outage_hours": 3}
    first = on_grid(steady(5), **keys)[1].available
    assert (on_grid(steady(9, "2003-07-01", 3 * 8766), **keys)[1].available == np.tile(first, 3)).all()
    assert (on_grid(steady(5), seed=2, **keys)[1].available != first).any()


def drawn(per_year, *wind, seed=0):
    grid = {"import_limit_kw": 10, "import_price": 0.2, "outages_per_year": per_year, "outage_hours": 8}
    tables = {"grid": grid, "economics": {"years": 20, "discount_rate": 0}, "seed": seed}
    return weather_of((windy_case if wind else make_case)(**tables), *wind)


@pytest.mark.parametrize("wind", [(), (steady(5),)])
@pytest.mark.parametrize(("per_year", "years"), [(1, 20), (0.1, 20), (0.025, 40), (0.02, 100)])
def test_outages_are_drawn_for_every_project_year_or_as_long_as_their_rate_takes(wind, per_year, years):
    weather = drawn(per_year, *wind)
    down = weather.timeline.grid.available == 0
    assert (weather.timeline.years, down.sum(), weather.warnings) == (years, round(8 * per_year * years), ())
    assert len(np.unique(np.flatnonzero(down) % 8760)) > 0.8 * down.sum()


@pytest.mark.parametrize("seed", range(5))
def test_twenty_outages_start_at_all_times_of_day(seed):
    starts = np.flatnonzero(np.diff(drawn(1, seed=seed).timeline.grid.available) < 0) + 1
    assert np.bincount(starts % 24 // 3, minlength=8).min() >= 1


def test_a_rate_too_low_to_draw_is_warned_of():
    weather = drawn(0.001)
    assert weather.timeline.years == 1 and "0.001 is too rare to draw" in weather.warnings[0]


def costed(*, years=20, growth=0.0, **grid):
    case = make_case(
        load={"typical_day_kw": [10] * 24, "growth_per_year": growth},
        economics={"years": years, "discount_rate": 0.08},
        grid={"import_limit_kw": 50, "import_price": 0.2} | grid,
        reliability={"max_unserved_fraction": 1, "unserved_price": 100},
    )
    return planner.simulate(case, {}).plan


@pytest.mark.parametrize(("years", "rate"), [(25, 0.02), (20, 0.025), (30, 0.05), (20, 0.3)])
def test_a_rare_outage_costs_what_it_should_in_a_project_whose_years_differ(years, rate):
    expected = rate * 48 * 10 * 100 * (1 - 1.08**-years) / 0.08
    plan = costed(years=years, growth=1e-9, outages_per_year=rate, outage_hours=48)
    assert plan.costs.unserved == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("growth", [0, 1e-9])
def test_an_outage_over_new_year_is_one(growth):
    assert costed(growth=growth, outages=[{"start": "12-31 00:00", "hours": 48}]).longest_outage_hours == 48


def test_a_grid_that_is_never_up_is_down_for_no_longer_than_the_year():
    assert (
        costed(outages=[{"start": at, "hours": 12} for at in ("00:00", "12:00")]).longest_outage_hours == 8760
    )
