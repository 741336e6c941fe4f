"""Payback and rates of return of given savings. `test_assessment.py` has those of whole designs."""

import numpy as np
import pytest

from models.economics.returns import by_date, payback_years, rates_of_return


@pytest.mark.parametrize(
    ("yearly", "lumps", "years"),
    [
        ([40, 40, 40, 40], [(0, -100)], 2.5),
        ([10, 20, 140, 0], [(0, -100)], 2.5),
        ([150, -100, 100, 0], [(0, -100)], 2.5),
        ([150, 0, 0, -60], [(0, -100)], None),
        ([40, 40, 40, 40], [(0, -100), (2.9, 7), (2.9, -7)], 2.5),
        ([40, 40, 40, 40], [(0, -100), (1.25, 500)], 1.25),
        ([40, 40, 40, 40], [(0, -100), (1.25, 10)], 2.25),
        ([40, 40, 40, 40], [(0, -100), (3.5, -50)], 3.75),
        ([40, 40, 40, 40], [(0, -100), (4, -61)], None),
        ([0.1, 0.7], [(0, -0.8)], 2),
        ([0.1, 0.7], [(0, -0.800001)], None),
        ([5], [(0, 1)], 0),
    ],
)
def test_payback_is_when_the_savings_stay_ahead(yearly, lumps, years):
    assert payback_years(np.array(yearly), lumps) == (years and pytest.approx(years))


def test_amounts_that_cancel_up_to_rounding_leave_nothing():
    years, amounts = by_date(
        [(0.1 + 0.2, 0.1), (0.3, 0.2), (0.3, -0.3), (0, 1), (0, -0.999999), (0.300001, 2)]
    )
    assert years.tolist() == [0, 0.3, 0.300001]
    assert amounts.tolist() == [pytest.approx(1e-6), 0, 2]


def with_roots(*rates):
    """Return yearly savings that are worth nothing at just these rates."""
    return -100 * np.poly(1 + np.array(rates)).real


@pytest.mark.parametrize(
    ("savings", "rates"),
    [
        ([-100, 0, 121], [0.1]),
        ([-100, 100], [0]),
        ([-100, 90], [-0.1]),
        ([-100, 2], [-0.98]),
        ([-1, 5001], [5000]),
        ([-100, -5], []),
        ([-100, 230, -133], []),
        ([-100, 230, -132], [0.1, 0.2]),
        ([-1600, 10_000, -10_000], [0.25, 4]),
        (with_roots(0.1, 0.1001, 0.5), [0.1, 0.1001, 0.5]),
        (with_roots(-0.45, 0.3), [-0.45, 0.3]),
        (with_roots(-0.55, 0.3), [0.3]),
        (with_roots(0.07, 0.2 + 0.3j, 0.2 - 0.3j, 0.5 + 0.1j, 0.5 - 0.1j), [0.07]),  # five changes of sign
    ],
)
def test_every_rate_of_return_is_found(savings, rates):
    found = rates_of_return(np.arange(len(savings), dtype=float), np.array(savings, float))
    assert found == pytest.approx(tuple(rates), abs=1e-8, rel=1e-10)


def test_a_rate_of_return_from_fractions_of_a_year_and_from_a_century():
    assert rates_of_return(np.array([0, 0.5]), np.array([-100, 110.0])) == pytest.approx((0.21,))
    assert rates_of_return(np.array([0, 100.0]), np.array([-1e9, 1e9 * 1.03**100])) == pytest.approx((0.03,))


@pytest.mark.parametrize("money", [1e-9, 1e12])
def test_rounding_is_told_from_a_payment_in_any_currency(money):
    _, sums = by_date([(1, 0.1 * money), (1, 0.2 * money), (1, -0.3 * money), (2, 1e-6 * money)])
    assert sums.tolist() == [0, 1e-6 * money]
    assert payback_years(np.array([0.1, 0.7]) * money, [(0, -0.8 * money)]) == pytest.approx(2)
    assert payback_years(np.array([0.1, 0.7]) * money, [(0, -0.800001 * money)]) is None
