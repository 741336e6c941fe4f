import subprocess
import sys

import pytest

import models


@pytest.mark.parametrize("rate", [0.06, 0, 1e-12, -0.02])
def test_the_recovery_payments_are_worth_one_today(rate):
    payment = models.capital_recovery_factor(rate=rate, years=20)
    assert sum(payment / (1 + rate) ** year for year in range(1, 21)) == pytest.approx(1, rel=1e-9)


def test_the_cubic_curve_has_its_four_parts():
    output_kw = models.cubic_power_kw([1, 3, 4, 25, 25.1], rated_kw=56, cut_in=2, rated_speed=4, cut_out=25)
    assert output_kw == pytest.approx([0, 19, 56, 56, 0])


def test_a_curve_with_its_speeds_out_of_order_is_refused():
    with pytest.raises(ValueError, match="cut_in < rated_speed"):
        models.cubic_power_kw([5], rated_kw=1, cut_in=12, rated_speed=3, cut_out=25)


def test_the_formulas_load_no_heavy_library():
    code = "import sys; from models import *; assert not {'numba', 'pvlib', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
