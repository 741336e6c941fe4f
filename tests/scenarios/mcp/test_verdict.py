from datetime import date

import numpy as np
import pytest

from scenarios import WindDataError
from scenarios.mcp import rank_references
from tests.scenarios.mcp.records import fit, site_of, windy

GOOD, UNRELATED = windy(1100), windy(1100, seed=20)
WEAK = 0.35 * GOOD + 0.65 * UNRELATED
SITE = site_of(GOOD).iloc[:8760]


def test_references_rank_by_grade_and_one_without_overlap_comes_last():
    references = {"late": GOOD.iloc[9000:], "far": UNRELATED, "so-so": WEAK, "near": GOOD}
    verdicts = rank_references(SITE, references)
    grades = [(verdict.name, verdict.grade) for verdict in verdicts]
    assert grades == [("near", "good"), ("so-so", "weak"), ("far", "useless"), ("late", "useless")]
    assert verdicts[0].warnings == ()
    assert "no time with wind in both" in verdicts[-1].warnings[0]


def test_a_long_reference_with_every_season_beats_a_closer_one_without():
    references = {"itself": SITE, "from autumn": site_of(GOOD).iloc[6600:], "long": GOOD}
    assert [verdict.name for verdict in rank_references(SITE, references)] == [
        "long",
        "itself",
        "from autumn",
    ]


def test_if_no_reference_overlaps_each_is_named():
    with pytest.raises(WindDataError, match=r"(?s)a: .*2019-01-11.*b: .*2019-02-21"):
        rank_references(SITE, {"a": GOOD.iloc[9000:], "b": GOOD.iloc[10_000:]})


def test_overlap_and_coverage_count_the_hours_with_wind_in_both():
    site = SITE.iloc[:2400].copy()
    site.iloc[240:840] = np.nan
    (verdict,) = rank_references(site, {"near": GOOD})
    assert (verdict.start, verdict.end) == (date(2018, 1, 1), date(2018, 4, 10))
    assert (verdict.overlap_days, verdict.coverage) == (75, 0.75)
    assert verdict.missing_seasons == ("June to August", "September to November")


def test_a_wrong_clock_is_found_and_warned_of():
    (verdict,) = rank_references(SITE, {"near": GOOD.shift(8, freq="h")})
    assert verdict.best_shift_hours == -8
    assert verdict.best_r > 0.95 > 0.7 > verdict.r
    assert "8 h earlier" in verdict.warnings[-1]


@pytest.mark.parametrize(
    ("site", "reference", "words"),
    [
        (SITE, WEAK, "is weak"),
        (SITE, UNRELATED, "is useless"),
        (SITE.iloc[:5000], GOOD, "September to November"),
    ],
)
def test_a_fit_carries_the_warning(site, reference, words):
    (warning,) = fit("variance-ratio", site, reference).warnings
    assert words in warning
