import pytest

from scenarios import wind_model
from scenarios.mcp import rank_references
from tests.scenarios.mcp.records import fit, real, rmse, rng, series


def test_least_squares_and_variance_ratio_give_brightwinds_figures(shared):
    site, reference = real(shared, "demo_mast_80m"), real(shared, "demo_merra2_50m")
    fitted = fit("linear", site, reference)
    found = fitted.relation.slope, fitted.relation.offset_m_s, series(fitted).mean()
    assert found == pytest.approx((0.98926, -0.03653, 7.58678), abs=1e-5)  # as brightwind 2.7.0 gives them
    assert fit("variance-ratio", site, reference).relation.slope == pytest.approx(1.152, abs=0.0005)
    assert rank_references(site, {"merra": reference})[0].best_shift_hours in (1, 2)


@pytest.mark.parametrize(
    ("site", "reference", "grade"),
    [
        ("terschelling", "leeuwarden", "good"),
        ("buoy_44014", "era5_40n_72w", "weak"),
        ("buoy_46026", "era5_41n_125w", "useless"),
    ],
)
def test_the_verdicts(shared, site, reference, grade):
    assert rank_references(real(shared, site), {reference: real(shared, reference)})[0].grade == grade


@pytest.mark.parametrize(("site", "reference"), [("terschelling", "leeuwarden"), ("vlissingen", "eindhoven")])
def test_a_learning_method_beats_linear_by_15_percent_on_the_other_years(shared, site, reference):
    site, reference = real(shared, site), real(shared, reference)
    year = site.loc["2016"]
    linear, ann = (
        rmse(series(wind_model(name).fit(year, reference, rng=rng())), site["wind_speed"].drop(year.index))
        for name in ("linear", "ann")
    )
    assert ann < 0.85 * linear
