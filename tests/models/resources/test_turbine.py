import numpy as np
import pytest
from pvlib import atmosphere

from models.resources.turbine import (
    CubicCurve,
    SitedTurbine,
    TabulatedCurve,
    air_density_kg_m3,
    log_law_ratio,
    power_law_ratio,
    standard_density_kg_m3,
    standard_pressure_pa,
)

CUBIC = CubicCurve(rated_kw=100, cut_in=3, rated_speed=12, cut_out=25)


def table(points, *, cut_out):
    speed, power_kw = np.array(list(points.items()), dtype=float).T
    return TabulatedCurve(speed=speed, power_kw=power_kw, cut_out=cut_out)


def test_cubic_curve_by_hand():
    output = SitedTurbine(curve=CUBIC).output_kw([0, 3, 6, 12, 25, 25.01])
    assert output == pytest.approx([0, 0, 100 * (216 - 27) / (1728 - 27), 100, 100, 0])


def test_table_is_interpolated_held_to_cut_out_and_zero_beyond():
    turbine = SitedTurbine(curve=table({4: 10, 8: 50, 12: 90}, cut_out=20))
    assert turbine.output_kw([3.9, 4, 5, 12, 20, 20.1]) == pytest.approx([0, 10, 20, 90, 90, 0])


def test_standby_draw_reaches_down_to_a_calm_and_is_not_derated():
    turbine = SitedTurbine(curve=table({1: -0.5, 3: -0.5, 5: 10}, cut_out=20), derating=0.9)
    assert turbine.output_kw([0, 2, 5, 21]) == pytest.approx([-0.5, -0.5, 9, 0])


def test_missing_speed_stays_missing():
    for curve in (CUBIC, table({4: 10, 8: 50}, cut_out=20)):
        assert np.isnan(SitedTurbine(curve=curve).output_kw([np.nan])).all()


def test_power_follows_density_below_rated_speed_and_not_above():
    curve = CubicCurve(rated_kw=100, cut_in=0, rated_speed=10, cut_out=25)
    thin = SitedTurbine(curve=curve, density_kg_m3=0.98)
    assert thin.output_kw([5, 15]) == pytest.approx([12.5 * 0.8, 100])
    assert thin.output_kw([5, 5], relative_density=np.array([1, 1.25])) == pytest.approx([10, 12.5])


@pytest.mark.parametrize("density", [1.0, 1.4])
@pytest.mark.parametrize("curve", [CUBIC, table({3: 0, 12: 100, 25: 100, 25.1: 0, 40: 0}, cut_out=40)])
def test_density_does_not_move_the_cut_out(curve, density):
    assert SitedTurbine(curve=curve, density_kg_m3=density).output_kw([24.9, 25.2]).tolist() == [100, 0]


def test_cut_out_goes_by_the_wind_at_the_hub():
    assert SitedTurbine(curve=CUBIC, speed_ratio=2).output_kw([6, 13]).tolist() == [100, 0]


def test_shear_laws_by_hand():
    assert power_law_ratio(height_m=10, hub_height_m=40, shear=0.5) == pytest.approx(2)
    assert log_law_ratio(height_m=10, hub_height_m=100, roughness_m=0.1) == pytest.approx(1.5)


def test_air_matches_the_standard_atmosphere():
    assert air_density_kg_m3(temp_air_c=15, pressure_pa=101_325) == pytest.approx(1.225, abs=1e-4)
    assert standard_density_kg_m3(2000) == pytest.approx(1.0065, abs=2e-4)
    assert standard_pressure_pa(3000) == pytest.approx(atmosphere.alt2pres(3000), rel=1e-4)
