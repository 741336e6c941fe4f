import numpy as np
import pytest

from models.operation.shortfall import FLAT_OUT, OFF, SERVING, Storage, shortfalls


def short(load_kw, output_kw, size, storage, generator=OFF):
    span = np.array([0]), np.array([len(load_kw)]), np.ones(1)
    series = np.array(load_kw, float), np.array(output_kw, float).reshape(-1, len(load_kw))
    kwh, slopes = shortfalls(*series, *span, np.array([size], float), storage, generator)
    return kwh[0], slopes[0]


def test_the_charge_at_the_end_serves_the_first_hours():
    # 3 of the last hour's 5 kW can be taken, 2.4 kWh are stored, and 1.2 kWh come back.
    kwh, slopes = short([4, 0], [0, 5], [1, np.inf, 0, 3, 9, 9], Storage(0.8, 0.5, 1.0))
    assert kwh == pytest.approx(2.8)
    assert slopes == pytest.approx([0, 0, 0, -0.4, 0, 0])


@pytest.mark.parametrize(("generator", "expected_kwh"), [(OFF, 6), (SERVING, 3), (FLAT_OUT, 2.5)])
def test_the_generator_serves_and_then_charges(generator, expected_kwh):
    assert short([1, 5], [], [np.inf, 2, 9, 9, 9], Storage(0.5, 1.0, 1.0), generator)[0] == expected_kwh


@pytest.mark.parametrize("seed", range(12))
def test_the_shortfall_is_that_of_a_year_repeated_until_it_settles(seed):
    rng = np.random.default_rng(seed)
    load_kw, output_kw = rng.uniform(0, 2, 600), np.roll(np.linspace(0, rng.uniform(1.8, 3), 600), 50 * seed)
    usable_kwh, kept = rng.choice([5, 150, 400]), rng.choice([1, 0.999])
    stored = usable_kwh
    for _ in range(60):
        lacking = 0
        for net in (output_kw - load_kw).tolist():
            stored = stored * kept + (0.9 * min(net, 1.5) if net > 0 else max(net, -1.5) / 0.8)
            lacking += max(-net - 1.5, 0) + 0.8 * max(-stored, 0)
            stored = min(max(stored, 0), usable_kwh)
    size = [1, np.inf, 0, 1.5, 1.5, usable_kwh]
    assert short(load_kw, output_kw, size, Storage(0.9, 0.8, kept))[0] == pytest.approx(lacking)


@pytest.mark.parametrize("seed", range(12))
def test_slopes_are_the_derivatives(seed):
    rng = np.random.default_rng(seed)
    load_kw, output_kw = rng.uniform(0, 5, 400), rng.uniform(-0.1, 1, (2, 400)) ** 3
    size = np.append(rng.uniform(1, 6, 2), [4.5, 1.1, 2.2, 2.7, rng.choice([3.3, 40, 4000])])
    rest = Storage(0.9, 0.8, rng.choice([1, 0.99])), seed % 3
    kwh, slopes = short(load_kw, output_kw, size, *rest)
    moved = [short(load_kw, output_kw, size + step, *rest)[0] for step in 1e-7 * np.eye(len(size))]
    assert slopes == pytest.approx((np.array(moved) - kwh) / 1e-7, abs=1e-4)
