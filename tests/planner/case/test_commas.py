import pytest

import planner
from planner.case.commas import misread_number
from tests.planner.village import microplan, write_village


@pytest.mark.parametrize(
    ("given", "own", "number"),
    [
        ("3,500,4,500", None, "3,500"),
        ("3,500, 4,500", 4000.0, "3,500"),
        ((3, 500, 4, 500), 4000.0, "3,500"),
        ("3,500", 4000.0, "3,500"),
        ("800,900,1,100", 1000.0, "1,100"),
        ("1,250,500", 1e6, "1,250,500"),
        ("250,000", None, "250,000"),
        ("0,04,0,06", 0.06, "0,04"),
        ("0,9,1,1", 1.0, "0,9"),
        ("1,25", 1.2, "1,25"),
        ("3,500", 500.0, None),
        ("3,500", None, None),
        ("0,100,200", [0, 400], None),
        ("100,200,300", 200.0, None),
        ("1,10", 1.0, None),
        ("1,2", 1.3, None),
        ("20,10,30,15", 20.0, None),
        ("1,5,1,7", 3, None),
        ("01,02", "a name", None),
    ],
)
def test_a_comma_within_a_number_is_told_from_one_between_numbers(given, own, number):
    assert misread_number(given, own) == number


def test_a_linked_list_may_repeat_its_values():
    assert misread_number("1,2,1,5", 2.0, linked=True) is None


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (
            "sweep --vary batteries.store.capital=7,500,8,500",
            0,
            "store.capital: a comma parts values, so 7,500",
        ),
        ("sweep --vary economics.discount_rate=0,04", 2, "discount_rate: a comma parts values, so 0,04"),
        ("run --set batteries.store.capital=7,500", 2, "no thousands separator"),
        ("simulate --design store=1,200,mill=3", 2, "the count of store is '1,200'"),
    ],
)
def test_a_command_names_the_key_once(tmp_path, words, status, said):
    file = write_village(tmp_path)
    done = microplan(*words.split(), file, "--set", "study.wind_models=measured", "--out", tmp_path / "out")
    assert (done.exit_code, done.stderr.count(said)) == (status, 1)
    if not status:
        assert "batteries.store.capital" in {
            each.about for each in planner.load_sweep(tmp_path / "out").warnings
        }
