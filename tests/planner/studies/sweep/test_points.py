import pytest

from planner.case.keys import frozen
from planner.case.sweep import SweepTable
from planner.errors import InputError
from planner.studies.sweep.points import points_of

PRICE, RENEWAL = "batteries.store.capital", "batteries.store.replacement"


def points(case, vary, **options):
    return points_of(case, SweepTable.model_validate(frozen({"vary": vary, **options})))


def test_a_grid_has_every_combination_once_and_linked_keys_move_together(case):
    found = points(case, {PRICE: [1, 2], "seed": [7, 8, 7], RENEWAL: [10, 20]}, link=[PRICE, RENEWAL])
    assert [(p[PRICE], p[RENEWAL], p["seed"]) for p in found] == [
        (1, 10, 7),
        (1, 10, 8),
        (2, 20, 7),
        (2, 20, 8),
    ]


def test_one_at_a_time_starts_with_the_case_and_does_not_repeat_it(case):
    found = points(case, {PRICE: [4000, 8000], "wind.scale": "0.9:1.1:0.1"}, sampling="one-at-a-time")
    assert found == [{}, {PRICE: 4000}, {"wind.scale": 0.9}, {"wind.scale": 1.1}]


@pytest.mark.parametrize("sampling", ["latin-hypercube", "sobol"])
def test_samples_fill_every_stratum_and_are_whole_where_the_key_must_be(case, sampling):
    vary = {
        PRICE: "1000:17000",
        RENEWAL: "100:1700",
        "economics.years": "10:25",
        "turbines.mill.count": "1:4",
        "economics.salvage": [True, False],
    }
    options = {"sampling": sampling, "samples": 16, "link": [PRICE, RENEWAL]}
    found = points(case, vary, **options)
    assert sorted(int(p[PRICE] // 1000) for p in found) == list(range(1, 17))
    assert all(p[PRICE] % 1 and p[RENEWAL] == pytest.approx(p[PRICE] / 10) for p in found)
    assert sorted(p["economics.years"] for p in found) == list(range(10, 26))
    assert sorted(p["turbines.mill.count"] for p in found) == sorted([1, 2, 3, 4] * 4)
    assert sum(p["economics.salvage"] for p in found) == 8
    assert found == points(case, vary, **options) != points(case.with_changes({"seed": 9}), vary, **options)


def test_more_sobol_samples_begin_with_the_fewer(case):
    few, more = (points(case, {PRICE: "1:9"}, sampling="sobol", samples=count) for count in (6, 16))
    assert few == more[:6]


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"wind.scael": [1]}, {}, 'Did you mean "scale"?'),
        ({"batteries.stor.capital": [1]}, {}, 'no batteries.stor. Did you mean "store"?'),
        ({"wind.scale": [1, 2, -1]}, {}, "cannot use wind.scale = -1"),
        ({"economics.years": "10:11:0.5"}, {}, "must be a whole number, and is 10.5"),
        ({"batteries.store.min_soc": "0:1.001"}, {"sampling": "sobol", "samples": 2}, "min_soc = 1.001"),
        ({"seed": "1:1000:1", PRICE: "1:1000:1"}, {}, "1,000,000 points"),
    ],
)
def test_a_point_that_is_no_case_is_refused(case, vary, options, message):
    with pytest.raises(InputError) as caught:
        points(case, vary, **options)
    assert message in str(caught.value)
