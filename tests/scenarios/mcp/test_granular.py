import numpy as np
import pytest

from scenarios.mcp.granular import (
    Anemometer,
    Clouds,
    backward_cloud,
    combined_uncertainty,
    forward_cloud,
    fuzzy_c_means,
    granularities,
    granulate,
)
from tests.scenarios.mcp.records import fit, rmse, rng, series, site_of, windy

NRG_40C = Anemometer(classification=7.7, mast_thrust=0.42, leg_to_boom=0.25, range_m_s=17)


def test_the_budget_is_the_papers_expanded_polynomial():
    u, k, thrust = np.array([0.0, 5, 17]), 7.7, 0.42
    mounting = ((0.062 * thrust**2 + 0.076 * thrust) * (0.25 - 0.082)) ** 2 / 3
    square = 6.19e-8 * u**4 - 6.2e-6 * u**3 + (8.3e-6 * k**2 + mounting + 1.55e-4) * u**2
    square += 1.67e-4 * k**2 * u + 8.3e-4 * k**2 + 17**2 * 1e-6
    assert NRG_40C.uncertainty(u) == pytest.approx(square**0.5, rel=0.003)


def test_the_three_widths_come_from_scatter_anemometer_and_resolution():
    site = np.repeat(np.arange(18.0), 500)
    reference = site + rng().normal(0, 1.54, len(site))
    assert combined_uncertainty(reference=reference, site=site) == pytest.approx(1.54, rel=0.02)
    widths = granularities(reference=reference, site=site, anemometer=NRG_40C, resolution_m_s=0.1)
    assert widths == pytest.approx({"top": 1.54, "middle": 0.43, "bottom": 0.1}, rel=0.03)
    coarse = granularities(reference=site, site=site, anemometer=NRG_40C, resolution_m_s=1)
    assert set(coarse.values()) == {1}


def test_fuzzy_c_means_finds_clumps_and_never_raises_its_cost():
    values, counts = np.array([0.9, 1, 1.1, 5.9, 6, 6.1]), np.ones(6)
    runs = [fuzzy_c_means(values, counts, np.array([2.0, 3]), iterations=n) for n in (0, 1, 2, 20)]
    costs = [cost for _, cost in runs]
    assert costs == sorted(costs, reverse=True)
    assert runs[-1][0] == pytest.approx([1, 6], abs=1e-3)


def test_range_over_width_granules_unless_there_are_fewer_readings():
    speed = np.linspace(0, 17, 2000)
    granules = granulate(speed, width_m_s=1.54, rng=rng())
    assert len(granules.centres) == 11
    assert abs(granules.expectation(speed) - speed).max() < 0.9
    assert granulate(np.array([1.0, 4, 4, 9]), width_m_s=0.1, rng=rng()).clouds.ex.tolist() == [1, 4, 9]


def test_the_backward_generator_recovers_the_forward_ones_cloud():
    certainty = np.exp(-(rng().standard_normal(20_000) ** 2) / 2)
    cloud = Clouds(*(np.full(20_000, value) for value in (6, 0.8, 0.1)))
    drops = forward_cloud(cloud, certainty=certainty, side=rng(1).choice([-1, 1], 20_000), rng=rng(2))
    assert backward_cloud(drops, certainty) == pytest.approx((6, 0.8, 0.1), rel=0.03)


@pytest.mark.parametrize("learner", ["svr", "ann"])
def test_every_level_and_the_synthesis_follow_the_site(learner):
    reference = windy(60)
    truth = site_of(reference, noise=0.5)
    options = {"learner": learner, "resolution_m_s": 0.1, "min_sector_hours": 24}
    fitted = fit("granular", truth.iloc[:720], reference, **options)
    assert list(fitted.relation.parts) == ["top", "middle", "bottom"]
    for level in fitted.relation.parts.values():
        assert len(level.by_sector) == 2
        assert rmse(level.predict(fitted.pair, fitted.pair.known), truth["wind_speed"]) < 1.2
    assert rmse(series(fitted), truth["wind_speed"]) < 1.2
