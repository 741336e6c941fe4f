import numpy as np
import pytest
from scipy.spatial.distance import cdist

from scenarios.mcp.dynamics import (
    Embedding,
    compare_dynamics,
    embedding_delay,
    embedding_dimension,
    mean_recurrence,
    mutual_information,
    recurrence_diagonal,
    spectrum,
)
from scenarios.mcp.pairing import pair_records
from tests.scenarios.mcp.records import persistent, record, rng, site_of, windy


def test_mutual_information_of_a_gaussian_process():
    expected = -0.5 * np.log(1 - 0.9**6)
    assert mutual_information(persistent(50_000, seed=0, memory=0.9), 3) == pytest.approx(expected, rel=0.15)


def test_the_delay_of_a_noisy_wave_is_a_quarter_of_its_period():
    wave = np.sin(2 * np.pi * np.arange(20_000) / 40.3) + rng().normal(0, 0.5, 20_000)
    assert embedding_delay(wave) == 10


def test_the_henon_map_has_two_dimensions():
    x = [0.1, 0.1]
    for _ in range(3000):
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    assert embedding_dimension(np.array(x[100:]), delay=1) == 2


def test_the_diagonal_is_that_of_the_whole_normalised_matrix():
    first, second = persistent(600, seed=1), 5 + 3 * persistent(600, seed=2)
    embedding = Embedding(delay=4, dimension=3)
    matrix = cdist(*(embedding.states((v - v.mean()) / v.std())[8:] for v in (first, second)))
    assert recurrence_diagonal(first, second, embedding)[8:] == pytest.approx(np.diag(matrix) / matrix.max())


@pytest.mark.parametrize(("step", "per_hour"), [("h", 1), ("10min", 6)])
def test_the_spectrum_finds_the_year_and_the_day_through_gaps(step, per_hour):
    hours = np.arange(int(4.3 * 8766) * per_hour) / per_hour
    weather = persistent(len(hours), seed=0)
    speed = 8 + weather + np.cos(2 * np.pi * hours / 8766) + 0.5 * np.cos(2 * np.pi * hours / 24)
    speed[rng().integers(len(speed), size=3000)] = np.nan
    assert spectrum(record(speed, step=step)["wind_speed"]).peak_periods_hours == (8766, 24)
    assert spectrum(record(8 + weather, step=step)["wind_speed"]).peak_periods_hours == ()


def test_l_m_is_lower_for_a_reference_that_moves_with_the_site():
    reference = windy(60)
    near, far = (
        compare_dynamics(pair_records(site_of(reference), other)) for other in (reference, windy(60, seed=5))
    )
    assert 0 < 2 * near.l_m < far.l_m < 1
    assert near.r_by_shift.idxmax() == 0


def test_gaps_that_leave_no_whole_state_leave_no_l_m():
    every_other = np.where(np.arange(100) % 2, rng().random(100), np.nan)
    diagonal = recurrence_diagonal(every_other, rng(1).random(100), Embedding(delay=1, dimension=2))
    assert mean_recurrence(diagonal) is None
