import numpy as np
import pandas as pd
import pytest

from scenarios.marginals import as_observed, resolution_m_s
from scenarios.metrics import compare

KNOT, MPH, KM_H = 0.5144, 0.447, 1 / 3.6
SPEEDS = 7 * np.random.default_rng(0).weibull(2, 8760)


def converted(unit, *, share=1.0):
    """Speeds of which a share was observed in whole units, in a file that holds 0.1 m/s."""
    coarse = np.arange(len(SPEEDS)) < share * len(SPEEDS)
    return np.where(coarse, (SPEEDS / unit).round() * unit, SPEEDS).round(1)


@pytest.mark.parametrize("share", [1, 0.65])
@pytest.mark.parametrize("unit", [KNOT, MPH, KM_H, 1])
def test_the_step_is_found_in_any_unit(unit, share):
    assert resolution_m_s(converted(unit, share=share)) == pytest.approx(unit, rel=0.002)


def test_whole_steps_are_found_beside_a_stray_value_and_a_gap():
    assert resolution_m_s(np.r_[SPEEDS.round(), 2.37, np.nan]) == 1
    assert resolution_m_s((SPEEDS / KNOT).round() * KNOT) == pytest.approx(KNOT)
    assert resolution_m_s(SPEEDS) == 0


@pytest.mark.parametrize(
    "speeds",
    [SPEEDS, SPEEDS.round(1), SPEEDS.round(), SPEEDS[:120], SPEEDS / 10, np.r_[SPEEDS, np.full(9000, 4.0)]],
)
def test_other_records_are_left_alone(speeds):
    assert np.array_equal(as_observed(speeds), speeds)


def test_a_record_in_converted_knots_has_the_density_of_the_wind_itself():
    times = pd.date_range("2021", periods=len(SPEEDS), freq="h", tz="UTC")
    found = compare(pd.Series(converted(KNOT, share=0.7), times), [pd.Series(SPEEDS, times)])
    assert found.statistics["density_rmse"] < 0.004
