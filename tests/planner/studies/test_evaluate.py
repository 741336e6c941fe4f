import pandas as pd
import pytest

import planner
from tests.planner.village import write_village

DESIGNS = [
    {"mill": 12, "store": 80},
    {"mill": 1, "store": 0},
    {"mill": 20, "store": 3},
    {"mill": 1, "store": 0},
]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return planner.load_case(write_village(tmp_path_factory.mktemp("village")))


@pytest.mark.parametrize("wind_model", [None, "markov"])
def test_each_row_is_what_simulate_finds(case, wind_model):
    table = planner.evaluate(case, iter(DESIGNS), wind_model=wind_model)
    plans = [planner.simulate(case, design, wind_model=wind_model).plan for design in DESIGNS]
    assert table[["mill", "store"]].to_dict("records") == DESIGNS
    assert set(table["feasible"]) == {True, False}
    for column in ("npc", "unserved_fraction", "feasible"):
        assert table[column].tolist() == pytest.approx([getattr(plan, column) for plan in plans])


def test_a_table_keeps_its_index_and_fixed_counts_are_filled_in(case):
    fixed = case.with_changes({"turbines.mill.count": 4})
    table = planner.evaluate(fixed, pd.DataFrame({"store": [5, 50]}, index=["small", "large"]))
    assert table["mill"].to_dict() == {"small": 4, "large": 4}
    assert table["unserved_fraction"].idxmin() == "large"


def test_no_designs_give_an_empty_table(case):
    table = planner.evaluate(case, [])
    assert table.empty
    assert list(table) == ["mill", "store", "npc", "unserved_fraction", "feasible"]


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        ([{"mill": 1.5, "store": 1}], "whole number"),
        ([{"mill": 1, "stor": 1}], 'no component "stor"'),
        (DESIGNS[0], "list of designs"),
    ],
)
def test_a_bad_design_is_refused(case, designs, message):
    with pytest.raises(planner.InputError, match=message):
        planner.evaluate(case, designs)
